#include "tools/simulator/radio/measured_band.h"

#include <cmath>

#include "phy_procs/codebook/dl_precoder.h"
#include "phy_procs/tables/dl_codebooks.h"

namespace nrsched::sim {

void MeasuredBand::Add(Channel& channel, int64_t slot, int start, int length, int subband,
                       const NoiseRise& rise) {
  channel.ForEachSubband(start, length, [&](int channel_subband, int prbs) {
    const std::span<const Gain> matrix = channel.MatrixAt(slot, channel_subband);
    Part& part = parts.emplace_back(Part{.prbs = prbs, .subband = subband});
    part.h.resize(static_cast<size_t>(channel.rx_antennas()) * ports);
    for (int antenna = 0; antenna < channel.rx_antennas(); ++antenna) {
      std::copy_n(&matrix[antenna * channel.tx_ports()], std::min(ports, channel.tx_ports()),
                  &part.h[antenna * ports]);
    }
    if (!rise.empty()) {
      const auto amplitude = static_cast<float>(std::sqrt(MeanRise(rise, start, prbs)));
      for (Gain& gain : part.h) gain /= amplitude;
    }
    start += prbs;
    if (ports <= kMaxGramPorts) part.gram = GramOf(part.h, ports);
  });
}

std::vector<const MeasuredBand::Part*> MeasuredBand::Sample() const {
  std::vector<const Part*> sample(std::min<size_t>(parts.size(), 6));
  for (size_t i = 0; i < sample.size(); ++i) {
    sample[i] = &parts[(2 * i + 1) * parts.size() / (2 * sample.size())];
  }
  return sample;
}

std::vector<Gain> PrecoderOf(const phy::DlCodebook& codebook, const phy::WidebandPmi& wideband,
                             const phy::SubbandPmi& subband) {
  std::vector<Gain> w(static_cast<size_t>(codebook.ports) * wideband.layers);
  phy::BuildDlPrecoders(codebook, wideband, {&subband, 1}, w);
  return w;
}

BeamGrid::BeamGrid(const phy::DlCodebook& codebook)
    : elements_(codebook.n1 * codebook.n2),
      beams2_(codebook.n2 == 1 ? 1 : phy::kBeamOversampling * codebook.n2) {
  const int beams1 = phy::kBeamOversampling * codebook.n1;
  for (int element = 0; element < elements_; ++element) {
    const int column = element / codebook.n2;
    const int row = element % codebook.n2;
    for (int l = 0; l < beams1; ++l) {
      for (int m = 0; m < beams2_; ++m) {
        values_.push_back(Phasor(1.0 * l * column / beams1 + 1.0 * m * row / beams2_));
      }
    }
  }
  weights_ = Weights(values_, beams1 * beams2_);
}

std::vector<double> BeamGrid::Powers(const MeasuredBand& band) const {
  const int rows = band.antennas() * band.ports / elements_;
  std::vector<double> powers(weights_.columns());
  std::vector<Gain> gains(rows * powers.size());
  for (const MeasuredBand::Part* part : band.Sample()) {
    weights_.Apply(part->h, elements_, gains.data(), weights_.columns(), 1);
    for (size_t first = 0; first < gains.size(); first += powers.size()) {
      for (size_t beam = 0; beam < powers.size(); ++beam) {
        powers[beam] += std::norm(gains[first + beam]);
      }
    }
  }
  return powers;
}

}  // namespace nrsched::sim
