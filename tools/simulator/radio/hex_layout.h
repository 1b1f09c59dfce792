// Seven sites on a hexagonal grid that wraps around, and the losses from their cells to a UE: steps
// 1 to 4 of TR 38.901 7.5, with the antennas of its large-scale calibration (Table 7.8-1).
//
//   const HexLayout layout({.sectors = 3}, random);
//   const Drop drop = layout.DropAt(layout.DrawPlace(ue_random), {}, ue_random);
#pragma once

#include <array>
#include <complex>
#include <vector>

#include "tools/simulator/radio/path_loss.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

// In metres: x is the real part.
using Position = std::complex<double>;

struct LayoutParameters {
  Environment environment = Environment::kUrbanMacro;
  int sectors = 3;  // Or 1.
  double inter_site_distance_m = 500;
  double carrier_ghz = 3.5;
  double downtilt_deg = 12;
  bool shadow_fading = true;
};

// The chances that a UE is in a building, and that such a building is of the high-loss model.
struct Buildings {
  double indoor_share = 0;
  double high_loss_share = 0;
};

struct Drop {
  Position place;
  bool indoor = false;
  // The cell that it receives best, and the way to it.
  int cell = 0;
  bool line_of_sight = false;
  double distance_m = 0;
  double azimuth_deg = 0;  // From the sector's boresight.
  double coupling_loss_db = 0;
  // For each cell, the power gain between it and the UE over that of the UE's own.
  std::vector<double> relative_gains;
};

// A Gaussian value of variance 1 at each place, with the correlation of TR 38.901 7.4.4.
class ShadowField {
 public:
  ShadowField(double correlation_distance_m, Random random);

  double At(Position place) const;

 private:
  struct Wave {
    Position radians_per_m;
    double phase;
  };

  std::array<Wave, 64> waves_;
};

class HexLayout {
 public:
  static constexpr int kSites = 7;

  HexLayout(const LayoutParameters& parameters, Random random);

  int cells() const { return kSites * parameters_.sectors; }
  Position SiteAt(int site) const;
  // To a place, from the nearest of a site's images.
  Position WayFrom(int site, Position place) const;
  // Of a cell towards a UE at the end of such a way, in dBi.
  double AntennaGainDb(int sector, Position way) const;

  // Uniformly over the sites' hexagons, but for the least distance of TR 38.901 7.2.
  Position DrawPlace(Random random) const;
  Drop DropAt(Position place, const Buildings& buildings, Random random) const;

 private:
  double LeastDistanceM() const;

  LayoutParameters parameters_;
  // By site; then with line of sight, without, and indoors.
  std::vector<ShadowField> shadows_;
};

}  // namespace nrsched::sim
