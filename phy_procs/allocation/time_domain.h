// Time-domain allocations (TS 38.214 5.1.2.1 and 6.1.2.1).
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

struct TimeAllocation {
  uint8_t slot_offset = 0;  // K0 or K2.
  MappingType mapping_type = MappingType::kTypeA;
  SymbolInterval symbols;

  friend constexpr bool operator==(TimeAllocation, TimeAllocation) = default;
};

// Table 5.1.2.1-1, for any S and L. `dmrs_type_a_position` is 2 or 3.
bool IsValidPdschAllocation(MappingType type, int start, int length, int dmrs_type_a_position,
                            CyclicPrefix cp = CyclicPrefix::kNormal);

// Table 6.1.2.1-1 with repetition Type A, for any S and L.
bool IsValidPuschAllocation(MappingType type, int start, int length,
                            CyclicPrefix cp = CyclicPrefix::kNormal);

// The same with repetition Type B, where a nominal repetition may end in the next slot.
bool IsValidRepetitionTypeBAllocation(MappingType type, int start, int length);

// j of Table 6.1.2.1.1-4.
int DefaultK2(int numerology);

// Default tables A, by the value of the DCI field.
std::array<TimeAllocation, 16> DefaultPdschTimeAllocations(int dmrs_type_a_position,
                                                           CyclicPrefix cp = CyclicPrefix::kNormal);
std::array<TimeAllocation, 16> DefaultPuschTimeAllocations(int numerology,
                                                           CyclicPrefix cp = CyclicPrefix::kNormal);

}  // namespace nrsched::phy
