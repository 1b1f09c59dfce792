#include "phy_procs/dmrs/positions.h"

#include <bit>

#include "phy_procs/tables/dmrs_positions.h"

namespace nrsched::phy {
namespace {

SymbolMask LookUpDmrs(const DmrsPositionsTable& table, MappingType type, SymbolInterval symbols,
                      const DmrsConfig& config) {
  const bool type_a = type == MappingType::kTypeA;
  if (symbols.end() > kSymbolsPerSlot || config.additional_position > 3) return 0;
  if (type_a && config.type_a_position != 2 &&
      (config.type_a_position != 3 || config.additional_position == 3)) {
    return 0;
  }
  const int origin = type_a ? 0 : symbols.start;
  const DmrsPositionsEntry& entry = table[symbols.end() - origin];
  if (!entry.defined) return 0;
  SymbolMask mask = 1 << (type_a ? config.type_a_position : origin);
  for (const int position : entry.additional[config.additional_position]) {
    if (position != 0) mask |= 1 << (origin + position);
  }
  return (mask & ~symbols.mask()) == 0 ? mask : 0;
}

SymbolMask LookUpDoubleDmrs(const DoubleDmrsPositionsTable& table, MappingType type,
                            SymbolInterval symbols, const DmrsConfig& config) {
  const bool type_a = type == MappingType::kTypeA;
  if (symbols.end() > kSymbolsPerSlot || config.additional_position > 1) return 0;
  if (type_a && config.type_a_position != 2 && config.type_a_position != 3) return 0;
  const int origin = type_a ? 0 : symbols.start;
  if (table[symbols.end() - origin] < 0) return 0;
  const auto additional = static_cast<uint8_t>(table[symbols.end() - origin]);
  SymbolMask mask = 3 << (type_a ? config.type_a_position : origin);
  if (config.additional_position == 1 && additional != 0) mask |= 3 << (origin + additional);
  return (mask & ~symbols.mask()) == 0 ? mask : 0;
}

}  // namespace

SymbolMask PdschDmrsSymbols(MappingType type, SymbolInterval symbols, const DmrsConfig& config) {
  if (config.double_symbol) {
    return LookUpDoubleDmrs(
        type == MappingType::kTypeA ? kPdschDoubleDmrsPositionsA : kPdschDoubleDmrsPositionsB, type,
        symbols, config);
  }
  if (type == MappingType::kTypeB) {
    const SymbolMask mask = LookUpDmrs(kPdschDmrsPositionsB, type, symbols, config);
    // In 10 symbols, all move by one if any meets a symbol of LTE CRS.
    return symbols.length == 10 && (mask & config.lte_crs_symbols) != 0 ? mask << 1 : mask;
  }
  const SymbolMask mask = LookUpDmrs(kPdschDmrsPositionsA, type, symbols, config);
  // With pos1 and l_0 = 3, l_1 moves from 11 to 12 to avoid LTE CRS.
  const bool moves = config.avoids_lte_crs && mask == (1 << 3 | 1 << 11);
  return moves ? 1 << 3 | 1 << 12 : mask;
}

SymbolMask PuschDmrsSymbols(MappingType type, SymbolInterval symbols, const DmrsConfig& config) {
  if (config.double_symbol) {
    return LookUpDoubleDmrs(
        type == MappingType::kTypeA ? kPuschDoubleDmrsPositionsA : kPuschDoubleDmrsPositionsB, type,
        symbols, config);
  }
  return LookUpDmrs(type == MappingType::kTypeA ? kPuschDmrsPositionsA : kPuschDmrsPositionsB, type,
                    symbols, config);
}

SymbolMask HoppingPuschDmrsSymbols(MappingType type, SymbolInterval symbols,
                                   const DmrsConfig& config) {
  const bool type_a = type == MappingType::kTypeA;
  if (config.double_symbol) return 0;
  if (PuschDmrsSymbols(type, symbols, config) == 0 || (type_a && symbols.start != 0)) return 0;
  const int column = type_a ? config.type_a_position - 2 : 2;
  const int additional = config.additional_position == 0 ? 0 : 1;
  const int half = symbols.length / 2;
  const int first = kPuschHopDmrsPositions[half][column][additional][0];
  const int second = kPuschHopDmrsPositions[symbols.length - half][column][additional][1];
  return first == 0 ? 0 : (first | second << half) << symbols.start;
}

int DmrsResPerPrb(SymbolMask dmrs_symbols, int cdm_groups_without_data, int dmrs_type) {
  return std::popcount(dmrs_symbols) * cdm_groups_without_data * (dmrs_type == 1 ? 6 : 4);
}

}  // namespace nrsched::phy
