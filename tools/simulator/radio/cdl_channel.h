// The downlink of a clustered delay line (TR 38.901 7.7.1), from some ports of the cell's array to
// the first antennas of a UE, which alternate in polarisation. Channels that are made of the same
// rays are views of one.
//
//   CdlChannel channel({.array = {1, 8, 2}, .rx_antennas = 4, .tx_ports = 32, .prbs = 51}, rays);
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "tools/simulator/radio/antenna_array.h"
#include "tools/simulator/radio/cdl_rays.h"
#include "tools/simulator/radio/channel.h"

namespace nrsched::sim {

struct CdlParameters {
  CdlModel model = CdlModel::kA;
  double delay_spread_ns = 30;
  double max_doppler_hz = 0;
  AntennaArray array;
  int rx_antennas = 1;
  int tx_ports = 1;
  int numerology = 0;
  int prbs = 1;
};

class CdlChannel final : public Channel {
 public:
  CdlChannel(const CdlParameters& parameters, std::span<const CdlRay> rays);

 private:
  // The rays are summed 40 times in a Doppler period, or in every slot if that is less often. The
  // straight line between two such knots is right to within -50 dB.
  struct Knot {
    int64_t slot = std::numeric_limits<int64_t>::min();
    int64_t last_use = 0;
    // A link is an antenna of the UE, a polarisation of the cell and a pair of its ports.
    std::vector<Gain> taps;      // By link, then cluster.
    std::vector<Gain> subbands;  // By subband, then link.
    std::vector<bool> known;     // By subband.
  };

  struct RayBundle {
    std::vector<double> cycles_per_slot;
    std::vector<Gain> at_ue;  // By antenna, then the cell's polarisation, then ray.
    Weights at_cell;          // By ray, then pair.
  };

  void Compute(int64_t slot, int subband, std::span<Gain> matrix) override;
  const Gain* LinksAt(int64_t knot_slot, int subband);
  void SumRays(Knot& knot) const;

  int pairs_;
  int links_;
  int64_t knot_spacing_ = 1;
  std::vector<int> link_of_element_;  // Of the matrix.
  std::vector<RayBundle> clusters_;
  std::vector<Weights> delays_;  // For each subband, the phases of the clusters.
  // Two for the present, and two for the slot of a CSI-RS.
  std::array<Knot, 4> knots_;
  int64_t uses_ = 0;
};

}  // namespace nrsched::sim
