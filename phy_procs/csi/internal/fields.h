// The widths of CSI fields (TS 38.212 Tables 6.3.1.1.2-3 to -6) that layout.cc adds up and
// unpack.cc reads.
#pragma once

#include <algorithm>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/csi/layout.h"

namespace nrsched::phy {

inline constexpr int kWidebandCqiBits = 4;
inline constexpr int kSubbandCqiBits = 2;
inline constexpr int kRsrpBits = 7;
inline constexpr int kDifferentialRsrpBits = 4;
inline constexpr int kType2AmplitudeBits = 3;

constexpr bool HasSecondCqi(int rank) { return rank > 4; }

constexpr int LiBits(CsiQuantity quantity, int rank) {
  return quantity == CsiQuantity::kCriRiLiPmiCqi ? std::min(2, BitsFor(rank)) : 0;
}

// X1 and X2, but for the coefficients of Type II.
constexpr int X1Bits(const PmiRanges& ranges) {
  int bits = BitsFor(ranges.i11) + BitsFor(ranges.i12) + BitsFor(ranges.i13);
  for (const int values : ranges.i14) bits += BitsFor(values);
  return bits;
}

constexpr int X2Bits(const PmiRanges& ranges) {
  return BitsFor(ranges.i2) + 2 * BitsFor(ranges.i21_and_i22);
}

}  // namespace nrsched::phy
