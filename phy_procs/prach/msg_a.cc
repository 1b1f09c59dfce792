#include "phy_procs/prach/msg_a.h"

#include <algorithm>
#include <vector>

#include "phy_procs/types/slot.h"

namespace nrsched::phy {
namespace {

// From slot 0 of SFN 0, in the preamble's numerology.
int PrachSlotOf(const PrachConfig& prach, const PrachOccasion& occasion) {
  const int sfn = occasion.first_symbol / (SlotsPerFrame(prach.numerology) * kSymbolsPerSlot);
  return sfn * SlotsPerFrame(prach.preamble_numerology) + occasion.t_id;
}

// The slot of the BWP in which a PRACH slot starts.
int BwpSlotAt(const PrachConfig& prach, int prach_slot) {
  return (prach_slot << prach.numerology) >> prach.preamble_numerology;
}

bool SharesPrbsWithPrach(const PrachConfig& prach, const MsgAConfig& msg_a) {
  const PrbSet preambles(PrachPrbs(prach, 0, prach.fdm));
  for (int f = 0; f < msg_a.fdm; ++f) {
    if (preambles.Intersects(PrbSet(MsgAPrbs(msg_a, f)))) return true;
  }
  return false;
}

// Those of the pattern period. Unlike the plan's, with the occasions that have no block.
std::vector<PrachOccasion> ValidOccasionsOf(const PrachConfig& prach,
                                            std::span<const UnpairedSlot> slots) {
  std::vector<PrachOccasion> valid;
  for (int sfn = 0; sfn < kPrachPatternFrames; ++sfn) {
    for (const PrachOccasion& occasion : PrachOccasionsOfFrame(prach, sfn)) {
      if (IsValidPrachOccasion(prach, occasion, slots)) valid.push_back(occasion);
    }
  }
  return valid;
}

bool FollowsPreamble(const PrachConfig& prach, const PrachOccasion& occasion, int slot,
                     SymbolInterval symbols) {
  const int gap = prach.numerology < 2 ? 2 : 4;  // N
  const int slot_start = slot * kSymbolsPerSlot;
  return slot >= BwpSlotAt(prach, PrachSlotOf(prach, occasion) + 1) &&
         slot_start >= occasion.end_symbol &&
         slot_start + symbols.start >= occasion.end_symbol + gap;
}

}  // namespace

int MsgASlotOf(const PrachConfig& prach, const MsgAConfig& msg_a, const PrachOccasion& occasion) {
  return BwpSlotAt(prach, PrachSlotOf(prach, occasion)) + msg_a.time_offset;
}

bool DoMsgAOccasionsCoincide(const PrachPlan& plan, const MsgAConfig& msg_a) {
  const PrachConfig& prach = plan.config;
  const auto coincide = [&](const MappedOccasion& a, const MappedOccasion& b) {
    return a.time.t_id != b.time.t_id &&
           MsgASlotOf(prach, msg_a, a.time) == MsgASlotOf(prach, msg_a, b.time);
  };
  return std::ranges::adjacent_find(plan.occasions, coincide) != plan.occasions.end();
}

bool AreMsgAOccasionsValid(const PrachPlan& plan, const MsgAConfig& msg_a,
                           std::span<const UnpairedSlot> slots) {
  const SymbolMask symbols = msg_a.symbols.mask();
  const bool shares_prbs = SharesPrbsWithPrach(plan.config, msg_a);
  std::vector<SymbolMask> preambles(plan.symbols.size());
  // TS 38.213 8.1A gives a PUSCH occasion to every valid PRACH occasion, with or without a block.
  for (const PrachOccasion& occasion : ValidOccasionsOf(plan.config, slots)) {
    const int slot = MsgASlotOf(plan.config, msg_a, occasion);
    if (!FollowsPreamble(plan.config, occasion, slot, msg_a.symbols)) return false;
    for (int n = occasion.first_symbol; n < occasion.end_symbol; ++n) {
      preambles[n / kSymbolsPerSlot % preambles.size()] |= 1 << (n % kSymbolsPerSlot);
    }
  }
  for (const MappedOccasion& occasion : plan.occasions) {
    const int slot = MsgASlotOf(plan.config, msg_a, occasion.time);
    if (shares_prbs && (preambles[slot % preambles.size()] & symbols) != 0) return false;
    if (!slots.empty() && (symbols & ~slots[slot % slots.size()].format.uplink) != 0) return false;
  }
  return !DoMsgAOccasionsCoincide(plan, msg_a);
}

}  // namespace nrsched::phy
