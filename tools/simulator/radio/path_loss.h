// The path loss of TR 38.901 Table 7.4.1-1, for a UE 1.5 m above the ground and a base station at
// the table's height: 25 m for urban macro, 10 m for urban micro.
#pragma once

namespace nrsched::sim {

enum class Environment { kUrbanMacro, kUrbanMicro };

struct PathLoss {
  double mean_db;
  double shadow_fading_db;  // A standard deviation.
};

// `distance_m` is along the ground, from 10 to 5,000.
PathLoss ComputePathLoss(Environment environment, bool line_of_sight, double carrier_ghz,
                         double distance_m);

}  // namespace nrsched::sim
