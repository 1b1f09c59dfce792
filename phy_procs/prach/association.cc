#include "phy_procs/prach/association.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "phy_procs/types/slot.h"

namespace nrsched::phy {
namespace {

using OccasionsByFrame = std::array<std::vector<PrachOccasion>, kPrachPatternFrames>;

bool IsPowerOfTwoUpTo(int value, int most) {
  return value > 0 && value <= most && std::has_single_bit(static_cast<unsigned>(value));
}

// Maps whole cycles to an association period. False, and no change, if it holds none.
bool MapPeriod(std::span<const std::vector<PrachOccasion>> frames, PrachPlan& plan) {
  const int per_instance = plan.config.fdm * plan.preambles.ssbs_per_occasion;
  const int cycle = std::ssize(plan.ssbs) * plan.preambles.occasions_per_ssb;
  int places = 0;
  for (const auto& frame : frames) places += std::ssize(frame) * per_instance;
  places -= places % cycle;
  int next = 0;
  for (const auto& frame : frames) {
    for (const PrachOccasion& time : frame) {
      if (next < places)
        plan.occasions.push_back({time, next, std::min(per_instance, places - next)});
      next += per_instance;
    }
  }
  return places > 0;
}

// Table 8.1-1: an association period is a power of two of configuration periods.
void MapPattern(const OccasionsByFrame& valid, int configuration_period, PrachPlan& plan) {
  int start = 0;
  int frames = configuration_period;
  while (start + frames <= kPrachPatternFrames) {
    if (MapPeriod(std::span(valid).subspan(start, frames), plan)) {
      start += frames;
      frames = configuration_period;
    } else {
      frames *= 2;
    }
  }
}

void IndexBySlot(PrachPlan& plan) {
  const int slots = kPrachPatternFrames * SlotsPerFrame(plan.config.numerology);
  plan.symbols.resize(slots);
  plan.first_of_slot.resize(slots + 1);
  for (const MappedOccasion& occasion : plan.occasions) {
    ++plan.first_of_slot[occasion.time.first_symbol / kSymbolsPerSlot + 1];
    for (int n = occasion.time.first_symbol; n < occasion.time.end_symbol; ++n) {
      plan.symbols[n / kSymbolsPerSlot % slots] |= 1 << (n % kSymbolsPerSlot);
    }
  }
  std::partial_sum(plan.first_of_slot.begin(), plan.first_of_slot.end(),
                   plan.first_of_slot.begin());
}

}  // namespace

bool IsValidPreambleConfig(const PreambleConfig& preambles) {
  const int n = preambles.ssbs_per_occasion;
  if (!IsPowerOfTwoUpTo(n, 16) || !IsPowerOfTwoUpTo(preambles.occasions_per_ssb, n == 1 ? 8 : 1)) {
    return false;
  }
  if (preambles.total < 1 || preambles.total > 64 || preambles.total % n != 0) return false;
  const int r = preambles.contention_based;
  if (r < 1 || (n <= 2 && r % 4 != 0)) return false;
  const int share = preambles.total / n;
  if (preambles.shared_msg_a < 0 || preambles.shared_msg_a > share - r) return false;
  const int start = preambles.msg3_repetition_start;
  const int count = preambles.msg3_repetition_count;
  return count == 0 || (count > 0 && start >= r + preambles.shared_msg_a && count <= share - start);
}

std::optional<PrachPlan> MakePrachPlan(const PrachConfig& config, const PreambleConfig& preambles,
                                       uint64_t ssbs, std::span<const UnpairedSlot> slots) {
  if (!IsValidPrachConfig(config, kMaxPrbs) || !IsValidPreambleConfig(preambles) || ssbs == 0) {
    return std::nullopt;
  }
  const size_t pattern_slots = kPrachPatternFrames * SlotsPerFrame(config.numerology);
  if (!slots.empty() && pattern_slots % slots.size() != 0) return std::nullopt;
  PrachPlan plan{config, preambles};
  for (; ssbs != 0; ssbs &= ssbs - 1) plan.ssbs.push_back(std::countr_zero(ssbs));
  OccasionsByFrame valid;
  for (int sfn = 0; sfn < kPrachPatternFrames; ++sfn) {
    for (const PrachOccasion& occasion : PrachOccasionsOfFrame(config, sfn)) {
      if (IsValidPrachOccasion(config, occasion, slots)) valid[sfn].push_back(occasion);
    }
  }
  MapPattern(valid, FindPrachEntry(config.table, config.index)->x, plan);
  if (plan.occasions.empty()) return std::nullopt;
  IndexBySlot(plan);
  return plan;
}

std::optional<PreambleOwner> OwnerOfPreamble(const PrachPlan& plan, const MappedOccasion& occasion,
                                             int f_id, int preamble) {
  const PreambleConfig& preambles = plan.preambles;
  if (f_id < 0 || f_id >= plan.config.fdm || preamble < 0 || preamble >= preambles.total) {
    return std::nullopt;
  }
  const int share = preambles.total / preambles.ssbs_per_occasion;
  const int own_place = f_id * preambles.ssbs_per_occasion + preamble / share;
  if (own_place >= occasion.places) return std::nullopt;
  const int place = occasion.first_place + own_place;
  PreambleOwner owner{plan.ssbs[place / preambles.occasions_per_ssb % plan.ssbs.size()],
                      place % preambles.occasions_per_ssb + 1};
  const int past_r = preamble % share - preambles.contention_based;
  if (past_r >= 0) {
    owner.use = past_r < preambles.shared_msg_a ? PreambleUse::kSharedMsgA : PreambleUse::kOther;
  }
  const int in_partition = preamble % share - preambles.msg3_repetition_start;
  if (in_partition >= 0 && in_partition < preambles.msg3_repetition_count)
    owner.use = PreambleUse::kMsg3Repetition;
  return owner;
}

}  // namespace nrsched::phy
