#include "tools/simulator/radio/blockage.h"

#include <algorithm>

namespace nrsched::sim {

Blockage::Blockage(double share, double mean_spell_ms, Random random)
    : mean_blocked_ms_(mean_spell_ms),
      mean_clear_ms_(mean_spell_ms * (1 - share) / share),
      random_(random) {
  AddSpell(0, random_.Chance(share));
}

void Blockage::AddSpell(double start_ms, bool blocked) {
  const double length = random_.Exponential(blocked ? mean_blocked_ms_ : mean_clear_ms_);
  spells_.push_back({start_ms + length, blocked});
}

bool Blockage::BlockedAt(double ms) {
  while (spells_.back().end_ms <= ms) {
    AddSpell(spells_.back().end_ms, !spells_.back().blocked);
    while (spells_.size() > 1 && spells_.front().end_ms < ms - kMemoryMs) spells_.pop_front();
  }
  return std::ranges::upper_bound(spells_, ms, {}, &Spell::end_ms)->blocked;
}

}  // namespace nrsched::sim
