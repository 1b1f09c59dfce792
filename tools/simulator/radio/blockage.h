// Whether a link is blocked: clear and blocked spells take turns, each of exponential length.
#pragma once

#include <deque>

#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

class Blockage {
 public:
  // `share` of the time, below 1, is blocked.
  Blockage(double share, double mean_spell_ms, Random random);

  // The answer for a time does not depend on what was asked before, unless that was more than
  // kMemoryMs later. Before 0 the link is as at 0.
  bool BlockedAt(double ms);

 private:
  static constexpr double kMemoryMs = 20000;

  struct Spell {
    double end_ms;
    bool blocked;
  };

  void AddSpell(double start_ms, bool blocked);

  double mean_blocked_ms_;
  double mean_clear_ms_;
  Random random_;
  std::deque<Spell> spells_;
};

}  // namespace nrsched::sim
