// How much UCI a PUCCH of format 2 holds (TS 38.213 9.2.3 and 9.2.5.2). Code rates are maxCodeRate
// times 100, and payloads are without CRC.
#pragma once

#include <algorithm>

namespace nrsched::phy {

// TS 38.212 6.3.1.2, for one code block: format 2 is too small for two.
constexpr int UciCrcBits(int payload_bits) {
  return payload_bits <= 11 ? 0 : payload_bits <= 19 ? 6 : 11;
}

// Eight subcarriers of a resource block carry QPSK.
constexpr int Format2CodedBits(int prbs, int symbols) { return 16 * prbs * symbols; }

constexpr bool FitsFormat2(int payload_bits, int prbs, int symbols, int rate_x100) {
  return 100 * (payload_bits + UciCrcBits(payload_bits)) <=
         Format2CodedBits(prbs, symbols) * rate_x100;
}

// The largest payload that fits.
constexpr int Format2Capacity(int prbs, int symbols, int rate_x100) {
  const int bits = Format2CodedBits(prbs, symbols) * rate_x100 / 100;
  return std::max({std::min(bits, 11), std::min(bits - 6, 19), bits - 11});
}

// M_RB,min: what the UE uses of a resource of `max_prbs`, which is all of it if nothing fits.
constexpr int Format2Prbs(int payload_bits, int max_prbs, int symbols, int rate_x100) {
  int prbs = 1;
  while (prbs < max_prbs && !FitsFormat2(payload_bits, prbs, symbols, rate_x100)) ++prbs;
  return prbs;
}

}  // namespace nrsched::phy
