#include "scheduler/config/compile_rate_matching.h"

#include <algorithm>

#include "scheduler/validation/reserved.h"

namespace nrsched::mac {
namespace {

template <class Predicate>
ReservedMask MaskWhere(const CellTables& cell, ReservedRes::Kind kind, Predicate predicate) {
  ReservedMask mask = 0;
  for (size_t i = 0; i < cell.reserved.size(); ++i) {
    if (cell.reserved[i].kind == kind && predicate(cell.reserved[i])) mask |= ReservedMask{1} << i;
  }
  return mask;
}

ReservedMask CsiRsMask(const CellTables& cell, bool zero_power, uint32_t id) {
  return MaskWhere(cell, ReservedRes::Kind::kCsiRs, [&](const ReservedRes& reserved) {
    return reserved.pdu.zero_power == zero_power && reserved.pdu.resource_id == id;
  });
}

ReservedMask ZpMask(const CellTables& cell, const std::vector<const v1::ZpCsiRsResource*>& set) {
  ReservedMask mask = 0;
  for (const v1::ZpCsiRsResource* zp : set)
    mask |= CsiRsMask(cell, true, zp->zp_csi_rs_resource_id());
  return mask;
}

// The bit of each group in the rate matching indicator: that of group 1 is the first.
std::array<uint8_t, 2> GroupBits(const v1::PdschConfig& pdsch) {
  return pdsch.has_rate_match_pattern_group2() ? std::array<uint8_t, 2>{2, 1}
                                               : std::array<uint8_t, 2>{1, 0};
}

// The first group that a pattern is in, or -1.
int GroupOf(const v1::PdschConfig& pdsch, const v1::RateMatchPattern& pattern, bool cell_level) {
  int index = 0;
  for (const v1::RateMatchPatternGroup* group :
       {&pdsch.rate_match_pattern_group1(), &pdsch.rate_match_pattern_group2()}) {
    const auto& ids = cell_level ? group->cell_level() : group->bwp_level();
    if (std::ranges::count(ids, pattern.rate_match_pattern_id()) > 0) return index;
    ++index;
  }
  return -1;
}

void AddPatterns(const CellTables& cell, const config::UeView& view, bool cell_level,
                 RateMatchTables& tables) {
  for (const v1::RateMatchPattern& pattern :
       cell_level ? view.serving_cell().rate_match_pattern_to_add_mod_list()
                  : view.pdsch().rate_match_pattern_to_add_mod_list()) {
    if (!pattern.has_bitmaps()) continue;
    const int group = GroupOf(view.pdsch(), pattern, cell_level);
    (group < 0 ? tables.always : tables.groups[group].patterns) |=
        PatternMask(cell, view.cell(), pattern, cell_level ? 0 : view.downlink().prbs.start);
  }
}

// TS 38.321 6.1.3.19, for the SpCell.
uint16_t ActivationOf(const config::UeView& view, uint32_t set_id) {
  const int bwp =
      phy::BandwidthPartIndicator(view.downlink().dedicated_bwps, view.downlink().position);
  return 0x8000 | (bwp & 3) << 8 | set_id;
}

}  // namespace

ReservedMask PatternMask(const CellTables& cell, const v1::CellConfig& config,
                         const v1::RateMatchPattern& pattern, int first_prb) {
  const std::vector<config::ReservedPattern> parts =
      config::ToReserved(pattern.bitmaps(), first_prb, config);
  return MaskWhere(cell, ReservedRes::Kind::kPattern, [&](const ReservedRes& reserved) {
    return std::ranges::count(parts,
                              config::ReservedPattern{reserved.pattern, reserved.occasions.period,
                                                      reserved.slots}) > 0;
  });
}

RateMatchTables CompileRateMatching(const CellTables& cell, const config::UeView& view) {
  const v1::PdschConfig& pdsch = view.pdsch();
  RateMatchTables tables = {.always = ZpMask(cell, view.ZpCsiRs())};
  for (const auto& nzp :
       view.serving_cell().csi_meas_config().nzp_csi_rs_resource_to_add_mod_list()) {
    tables.always |= CsiRsMask(cell, false, nzp.nzp_csi_rs_resource_id());
  }
  tables.always |= MaskWhere(cell, ReservedRes::Kind::kLteCrs, [&](const ReservedRes&) {
    return view.serving_cell().has_lte_crs_to_match_around();
  });
  for (const bool cell_level : {true, false}) AddPatterns(cell, view, cell_level, tables);
  for (const size_t i : {0, 1}) tables.groups[i].indicator = GroupBits(pdsch)[i];

  for (const auto& set : pdsch.sp_zp_csi_rs_resource_sets_to_add_mod_list()) {
    const ReservedMask resources = ZpMask(cell, view.ZpCsiRs(set));
    if ((resources & ~(tables.always | tables.semi_persistent)) == 0) continue;
    tables.semi_persistent |= resources;
    tables.activations.push_back(ActivationOf(view, set.zp_csi_rs_resource_set_id()));
  }
  for (const auto& set : pdsch.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list()) {
    RateMatchTables::AperiodicSet& compiled = tables.aperiodic_sets.emplace_back();
    compiled.trigger = set.zp_csi_rs_resource_set_id();
    for (const v1::ZpCsiRsResource* zp : view.ZpCsiRs(set)) {
      const phy::RePattern pattern =
          config::ToRePattern(zp->resource_mapping(), config::DownlinkCarrier(view.cell()));
      compiled.resources.push_back(
          MaskWhere(cell, ReservedRes::Kind::kCsiRs,
                    [&](const ReservedRes& reserved) { return reserved.pattern == pattern; }));
    }
  }
  return tables;
}

CoresetHole CompileHole(const config::UeView& view, std::span<const SearchSpaceTables> spaces) {
  for (const v1::RateMatchPattern& pattern : view.pdsch().rate_match_pattern_to_add_mod_list()) {
    if (pattern.has_bitmaps()) continue;
    const int group = GroupOf(view.pdsch(), pattern, false);
    CoresetHole hole = {.coreset_id = static_cast<uint8_t>(pattern.control_resource_set()),
                        .indicator = group < 0 ? uint8_t{0} : GroupBits(view.pdsch())[group]};
    bool always = true;
    for (const SearchSpaceTables& space : spaces) {
      if (space.coreset_id != hole.coreset_id) continue;
      always &= space.duration >= space.slots.period;
      hole.prbs = space.coreset_prbs;
      hole.symbols |= space.symbols.mask();
    }
    if (always && hole.symbols != 0) return hole;
  }
  return {};
}

}  // namespace nrsched::mac
