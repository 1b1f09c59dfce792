// The steps of UeSetup::Create that the two directions have alike.
#pragma once

#include <algorithm>
#include <array>

#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

inline int AdditionalPosition(const v1::DmrsConfig& config, Requirements& require) {
  require.InRange("dmrs_additional_position", config.dmrs_additional_position(), 0, 3);
  return config.has_dmrs_additional_position() ? config.dmrs_additional_position() : 2;
}

template <typename Config>
FrequencyConfig MakeFrequency(Band bwp, const Config& config) {
  const v1::ResourceAllocation type = config.resource_allocation();
  return {.bwp = bwp,
          .type_0 = type == v1::RESOURCE_ALLOCATION_TYPE0 ||
                    type == v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH,
          .type_1 = type != v1::RESOURCE_ALLOCATION_TYPE0,
          .rbg_config_2 = config.rbg_size() == v1::RBG_SIZE_CONFIG2};
}

// The bandwidth part indicator of TS 38.212 7.3.1.1.2 and 7.3.1.2.2.
inline int BwpIndicatorBits(int further_bwps) { return CeilLog2(std::min(further_bwps + 1, 4)); }

template <typename Bwps>
int BwpIndicator(const Bwps& bwps, uint32_t active) {
  const int up_to_active = static_cast<int>(std::count_if(
      bwps.begin(), bwps.end(), [&](const auto& bwp) { return bwp.bwp_id() <= active; }));
  return bwps.size() <= 3 ? up_to_active : up_to_active - 1;
}

// TS 38.212 Table 7.3.1.1.2-33.
template <typename List>
std::array<int, 2> MinimumOffsets(const List& list, Requirements& require) {
  std::array<int, 2> offsets{};
  require.InRange("minimum_scheduling_offset's length", list.size(), 0, 2);
  for (int n = 0; n < list.size(); ++n) {
    if (require.InRange("minimum_scheduling_offset", list[n], 0, 16)) offsets[n] = list[n];
  }
  return offsets;
}

}  // namespace nrsched::ue_model
