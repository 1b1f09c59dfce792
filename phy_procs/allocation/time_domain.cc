#include "phy_procs/allocation/time_domain.h"

#include <cstddef>

#include "phy_procs/tables/resource_allocation.h"

namespace nrsched::phy {
namespace {

bool FitsSlot(int start, int length, CyclicPrefix cp) {
  return start >= 0 && length >= 1 && start <= SymbolsPerSlot(cp) - length;
}

std::array<TimeAllocation, 16> FromDefaultTable(const std::array<DefaultTdraEntry, 16>& table,
                                                int added_slots) {
  std::array<TimeAllocation, 16> rows;
  for (size_t i = 0; i < rows.size(); ++i) {
    rows[i] = {static_cast<uint8_t>(table[i].slot_offset + added_slots),
               table[i].mapping_type == 'A' ? MappingType::kTypeA : MappingType::kTypeB,
               {table[i].s, table[i].l}};
  }
  return rows;
}

}  // namespace

bool IsValidPdschAllocation(MappingType type, int start, int length, int dmrs_type_a_position,
                            CyclicPrefix cp) {
  if (!FitsSlot(start, length, cp)) return false;
  if (type == MappingType::kTypeA) return start <= dmrs_type_a_position && length >= 3;
  if (cp == CyclicPrefix::kExtended) return length == 2 || length == 4 || length == 6;
  return length >= 2 && length <= 13;
}

bool IsValidPuschAllocation(MappingType type, int start, int length, CyclicPrefix cp) {
  return FitsSlot(start, length, cp) &&
         (type == MappingType::kTypeB || (start == 0 && length >= 4));
}

bool IsValidRepetitionTypeBAllocation(MappingType type, int start, int length) {
  return type == MappingType::kTypeB && start >= 0 && start < kSymbolsPerSlot && length >= 1 &&
         length <= kSymbolsPerSlot;
}

int DefaultK2(int numerology) { return kPuschTdraJ[numerology]; }

std::array<TimeAllocation, 16> DefaultPdschTimeAllocations(int dmrs_type_a_position,
                                                           CyclicPrefix cp) {
  if (cp == CyclicPrefix::kExtended) {
    return FromDefaultTable(
        dmrs_type_a_position == 2 ? kExtendedCpPdschTdraAPos2 : kExtendedCpPdschTdraAPos3, 0);
  }
  return FromDefaultTable(
      dmrs_type_a_position == 2 ? kDefaultPdschTdraAPos2 : kDefaultPdschTdraAPos3, 0);
}

std::array<TimeAllocation, 16> DefaultPuschTimeAllocations(int numerology, CyclicPrefix cp) {
  return FromDefaultTable(cp == CyclicPrefix::kNormal ? kDefaultPuschTdraA : kExtendedCpPuschTdraA,
                          DefaultK2(numerology));
}

}  // namespace nrsched::phy
