#include "tools/ue_model/dmrs.h"

#include "phy_procs/tables/dmrs_positions.h"

namespace nrsched::ue_model {
namespace {

Symbols FromTable(const phy::DmrsPositionsTable& table, const DmrsQuery& query) {
  const int origin = query.type_b ? query.start : 0;
  const int l_0 = query.type_b ? 0 : query.type_a_position;
  const int l_d = query.start + query.length - origin;
  if (!table[l_d].defined) return 0;
  if (!query.type_b && query.additional_position == 3 && query.type_a_position != 2) return 0;
  Symbols symbols = 1u << l_0;
  for (const int l : table[l_d].additional[query.additional_position]) {
    if (l > 0) symbols |= 1u << l;
  }
  symbols <<= origin;
  return (symbols & ~SymbolRange(query.start, query.length)) == 0 ? symbols : 0;
}

// Mapping type B of the PDSCH.
Symbols PastCoresets(const DmrsQuery& query, Symbols coreset_symbols) {
  const Symbols nominal = FromTable(phy::kPdschDmrsPositionsB, query);
  int shift = 0;
  while (Has(coreset_symbols, query.start + shift)) ++shift;
  if (shift == 0 || nominal == 0) return nominal;

  // All positions move past the CORESET. These are the last places, counted from the start of the
  // PDSCH, at which the UE still expects a DM-RS.
  const int l_d = query.length;
  int last = l_d == 2 || l_d == 5 || (l_d == 6 && query.extended_cp) ? l_d - 1 : l_d - 2;
  if (l_d >= 12) last = std::min(last, 11 - query.start);
  if (shift > std::min(last, 3)) return 0;
  return (nominal << shift) & SymbolRange(query.start, last + 1);
}

}  // namespace

Symbols PdschDmrsSymbols(const DmrsQuery& query, Symbols coreset_symbols) {
  if (!query.type_b) {
    const Symbols symbols = FromTable(phy::kPdschDmrsPositionsA, query);
    const bool l_1_is_12 = query.lte_crs_symbols != 0 && query.alternative &&
                           query.additional_position == 1 && query.type_a_position == 3;
    return l_1_is_12 && Has(symbols, 11) ? symbols ^ SymbolRange(11, 2) : symbols;
  }
  const Symbols symbols = PastCoresets(query, coreset_symbols);
  const bool meets_crs = query.length == 10 && (symbols & query.lte_crs_symbols) != 0;
  return meets_crs ? symbols << 1 : symbols;
}

Symbols PuschDmrsSymbols(const DmrsQuery& query) {
  return FromTable(query.type_b ? phy::kPuschDmrsPositionsB : phy::kPuschDmrsPositionsA, query);
}

Symbols HoppingDmrsSymbols(const DmrsQuery& query) {
  const int lengths[] = {query.length / 2, query.length - query.length / 2};
  const int column = query.type_b ? 2 : query.type_a_position - 2;
  const int additional = query.additional_position > 0 ? 1 : 0;
  const Symbols first = phy::kPuschHopDmrsPositions[lengths[0]][column][additional][0];
  const Symbols second = phy::kPuschHopDmrsPositions[lengths[1]][column][additional][1];
  return first == 0 ? 0 : (first | second << lengths[0]) << query.start;
}

}  // namespace nrsched::ue_model
