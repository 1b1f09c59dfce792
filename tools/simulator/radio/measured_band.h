// What a UE sees of a CSI-RS, and the PMIs that it chooses between.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "phy_procs/codebook/dl_codebook.h"
#include "tools/simulator/radio/channel.h"
#include "tools/simulator/radio/noise.h"

namespace nrsched::sim {

struct MeasuredBand {
  // Resource blocks on which the channel is constant.
  struct Part {
    std::vector<Gain> h;  // Element antenna * ports + port.
    int prbs;
    int subband;  // Of the report.
    Gram gram;    // With up to kMaxGramPorts.
  };

  // Adds a run of resource blocks, from the first `ports` of the channel. Subbands come in order.
  // Each part is weakened by its mean rise.
  void Add(Channel& channel, int64_t slot, int start, int length, int subband,
           const NoiseRise& rise = {});

  int antennas() const { return static_cast<int>(parts.front().h.size()) / ports; }
  int subbands() const { return parts.back().subband + 1; }
  std::span<const Part> PartsOf(int subband) const {
    return std::ranges::equal_range(parts, subband, {}, &Part::subband);
  }
  // Own choice: a search judges a wide band by up to 6 parts, evenly spaced.
  std::vector<const Part*> Sample() const;

  int ports = 1;
  double snr = 1;  // As Arrival has it.
  std::vector<Part> parts;
};

struct Pmi {
  phy::WidebandPmi wideband;
  std::vector<phy::SubbandPmi> subbands = {{}};  // One for each of the band, or one for all.
};

// Element port * layers + layer.
std::vector<Gain> PrecoderOf(const phy::DlCodebook& codebook, const phy::WidebandPmi& wideband,
                             const phy::SubbandPmi& subband);

// The oversampled DFT beams of a codebook's panel (TS 38.214 5.2.2.2.1).
class BeamGrid {
 public:
  explicit BeamGrid(const phy::DlCodebook& codebook);

  // Beam v_l,m has the index l * beams2() + m.
  int beams2() const { return beams2_; }
  // Of one polarisation of one panel.
  Gain Weight(int element, int beam) const { return values_[element * weights_.columns() + beam]; }
  // What each beam brings, summed over the panels and the polarisations.
  std::vector<double> Powers(const MeasuredBand& band) const;

 private:
  int elements_;
  int beams2_;
  std::vector<Gain> values_;
  Weights weights_;
};

}  // namespace nrsched::sim
