// What the PDSCH of a UeSetup can be rate-matched around.

#include <algorithm>

#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

// An aperiodic resource is given every slot, since the DCI picks one.
std::vector<CsiRs> ZpResources(const v1::PdschConfig& pdsch,
                               const v1::PdschConfig::ZpCsiRsResourceSet& set, bool aperiodic,
                               Requirements& require) {
  std::vector<CsiRs> resources;
  for (const uint32_t id : set.zp_csi_rs_resource_id_list()) {
    const v1::ZpCsiRsResource* found = FindById(pdsch.zp_csi_rs_resource_to_add_mod_list(),
                                                &v1::ZpCsiRsResource::zp_csi_rs_resource_id, id);
    if (!require.That(found != nullptr, "zp_csi_rs_resource_id_list names no resource")) break;
    v1::ZpCsiRsResource resource = *found;
    if (aperiodic) {
      resource.clear_periodicity_and_offset();
      resource.mutable_periodicity_and_offset()->set_periodicity(1);
    }
    resources.push_back(MakeCsiRs(resource, require));
  }
  return resources;
}

// The cell's pattern with the same REs, at least within the BWP; or null.
const ReservedPattern* PatternOfCell(const UeSetup& ue, const ReservedPattern& own) {
  for (const Prbs& within : {~Prbs(), ue.dl.bwp.prbs()}) {
    for (const ReservedPattern& pattern : ue.cell->patterns) {
      if (((pattern.prbs ^ own.prbs) & within).none() && pattern.symbols == own.symbols &&
          pattern.units == own.units) {
        return &pattern;
      }
    }
  }
  return nullptr;
}

RateMatchingSetup::Pattern MakeUePattern(const UeSetup& ue, const v1::PdschConfig& pdsch,
                                         const v1::RateMatchPattern& config, bool bwp_level,
                                         Requirements& require) {
  const auto in = [&](const v1::RateMatchPatternGroup& group) {
    const auto& ids = bwp_level ? group.bwp_level() : group.cell_level();
    return std::find(ids.begin(), ids.end(), config.rate_match_pattern_id()) != ids.end();
  };
  RateMatchingSetup::Pattern pattern;
  // Of two groups, the first has the upper bit (TS 38.212 7.3.1.2.2).
  if (in(pdsch.rate_match_pattern_group1()))
    pattern.groups = pdsch.has_rate_match_pattern_group2() ? 2 : 1;
  if (in(pdsch.rate_match_pattern_group2())) pattern.groups |= 1;
  if (config.has_control_resource_set()) {
    require.InRange("a pattern's control_resource_set", config.control_resource_set(), 0, 15);
    pattern.coreset_id = config.control_resource_set();
    return pattern;
  }
  const Cell& cell = *ue.cell;
  pattern.bitmaps = PatternOfCell(ue, MakeReservedPattern(config, bwp_level ? ue.dl.bwp.start : 0,
                                                          cell.mu, cell.symbols_per_slot, require));
  if (require.That(pattern.bitmaps != nullptr,
                   absl::StrCat("rate match pattern ", config.rate_match_pattern_id(),
                                " is none of the cell's"))) {
    require.InRange("rate_match_pattern_id", pattern.bitmaps->id, 0, 31);
  }
  return pattern;
}

}  // namespace

void SetUpRateMatching(const v1::ServingCellConfig& serving, const v1::PdschConfig& pdsch,
                       UeSetup& ue, Requirements& require) {
  RateMatchingSetup& setup = ue.rate_matching;
  // TS 38.211 7.3.1.5.
  for (const auto& nzp : serving.csi_meas_config().nzp_csi_rs_resource_to_add_mod_list()) {
    ue.csi_rs.push_back(MakeCsiRs(nzp, require));
  }
  for (const CsiRs& zp : ZpResources(pdsch, pdsch.p_zp_csi_rs_resource_set(), false, require)) {
    ue.csi_rs.push_back(zp);
  }
  for (const auto& set : pdsch.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list()) {
    require.InRange("an aperiodic zp_csi_rs_resource_set_id", set.zp_csi_rs_resource_set_id(), 1,
                    3);
    setup.aperiodic[set.zp_csi_rs_resource_set_id()] = ZpResources(pdsch, set, true, require);
  }
  for (const auto& set : pdsch.sp_zp_csi_rs_resource_sets_to_add_mod_list()) {
    require.InRange("zp_csi_rs_resource_set_id", set.zp_csi_rs_resource_set_id(), 0, 15);
    setup.semi_persistent[set.zp_csi_rs_resource_set_id()] =
        ZpResources(pdsch, set, false, require);
  }

  setup.indicator_bits =
      int{pdsch.has_rate_match_pattern_group1()} + int{pdsch.has_rate_match_pattern_group2()};
  for (const v1::RateMatchPattern& pattern : serving.rate_match_pattern_to_add_mod_list()) {
    setup.patterns.push_back(MakeUePattern(ue, pdsch, pattern, false, require));
  }
  for (const v1::RateMatchPattern& pattern : pdsch.rate_match_pattern_to_add_mod_list()) {
    setup.patterns.push_back(MakeUePattern(ue, pdsch, pattern, true, require));
  }

  setup.lte_crs = serving.has_lte_crs_to_match_around();
  require.That(
      !setup.lte_crs ||
          (ue.cell->mu == 0 && serving.lte_crs_to_match_around().SerializeAsString() ==
                                   ue.cell->common().lte_crs_to_match_around().SerializeAsString()),
      "lte_crs_to_match_around is not the cell's, or the cell is not of 15 kHz");
}

}  // namespace nrsched::ue_model
