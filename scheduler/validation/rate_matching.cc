// Rate-match patterns, their groups and LTE CRS.

#include "scheduler/validation/reserved.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kUePatterns = "rate_match_pattern_to_add_mod_list";
constexpr const char* kPatternClause = "TS 38.331 RateMatchPattern";
constexpr const char* kLteCrsField = "lte_crs_to_match_around";

void CheckBitmaps(const Check& check, const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                  const v1::CellConfig& cell) {
  check.Bits("resource_blocks", bitmaps.resource_blocks(), 1, kMaxPrbs);
  const std::string& symbols = bitmaps.symbols_in_resource_block();
  if (symbols.size() != 14 && symbols.size() != 28) {
    check.Fail("symbols_in_resource_block", Quoted(symbols), "14 or 28 bits");
  }
  check.Bits("symbols_in_resource_block", symbols, 14, 28);
  CheckPatternUnits(check, bitmaps.periodicity_and_pattern(), "symbols_in_resource_block", symbols,
                    "TS 38.214 5.1.4.1", cell);
  if (!check.ok()) return;
  if (ToReserved(bitmaps, first_crb, cell).empty()) {
    check.Fail("", "empty", "at least one symbol of a resource block of the carrier");
  }
}

void CheckLteCrsFields(const Check& outer, const v1::RateMatchPatternLteCrs& crs) {
  const Check check = outer.In(kLteCrsField, "TS 38.331 RateMatchPatternLTE-CRS");
  check.Range("carrier_freq_dl", crs.carrier_freq_dl(), 0, 16383);
  check.OneOf("carrier_bandwidth_dl", crs.carrier_bandwidth_dl(), {6, 15, 25, 50, 75, 100});
  check.OneOf("nrof_crs_ports", crs.nrof_crs_ports(), {1, 2, 4});
  check.Range("v_shift", crs.v_shift(), 0, 5);
}

void CheckCoresetPattern(const Check& check, uint32_t id, const v1::BwpDownlinkDedicated& bwp,
                         const v1::BwpDownlinkCommon& common, const v1::CellConfig& cell) {
  const std::optional<phy::Coreset> coreset = FindCoreset(cell, common, bwp.pdcch_config(), id);
  if (!coreset || !CoresetFits(*coreset, ToPrbs(common.generic_parameters()))) {
    check.Fail("control_resource_set", id, "the ID of a CORESET within the BWP");
  }
  if (id == 0 && cell.serving_cell_config_common().has_pdcch_config_sib1()) {
    check.Unimplemented("control_resource_set", id,
                        "another CORESET in a cell with pdcch_config_sib1");
  }
}

void CheckPatternGroup(const Check& check, const v1::RateMatchPatternGroup& group,
                       const std::set<uint32_t>& bwp_ids, const v1::ServingCellConfig& serving) {
  std::set<uint32_t> cell_ids;
  for (const v1::RateMatchPattern& pattern : serving.rate_match_pattern_to_add_mod_list()) {
    cell_ids.insert(pattern.rate_match_pattern_id());
  }
  check.Size("", group.cell_level_size() + group.bwp_level_size(), 1, 8);
  check.KnownIds("cell_level", group.cell_level(), cell_ids,
                 "the serving cell's rate_match_pattern_to_add_mod_list");
  check.KnownIds("bwp_level", group.bwp_level(), bwp_ids, kUePatterns);
}

}  // namespace

std::set<uint32_t> CheckUePatterns(const Check& check, const List<v1::RateMatchPattern>& patterns,
                                   std::optional<int> first_crb, const v1::CellConfig& cell) {
  std::set<uint32_t> ids;
  check.Size(kUePatterns, patterns.size(), 0, 4, "TS 38.214 5.1.4.1");
  for (int i = 0; i < patterns.size() && check.ok(); ++i) {
    const v1::RateMatchPattern& pattern = patterns[i];
    const Check inner = check.At(kUePatterns, i, kPatternClause);
    inner.NewId("rate_match_pattern_id", pattern.rate_match_pattern_id(), 0, 3, ids);
    if (pattern.has_control_resource_set()) {
      inner.Absent("control_resource_set", !first_crb, "outside a pdsch_config");
    } else if (inner.Present("bitmaps", pattern.has_bitmaps())) {
      CheckBitmaps(inner.In("bitmaps"), pattern.bitmaps(), first_crb.value_or(0), cell);
      if (!check.ok() || FindCellPattern(pattern.bitmaps(), first_crb.value_or(0), cell)) continue;
      inner.Fail("bitmaps", "unknown to the cell",
                 "the resources of an entry of the cell's rate_match_patterns", "");
    }
  }
  return ids;
}

void CheckPatternUnits(const Check& check, const std::string& units, const char* symbols_field,
                       const std::string& symbols, const char* clause, const v1::CellConfig& cell) {
  const char* field = "periodicity_and_pattern";
  if (!std::set<size_t>{0, 2, 4, 5, 8, 10, 20, 40}.contains(units.size())) {
    check.Fail(field, Quoted(units), "2, 4, 5, 8, 10, 20 or 40 bits");
  }
  check.Bits(field, units, 0, 40);
  if (!check.ok()) return;
  const size_t slots = units.size() * symbols.size() / kSymbolsPerSlot;
  if (slots > 0 && 4 * SlotsPerFrame(Numerology(cell)) % slots != 0) {
    check.Fail(field, absl::StrCat(Quoted(units), ", which lasts ", slots, " slots"),
               absl::StrCat("a divisor of 40 ms with the unit of ", symbols_field), clause);
  }
}

void CheckCellReserved(const Check& check, const v1::CellConfig& cell) {
  const char* field = "rate_match_patterns";
  const List<v1::RateMatchPattern>& patterns = cell.rate_match_patterns();
  check.Size(field, patterns.size(), 0, 8);
  std::set<uint32_t> ids;
  for (int i = 0; i < patterns.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, kPatternClause);
    inner.NewId("rate_match_pattern_id", patterns[i].rate_match_pattern_id(), 0, 7, ids);
    inner.Absent("control_resource_set", patterns[i].has_control_resource_set(),
                 "outside a pdsch_config");
    inner.Present("bitmaps", patterns[i].has_bitmaps());
    CheckBitmaps(inner.In("bitmaps"), patterns[i].bitmaps(), 0, cell);
  }

  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  if (!common.has_lte_crs_to_match_around()) return;
  const Check in_common = check.In("serving_cell_config_common", "TS 38.214 5.1.4.2");
  in_common.Absent(kLteCrsField, Numerology(cell) != 0, "unless subcarrier_spacing is 15");
  CheckLteCrsFields(in_common, common.lte_crs_to_match_around());
  if (check.ok() && LteCrsOf(cell).empty()) {
    in_common.In(kLteCrsField)
        .Fail("carrier_freq_dl", common.lte_crs_to_match_around().carrier_freq_dl(),
              "the centre of an LTE carrier that overlaps the cell's");
  }
}

void CheckClearOfReserved(const Check& check, const std::vector<Signal>& uplink,
                          const v1::CellConfig& cell) {
  if (!IsUnpaired(cell)) return;
  for (const Signal& reserved : ReservedSignals(cell)) {
    for (const Signal& signal : uplink) {
      if (!SignalsMeet(signal, reserved)) continue;
      check.Unimplemented("", absl::StrCat("on resource elements of ", reserved.Name()),
                          "random access that is clear of reserved resources");
      return;
    }
  }
}

void CheckRateMatching(const Check& check, const v1::ServingCellConfig& serving,
                       const v1::CellConfig& cell) {
  CheckUePatterns(check, serving.rate_match_pattern_to_add_mod_list(), std::nullopt, cell);
  if (!serving.has_lte_crs_to_match_around()) return;
  const v1::RateMatchPatternLteCrs& crs = serving.lte_crs_to_match_around();
  CheckLteCrsFields(check, crs);
  if (crs.SerializeAsString() !=
      cell.serving_cell_config_common().lte_crs_to_match_around().SerializeAsString()) {
    check.Fail(kLteCrsField, absl::StrCat("{", crs.ShortDebugString().substr(0, 400), "}"),
               "absent or equal to the cell's lte_crs_to_match_around", "");
  }
}

void CheckRateMatching(const Check& check, const v1::BwpDownlinkDedicated& bwp,
                       const v1::BwpDownlinkCommon& common, const v1::ServingCellConfig& serving,
                       const v1::CellConfig& cell) {
  const v1::PdschConfig& pdsch = bwp.pdsch_config();
  const List<v1::RateMatchPattern>& patterns = pdsch.rate_match_pattern_to_add_mod_list();
  const std::set<uint32_t> ids =
      CheckUePatterns(check, patterns, common.generic_parameters().start_rb(), cell);
  for (int i = 0; i < patterns.size() && check.ok(); ++i) {
    if (!patterns[i].has_control_resource_set()) continue;
    CheckCoresetPattern(check.At(kUePatterns, i, "TS 38.214 5.1.4.1"),
                        patterns[i].control_resource_set(), bwp, common, cell);
  }
  if (pdsch.has_rate_match_pattern_group1()) {
    CheckPatternGroup(check.In("rate_match_pattern_group1"), pdsch.rate_match_pattern_group1(), ids,
                      serving);
  }
  if (!pdsch.has_rate_match_pattern_group2()) return;
  CheckPatternGroup(check.In("rate_match_pattern_group2"), pdsch.rate_match_pattern_group2(), ids,
                    serving);
  if (!pdsch.has_rate_match_pattern_group1()) {
    check.Unimplemented("rate_match_pattern_group2", "present",
                        "a second group beside rate_match_pattern_group1");
  }
}

}  // namespace nrsched::config
