// The large-scale losses of TR 38.901 7.4, for a UE 1.5 m above the ground and a base station at
// the height of Table 7.4.1-1. Distances are along the ground.
#pragma once

namespace nrsched::sim {

enum class Environment { kUrbanMacro, kUrbanMicro, kRuralMacro };

inline constexpr double kUeHeightM = 1.5;
double MastHeightM(Environment environment);

struct PathLoss {
  double mean_db;
  double shadow_fading_db;  // A standard deviation.
};

// Table 7.4.1-1. `distance_m` is from 10 to 5,000.
PathLoss ComputePathLoss(Environment environment, bool line_of_sight, double carrier_ghz,
                         double distance_m);

// Table 7.4.2-1.
double LineOfSightProbability(Environment environment, double outdoor_distance_m);

// Through a building's outer wall, by Table 7.4.3-2.
PathLoss ComputeWallLoss(bool high_loss, double carrier_ghz);

}  // namespace nrsched::sim
