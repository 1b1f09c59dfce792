#include "tools/simulator/radio/csi_search.h"

#include <algorithm>
#include <utility>

#include "phy_procs/tbs/ldpc.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/error_model.h"

namespace nrsched::sim {
namespace {

// For each part of the band in turn, those of all layers.
std::vector<SinrSample> SinrsWith(const phy::DlCodebook& codebook, const Pmi& pmi,
                                  const MeasuredBand& band) {
  const int rank = pmi.wideband.layers;
  const bool small = band.ports <= kMaxGramPorts;
  std::vector<SinrSample> samples;
  samples.reserve(band.parts.size() * rank);
  const phy::SubbandPmi* built = nullptr;
  Precoder precoder;
  Weights weights;
  std::vector<Gain> layers;
  for (const MeasuredBand::Part& part : band.parts) {
    const phy::SubbandPmi& subband = pmi.subbands[pmi.subbands.size() == 1 ? 0 : part.subband];
    if (std::exchange(built, &subband) != &subband) {
      const std::vector<Gain> w = PrecoderOf(codebook, pmi.wideband, subband);
      if (small) {
        precoder = Precoder::Of(w, rank);
      } else {
        weights = Weights(w, rank);
      }
    }
    layers.clear();
    if (!small) AddReceivedLayers(part.h, band.ports, weights, band.snr, layers);
    const LayerSinrs sinrs =
        small ? MmseSinrs(part.gram, precoder, band.snr) : MmseSinrs(layers, band.antennas(), rank);
    for (int n = 0; n < rank; ++n)
      samples.push_back({.sinr = sinrs[n], .prbs = part.prbs, .layer = n});
  }
  return samples;
}

// The highest CQI at which a block over these samples meets the table's error rate.
int HighestCqi(phy::CqiTable table, std::span<const SinrSample> samples) {
  // 5.2.2.5.1: 12 symbols, of which this model gives two to DM-RS.
  double res = 0;
  for (const SinrSample& sample : samples) res += 120.0 * sample.prbs;
  const double target = table == phy::CqiTable::kTable3 ? 1e-5 : 0.1;
  int qm = 0;
  BitInformation information;
  for (int cqi = phy::kNumCqiIndices - 1; cqi > 0; --cqi) {
    const phy::Mcs mcs = phy::LookUpCqi(table, cqi);
    if (mcs.qm != qm) information = MeanInformation(mcs.qm, samples);
    qm = mcs.qm;
    const int bits = static_cast<int>(res * mcs.spectral_efficiency());
    SoftBuffer block = SoftBuffer::ForTransportBlock(
        bits, static_cast<int>(phy::SelectBaseGraph(bits, mcs.rate_x2048)));
    block.Add(0, res * qm, information);
    if (block.ErrorProbability() <= target) return cqi;
  }
  return 0;
}

std::array<int, 2> CqisOf(phy::CqiTable table, int rank, std::span<const SinrSample> samples) {
  std::array<int, 2> cqis{};
  for (int codeword = 0; codeword < CodewordLayers::CodewordsOf(rank); ++codeword) {
    const std::vector<SinrSample> own = CodewordLayers(rank, codeword).Filter(samples);
    if (!own.empty()) cqis[codeword] = HighestCqi(table, own);
  }
  return cqis;
}

int StrongestLayer(const CodewordLayers& layers, std::span<const SinrSample> samples) {
  LayerSinrs sums{};
  for (const SinrSample& sample : layers.Filter(samples))
    sums[sample.layer - layers.first] += sample.sinr;
  return static_cast<int>(std::ranges::max_element(sums) - sums.begin());
}

}  // namespace

// Own choices: the band has 52 resource blocks, and the CQIs at the two ends span 2 dB.
std::array<double, phy::kNumCqiIndices> SnrsDbOfCqis(phy::CqiTable table) {
  std::array<double, phy::kNumCqiIndices + 1> least_db{};
  for (int cqi = 1; cqi < phy::kNumCqiIndices; ++cqi) {
    double low = -30;
    double& high = least_db[cqi] = 50;
    while (high - low > 0.01) {
      const double middle = (low + high) / 2;
      const SinrSample sample{FromDb(middle), 52};
      (HighestCqi(table, {&sample, 1}) >= cqi ? high : low) = middle;
    }
  }
  least_db.front() = least_db[1] - 2;
  least_db.back() = least_db[phy::kNumCqiIndices - 1] + 2;
  std::array<double, phy::kNumCqiIndices> snrs_db{};
  for (int cqi = 0; cqi < phy::kNumCqiIndices; ++cqi) {
    snrs_db[cqi] = (least_db[cqi] + least_db[cqi + 1]) / 2;
  }
  return snrs_db;
}

CsiChoice CsiSearch::Choose(const MeasuredBand& band) {
  CsiChoice best;
  if (band.parts.empty()) return best;
  const phy::DlCodebook& codebook = question_.codebook;
  const phy::CqiTable table = question_.cqi_table;
  pmis_->Start(band);
  double most_bits = -1;
  std::vector<SinrSample> best_samples;
  for (int rank = 1; rank <= phy::MaxRank(codebook); ++rank) {
    if ((codebook.allowed_ranks >> (rank - 1) & 1) == 0) continue;
    std::optional<Pmi> pmi = pmis_->Best(band, rank);
    if (!pmi) continue;
    std::vector<SinrSample> samples = SinrsWith(codebook, *pmi, band);
    const std::array<int, 2> cqis = CqisOf(table, rank, samples);
    double bits = 0;
    for (int n = 0; n < CodewordLayers::CodewordsOf(rank); ++n) {
      bits += CodewordLayers(rank, n).count * phy::LookUpCqi(table, cqis[n]).spectral_efficiency();
    }
    // Past the best rank, further layers only cost; but those from 5 on have a second CQI.
    if (bits < most_bits && (codebook.allowed_ranks >> 4 == 0 || codebook.ports <= 4)) break;
    if (bits <= most_bits) continue;
    most_bits = bits;
    best = {.pmi = *std::move(pmi),
            .strongest_layer = StrongestLayer({rank, cqis[1] > cqis[0] ? 1 : 0}, samples),
            .cqi = cqis};
    best_samples = std::move(samples);
  }
  const size_t rank = best.pmi.wideband.layers;
  std::span<const SinrSample> rest = best_samples;
  for (int subband = 0; question_.subband_cqi && !rest.empty(); ++subband) {
    const size_t samples = rank * band.PartsOf(subband).size();
    best.subband_cqis.push_back(CqisOf(table, static_cast<int>(rank), rest.first(samples)));
    rest = rest.subspan(samples);
  }
  return best;
}

}  // namespace nrsched::sim
