#include "tools/simulator/radio/csi_search.h"

#include <algorithm>
#include <cstdint>

#include "phy_procs/tbs/ldpc.h"
#include "tools/simulator/radio/error_model.h"

namespace nrsched::sim {
namespace {

Precoder PrecoderOf(const phy::Type1Pmi& pmi) {
  return Precoder::Of(phy::Type1Precoder(pmi), pmi.layers);
}

// By capacity. Own choice: a wide band is judged by a few parts, evenly spaced.
phy::Type1Pmi BestPmi(std::span<const phy::Type1Pmi> pmis, std::span<const BandPart> band,
                      double snr) {
  const size_t parts = std::min<size_t>(band.size(), 6);
  phy::Type1Pmi best = pmis.front();
  double most = 0;
  for (const phy::Type1Pmi& pmi : pmis) {
    const Precoder precoder = PrecoderOf(pmi);
    double product = 1;
    for (size_t i = 0; i < parts; ++i) {
      const Gram& gram = band[(2 * i + 1) * band.size() / (2 * parts)].gram;
      for (const double sinr : MmseSinrs(gram, precoder, snr)) product *= 1 + std::min(sinr, 1e9);
    }
    if (product > most) {
      most = product;
      best = pmi;
    }
  }
  return best;
}

// The highest CQI at which a block over the whole band meets the table's error rate.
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

}  // namespace

CsiSearch::CsiSearch(int ports, int codebook_mode, unsigned allowed_ranks, phy::CqiTable table)
    : table_(table) {
  for (int rank = 1; rank <= ports; ++rank) {
    if (((allowed_ranks >> (rank - 1)) & 1) == 0) continue;
    std::vector<phy::Type1Pmi>& pmis = pmis_.emplace_back();
    phy::Type1Pmi pmi{.ports = static_cast<uint8_t>(ports),
                      .codebook_mode = static_cast<uint8_t>(codebook_mode),
                      .layers = static_cast<uint8_t>(rank)};
    for (pmi.i11 = 0; pmi.i11 < 8; ++pmi.i11) {
      for (pmi.i13 = 0; pmi.i13 < 2; ++pmi.i13) {
        for (pmi.i2 = 0; pmi.i2 < 16; ++pmi.i2) {
          if (!phy::Type1Precoder(pmi).empty()) pmis.push_back(pmi);
        }
      }
    }
  }
}

CsiChoice CsiSearch::Choose(std::span<const BandPart> band, double snr) const {
  CsiChoice best;
  double most_bits = -1;
  std::vector<SinrSample> samples;
  for (const std::vector<phy::Type1Pmi>& pmis : pmis_) {
    const phy::Type1Pmi pmi = BestPmi(pmis, band, snr);
    const Precoder precoder = PrecoderOf(pmi);
    LayerSinrs sums{};
    samples.clear();
    for (const BandPart& part : band) {
      const LayerSinrs sinrs = MmseSinrs(part.gram, precoder, snr);
      for (int layer = 0; layer < pmi.layers; ++layer) {
        samples.push_back({sinrs[layer], part.prbs});
        sums[layer] += sinrs[layer];
      }
    }
    const int cqi = HighestCqi(table_, samples);
    const double bits = pmi.layers * phy::LookUpCqi(table_, cqi).spectral_efficiency();
    if (bits < most_bits) break;  // Past the best rank, further layers only cost.
    if (bits > most_bits) {
      most_bits = bits;
      best = {pmi, static_cast<int>(std::ranges::max_element(sums) - sums.begin()), cqi};
    }
  }
  return best;
}

}  // namespace nrsched::sim
