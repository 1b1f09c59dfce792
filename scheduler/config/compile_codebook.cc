#include "scheduler/config/compile_codebook.h"

#include <algorithm>
#include <bit>

namespace nrsched::mac {

bool HasType1Codebook(const config::UeView& view) {
  return view.ue().physical_cell_group_config().pdsch_harq_ack_codebook() ==
         v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC;
}

uint32_t Type1K1s(const config::UeView& view) {
  uint32_t set = 0;
  const auto& spaces = view.downlink().dedicated->pdcch_config().search_spaces_to_add_mod_list();
  if (std::ranges::count(spaces, v1::SEARCH_SPACE_TYPE_UE_SPECIFIC,
                         &v1::SearchSpace::search_space_type) > 0) {
    for (const uint32_t k1 : view.pucch().dl_data_to_ul_ack()) set |= 1U << k1;
  } else {
    for (const int k1 : phy::kFallbackK1) set |= 1U << k1;
  }
  return set;
}

std::vector<uint32_t> CompileType1Occasions(const CellTables& cell, const config::UeView& view) {
  if (!HasType1Codebook(view)) return {};
  std::vector<SymbolMask> rows;
  std::vector<config::SearchSpace> spaces = view.SearchSpaces();
  // The dedicated table is one of format 1_0, even if that is monitored in CORESET 0 alone.
  spaces.push_back({.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC});
  for (const config::SearchSpace& space : spaces) {
    for (const config::TimeRow& row : view.PdschRows(space)) {
      rows.push_back(row.allocation.symbols.mask());
    }
  }
  std::vector<uint32_t> occasions(cell.period());
  for (int phase = 0; phase < cell.period(); ++phase) {
    for (uint32_t rest = Type1K1s(view); rest != 0; rest &= rest - 1) {
      const int k1 = std::countr_zero(rest);
      const SymbolMask uplink =
          cell.tdd ? cell.FormatOf(phase + k1 * (cell.period() - 1)).uplink : 0;
      if (std::ranges::any_of(rows, [&](SymbolMask row) { return (row & uplink) == 0; })) {
        occasions[phase] |= 1U << k1;
      }
    }
  }
  return occasions;
}

}  // namespace nrsched::mac
