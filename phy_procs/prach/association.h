// Which SS/PBCH block each PRACH occasion and preamble stands for (TS 38.213 8.1). The plan is made
// once; the look-ups allocate nothing. Their `slot` counts from slot 0 of SFN 0.
//
//   const std::optional<PrachPlan> plan = MakePrachPlan(config, preambles, ssbs, unpaired_slots);
//   for (const MappedOccasion& occasion : PrachOccasionsStartingIn(*plan, slot)) {
//     const std::optional<PreambleOwner> owner = OwnerOfPreamble(*plan, occasion, f_id, preamble);
//   }
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phy_procs/prach/occasions.h"

namespace nrsched::phy {

// The association pattern repeats after this many frames.
inline constexpr int kPrachPatternFrames = 16;

struct PreambleConfig {
  // N of ssb-perRACH-OccasionAndCB-PreamblesPerSSB is their quotient; at least one of them is 1.
  int ssbs_per_occasion = 1;
  int occasions_per_ssb = 1;
  int total = 64;             // totalNumberOfRA-Preambles
  int contention_based = 64;  // R
  int shared_msg_a = 0;       // Q: msgA-CB-PreamblesPerSSB-PerSharedRO
  // The partition for Msg3 repetition, from the start of each block's share (TS 38.331).
  int msg3_repetition_start = 0;
  int msg3_repetition_count = 0;
};

// Whether TS 38.331 has this N and R, N divides the total, and a block's share of it holds R + Q
// and, after them, any partition.
bool IsValidPreambleConfig(const PreambleConfig& preambles);

// A place is one block's share of the preambles of one occasion. The places of an association
// period are numbered by preamble, then frequency, then time.
struct MappedOccasion {
  PrachOccasion time;  // In the first association pattern period.
  int first_place = 0;
  int places = 0;  // Those that have a block, which are its first.
};

struct PrachPlan {
  PrachConfig config;
  PreambleConfig preambles;
  std::vector<uint8_t> ssbs;              // The indexes of the transmitted blocks.
  std::vector<MappedOccasion> occasions;  // Those that are valid and have a block, in order.
  std::vector<int> first_of_slot;         // In `occasions`, with an entry for the end.
  std::vector<SymbolMask> symbols;        // By slot.
};

// Bit i of `ssbs` stands for the block of index i; `slots` are those of IsValidPrachOccasion(), and
// repeat within 160 ms. Nothing if an input is not valid, or if 160 ms cannot map every block.
//
// Own readings: each association period is the shortest that serves where the last one ended; and
// a mapping cycle starts at the place after the last one, even within an occasion.
std::optional<PrachPlan> MakePrachPlan(const PrachConfig& config, const PreambleConfig& preambles,
                                       uint64_t ssbs, std::span<const UnpairedSlot> slots);

inline std::span<const MappedOccasion> PrachOccasionsStartingIn(const PrachPlan& plan, int slot) {
  const size_t n = slot % plan.symbols.size();
  return {plan.occasions.data() + plan.first_of_slot[n],
          plan.occasions.data() + plan.first_of_slot[n + 1]};
}

// The symbols that the plan's occasions touch, including those that began in an earlier slot.
inline SymbolMask PrachSymbols(const PrachPlan& plan, int slot) {
  return plan.symbols[slot % plan.symbols.size()];
}

// kOther is left to the network to assign, for contention-free access for example.
enum class PreambleUse : uint8_t { kContentionBased, kSharedMsgA, kOther, kMsg3Repetition };

struct PreambleOwner {
  int ssb_index = 0;
  int occasion_index = 1;  // Among the block's consecutive occasions, from 1.
  PreambleUse use = PreambleUse::kContentionBased;

  friend constexpr bool operator==(PreambleOwner, PreambleOwner) = default;
};

// Nothing if `f_id` or `preamble` is out of range, or has no block.
std::optional<PreambleOwner> OwnerOfPreamble(const PrachPlan& plan, const MappedOccasion& occasion,
                                             int f_id, int preamble);

// Whether a PRACH mask index allows a block's occasion (TS 38.321 Table 7.4-1).
constexpr bool PrachMaskAllows(int mask_index, int occasion_index) {
  if (mask_index == 9 || mask_index == 10) return occasion_index % 2 == mask_index - 9;
  return mask_index == 0 || mask_index == occasion_index;
}

}  // namespace nrsched::phy
