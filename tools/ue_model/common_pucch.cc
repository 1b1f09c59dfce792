#include "tools/ue_model/common_pucch.h"

#include "phy_procs/tables/common_channels/random_access.h"

namespace nrsched::ue_model {

std::vector<PucchResource> CommonPucchResources(const Cell& cell, Requirements& require) {
  const v1::BwpUplinkCommon& initial = cell.common().uplink_config_common().initial_uplink_bwp();
  const uint32_t row = initial.pucch_config_common().pucch_resource_common();
  const Band bwp = require.Bwp(initial.generic_parameters(), cell.ul_rbs);
  if (!require.That(
          initial.has_pucch_config_common() && !cell.extended_cp(),
          "a UE without PUCCH resources needs pucch_config_common and the normal cyclic prefix") ||
      !require.InRange("pucch_resource_common", row, 0, 15)) {
    return {};
  }
  const phy::CommonPucchEntry& set = phy::kCommonPucchSets[row];
  const int offset = set.prb_offset == phy::kQuarterOfBwp ? bwp.size / 4 : set.prb_offset;
  std::vector<PucchResource> resources;
  for (int r = 0; r < 16; ++r) {
    const int inward = offset + r % 8 / set.cyclic_shifts;
    if (!require.InRange("a common PUCCH's PRB", inward, 0, bwp.size - 1)) return {};
    const int low = bwp.start + inward;
    const int high = bwp.start + bwp.size - 1 - inward;
    resources.push_back({.format = set.format,
                         .start = set.first_symbol,
                         .length = set.symbols,
                         .first_prb = r < 8 ? low : high,
                         .second_hop_prb = r < 8 ? high : low,
                         .cyclic_shift = r % 8 % set.cyclic_shifts * set.cyclic_shift_step});
  }
  return resources;
}

PucchResource CommonPucchResource(const Cell& cell, int first_cce, int nrof_cces, int indicator) {
  Requirements require;
  const std::vector<PucchResource> resources = CommonPucchResources(cell, require);
  const size_t index = CommonPucchIndex(first_cce, nrof_cces, indicator);
  return index < resources.size() ? resources[index] : PucchResource();
}

}  // namespace nrsched::ue_model
