// The cell's antennas: panels side by side, each a grid of pairs that are slanted by +45 and -45
// degrees, half a wavelength apart. Panels are one wavelength apart.
//
// Ports count as in the codebooks of TS 38.214 5.2.2.2: by panel, polarisation, column and row.
// Fewer ports than antennas are mapped by a rule of this project's own. They are shared equally
// among the panels if each gets an even number of 4 or more. Each port drives as many neighbours in
// a column as divide it and leave enough for all; the antennas that are left over stay silent.
#pragma once

#include <vector>

#include "tools/simulator/radio/matrix.h"

namespace nrsched::sim {

struct AntennaArray {
  int panels = 1;
  int columns = 1;
  int rows = 1;
  // The ports of a panel and polarisation are the orthogonal DFT beams of what they would be
  // otherwise, neighbours in azimuth following each other. Not with fewer than 4 ports.
  bool beamformed_ports = false;

  int antennas() const { return 2 * panels * columns * rows; }
};

// The two polarisations are mapped alike, so a pair of ports has one response.
class PortMap {
 public:
  // Up to array.antennas() ports. An odd number leaves out the last of the second polarisation.
  PortMap(const AntennaArray& array, int ports);

  int pairs() const { return weights_.columns(); }
  int PortOf(int polarisation, int pair) const {
    return (2 * (pair / group_pairs_) + polarisation) * group_pairs_ + pair % group_pairs_;
  }

  // Of each pair, to a plane wave whose direction has these cosines with the rows and the columns.
  void Respond(double horizontal, double vertical, Gain* responses) const;

 private:
  AntennaArray array_;
  int group_pairs_;  // Those of a panel, or all.
  Weights weights_;  // By antenna of one polarisation, then pair. Each pair has a power of 1.
};

}  // namespace nrsched::sim
