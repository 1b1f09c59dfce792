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

Symbols FromTable(const phy::DoubleDmrsPositionsTable& table, const DmrsQuery& query) {
  const int origin = query.type_b ? query.start : 0;
  const auto second = table[query.start + query.length - origin];
  if (second < 0 || query.additional_position > 1) return 0;
  Symbols symbols = SymbolRange(query.type_b ? origin : query.type_a_position, 2);
  if (second > 0 && query.additional_position == 1) symbols |= SymbolRange(origin + second, 2);
  return (symbols & ~SymbolRange(query.start, query.length)) == 0 ? symbols : 0;
}

// Mapping type B of the PDSCH.
Symbols PastCoresets(const DmrsQuery& query, Symbols coreset_symbols) {
  const Symbols nominal = query.double_symbol ? FromTable(phy::kPdschDoubleDmrsPositionsB, query)
                                              : FromTable(phy::kPdschDmrsPositionsB, query);
  int shift = 0;
  while (Has(coreset_symbols, query.start + shift)) ++shift;
  if (shift == 0 || nominal == 0) return nominal;

  // All positions move past the CORESET. These are the last places, counted from the start of the
  // PDSCH, at which the UE still expects a DM-RS.
  const int l_d = query.length;
  int last = l_d == 2 || l_d == 5 || (l_d == 6 && query.extended_cp) ? l_d - 1 : l_d - 2;
  if (l_d >= 12) last = std::min(last, 11 - query.start);
  if (shift > std::min(last, 3)) return 0;
  const Symbols kept = (nominal << shift) & SymbolRange(query.start, last + 1);
  // A pair goes as a whole.
  return query.double_symbol ? kept & (kept << 1 | kept >> 1) : kept;
}

}  // namespace

Symbols PdschDmrsSymbols(const DmrsQuery& query, Symbols coreset_symbols) {
  if (query.double_symbol) {
    return query.type_b ? PastCoresets(query, coreset_symbols)
                        : FromTable(phy::kPdschDoubleDmrsPositionsA, query);
  }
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
  if (query.double_symbol) {
    return FromTable(
        query.type_b ? phy::kPuschDoubleDmrsPositionsB : phy::kPuschDoubleDmrsPositionsA, query);
  }
  return FromTable(query.type_b ? phy::kPuschDmrsPositionsB : phy::kPuschDmrsPositionsA, query);
}

Symbols HoppingDmrsSymbols(const DmrsQuery& query) {
  if (query.double_symbol) return 0;
  const int lengths[] = {query.length / 2, query.length - query.length / 2};
  const int column = query.type_b ? 2 : query.type_a_position - 2;
  const int additional = query.additional_position > 0 ? 1 : 0;
  const Symbols first = phy::kPuschHopDmrsPositions[lengths[0]][column][additional][0];
  const Symbols second = phy::kPuschHopDmrsPositions[lengths[1]][column][additional][1];
  return first == 0 ? 0 : (first | second << lengths[0]) << query.start;
}

void SetDmrsPorts(phy::DmrsShape shape, const phy::AntennaPortsEntry& row, v1::Dmrs& dmrs) {
  dmrs.set_port_mask(row.ports);
  dmrs.set_cdm_groups_without_data(row.cdm_groups_without_data);
  dmrs.set_type2(shape.type == 2);
  dmrs.set_enhanced(shape.enhanced);
  dmrs.set_double_symbol(row.front_load_symbols == 2);
}

}  // namespace nrsched::ue_model
