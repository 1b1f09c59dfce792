#include "tools/simulator/radio/path_loss.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {

PathLoss ComputePathLoss(Environment environment, bool line_of_sight, double carrier_ghz,
                         double distance_m) {
  constexpr double kUeHeight = 1.5;
  const bool macro = environment == Environment::kUrbanMacro;
  const double mast = macro ? 25 : 10;
  const double log_d = std::log10(std::hypot(distance_m, mast - kUeHeight));
  const double log_f = std::log10(carrier_ghz);

  // Note 1, with an environment height of 1 m.
  const double breakpoint = 4 * (mast - 1) * (kUeHeight - 1) * carrier_ghz * 1e9 / 3e8;
  const double log_breakpoint = 2 * std::log10(std::hypot(breakpoint, mast - kUeHeight));
  const double slope = distance_m <= breakpoint ? (macro ? 22 : 21) * log_d
                                                : 40 * log_d - (macro ? 9 : 9.5) * log_breakpoint;
  const double direct = (macro ? 28 : 32.4) + slope + 20 * log_f;
  if (line_of_sight) return {direct, 4};
  if (macro) return {std::max(direct, 13.54 + 39.08 * log_d + 20 * log_f), 6};
  return {std::max(direct, 22.4 + 35.3 * log_d + 21.3 * log_f), 7.82};
}

}  // namespace nrsched::sim
