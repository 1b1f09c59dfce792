#include "phy_procs/uci/pucch_resource.h"

namespace nrsched::phy {
namespace {

bool HopsOverlap(const PucchHop& a, const PucchHop& b) {
  return (a.symbols.mask() & b.symbols.mask()) != 0 && a.prbs.start < b.prbs.end() &&
         b.prbs.start < a.prbs.end();
}

bool ShareRes(const PucchResource& a, const PucchResource& b) {
  for (const PucchHop& hop_a : PucchHops(a)) {
    for (const PucchHop& hop_b : PucchHops(b)) {
      if (HopsOverlap(hop_a, hop_b)) return true;
    }
  }
  return false;
}

// The values of m_CS of format 0.
unsigned SequenceShifts(PucchLoad load) {
  constexpr unsigned kOneBit = 1 << 0 | 1 << 6;                      // Table 9.2.3-3.
  constexpr unsigned kTwoBits = kOneBit | kOneBit << 3;              // Table 9.2.3-4.
  if (load.harq_ack_bits == 0) return 1;                             // 9.2.4.
  if (load.harq_ack_bits == 1) return load.sr ? kTwoBits : kOneBit;  // Table 9.2.5-1.
  return load.sr ? kTwoBits | kTwoBits << 1 : kTwoBits;              // Table 9.2.5-2.
}

}  // namespace

uint16_t PucchCyclicShifts(const PucchResource& resource, PucchLoad load) {
  constexpr unsigned kAllShifts = (1 << kSubcarriersPerPrb) - 1;
  if (resource.format == PucchFormat::kFormat4) {
    // Repeating a block before the DFT leaves a comb (TS 38.211 6.3.2.6.3). Resources on different
    // combs also differ in the cyclic shift of their DM-RS (Table 6.4.1.3.3.1-1).
    if (resource.occ_length == 2) return 0x555 << (resource.occ_index & 1);
    return 0x111 << (-resource.occ_index & 3);
  }
  if (IsCodedPucch(resource.format)) return kAllShifts;
  const unsigned shifts = (resource.format == PucchFormat::kFormat0 ? SequenceShifts(load) : 1)
                          << resource.initial_cyclic_shift;
  return (shifts | shifts >> kSubcarriersPerPrb) & kAllShifts;
}

bool AreOrthogonal(const PucchResource& a, PucchLoad load_a, const PucchResource& b,
                   PucchLoad load_b) {
  if (!ShareRes(a, b)) return true;
  if (a.format != b.format || a.symbols != b.symbols || a.hopping != b.hopping) return false;
  if (a.prbs != b.prbs || (a.hopping && a.second_hop_prb != b.second_hop_prb)) return false;
  if (a.additional_dmrs != b.additional_dmrs) return false;
  if (a.format == PucchFormat::kFormat1 && a.time_domain_occ != b.time_domain_occ) return true;
  return (PucchCyclicShifts(a, load_a) & PucchCyclicShifts(b, load_b)) == 0;
}

}  // namespace nrsched::phy
