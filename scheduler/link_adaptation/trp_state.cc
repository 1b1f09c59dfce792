#include "scheduler/link_adaptation/trp_state.h"

#include <algorithm>
#include <cmath>

#include "phy_procs/codebook/dl_precoder.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {

TrpPrecoder::TrpPrecoder(int ports) : ports_(std::min(ports, phy::kMaxCsiRsPorts)) {
  for (size_t layer = 0; layer < columns_.size(); ++layer) columns_[layer][layer % ports_] = 1;
}

void TrpPrecoder::Set(std::span<const std::complex<float>> matrix, int ports, int layers) {
  if (ports != ports_) *this = TrpPrecoder(ports);
  const float scale = std::sqrt(static_cast<float>(layers));
  for (int layer = 0; layer < std::min<int>(layers, std::ssize(columns_)); ++layer) {
    for (int port = 0; port < ports; ++port) {
      columns_[layer][port] = scale * matrix[port * layers + layer];
    }
  }
}

void TrpPrecoder::Write(int layers, int first, int width,
                        std::span<std::complex<float>> matrix) const {
  const float scale = 1 / std::sqrt(static_cast<float>(layers));
  for (size_t port = 0; port < matrix.size() / width; ++port) {
    for (int layer = 0; layer < layers; ++layer) {
      matrix[port * width + first + layer] = scale * columns_[layer][port];
    }
  }
}

void TrpState::ApplyReport(const ChannelReport& report, std::span<std::complex<float>> scratch) {
  const phy::DlCodebook& codebook = report.tables.layout.config().codebook;
  const phy::CsiValues& values = report.values;
  scratch[0] = 1;
  if (codebook.ports > 1 &&
      !phy::BuildDlPrecoders(codebook, values.pmi, values.subband_pmis(), scratch)) {
    return;
  }
  const int rank = values.pmi.layers;
  // Own choice: of precoders by subband, the middle one serves all.
  const size_t middle = values.subband_pmis().size() / 2;
  precoders[report.tables.trp].Set(scratch.subspan(middle * codebook.ports * rank), codebook.ports,
                                   rank);

  TrpChannel& channel = links.downlink.channels[report.tables.trp];
  const float sinr_db = phy::CqiToSinrDb(report.tables.cqi_table, values.cqi[0]) + CountDb(rank);
  for (Precoding& precoding : channel.by_rank) {
    precoding.sinr_db = sinr_db - CountDb(precoding.layers);
  }
  channel.rank = channel.ranks = std::min({rank, report.max_layers, phy::kMaxCodewordLayers});
}

void TrpState::ApplySoundings(std::span<const phy::UlSearchResult> results) {
  for (const int set : {0, 1}) {
    const auto own = results.subspan(tables.first_resource[set], tables.resources_per_set);
    const phy::UlPrecoding best = phy::ChooseUlPrecoding(own, phy::kMaxCodewordLayers);
    if (best.capacity <= 0) continue;
    TrpChannel& channel = links.uplink.channels[set];
    const phy::UlSearchResult& result = own[best.sri];
    channel.rank = best.rank;
    channel.ranks = std::min<int>(result.max_rank, phy::kMaxCodewordLayers);
    for (int i = 0; i < channel.ranks; ++i) {
      channel.by_rank[i].sinr_db = result.sinr_db[i];
      channel.by_rank[i].sri = best.sri;
      channel.by_rank[i].tpmi = result.tpmi[i];
    }
  }
}

}  // namespace nrsched::mac
