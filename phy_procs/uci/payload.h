// How much UCI a PUCCH of format 2, 3 or 4 holds (TS 38.213 9.2.3 and 9.2.5.2). Code rates are
// maxCodeRate times 100, and payloads are without CRC.
#pragma once

#include <algorithm>

#include "phy_procs/allocation/transform_precoding.h"
#include "phy_procs/tables/pucch_dmrs.h"
#include "phy_procs/uci/pucch_resource.h"
#include "phy_procs/uci/pucch_selection.h"

namespace nrsched::phy {

// TS 38.212 6.3.1.2. TS 38.213 9.2 counts one CRC even where there are two code blocks.
constexpr int UciCrcBits(int payload_bits) {
  return payload_bits <= 11 ? 0 : payload_bits <= 19 ? 6 : 11;
}

constexpr int UciBitsWithCrc(int payload_bits) { return payload_bits + UciCrcBits(payload_bits); }

// E_tot of TS 38.212 Table 6.3.1.4-1, for one resource block.
constexpr int PucchCodedBitsPerPrb(const PucchResource& resource) {
  const int symbols = resource.symbols.length;
  if (resource.format == PucchFormat::kFormat2) return 16 * symbols;
  const int dmrs = PucchDmrsSymbolCount(symbols, resource.hopping, resource.additional_dmrs);
  const int bits = (resource.pi2_bpsk ? 12 : 24) * (symbols - dmrs);
  if (resource.format != PucchFormat::kFormat4) return bits;
  return resource.occ_length == 2 ? bits / 2 : bits / 4;
}

// The largest payload that fits.
constexpr int PucchCapacity(const PucchResource& resource, int rate_x100) {
  const int bits = PucchCodedBitsPerPrb(resource) * resource.prbs.length * rate_x100 / 100;
  return std::max({std::min(bits, 11), std::min(bits - 6, 19), std::min(bits - 11, kMaxUciBits)});
}

// M_RB,min: what the UE uses of the resource, which is all of it if nothing fits.
constexpr int PucchPrbsFor(int payload_bits, const PucchResource& resource, int rate_x100) {
  const int needed = 100 * UciBitsWithCrc(payload_bits);
  const int per_prb = PucchCodedBitsPerPrb(resource) * rate_x100;
  int prbs = 1;
  while (prbs < resource.prbs.length && prbs * per_prb < needed) ++prbs;
  return resource.format == PucchFormat::kFormat3 ? TransformPrecodingSizeAtLeast(prbs) : prbs;
}

}  // namespace nrsched::phy
