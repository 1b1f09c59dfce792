// What an SRS resource occupies (TS 38.211 6.4.1.4). All but the test of two resources is for the
// slot path.
//
//   for (const SrsRun& run : ExpandSrs(resource, slot)) ...  // One PDU each.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

inline constexpr int kMaxSrsSymbols = 4;

// combOffsetHopping, or cyclicShiftHopping without the finer granularity.
struct SrsHopping {
  bool enabled = false;
  uint16_t id = 0;
  uint16_t subset = 0;          // Bit n is set if it may add n; 0 for all.
  bool per_repetition = false;  // Of the comb offset.

  friend constexpr bool operator==(SrsHopping, SrsHopping) = default;
};

// The functions below expect each member within its range in TS 38.331.
struct SrsResource {
  int ports = 1;      // 1, 2, 4 or 8.
  int comb_size = 2;  // K_TC: 2, 4 or 8.
  int comb_offset = 0;
  int cyclic_shift = 0;
  int start_position = 0;  // l_offset, counted back from the last symbol; at least symbols - 1.
  int symbols = 1;         // 1, 2 or 4.
  int c_srs = 0;
  int b_srs = 0;
  int freq_domain_position = 0;  // n_RRC
  int freq_domain_shift = 0;     // n_shift
  int bwp_start = 0;             // A common resource block.
  CyclicPrefix cp = CyclicPrefix::kNormal;

  int b_hop = 3;       // It hops in frequency if this is below b_srs.
  int repetition = 1;  // R. It divides `symbols`, and with ports8_tdm half of them.
  bool ports8_tdm = false;
  // Partial sounding.
  int freq_scaling_factor = 1;  // P_F: 1, 2 or 4.
  int start_rb_index = 0;       // k_F
  bool start_rb_hopping = false;
  // Neither goes with ports8_tdm.
  SrsHopping comb_offset_hopping;
  SrsHopping cyclic_shift_hopping;
  // In slots; 0 for an aperiodic resource.
  int period = 0;
  int offset = 0;

  friend constexpr bool operator==(const SrsResource&, const SrsResource&) = default;
};

// n_SRS^cs,max; 0 if there is no such comb.
int NumSrsCyclicShifts(int comb_size);

// The C_SRS of the widest sounding bandwidth within `prbs`; -1 if they are fewer than 4.
int WidestSrsBandwidth(int prbs);

SymbolInterval SrsSymbols(const SrsResource& resource);

// The band, in common resource blocks, that holds all of its hops.
PrbInterval SrsPrbs(const SrsResource& resource);

// Whether the length of its sequence is a multiple of 6, as partial sounding must leave it.
bool HasSrsSequence(const SrsResource& resource);

// After this many counts of n_SRS its resource blocks repeat, and have each been sounded once.
int SrsHops(const SrsResource& resource);

// The counts of n_SRS in one slot. An aperiodic resource has the same ones each time.
int SrsHopsPerSlot(const SrsResource& resource);

struct SrsPort {
  int comb_offset = 0;
  int cyclic_shift = 0;

  friend constexpr bool operator==(SrsPort, SrsPort) = default;
};

// For antenna port 1000 + `port`, before hopping, which adds the same to each port. With
// ports8_tdm, ports 2, 3, 6 and 7 are on the odd symbols of the resource and the others on the even
// ones.
SrsPort SrsPortOf(const SrsResource& resource, int port);

// The same for all ports: bit comb_offset * NumSrsCyclicShifts() + cyclic_shift.
uint64_t SrsPortMask(const SrsResource& resource);

// Symbols that follow each other on the same resource blocks, comb offset and cyclic shift.
struct SrsRun {
  SymbolInterval symbols;
  PrbInterval prbs;
  uint8_t comb_size = 0;
  // Of the first port, after hopping.
  uint8_t comb_offset = 0;
  uint8_t cyclic_shift = 0;
  uint64_t port_mask = 0;  // As SrsPortMask, after hopping.

  friend constexpr bool operator==(const SrsRun&, const SrsRun&) = default;
};

// In order of time.
struct SrsRuns {
  std::array<SrsRun, kMaxSrsSymbols> runs;
  int size = 0;

  constexpr const SrsRun* begin() const { return runs.data(); }
  constexpr const SrsRun* end() const { return runs.data() + size; }
};

// In a slot in which the resource is transmitted, but for the symbols that are `dropped` (TS 38.214
// 6.2.1). Dropping does not change how it hops.
SrsRuns ExpandSrs(const SrsResource& resource, Slot slot, SymbolMask dropped = 0);

// Whether two runs in one slot disturb each other. Cyclic shifts separate only sequences of the
// same comb and resource blocks, which are taken to have the same sequenceId.
bool SrsCollide(const SrsRun& a, const SrsRun& b);

// Whether two resources can do so in any slot; an aperiodic one may be in every slot. Hops in
// frequency are followed exactly. A comb offset or cyclic shift that hops is taken to be on its
// whole subset at once, unless both resources hop alike.
bool SrsCollide(const SrsResource& a, const SrsResource& b);

}  // namespace nrsched::phy
