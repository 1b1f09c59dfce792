// Each m-sequence obeys its polynomial, so x(n + d) is the sum of the x(n + i) for which t^d modulo
// that polynomial has the term t^i.
#include "phy_procs/srs/gold_sequence.h"

#include <array>
#include <bit>

namespace nrsched::phy {
namespace {

constexpr int kDegree = 31;
constexpr uint32_t kStateMask = (1U << kDegree) - 1;
constexpr int kDigitBits = 7;
constexpr int kDigits = 3;

// `kTaps` has the terms of the polynomial below t^31, of which none is above t^3.
template <uint32_t kTaps>
class MSequence {
 public:
  // From x(0) to x(30), 32 values from x(8 * octets) on.
  static uint32_t Skip(uint32_t state, int octets) {
    for (int digit = 0; digit < kDigits; ++digit, octets >>= kDigitBits) {
      state = Sum(Extended(state & kStateMask), kJumps[digit][octets % (1 << kDigitBits)]);
    }
    return state;
  }

 private:
  static constexpr uint64_t Sum(uint64_t values, uint32_t terms) {
    uint64_t sum = 0;
    for (; terms != 0; terms &= terms - 1) sum ^= values >> std::countr_zero(terms);
    return sum;
  }

  // To 64 values, 28 at a time.
  static constexpr uint64_t Extended(uint64_t values) {
    values |= (Sum(values, kTaps) & ((1U << 28) - 1)) << kDegree;
    return values | Sum(values >> 28, kTaps) << (kDegree + 28);
  }

  static constexpr uint32_t Product(uint32_t a, uint32_t b) {
    uint32_t product = 0;
    for (; b != 0; b >>= 1) {
      if ((b & 1) != 0) product ^= a;
      a = ((a << 1) & kStateMask) ^ (a >> (kDegree - 1) != 0 ? kTaps : 0);
    }
    return product;
  }

  // t^(8 * n * 128^digit), by digit and n.
  using Jumps = std::array<std::array<uint32_t, 1 << kDigitBits>, kDigits>;
  static constexpr Jumps kJumps = [] {
    Jumps jumps{};
    uint32_t step = 1 << 8;
    for (auto& of_digit : jumps) {
      uint32_t power = 1;
      for (uint32_t& jump : of_digit) {
        jump = power;
        power = Product(power, step);
      }
      step = power;
    }
    return jumps;
  }();
};

}  // namespace

uint32_t GoldSequenceAt(uint32_t c_init, int octet) {
  constexpr int kNc = 1600;
  return MSequence<0b1001>::Skip(1, octet + kNc / 8) ^
         MSequence<0b1111>::Skip(c_init, octet + kNc / 8);
}

}  // namespace nrsched::phy
