// OFDM symbols of a slot.
#pragma once

#include <cstdint>

namespace nrsched {

// With the normal cyclic prefix.
inline constexpr int kSymbolsPerSlot = 14;

enum class CyclicPrefix : uint8_t { kNormal, kExtended };

// TS 38.211 Tables 4.3.2-1 and -2.
constexpr int SymbolsPerSlot(CyclicPrefix cp) {
  return cp == CyclicPrefix::kNormal ? kSymbolsPerSlot : 12;
}

// Bit n stands for symbol n.
using SymbolMask = uint16_t;

inline constexpr SymbolMask kAllSymbols = (1 << kSymbolsPerSlot) - 1;

// S and L of TS 38.214 5.1.2.1.
struct SymbolInterval {
  uint8_t start = 0;
  uint8_t length = 0;

  // One past the last symbol.
  constexpr int end() const { return start + length; }
  constexpr SymbolMask mask() const {
    return static_cast<SymbolMask>(((1 << length) - 1) << start);
  }

  friend constexpr bool operator==(SymbolInterval, SymbolInterval) = default;
};

enum class MappingType : uint8_t { kTypeA, kTypeB };

}  // namespace nrsched
