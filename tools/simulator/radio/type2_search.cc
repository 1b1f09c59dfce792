// Type II and its port selection (TS 38.214 5.2.2.2.3 and 5.2.2.2.4). The UE takes the L beams or
// ports that bring most, and quantises each subband's two strongest eigenvectors within them.

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "phy_procs/tables/dl_codebooks.h"
#include "tools/simulator/radio/pmi_search.h"

namespace nrsched::sim {
namespace {

constexpr int kFullAmplitude = 7;

int Binomial(int x, int y) {
  int value = 1;
  for (int k = 1; k <= y; ++k) value = value * (x - k + 1) / k;
  return value;
}

// The highest k^(1) that the subset restriction leaves to v_l,m.
int HighestAmplitudeOf(const phy::DlCodebook& codebook, int l, int m) {
  const int group = phy::kBeamOversampling * (m / codebook.n2) + l / codebook.n1;
  for (int k = 0; k < 4; ++k) {
    if (codebook.restricted_groups[k] != group) continue;
    const int bit =
        (3 - k) * codebook.ports + 2 * (codebook.n1 * (m % codebook.n2) + l % codebook.n1);
    return phy::kType2MaxAmplitudes[(codebook.barred[bit + 1] ? 0 : 2) +
                                    (codebook.barred[bit] ? 0 : 1)];
  }
  return kFullAmplitude;
}

class Type2Search final : public PmiSearch {
 public:
  Type2Search(const phy::DlCodebook& codebook, bool subband_pmi)
      : codebook_(codebook), subband_pmi_(subband_pmi) {
    if (codebook.type == phy::DlCodebookType::kType2) grid_.emplace(codebook);
  }

  void Start(const MeasuredBand& band) override {
    const std::vector<Gain> vectors = grid_ ? ChooseBeams(band) : ChoosePorts(band);
    eigenvectors_.clear();
    if (vectors.empty()) return;
    const Weights basis(vectors, codebook_.beams);
    const int size = 2 * codebook_.beams;
    std::vector<Gain> projected(static_cast<size_t>(band.antennas()) * size);
    for (int subband = 0; subband < (subband_pmi_ ? band.subbands() : 1); ++subband) {
      std::vector<std::complex<double>> gram(size * size);
      for (const MeasuredBand::Part& part : subband_pmi_ ? band.PartsOf(subband) : band.parts) {
        basis.Apply(part.h, band.ports / 2, projected.data(), codebook_.beams, 1);
        AddGram(projected, size, gram);
      }
      eigenvectors_.push_back(StrongestEigenvectors(gram, size, phy::kMaxType2Rank));
    }
  }

  std::optional<Pmi> Best(const MeasuredBand& /*band*/, int rank) override {
    if (eigenvectors_.empty()) return std::nullopt;
    Pmi pmi{{.layers = static_cast<uint8_t>(rank), .i11 = i11_, .i12 = i12_}};
    pmi.subbands.resize(eigenvectors_.size());
    for (int layer = 0; layer < rank; ++layer) {
      QuantizeAmplitudes(layer, pmi.wideband);
      QuantizeSubbands(layer, pmi);
    }
    return pmi;
  }

 private:
  struct Beam {
    int place;  // n = N1 n2 + n1, among the orthogonal ones.
    int index;  // In the grid.
    int highest_amplitude;
    double merit;
  };

  // Both return the L vectors, by element and then vector; none if no beam may be the strongest.
  std::vector<Gain> ChooseBeams(const MeasuredBand& band) {
    const std::vector<double> powers = grid_->Powers(band);
    std::vector<Beam> best;
    double most = -1;
    for (int rotation = 0; rotation < phy::PmiRangesOf(codebook_, 1).i11; ++rotation) {
      const std::vector<Beam> beams = BestBeams(powers, rotation);
      double merit = 0;
      for (const Beam& beam : beams) merit += beam.merit;
      if (beams.empty() || merit <= most) continue;
      most = merit;
      best = beams;
      i11_ = rotation;
    }
    const int elements = codebook_.ports / 2;
    std::vector<Gain> vectors(elements * best.size());
    i12_ = 0;
    for (int i = 0; i < std::ssize(best); ++i) {
      i12_ += Binomial(elements - 1 - best[i].place, codebook_.beams - i);
      highest_amplitudes_[i] = best[i].highest_amplitude;
      for (int e = 0; e < elements; ++e) {
        vectors[e * best.size() + i] = grid_->Weight(e, best[i].index);
      }
    }
    return vectors;
  }

  std::vector<Gain> ChoosePorts(const MeasuredBand& band) {
    const int elements = codebook_.ports / 2;
    std::vector<double> powers(elements);
    for (const MeasuredBand::Part* part : band.Sample()) {
      for (size_t i = 0; i < part->h.size(); ++i) powers[i % elements] += std::norm(part->h[i]);
    }
    const auto port = [&](int i11, int i) {
      return (i11 * codebook_.sampling_size + i) % elements;
    };
    double most = -1;
    for (int i11 = 0; i11 < phy::PmiRangesOf(codebook_, 1).i11; ++i11) {
      double power = 0;
      for (int i = 0; i < codebook_.beams; ++i) power += powers[port(i11, i)];
      if (power <= most) continue;
      most = power;
      i11_ = i11;
    }
    std::vector<Gain> vectors(static_cast<size_t>(elements) * codebook_.beams);
    for (int i = 0; i < codebook_.beams; ++i) vectors[port(i11_, i) * codebook_.beams + i] = 1;
    return vectors;
  }

  // In the order of their places. One of them has no restriction, or there are none.
  std::vector<Beam> BestBeams(const std::vector<double>& powers, int rotation) const {
    const int o2 = grid_->beams2() / codebook_.n2;
    std::vector<Beam> beams;
    for (int place = 0; place < codebook_.ports / 2; ++place) {
      const int l = phy::kBeamOversampling * (place % codebook_.n1) + rotation / o2;
      const int m = o2 * (place / codebook_.n1) + rotation % o2;
      const int index = l * grid_->beams2() + m;
      const int highest = HighestAmplitudeOf(codebook_, l, m);
      beams.push_back({place, index, highest, powers[index] * phy::kType2PowersX64[highest]});
    }
    std::ranges::stable_sort(beams, std::greater(), &Beam::merit);
    const auto unrestricted = std::ranges::find(beams, kFullAmplitude, &Beam::highest_amplitude);
    if (unrestricted == beams.end()) return {};
    std::rotate(beams.begin(), unrestricted, unrestricted + 1);
    beams.resize(codebook_.beams);
    std::ranges::sort(beams, {}, &Beam::place);
    return beams;
  }

  Gain Coefficient(size_t subband, int layer, int i) const {
    return eigenvectors_[subband][i * phy::kMaxType2Rank + layer];
  }

  // Each step of k^(1) is 3 dB (Table 5.2.2.2.3-2).
  void QuantizeAmplitudes(int layer, phy::WidebandPmi& pmi) const {
    std::array<double, phy::kMaxType2Coefficients> powers{};
    double strongest = -1;
    for (int i = 0; i < 2 * codebook_.beams; ++i) {
      for (size_t subband = 0; subband < eigenvectors_.size(); ++subband) {
        powers[i] += std::norm(Coefficient(subband, layer, i)) + 1e-20;
      }
      if (highest_amplitudes_[i % codebook_.beams] == kFullAmplitude && powers[i] > strongest) {
        strongest = powers[i];
        pmi.strongest[layer] = i;
      }
    }
    for (int i = 0; i < 2 * codebook_.beams; ++i) {
      const int64_t steps = std::lround(std::log2(powers[i] / strongest));
      pmi.amplitudes[layer][i] =
          std::clamp<int64_t>(kFullAmplitude + steps, 0, highest_amplitudes_[i % codebook_.beams]);
    }
  }

  void QuantizeSubbands(int layer, Pmi& pmi) const {
    const phy::Type2Resolution resolution = phy::Type2ResolutionOf(codebook_, pmi.wideband, layer);
    for (size_t subband = 0; subband < pmi.subbands.size(); ++subband) {
      const Gain reference = Coefficient(subband, layer, pmi.wideband.strongest[layer]);
      for (int i = 0; i < 2 * codebook_.beams; ++i) {
        const Gain value = Coefficient(subband, layer, i);
        const double turns = std::arg(Times(value, std::conj(reference))) / (2 * std::numbers::pi);
        const int phases = 1 << resolution.phase_bits[i];
        pmi.subbands[subband].phases[layer][i] = std::lround(turns * phases) & (phases - 1);
        const double full =
            std::norm(reference) * phy::kType2PowersX64[pmi.wideband.amplitudes[layer][i]] / 64.0;
        if (std::norm(value) < full / std::numbers::sqrt2) {
          pmi.subbands[subband].half_power[layer] |= resolution.with_amplitude & 1 << i;
        }
      }
    }
  }

  phy::DlCodebook codebook_;
  bool subband_pmi_;
  std::optional<BeamGrid> grid_;  // Absent with port selection.

  // Of the band.
  uint8_t i11_ = 0;
  uint16_t i12_ = 0;
  std::array<int, 4> highest_amplitudes_ = {kFullAmplitude, kFullAmplitude, kFullAmplitude,
                                            kFullAmplitude};
  std::vector<std::vector<Gain>> eigenvectors_;  // By subband.
};

}  // namespace

std::unique_ptr<PmiSearch> MakeType2Search(const phy::DlCodebook& codebook, bool subband_pmi) {
  return std::make_unique<Type2Search>(codebook, subband_pmi);
}

}  // namespace nrsched::sim
