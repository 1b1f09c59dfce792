// Repeated PDSCHs and PUSCHs: aggregation, Type B, slot counting and the length of a grant.

#include <algorithm>

#include "phy_procs/repetition/occasion.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

constexpr const char* kPdschFactor = "pdsch_aggregation_factor";
constexpr const char* kPuschFactor = "pusch_aggregation_factor";
constexpr const char* kSwitchingSymbols = "number_of_invalid_symbols_for_dl_ul_switching";

void CheckInvalidSymbols(const Check& check, const v1::InvalidSymbolPattern& pattern,
                         const v1::CellConfig& cell) {
  const std::string& symbols = pattern.symbols();
  if (symbols.size() != 14 && symbols.size() != 28) {
    check.Fail("symbols", Quoted(symbols), "14 or 28 bits");
  }
  check.Bits("symbols", symbols, 14, 28);
  CheckPatternUnits(check, pattern.periodicity_and_pattern(), "symbols", symbols,
                    "TS 38.214 6.1.2.1", cell);
}

void CheckTypeB(const Check& check, const v1::PuschConfig& pusch, const v1::CellConfig& cell) {
  const char* indicator = TypeBIndicatorOf(pusch);
  const uint32_t switching = pusch.number_of_invalid_symbols_for_dl_ul_switching();
  if (indicator == nullptr) {
    const std::string when = absl::StrCat("without Type B in ", kRepType01, " or ", kRepType02);
    check.Absent("invalid_symbol_pattern", pusch.has_invalid_symbol_pattern(), when);
    check.Absent(kSwitchingSymbols, switching != 0, when);
    return;
  }
  if (CyclicPrefixOf(cell) == CyclicPrefix::kExtended) {
    check.Unimplemented(indicator, "PUSCH_REP_TYPE_B", "Type A with extended_cyclic_prefix");
  }
  if (IsFr2Part2(cell)) {
    check.Unimplemented(indicator, "PUSCH_REP_TYPE_B",
                        "Type A with a subcarrier_spacing of 480 or 960");
  }
  check.Range(kSwitchingSymbols, switching, 0, 4);
  check.Absent(kSwitchingSymbols, switching != 0 && !IsUnpaired(cell),
               "without tdd_ul_dl_configuration_common", "TS 38.214 6.1.2.1");
  if (pusch.has_invalid_symbol_pattern()) {
    CheckInvalidSymbols(check.In("invalid_symbol_pattern", "TS 38.331 InvalidSymbolPattern"),
                        pusch.invalid_symbol_pattern(), cell);
  }
}

// Whether the UE monitors the format, and it repeats by something other than numberOfRepetitions.
bool RepeatsUncounted(const UeView& view, DciFormat format) {
  return CountedListOf(view.pusch(), format) == nullptr &&
         std::ranges::any_of(MonitoredRows(view, format),
                             [](const TimeRow& row) { return row.repetitions > 1; });
}

void CheckPdschRepetitionApplies(const Check& check, const UeView& view) {
  const v1::PdschConfig& pdsch = view.pdsch();
  const bool multi = !pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch().empty();
  if (pdsch.pdsch_aggregation_factor() != 0) {
    check.Absent(kPdschFactor,
                 !RepeatsUncounted(view, DciFormat::kFormat1_1) &&
                     !RepeatsUncounted(view, DciFormat::kFormat1_2),
                 multi ? absl::StrCat("with several PDSCHs in a row of ", kMultiPdschRows)
                       : "without a search_space_type for DCI format 1_1 or 1_2",
                 "TS 38.214 5.1.2.1");
  }
  if (const int row = FirstRepeatedRow(pdsch); row >= 0) {
    check.At(kPdschRows, row)
        .Absent("repetition_number", multi || !RepeatsUncounted(view, DciFormat::kFormat1_1),
                multi ? absl::StrCat("with ", kMultiPdschRows)
                      : "without DCI format 1_1 in a CORESET with tci_present_in_dci",
                "TS 38.214 5.1.2.1");
  }
}

void CheckPuschRepetitionApplies(const Check& check, const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  if (pusch.pusch_aggregation_factor() != 0 && !RepeatsUncounted(view, DciFormat::kFormat0_1) &&
      !RepeatsUncounted(view, DciFormat::kFormat0_2)) {
    for (const auto& [list, size] :
         {std::pair(kPuschRows01, pusch.pusch_time_domain_allocation_list_dci_0_1_size()),
          std::pair(kMultiPuschRows,
                    pusch.pusch_time_domain_allocation_list_for_multi_pusch_size()),
          std::pair(kPuschRows02, pusch.pusch_time_domain_allocation_list_dci_0_2_size())}) {
      check.Absent(kPuschFactor, size > 0, absl::StrCat("with ", list), "TS 38.214 6.1.2.1");
    }
  }
  if (!pusch.available_slot_counting()) return;
  const auto type_a = [&](DciFormat format) {
    return view.Monitors(format) && !view.Parameters(format).type_b;
  };
  const bool type1 =
      std::ranges::any_of(view.uplink().dedicated->configured_grant_config_to_add_mod_list(),
                          &v1::ConfiguredGrantConfig::has_rrc_configured_uplink_grant);
  if (type1 || type_a(DciFormat::kFormat0_1) || type_a(DciFormat::kFormat0_2)) return;
  const char* indicator = TypeBIndicatorOf(pusch);
  check.Fail("available_slot_counting", "true",
             indicator != nullptr ? absl::StrCat("false with Type B in ", indicator)
                                  : "false without a search_space_type for DCI format 0_1 or 0_2",
             "TS 38.214 6.1.2.1");
}

// Takes the check of the row, or of the field that makes it repeat.
void CheckRowReach(const Check& check, const TimeRow& row, const UplinkSpans& spans,
                   const v1::PuschConfig& pusch) {
  if (row.type_b) {
    if (spans.AlwaysExpands(row, pusch)) return;
    check.Unimplemented(
        "",
        absl::StrCat(row.repetitions, ", which invalid_symbol_pattern and the slots split further"),
        absl::StrCat("a row of up to ", phy::OccasionList::kCapacity, " actual repetitions"));
    return;
  }
  const int longest = spans.SpanOf(row, pusch.available_slot_counting()).longest;
  if (longest <= kMaxGrantSlots) return;
  check.Unimplemented(
      "",
      absl::StrCat(row.repetitions, ", which with ",
                   row.tboms_slots > 1 ? "number_of_slots_tboms" : "available_slot_counting",
                   " spans ", longest, " slots of tdd_ul_dl_configuration_common"),
      absl::StrCat("a grant of up to ", kMaxGrantSlots, " slots"));
}

}  // namespace

void CheckPdschRepetition(const Check& check, const v1::PdschConfig& pdsch) {
  if (pdsch.pdsch_aggregation_factor() == 0) return;
  check.OneOf(kPdschFactor, pdsch.pdsch_aggregation_factor(), kAggregationFactors);
  const int row = FirstRepeatedRow(pdsch);
  check.Absent(kPdschFactor, row >= 0,
               absl::StrCat("with ", kPdschRows, "[", row, "].repetition_number"),
               "TS 38.214 5.1.2.1");
}

void CheckPuschRepetition(const Check& check, const v1::PuschConfig& pusch,
                          const v1::CellConfig& cell) {
  CheckTypeB(check, pusch, cell);
  if (pusch.pusch_aggregation_factor() == 0 || !check.ok()) return;
  check.OneOf(kPuschFactor, pusch.pusch_aggregation_factor(), kAggregationFactors);
  const auto& multi = pusch.pusch_time_domain_allocation_list_for_multi_pusch();
  const auto extended = [](const v1::MultiPuschTdra& row) {
    return row.pusch_allocation_list(0).has_extended_k2();
  };
  check.Absent(kPuschFactor, !multi.empty() && std::ranges::none_of(multi, extended),
               absl::StrCat("with ", kMultiPuschRows), "TS 38.214 6.1.2.1");
}

void CheckRepetition(const ActiveChecks& checks, const UeView& view) {
  const Check check = checks.uplink.In("pusch_config");
  CheckPdschRepetitionApplies(checks.downlink.In("pdsch_config"), view);
  CheckPuschRepetitionApplies(check, view);
  const v1::PuschConfig& pusch = view.pusch();
  if (!pusch.available_slot_counting() && TypeBIndicatorOf(pusch) == nullptr &&
      TbomsListOf(pusch) == nullptr) {
    return;
  }
  const UplinkSpans spans(view.cell());
  for (const DciFormat format : {DciFormat::kFormat0_1, DciFormat::kFormat0_2}) {
    const char* list = CountedListOf(pusch, format);
    const std::vector<TimeRow> rows = MonitoredRows(view, format);
    for (int i = 0; i < std::ssize(rows) && check.ok(); ++i) {
      CheckRowReach(
          list != nullptr ? check.At(list, i).In("number_of_repetitions") : check.In(kPuschFactor),
          rows[i], spans, pusch);
    }
  }
}

}  // namespace nrsched::config
