// The rays between the cell's array and one UE, by steps 1 to 4 of TR 38.901 7.7.1.
//
// Own choices: the cell's elements have the pattern of Table 7.3-1. The UE has a row of isotropic
// pairs, vertical and horizontal, half a wavelength apart; it faces and moves in random directions.
#pragma once

#include <optional>
#include <vector>

#include "tools/simulator/radio/cluster_profile.h"
#include "tools/simulator/radio/matrix.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

// The model's angles of departure, translated and scaled by 7.7.5.1.
struct Bearing {
  // Their means, from the array's broadside.
  double azimuth_deg = 0;
  double elevation_deg = 0;
  std::optional<double> azimuth_spread_deg;  // The model's if absent.
};

struct CdlRay {
  int cluster;
  // The cosines of its direction: with the cell's rows and columns, and with the UE's row and way.
  double horizontal;
  double vertical;
  double along_ue;
  double along_motion;
  Gain gains[2][2];  // By the UE's polarisation, then the cell's.
};

// In the order of their clusters. The mean power gain between two antennas is 1. The two directions
// of an FDD cell share `geometry`, and have their own `phases`.
std::vector<CdlRay> DrawRays(CdlModel model, const Bearing& bearing, Random geometry,
                             Random phases);

}  // namespace nrsched::sim
