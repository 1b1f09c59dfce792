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

inline std::array<int, 2> AdditionalPositions(const v1::DmrsConfig& a, const v1::DmrsConfig& b,
                                              Requirements& require) {
  return {AdditionalPosition(a, require), AdditionalPosition(b, require)};
}

inline phy::DmrsShape DmrsShapeOf(const v1::DmrsConfig& config) {
  return {config.dmrs_type() == 2 ? 2 : 1, config.max_length() == 2 ? 2 : 1,
          config.dmrs_type_enh()};
}

// For format 0_1 or 1_1, whose two mapping types differ only in the additional position.
inline void SetUpDmrsAndPtrs(const v1::DmrsConfig& a, const v1::DmrsConfig& b, LinkSetup& link,
                             Requirements& require) {
  link.full.additional_position = AdditionalPositions(a, b, require);
  link.full.dmrs = DmrsShapeOf(DmrsShapeOf(a) == phy::DmrsShape() ? b : a);
  if (!a.has_phase_tracking_rs() && !b.has_phase_tracking_rs()) return;
  const v1::PtrsConfig& ptrs =
      link.ptrs.emplace((a.has_phase_tracking_rs() ? a : b).phase_tracking_rs());
  require.InRange("time_density's length", ptrs.time_density_size(), 0, 3);
  require.InRange("frequency_density's length", ptrs.frequency_density_size(), 0, 2);
  require.InRange("sample_density's length", ptrs.sample_density_size(), 0, 5);
}

// The value of a field that gives a width or a count; 0 if it is too large.
inline int AtMost(const char* field, uint32_t value, int most, Requirements& require) {
  return require.InRange(field, value, 0, most) ? static_cast<int>(value) : 0;
}

// The members that PdschServingCellConfig and PuschServingCellConfig have alike.
template <typename Config>
void SetUpServingCell(const Cell& cell, const Config& config, bool capable, LinkSetup& link,
                      Requirements& require) {
  link.x_overhead = AtMost("x_overhead", config.x_overhead(), 18, require);
  link.cbgs =
      AtMost("max_code_block_groups_per_transport_block",
             config.code_block_group_transmission().max_code_block_groups_per_transport_block(), 8,
             require);
  link.capability_2 = config.processing_type2_enabled();
  require.That(!link.capability_2 || (capable && !cell.fr2()),
               "processing_type2_enabled needs the capability, and FR1");
}

inline FrequencyConfig MakeFrequency(Band bwp, v1::ResourceAllocation type, v1::RbgSize rbg_size,
                                     int granularity = 1) {
  return {.bwp = bwp,
          .type_0 = type == v1::RESOURCE_ALLOCATION_TYPE0 ||
                    type == v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH,
          .type_1 = type != v1::RESOURCE_ALLOCATION_TYPE0,
          .rbg_config_2 = rbg_size == v1::RBG_SIZE_CONFIG2,
          .granularity = std::max(1, granularity)};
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
