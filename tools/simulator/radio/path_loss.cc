#include "tools/simulator/radio/path_loss.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

// With the table's buildings of 5 m and streets of 20 m.
PathLoss RuralPathLoss(bool line_of_sight, double carrier_ghz, double distance_m) {
  constexpr double kBuildings = 5;
  constexpr double kStreets = 20;
  const double mast = MastHeightM(Environment::kRuralMacro);
  const double d = std::hypot(distance_m, mast - kUeHeightM);
  const auto near = [&](double meters) {
    return 20 * std::log10(40 * std::numbers::pi * meters * carrier_ghz / 3) +
           std::min(0.03 * std::pow(kBuildings, 1.72), 10.0) * std::log10(meters) -
           std::min(0.044 * std::pow(kBuildings, 1.72), 14.77) +
           0.002 * std::log10(kBuildings) * meters;
  };
  // Note 5.
  const double breakpoint = 2 * std::numbers::pi * mast * kUeHeightM * carrier_ghz * 1e9 / 3e8;
  const PathLoss direct = distance_m <= breakpoint
                              ? PathLoss{near(d), 4}
                              : PathLoss{near(breakpoint) + 40 * std::log10(d / breakpoint), 6};
  if (line_of_sight) return direct;
  const double blocked = 161.04 - 7.1 * std::log10(kStreets) + 7.5 * std::log10(kBuildings) -
                         (24.37 - 3.7 * std::pow(kBuildings / mast, 2)) * std::log10(mast) +
                         (43.42 - 3.1 * std::log10(mast)) * (std::log10(d) - 3) +
                         20 * std::log10(carrier_ghz) -
                         (3.2 * std::pow(std::log10(11.75 * kUeHeightM), 2) - 4.97);
  return {std::max(direct.mean_db, blocked), 8};
}

}  // namespace

double MastHeightM(Environment environment) {
  if (environment == Environment::kRuralMacro) return 35;
  return environment == Environment::kUrbanMacro ? 25 : 10;
}

PathLoss ComputePathLoss(Environment environment, bool line_of_sight, double carrier_ghz,
                         double distance_m) {
  if (environment == Environment::kRuralMacro) {
    return RuralPathLoss(line_of_sight, carrier_ghz, distance_m);
  }
  const bool macro = environment == Environment::kUrbanMacro;
  const double mast = MastHeightM(environment);
  const double log_d = std::log10(std::hypot(distance_m, mast - kUeHeightM));
  const double log_f = std::log10(carrier_ghz);

  // Note 1, with an environment height of 1 m.
  const double breakpoint = 4 * (mast - 1) * (kUeHeightM - 1) * carrier_ghz * 1e9 / 3e8;
  const double log_breakpoint = 2 * std::log10(std::hypot(breakpoint, mast - kUeHeightM));
  const double slope = distance_m <= breakpoint ? (macro ? 22 : 21) * log_d
                                                : 40 * log_d - (macro ? 9 : 9.5) * log_breakpoint;
  const double direct = (macro ? 28 : 32.4) + slope + 20 * log_f;
  if (line_of_sight) return {direct, 4};
  if (macro) return {std::max(direct, 13.54 + 39.08 * log_d + 20 * log_f), 6};
  return {std::max(direct, 22.4 + 35.3 * log_d + 21.3 * log_f), 7.82};
}

double LineOfSightProbability(Environment environment, double outdoor_distance_m) {
  const double d = outdoor_distance_m;
  if (environment == Environment::kRuralMacro) return d <= 10 ? 1 : std::exp(-(d - 10) / 1000);
  if (d <= 18) return 1;
  return 18 / d + std::exp(-d / (environment == Environment::kUrbanMacro ? 63 : 36)) * (1 - 18 / d);
}

// The materials are those of Table 7.4.3-1.
PathLoss ComputeWallLoss(bool high_loss, double carrier_ghz) {
  const double concrete = FromDb(-(5 + 4 * carrier_ghz));
  if (high_loss) return {5 - ToDb(0.7 * FromDb(-(23 + 0.3 * carrier_ghz)) + 0.3 * concrete), 6.5};
  return {5 - ToDb(0.3 * FromDb(-(2 + 0.2 * carrier_ghz)) + 0.7 * concrete), 4.4};
}

}  // namespace nrsched::sim
