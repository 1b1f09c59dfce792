// The rows of the time-domain allocation lists.

#include <algorithm>

#include "phy_procs/dmrs/positions.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

using PdschRow = v1::PdschTimeDomainResourceAllocation;
using PuschRow = v1::PuschTimeDomainResourceAllocation;

constexpr const char* kPdschRowClause = "TS 38.331 PDSCH-TimeDomainResourceAllocationList";
constexpr const char* kPuschRowClause = "TS 38.331 PUSCH-TimeDomainResourceAllocationList";

// Returns whether the row's numbers are safe to compute with.
template <class Row>
bool CheckRowRanges(const Check& check, const Row& row, CyclicPrefix cp) {
  check.Enum("mapping_type", row.mapping_type(), v1::MAPPING_TYPE_A, v1::MAPPING_TYPE_B);
  check.Range("start_symbol", row.start_symbol(), 0, SymbolsPerSlot(cp) - 1);
  check.Range("length", row.length(), 1, int64_t{SymbolsPerSlot(cp)} - row.start_symbol());
  return check.ok();
}

template <class Row>
std::string RowText(const Row& row) {
  return absl::StrCat("start_symbol ", row.start_symbol(), " with length ", row.length());
}

int LongestExtendedOffset(const v1::CellConfig& cell) {
  return IsFr2Part2(cell) ? kMaxExtendedK0OrK2 : kMaxK0OrK2;
}

void CheckPdschRow(const Check& check, const PdschRow& row, int longest_k0, bool may_repeat,
                   const v1::CellConfig& cell) {
  const int position = static_cast<int>(cell.serving_cell_config_common().dmrs_type_a_position());
  const CyclicPrefix cp = CyclicPrefixOf(cell);
  check.Range("k0", row.k0(), 0, longest_k0);
  if (row.repetition_number() != 0) {
    check.OneOf("repetition_number", row.repetition_number(), kPdschRepetitionNumbers);
    check.Absent("repetition_number", !may_repeat,
                 "outside pdsch_config.pdsch_time_domain_allocation_list");
  }
  if (!CheckRowRanges(check, row, cp)) return;
  const auto [k0, type, symbols] = ToTimeRow(row).allocation;
  if (phy::IsValidPdschAllocation(type, symbols.start, symbols.length, position, cp) &&
      phy::PdschDmrsSymbols(type, symbols, phy::FallbackDmrsConfig(position)) != 0) {
    return;
  }
  const char* type_b = cp == CyclicPrefix::kNormal
                           ? "2 to 13 symbols for mapping type B"
                           : "2, 4 or 6 symbols for mapping type B with extended_cyclic_prefix";
  check.Fail("", RowText(row),
             type == MappingType::kTypeA ? absl::StrCat("3 or more symbols that include symbol ",
                                                        position, " for mapping type A")
                                         : type_b,
             "TS 38.214 Table 5.1.2.1-1");
}

void CheckPdschList(const Check& check, const char* field, const List<PdschRow>& rows,
                    int longest_k0, bool may_repeat, const v1::CellConfig& cell) {
  check.Size(field, rows.size(), 0, kMaxTimeRows, kPdschRowClause);
  for (int i = 0; i < rows.size() && check.ok(); ++i) {
    CheckPdschRow(check.At(field, i, kPdschRowClause), rows[i], longest_k0, may_repeat, cell);
  }
}

void CheckMultiPdschRow(const Check& check, const List<PdschRow>& pdschs,
                        const v1::CellConfig& cell) {
  check.Size("pdsch_tdra_list", pdschs.size(), 1, kMaxChannelsOfRow);
  for (int i = 0; i < pdschs.size() && check.ok(); ++i) {
    const Check inner = check.At("pdsch_tdra_list", i);
    CheckPdschRow(inner, pdschs[i], LongestExtendedOffset(cell), /*may_repeat=*/false, cell);
    if (i == 0 || pdschs[i].k0() > pdschs[i - 1].k0()) continue;
    inner.Unimplemented("k0", pdschs[i].k0(),
                        absl::StrCat("a k0 above the ", pdschs[i - 1].k0(), " before it"));
  }
}

// With repetition Type A.
void CheckPuschSymbols(const Check& check, const PuschRow& row, const v1::CellConfig& cell) {
  const CyclicPrefix cp = CyclicPrefixOf(cell);
  if (!CheckRowRanges(check, row, cp)) return;
  const auto [k2, type, symbols] = ToTimeRow(row, /*numerology=*/0).allocation;
  if (!phy::IsValidPuschAllocation(type, symbols.start, symbols.length, cp)) {
    check.Fail("", RowText(row), "4 or more symbols from symbol 0 for mapping type A",
               "TS 38.214 Table 6.1.2.1-1");
  }
}

void CheckUnrepeated(const Check& check, const PuschRow& row) {
  const char* when = "outside the list for DCI format 0_1 or 0_2";
  check.Absent("number_of_repetitions", row.number_of_repetitions() != 0, when);
  check.Absent("number_of_slots_tboms", row.number_of_slots_tboms() != 0, when);
}

void CheckSingleK2(const Check& check, const PuschRow& row) {
  check.Range("k2", row.k2(), 0, kMaxK0OrK2);
  check.Absent("extended_k2", row.has_extended_k2(), absl::StrCat("outside ", kMultiPuschRows));
}

void CheckTypeARow(const Check& check, const PuschRow& row, const v1::CellConfig& cell) {
  const uint32_t repetitions = row.number_of_repetitions();
  const uint32_t slots = row.number_of_slots_tboms();
  check.OneOf("number_of_repetitions", repetitions, kTypeARepetitionCounts);
  if (slots != 0 && check.OneOf("number_of_slots_tboms", slots, kTbomsSlots) &&
      slots * repetitions > kMaxPuschSlots) {
    check.Fail("number_of_slots_tboms", slots,
               absl::StrCat("such that its product with number_of_repetitions, ", repetitions,
                            ", is at most ", kMaxPuschSlots),
               "TS 38.214 6.1.2.1");
  }
  CheckPuschSymbols(check, row, cell);
}

// `indicator` is the field that selects Type B.
void CheckTypeBRow(const Check& outer, const PuschRow& row, const char* indicator) {
  const std::string clause = absl::StrCat("with Type B in ", indicator, "; TS 38.214 6.1.2.1");
  const Check check = outer.In("", clause.c_str());
  check.OneOf("number_of_repetitions", row.number_of_repetitions(), kRepetitionCounts);
  check.Range("number_of_slots_tboms", row.number_of_slots_tboms(), 0, 1);
  if (row.mapping_type() != v1::MAPPING_TYPE_UNSPECIFIED) {
    check.Enum("mapping_type", row.mapping_type(), v1::MAPPING_TYPE_B, v1::MAPPING_TYPE_B);
  }
  check.Range("start_symbol", row.start_symbol(), 0, kSymbolsPerSlot - 1);
  check.Range("length", row.length(), 1, kSymbolsPerSlot);
}

// The list of format 0_1 or 0_2.
void CheckRepeatedRows(const Check& check, const char* field, const List<PuschRow>& rows,
                       const char* indicator, v1::PuschRepType type, const v1::PuschConfig& pusch,
                       const v1::CellConfig& cell) {
  check.Enum(indicator, type, v1::PUSCH_REP_TYPE_UNSPECIFIED, v1::PuschRepType_MAX);
  if (type == v1::PUSCH_REP_TYPE_B && rows.empty()) {
    check.Fail(indicator, "PUSCH_REP_TYPE_B", absl::StrCat("Type A without ", field),
               "TS 38.214 6.1.2.1");
  }
  check.Absent(kPuschRows, !rows.empty() && !pusch.pusch_time_domain_allocation_list().empty(),
               absl::StrCat("with ", field));
  check.Size(field, rows.size(), 0, kMaxTimeRowsDci01, kPuschRowClause);
  const bool multi = !pusch.pusch_time_domain_allocation_list_for_multi_pusch().empty();
  for (int i = 0; i < rows.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, kPuschRowClause);
    CheckSingleK2(inner, rows[i]);
    if (type == v1::PUSCH_REP_TYPE_B) {
      CheckTypeBRow(inner, rows[i], indicator);
    } else {
      CheckTypeARow(inner, rows[i], cell);
    }
    inner.Absent("number_of_slots_tboms", multi && rows[i].number_of_slots_tboms() != 0,
                 absl::StrCat("with ", kMultiPuschRows));
  }
}

// Takes the check of `next`.
void CheckFollows(const Check& check, const PuschRow& previous, const PuschRow& next,
                  CyclicPrefix cp) {
  const char* field = "extended_k2";
  if (next.has_extended_k2() != previous.has_extended_k2()) {
    check.Unimplemented(field, next.has_extended_k2() ? "present" : "absent",
                        "a row with it in all of its entries or in none");
  } else if (!next.has_extended_k2()) {
    const auto end = static_cast<int>(previous.start_symbol() + previous.length());
    check.Present(field, end == SymbolsPerSlot(cp) && next.start_symbol() == 0,
                  "as start_symbol and length leave a gap between two PUSCHs; TS 38.331 "
                  "PUSCH-TimeDomainResourceAllocationList");
  } else if (next.extended_k2() <= previous.extended_k2()) {
    check.Unimplemented(field, next.extended_k2(),
                        absl::StrCat("one above the ", previous.extended_k2(), " before it"));
  }
}

void CheckMultiPuschRow(const Check& check, const v1::MultiPuschTdra& row,
                        const v1::CellConfig& cell) {
  const List<PuschRow>& puschs = row.pusch_allocation_list();
  check.Range("k2", row.k2(), 0, kMaxK0OrK2);
  check.Size("pusch_allocation_list", puschs.size(), 1, kMaxChannelsOfRow);
  for (int i = 0; i < puschs.size() && check.ok(); ++i) {
    const Check inner = check.At("pusch_allocation_list", i);
    inner.Absent("k2", puschs[i].has_k2(), "in an entry of pusch_allocation_list");
    inner.Range("extended_k2", puschs[i].extended_k2(), 0, LongestExtendedOffset(cell));
    CheckUnrepeated(inner, puschs[i]);
    CheckPuschSymbols(inner, puschs[i], cell);
    if (i > 0) CheckFollows(inner, puschs[i - 1], puschs[i], CyclicPrefixOf(cell));
    check.Absent("k2", row.has_k2() && puschs[i].has_extended_k2(), "with extended_k2");
  }
}

}  // namespace

void CheckRows(const Check& check, const List<PdschRow>& rows, const v1::CellConfig& cell) {
  CheckPdschList(check, kPdschRows, rows, kMaxK0OrK2, /*may_repeat=*/false, cell);
}

void CheckRows(const Check& check, const List<PuschRow>& rows, const v1::CellConfig& cell) {
  check.Size(kPuschRows, rows.size(), 0, kMaxTimeRows, kPuschRowClause);
  for (int i = 0; i < rows.size() && check.ok(); ++i) {
    const Check inner = check.At(kPuschRows, i, kPuschRowClause);
    CheckUnrepeated(inner, rows[i]);
    CheckSingleK2(inner, rows[i]);
    CheckPuschSymbols(inner, rows[i], cell);
  }
}

void CheckRows(const Check& check, const v1::PdschConfig& pdsch, const v1::CellConfig& cell) {
  const int longest = LongestExtendedOffset(cell);
  CheckPdschList(check, kPdschRows, pdsch.pdsch_time_domain_allocation_list(), longest,
                 /*may_repeat=*/true, cell);
  CheckPdschList(check, kPdschRows12, pdsch.pdsch_time_domain_allocation_list_dci_1_2(), longest,
                 /*may_repeat=*/false, cell);
  const auto& multi = pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch();
  check.Size(kMultiPdschRows, multi.size(), 0, kMaxTimeRowsDci01, kPdschRowClause);
  for (int i = 0; i < multi.size() && check.ok(); ++i) {
    CheckMultiPdschRow(check.At(kMultiPdschRows, i, kPdschRowClause), multi[i].pdsch_tdra_list(),
                       cell);
  }
}

void CheckRows(const Check& check, const v1::PuschConfig& pusch, const v1::CellConfig& cell) {
  CheckRows(check, pusch.pusch_time_domain_allocation_list(), cell);
  const auto& multi = pusch.pusch_time_domain_allocation_list_for_multi_pusch();
  if (!multi.empty()) {
    const std::string when = absl::StrCat("with ", kMultiPuschRows);
    check.Absent(kPuschRows, !pusch.pusch_time_domain_allocation_list().empty(), when);
    check.Absent(kPuschRows01, !pusch.pusch_time_domain_allocation_list_dci_0_1().empty(), when);
    if (pusch.pusch_rep_type_indicator_dci_0_1() == v1::PUSCH_REP_TYPE_B) {
      check.Fail(kRepType01, "PUSCH_REP_TYPE_B", absl::StrCat("Type A ", when), kPuschRowClause);
    }
  }
  check.Size(kMultiPuschRows, multi.size(), 0, kMaxTimeRowsDci01);
  for (int i = 0; i < multi.size() && check.ok(); ++i) {
    CheckMultiPuschRow(check.At(kMultiPuschRows, i, kPuschRowClause), multi[i], cell);
  }
  CheckRepeatedRows(check, kPuschRows01, pusch.pusch_time_domain_allocation_list_dci_0_1(),
                    kRepType01, pusch.pusch_rep_type_indicator_dci_0_1(), pusch, cell);
  CheckRepeatedRows(check, kPuschRows02, pusch.pusch_time_domain_allocation_list_dci_0_2(),
                    kRepType02, pusch.pusch_rep_type_indicator_dci_0_2(), pusch, cell);
}

}  // namespace nrsched::config
