#include "phy_procs/srs/srs.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "phy_procs/srs/gold_sequence.h"
#include "phy_procs/tables/srs_bandwidths.h"
#include "phy_procs/timing/periodic.h"

namespace nrsched::phy {
namespace {

// s R.
int SymbolsPerHop(const SrsResource& resource) {
  return resource.repetition * (resource.ports8_tdm ? 2 : 1);
}

// The parts of its band that it hops among, without partial sounding.
int FrequencyHops(const SrsResource& resource) {
  int hops = 1;
  for (int b = resource.b_hop + 1; b <= resource.b_srs; ++b)
    hops *= kSrsBandwidths[resource.c_srs].n[b];
  return hops;
}

// 6.4.1.4.3, down to a level of the tree. A shift below the start of the BWP counts from that
// start.
PrbInterval PrbsAtLevel(const SrsResource& resource, int level, int n_srs) {
  const SrsBandwidthEntry& row = kSrsBandwidths[resource.c_srs];
  int start = resource.freq_domain_shift;
  if (resource.bwp_start > resource.freq_domain_shift) start += resource.bwp_start;
  int above = 1;  // The product of N_b over the hopping levels above.
  for (int b = 1; b <= level; ++b) {
    const int parts = row.n[b];
    int position = 4 * resource.freq_domain_position / row.m_srs[b];
    if (b > resource.b_hop) {
      const int step = n_srs / above % parts;
      position += parts / 2 * step + (parts % 2 == 0 ? step / 2 : 0);
      above *= parts;
    }
    start += row.m_srs[b] * (position % parts);
  }
  return PrbInterval::Of(start, row.m_srs[level]);
}

PrbInterval PrbsOfHop(const SrsResource& resource, int n_srs) {
  const PrbInterval whole = PrbsAtLevel(resource, resource.b_srs, n_srs);
  const int factor = resource.freq_scaling_factor;
  if (factor == 1) return whole;
  int part = resource.start_rb_index;
  if (resource.start_rb_hopping) {
    const int round = n_srs / FrequencyHops(resource) % factor;
    part += factor == 2 ? kSrsStartRbHopsOf2[round] : kSrsStartRbHopsOf4[round];
  }
  const int length = whole.length / factor;
  return PrbInterval::Of(whole.start + part % factor * length, length);
}

// n_SRS of a symbol of the slot. `slot` counts from SFN 0.
int SrsCounter(const SrsResource& resource, int slot, int symbol) {
  const int occasion = resource.period > 0 ? slot / resource.period : 0;
  return occasion * SrsHopsPerSlot(resource) +
         (symbol - SrsSymbols(resource).start) / SymbolsPerHop(resource);
}

// Of the `values` that there are, as a mask.
unsigned OffsetsOf(SrsHopping hopping, int values) {
  if (!hopping.enabled) return 1;
  return hopping.subset != 0 ? hopping.subset : (1U << values) - 1;
}

// An octet of the sequence for each symbol of the resource.
uint32_t HoppingOctets(SrsHopping hopping, const SrsResource& resource, Slot slot) {
  if (!hopping.enabled) return 0;
  const int slots = slot.count() % (128 * SlotsPerFrame(slot.numerology()));
  return GoldSequenceAt(hopping.id,
                        slots * SymbolsPerSlot(resource.cp) + SrsSymbols(resource).start);
}

// f_coh or f_csh.
int HoppingOffset(SrsHopping hopping, int values, uint32_t octets, int symbol) {
  if (!hopping.enabled) return 0;
  unsigned offsets = OffsetsOf(hopping, values);
  for (int n = (octets >> 8 * symbol & 0xff) % std::popcount(offsets); n > 0; --n)
    offsets &= offsets - 1;
  return std::countr_zero(offsets);
}

uint64_t HoppedPortMask(const SrsResource& resource, int comb_hop, int shift_hop) {
  const int shifts = NumSrsCyclicShifts(resource.comb_size);
  uint64_t mask = 0;
  for (int i = 0; i < resource.ports; ++i) {
    const SrsPort port = SrsPortOf(resource, i);
    mask |= uint64_t{1} << ((port.comb_offset + comb_hop) % resource.comb_size * shifts +
                            (port.cyclic_shift + shift_hop) % shifts);
  }
  return mask;
}

// All that it can take, but for the hops that it makes in step with `other`.
uint64_t PortMaskBeside(const SrsResource& resource, const SrsResource& other) {
  const bool same_comb = resource.comb_size == other.comb_size;
  const bool same_repetitions =
      resource.repetition == other.repetition &&
      (SrsSymbols(resource).start - SrsSymbols(other).start) % resource.repetition == 0;
  const bool combs_alike = same_comb && resource.comb_offset_hopping == other.comb_offset_hopping &&
                           (!resource.comb_offset_hopping.per_repetition || same_repetitions);
  const bool shifts_alike =
      same_comb && resource.cyclic_shift_hopping == other.cyclic_shift_hopping;
  const unsigned combs =
      combs_alike ? 1 : OffsetsOf(resource.comb_offset_hopping, resource.comb_size);
  const unsigned shifts = shifts_alike ? 1
                                       : OffsetsOf(resource.cyclic_shift_hopping,
                                                   NumSrsCyclicShifts(resource.comb_size));
  uint64_t mask = 0;
  for (unsigned comb = combs; comb != 0; comb &= comb - 1) {
    for (unsigned shift = shifts; shift != 0; shift &= shift - 1) {
      mask |= HoppedPortMask(resource, std::countr_zero(comb), std::countr_zero(shift));
    }
  }
  return mask;
}

// Bit n is set if it has the common subcarriers that leave n when divided by 8. With comb 8 it
// matters in which resource block a comb starts.
unsigned SubcarriersOf(const SrsRun& run) {
  const int shifts = NumSrsCyclicShifts(run.comb_size);
  unsigned subcarriers = 0;
  for (int k = 0; k < 8; ++k) {
    if ((run.port_mask >> k % run.comb_size * shifts & ((1U << shifts) - 1)) != 0) {
      subcarriers |= 1 << (run.prbs.start * kSubcarriersPerPrb + k) % 8;
    }
  }
  return subcarriers;
}

bool PrbsOverlap(PrbInterval a, PrbInterval b) { return a.start < b.end() && b.start < a.end(); }

}  // namespace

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

PrbInterval SrsPrbs(const SrsResource& resource) {
  if (SrsHops(resource) == 1) return PrbsOfHop(resource, 0);
  return PrbsAtLevel(resource, std::min(resource.b_hop, resource.b_srs), 0);
}

bool HasSrsSequence(const SrsResource& resource) {
  const int subcarriers = kSrsBandwidths[resource.c_srs].m_srs[resource.b_srs] * kSubcarriersPerPrb;
  return subcarriers % (6 * resource.comb_size * resource.freq_scaling_factor) == 0;
}

int SrsHops(const SrsResource& resource) {
  return FrequencyHops(resource) * (resource.start_rb_hopping ? resource.freq_scaling_factor : 1);
}

int SrsHopsPerSlot(const SrsResource& resource) {
  return resource.symbols / SymbolsPerHop(resource);
}

// 6.4.1.4.2 and 6.4.1.4.3.
SrsPort SrsPortOf(const SrsResource& resource, int port) {
  const int ports = resource.ports8_tdm ? 4 : resource.ports;
  if (resource.ports8_tdm) port = port % 2 + port / 4 * 2;
  const int shifts = NumSrsCyclicShifts(resource.comb_size);
  // Where the shifts do not divide among the ports, neighbours share one on different combs.
  const int sharing = ports / std::gcd(ports, shifts);
  const int step = shifts * (port / sharing) / (ports / sharing);
  const int combs = sharing == 1 && ports >= 4 && resource.cyclic_shift >= shifts / 2 ? 2 : sharing;
  return {(resource.comb_offset + resource.comb_size * (port % combs) / combs) % resource.comb_size,
          (resource.cyclic_shift + step) % shifts};
}

uint64_t SrsPortMask(const SrsResource& resource) { return HoppedPortMask(resource, 0, 0); }

SrsRuns ExpandSrs(const SrsResource& resource, Slot slot, SymbolMask dropped) {
  const SrsHopping combs = resource.comb_offset_hopping;
  const SrsHopping shifts = resource.cyclic_shift_hopping;
  const uint32_t comb_octets = HoppingOctets(combs, resource, slot);
  const uint32_t shift_octets = HoppingOctets(shifts, resource, slot);
  const int num_shifts = NumSrsCyclicShifts(resource.comb_size);
  SrsRuns runs;
  for (int l = 0; l < std::min(resource.symbols, kMaxSrsSymbols); ++l) {
    const int symbol = SrsSymbols(resource).start + l;
    if ((dropped >> symbol & 1) != 0) continue;
    const int comb_hop = HoppingOffset(combs, resource.comb_size, comb_octets,
                                       combs.per_repetition ? l - l % resource.repetition : l);
    const int shift_hop = HoppingOffset(shifts, num_shifts, shift_octets, l);
    SrsRun run = {
        .symbols = {static_cast<uint8_t>(symbol), 1},
        .prbs = PrbsOfHop(resource, SrsCounter(resource, slot.count(), symbol)),
        .comb_size = static_cast<uint8_t>(resource.comb_size),
        .comb_offset = static_cast<uint8_t>((resource.comb_offset + comb_hop) % resource.comb_size),
        .cyclic_shift = static_cast<uint8_t>((resource.cyclic_shift + shift_hop) % num_shifts)};
    SrsRun& last = runs.runs[std::max(runs.size - 1, 0)];
    if (runs.size > 0 && last.symbols.end() == symbol && last.prbs == run.prbs &&
        last.comb_offset == run.comb_offset && last.cyclic_shift == run.cyclic_shift) {
      ++last.symbols.length;
    } else {
      run.port_mask = HoppedPortMask(resource, comb_hop, shift_hop);
      runs.runs[runs.size++] = run;
    }
  }
  return runs;
}

bool SrsCollide(const SrsRun& a, const SrsRun& b) {
  if ((a.symbols.mask() & b.symbols.mask()) == 0 || !PrbsOverlap(a.prbs, b.prbs)) return false;
  if (a.comb_size == b.comb_size && a.prbs == b.prbs) return (a.port_mask & b.port_mask) != 0;
  return (SubcarriersOf(a) & SubcarriersOf(b)) != 0;
}

bool SrsCollide(const SrsResource& a, const SrsResource& b) {
  const unsigned shared = SrsSymbols(a).mask() & SrsSymbols(b).mask();
  if (shared == 0 || !PrbsOverlap(SrsPrbs(a), SrsPrbs(b))) return false;
  const int period_a = std::max(a.period, 1);
  const int period_b = std::max(b.period, 1);
  if (!EverCoincide(period_a, a.offset, period_b, b.offset)) return false;
  int slot = a.offset;
  while ((slot - b.offset) % period_b != 0) slot += period_a;

  SrsRun run_a = {.symbols = SrsSymbols(a),
                  .comb_size = static_cast<uint8_t>(a.comb_size),
                  .port_mask = PortMaskBeside(a, b)};
  SrsRun run_b = {.symbols = SrsSymbols(b),
                  .comb_size = static_cast<uint8_t>(b.comb_size),
                  .port_mask = PortMaskBeside(b, a)};
  // The slots of one hyperframe at 960 kHz: n_SRS starts again with the next.
  constexpr int kMostSlots = kFramesPerHyperframe * SlotsPerFrame(6);
  const int rounds = std::lcm(a.period > 0 ? SrsHops(a) : 1, b.period > 0 ? SrsHops(b) : 1);
  for (int round = 0; round < rounds && slot < kMostSlots;
       ++round, slot += std::lcm(period_a, period_b)) {
    for (unsigned rest = shared; rest != 0; rest &= rest - 1) {
      run_a.prbs = PrbsOfHop(a, SrsCounter(a, slot, std::countr_zero(rest)));
      run_b.prbs = PrbsOfHop(b, SrsCounter(b, slot, std::countr_zero(rest)));
      if (SrsCollide(run_a, run_b)) return true;
    }
  }
  return false;
}

}  // namespace nrsched::phy
