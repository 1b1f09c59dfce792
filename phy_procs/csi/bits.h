// Received UCI bits, packed into bytes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace nrsched::phy {

// `size` bits from bit `first` on. Bit 0 is the most significant of bytes[0], and was sent first.
struct BitSpan {
  std::span<const uint8_t> bytes;
  int size = 0;
  int first = 0;

  // Whether the bytes hold the bits.
  constexpr bool is_valid() const {
    return size >= 0 && first >= 0 &&
           static_cast<size_t>(first) + static_cast<size_t>(size) <= 8 * bytes.size();
  }

  constexpr BitSpan Sub(int offset, int count) const { return {bytes, count, first + offset}; }

  // Removes a field of up to 24 bits from the front, and returns its value. It must be there.
  constexpr uint32_t Take(int count) {
    if (count == 0) return 0;
    const int end = first + count;
    uint32_t word = 0;
    for (int byte = first >> 3; byte << 3 < end; ++byte) word = word << 8 | bytes[byte];
    first = end;
    size -= count;
    return word >> (-end & 7) & ((1U << count) - 1);
  }
};

// Packs a 0 or 1 for each bit, the first sent first. Empty if one is neither, or `bytes` is short.
constexpr std::optional<BitSpan> PackBits(std::span<const uint8_t> bits, std::span<uint8_t> bytes) {
  if (bits.size() > 8 * bytes.size()) return std::nullopt;
  unsigned seen = 0;
  for (size_t first = 0; first < bits.size(); first += 8) {
    unsigned byte = 0;
    for (size_t i = first; i < first + 8; ++i) {
      const unsigned bit = i < bits.size() ? bits[i] : 0;
      byte = 2 * byte + bit;
      seen |= bit;
    }
    bytes[first / 8] = static_cast<uint8_t>(byte);
  }
  if (seen > 1) return std::nullopt;
  return BitSpan{bytes, static_cast<int>(bits.size())};
}

}  // namespace nrsched::phy
