// A greedy search of the multi-panel codebook (TS 38.214 5.2.2.2.2): from each of the strongest
// beams it improves one index at a time.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "tools/simulator/radio/pmi_search.h"

namespace nrsched::sim {
namespace {

constexpr int kStartingBeams = 3;

class MultiPanelSearch final : public PmiSearch {
 public:
  MultiPanelSearch(const phy::DlCodebook& codebook, bool subband_pmi)
      : codebook_(codebook), subband_pmi_(subband_pmi), grid_(codebook) {}

  void Start(const MeasuredBand& band) override {
    const std::vector<double> powers = grid_.Powers(band);
    beams_.resize(powers.size());
    std::iota(beams_.begin(), beams_.end(), 0);
    std::ranges::stable_sort(beams_, [&](int a, int b) { return powers[a] > powers[b]; });
  }

  std::optional<Pmi> Best(const MeasuredBand& band, int rank) override {
    const phy::PmiRanges ranges = phy::PmiRangesOf(codebook_, rank);
    Trial best;
    int starts = 0;
    for (size_t i = 0; i < beams_.size() && starts < kStartingBeams; ++i) {
      Trial trial{.parts = band.Sample(),
                  .wideband = {.layers = static_cast<uint8_t>(rank),
                               .i11 = static_cast<uint8_t>(beams_[i] / grid_.beams2()),
                               .i12 = static_cast<uint16_t>(beams_[i] % grid_.beams2())}};
      trial.capacity = CapacityOf(band, trial);
      Improve(band, trial, trial.wideband.i13, ranges.i13);
      if (trial.capacity < 0) continue;
      ++starts;
      for (int pass = 0; pass < 2; ++pass) {
        for (int n = 0; n < 3; ++n) Improve(band, trial, trial.wideband.i14[n], ranges.i14[n]);
        TurnFirstPanel(band, trial, ranges);
        ImproveCophasing(band, trial, ranges);
        Improve(band, trial, trial.wideband.i13, ranges.i13);
      }
      if (trial.capacity > best.capacity) best = trial;
    }
    if (starts == 0) return std::nullopt;

    Pmi pmi{best.wideband, {best.subband}};
    if (subband_pmi_) pmi.subbands.resize(band.subbands());
    for (int subband = 0; subband_pmi_ && subband < band.subbands(); ++subband) {
      Trial trial{.wideband = best.wideband, .subband = best.subband};
      for (const MeasuredBand::Part& part : band.PartsOf(subband)) trial.parts.push_back(&part);
      trial.capacity = CapacityOf(band, trial);
      ImproveCophasing(band, trial, ranges);
      pmi.subbands[subband] = trial.subband;
    }
    return pmi;
  }

 private:
  struct Trial {
    std::vector<const MeasuredBand::Part*> parts;
    phy::WidebandPmi wideband;
    phy::SubbandPmi subband;
    double capacity = -1;  // Below 0 if the PMI is not allowed.
  };

  double CapacityOf(const MeasuredBand& band, const Trial& trial) const {
    if (!phy::IsAllowedPmi(codebook_, trial.wideband, {&trial.subband, 1})) return -1;
    const int rank = trial.wideband.layers;
    const Weights w(PrecoderOf(codebook_, trial.wideband, trial.subband), rank);
    double capacity = 0;
    std::vector<Gain> layers;
    for (const MeasuredBand::Part* part : trial.parts) {
      layers.clear();
      AddReceivedLayers(part->h, band.ports, w, band.snr, layers);
      double product = 1;
      for (const double sinr : MmseSinrs(layers, band.antennas(), rank)) product *= 1 + sinr;
      capacity += std::log2(product);
    }
    return capacity;
  }

  // `index` is one of the trial's, with so many values.
  void Improve(const MeasuredBand& band, Trial& trial, uint8_t& index, int values) const {
    const uint8_t first = index;
    uint8_t best = first;
    for (int value = 0; value < values; ++value) {
      if (value == first) continue;
      index = value;
      if (const double capacity = CapacityOf(band, trial); capacity > trial.capacity) {
        trial.capacity = capacity;
        best = index;
      }
    }
    index = best;
  }

  // It has no index of its own, so all others turn.
  void TurnFirstPanel(const MeasuredBand& band, Trial& trial, const phy::PmiRanges& ranges) const {
    Trial turned = trial;
    for (int turns = 1; turns < 4 && ranges.i14[1] > 1; ++turns) {
      for (int n = 0; n < 3; ++n)
        turned.wideband.i14[n] = (turned.wideband.i14[n] + 1) % ranges.i14[n];
      turned.capacity = CapacityOf(band, turned);
      if (turned.capacity > trial.capacity) trial = turned;
    }
  }

  void ImproveCophasing(const MeasuredBand& band, Trial& trial,
                        const phy::PmiRanges& ranges) const {
    Improve(band, trial, trial.subband.i2, ranges.i2);
    Improve(band, trial, trial.subband.i21, ranges.i21_and_i22);
    Improve(band, trial, trial.subband.i22, ranges.i21_and_i22);
  }

  phy::DlCodebook codebook_;
  bool subband_pmi_;
  BeamGrid grid_;
  std::vector<int> beams_;  // The strongest first.
};

}  // namespace

std::unique_ptr<PmiSearch> MakeMultiPanelSearch(const phy::DlCodebook& codebook, bool subband_pmi) {
  return std::make_unique<MultiPanelSearch>(codebook, subband_pmi);
}

}  // namespace nrsched::sim
