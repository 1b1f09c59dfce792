// The clustered delay lines of TR 38.901 7.7.1. Angles are in degrees, of departure at the cell and
// of arrival at the UE.
#pragma once

#include <array>
#include <span>

namespace nrsched::sim {

enum class CdlModel { kA, kB, kC, kD, kE };

struct Cluster {
  float normalized_delay;  // In units of the delay spread (7.7.3).
  float power_db;
  float aod;
  float aoa;
  float zod;
  float zoa;
  bool line_of_sight = false;  // It is one ray, and otherwise one for each of kRayOffsets.
};

struct ClusterProfile {
  std::span<const Cluster> clusters;
  // The spreads within a cluster.
  float asd;
  float asa;
  float zsd;
  float zsa;
  float xpr_db;
};

// Table 7.5-3, in units of those spreads.
inline constexpr std::array<float, 20> kRayOffsets = {
    0.0447, -0.0447, 0.1413, -0.1413, 0.2492, -0.2492, 0.3715, -0.3715, 0.5129, -0.5129,
    0.6797, -0.6797, 0.8844, -0.8844, 1.1481, -1.1481, 1.5195, -1.5195, 2.1551, -2.1551};

const ClusterProfile& ClustersOf(CdlModel model);

}  // namespace nrsched::sim
