// A cell's PRACH occasions: where they lie (TS 38.211 5.3.2 and 6.3.3.2), which are valid, and the
// SSBs that they stand for (TS 38.213 8.1).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/cell.h"

namespace nrsched::ue_model {

// The occasions that lie side by side in frequency. Symbols are the carrier's, counted from the
// start of the 160 ms after which everything repeats.
struct PrachTime {
  v1::PrachFormat format = v1::PRACH_FORMAT_UNSPECIFIED;
  // t_id and s_id.
  int prach_slot = 0;
  int first_symbol = 0;
  int start = 0;
  int end = 0;
  // Where the N_gap symbols before it start; it may be negative.
  int gap_start = 0;
  // Those of its PRACH slot.
  int slot_start = 0;
  int slot_end = 0;
  // By f_id, the SSB of each equal share of the preambles; -1 for none.
  std::vector<std::vector<int>> ssbs;

  bool mapped() const { return ssbs[0][0] >= 0; }
};

struct Prach {
  // Nothing if `require` fails.
  static std::optional<Prach> Create(const Cell& cell, Requirements& require);

  // The start of the slot's 160 ms, in symbols from slot 0.
  int64_t Origin(int64_t slot) const { return slot / period * period * kSymbols; }
  // The places in `times` of those that start in the slot.
  const std::vector<int>& StartingIn(int64_t slot) const { return by_slot[slot % period]; }
  // Its part in a slot that it touches.
  Symbols SymbolsOf(const PrachTime& time, int64_t slot) const;
  v1::PrachPdu ToPdu(const PrachTime& time) const;

  // In slots.
  int period = 0;
  // The valid ones, in order.
  std::vector<PrachTime> times;
  std::vector<std::vector<int>> by_slot;
  // By slot: the symbols of valid occasions and the N_gap before them; and the occasions with an
  // SSB that have a part in it.
  std::vector<Symbols> guarded;
  std::vector<std::vector<int>> touching;
  // Of all occasions of one time.
  Band band;
  int fdm = 1;
  // In the carrier's symbols, rounded up.
  int n_gap = 0;
  // The preambles of one SSB in an occasion: all, then those for four steps and for two.
  int share = 64;
  int four_step = 0;
  int two_step = 0;
  // Of those that ask for Msg3 to be repeated: the place of the first, and how many there are.
  int repetition_first = 0;
  int repetition_count = 0;
};

// The part in `slot` of the symbols `start` to `end - 1`, which count from slot 0.
inline Symbols SymbolsIn(int64_t slot, int64_t start, int64_t end) {
  const int64_t first = std::max<int64_t>(0, start - slot * kSymbols);
  return SymbolRange(first, end - slot * kSymbols - first);
}

// The condition of TS 38.213 8.1 and 8.1A on an occasion of the symbols `start` to `end - 1`, in a
// PRACH or PUSCH slot that ends before `slot_end`.
bool IsValidOccasion(const Cell& cell, int gap_start, int start, int end, int slot_end);

}  // namespace nrsched::ue_model
