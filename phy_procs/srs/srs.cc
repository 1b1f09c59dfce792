#include "phy_procs/srs/srs.h"

#include <algorithm>

#include "phy_procs/tables/srs_bandwidths.h"

namespace nrsched::phy {

int NumSrsCyclicShifts(int comb_size) {
  for (const SrsCombEntry& comb : kSrsCombs) {
    if (comb.k_tc == comb_size) return comb.max_cyclic_shifts;
  }
  return 0;
}

int WidestSrsBandwidth(int prbs) {
  int c_srs = static_cast<int>(kSrsBandwidths.size()) - 1;
  while (c_srs >= 0 && kSrsBandwidths[c_srs].m_srs[0] > prbs) --c_srs;
  return c_srs;
}

// 6.4.1.4.1.
SymbolInterval SrsSymbols(const SrsResource& resource) {
  return {static_cast<uint8_t>(SymbolsPerSlot(resource.cp) - 1 - resource.start_position),
          static_cast<uint8_t>(resource.symbols)};
}

// 6.4.1.4.3. A shift below the start of the BWP counts from that start.
PrbInterval SrsPrbs(const SrsResource& resource) {
  const SrsBandwidthEntry& row = kSrsBandwidths[resource.c_srs];
  int start = resource.freq_domain_shift;
  if (resource.bwp_start > resource.freq_domain_shift) start += resource.bwp_start;
  for (int b = 0; b <= resource.b_srs; ++b) {
    start += row.m_srs[b] * (4 * resource.freq_domain_position / row.m_srs[b] % row.n[b]);
  }
  return PrbInterval::Of(start, row.m_srs[resource.b_srs]);
}

// 6.4.1.4.2 and 6.4.1.4.3.
SrsPort SrsPortOf(const SrsResource& resource, int port) {
  const int shifts = NumSrsCyclicShifts(resource.comb_size);
  // Six shifts do not divide among four ports, so pairs of ports share one on two combs.
  const bool paired = resource.ports == 4 && shifts == 6;
  const int step = paired ? shifts * (port / 2) / 2 : shifts * port / resource.ports;
  const bool other_comb =
      resource.ports == 4 && port % 2 == 1 && (paired || resource.cyclic_shift >= shifts / 2);
  return {(resource.comb_offset + (other_comb ? resource.comb_size / 2 : 0)) % resource.comb_size,
          (resource.cyclic_shift + step) % shifts};
}

bool SrsCollide(const SrsResource& a, const SrsResource& b) {
  if ((SrsSymbols(a).mask() & SrsSymbols(b).mask()) == 0) return false;
  const PrbInterval prbs_a = SrsPrbs(a);
  const PrbInterval prbs_b = SrsPrbs(b);
  if (prbs_a.start >= prbs_b.end() || prbs_b.start >= prbs_a.end()) return false;
  const bool same_sequence = a.comb_size == b.comb_size && prbs_a == prbs_b;
  const int finer_comb = std::min(a.comb_size, b.comb_size);
  for (int i = 0; i < a.ports; ++i) {
    const SrsPort port_a = SrsPortOf(a, i);
    for (int j = 0; j < b.ports; ++j) {
      const SrsPort port_b = SrsPortOf(b, j);
      // With comb 8 it matters in which resource block a comb starts.
      const int distance = (prbs_a.start - prbs_b.start) * kSubcarriersPerPrb + port_a.comb_offset -
                           port_b.comb_offset;
      if (distance % finer_comb != 0) continue;
      if (!same_sequence || port_a.cyclic_shift == port_b.cyclic_shift) return true;
    }
  }
  return false;
}

}  // namespace nrsched::phy
