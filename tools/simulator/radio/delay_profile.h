// The tapped delay lines of TR 38.901 7.7.2, and two channels without delay spread.
#pragma once

#include <span>

namespace nrsched::sim {

enum class DelayProfile { kAwgn, kFlatRayleigh, kTdlA, kTdlB, kTdlC, kTdlD, kTdlE };

struct Tap {
  float normalized_delay;  // In units of the delay spread (7.7.3).
  float power_db;
  bool line_of_sight = false;  // Otherwise the tap has Rayleigh fading.
};

std::span<const Tap> Taps(DelayProfile profile);

}  // namespace nrsched::sim
