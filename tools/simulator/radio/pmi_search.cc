// The searches of the single-panel codebook, which try every precoder.

#include "tools/simulator/radio/pmi_search.h"

#include <algorithm>
#include <array>
#include <bit>

#include "phy_procs/codebook/dl_search.h"

namespace nrsched::sim {
namespace {

// For a wideband PMI of a few ports.
class ListSearch final : public PmiSearch {
 public:
  explicit ListSearch(const phy::DlCodebook& codebook) {
    for (int rank = 1; rank <= codebook.ports; ++rank) {
      const phy::PmiRanges ranges = phy::PmiRangesOf(codebook, rank);
      Entry entry{.wideband = {.layers = static_cast<uint8_t>(rank)}};
      for (int i = 0; i < ranges.i11 * ranges.i13 * ranges.i2; ++i) {
        entry.wideband.i11 = i / ranges.i2 / ranges.i13;
        entry.wideband.i13 = i / ranges.i2 % ranges.i13;
        entry.subband.i2 = i % ranges.i2;
        if (!phy::IsAllowedPmi(codebook, entry.wideband, {&entry.subband, 1})) continue;
        entry.precoder = Precoder::Of(PrecoderOf(codebook, entry.wideband, entry.subband), rank);
        entries_[rank - 1].push_back(entry);
      }
    }
  }

  void Start(const MeasuredBand& band) override { sample_ = band.Sample(); }

  std::optional<Pmi> Best(const MeasuredBand& band, int rank) override {
    const Entry* best = nullptr;
    double most = 0;
    for (const Entry& entry : entries_[rank - 1]) {
      double product = 1;
      for (const MeasuredBand::Part* part : sample_) {
        const LayerSinrs sinrs = MmseSinrs(part->gram, entry.precoder, band.snr);
        for (int n = 0; n < rank; ++n) product *= 1 + std::min(sinrs[n], 1e9);
      }
      if (product > most) {
        most = product;
        best = &entry;
      }
    }
    if (best == nullptr) return std::nullopt;
    return Pmi{best->wideband, {best->subband}};
  }

 private:
  struct Entry {
    phy::WidebandPmi wideband;
    phy::SubbandPmi subband;
    Precoder precoder;
  };

  std::array<std::vector<Entry>, kMaxGramPorts> entries_;  // By rank - 1.
  std::vector<const MeasuredBand::Part*> sample_;
};

// A subband is judged by its middle.
class KernelSearch final : public PmiSearch {
 public:
  KernelSearch(const phy::DlCodebook& codebook, bool subband_pmi)
      : codebook_(codebook), subband_pmi_(subband_pmi) {}

  void Start(const MeasuredBand& band) override {
    std::vector<const MeasuredBand::Part*> parts = band.Sample();
    if (subband_pmi_) {
      parts.clear();
      for (int subband = 0; subband < band.subbands(); ++subband) {
        const std::span<const MeasuredBand::Part> all = band.PartsOf(subband);
        parts.push_back(all.empty() ? &band.parts.front() : &all[all.size() / 2]);
      }
    }
    // Deaf antennas make up for a restriction to more layers than the UE can separate.
    const int antennas = std::max(band.antennas(), std::countr_zero(codebook_.allowed_ranks) + 1);
    const size_t size = static_cast<size_t>(antennas) * band.ports;
    std::vector<Gain> h(parts.size() * size);
    for (size_t i = 0; i < parts.size(); ++i) std::ranges::copy(parts[i]->h, &h[i * size]);
    const auto noise = static_cast<float>(1 / band.snr);
    thread_local const auto kWorkspace = std::make_unique<phy::DlSearchWorkspace>();
    phy::SearchDlCodebook(codebook_,
                          {.rx_ports = antennas,
                           .subbands = static_cast<int>(parts.size()),
                           .h = h,
                           .noise_variance = {&noise, 1}},
                          subband_pmi_ ? phy::PmiFormat::kSubband : phy::PmiFormat::kWideband,
                          *kWorkspace, result_);
  }

  std::optional<Pmi> Best(const MeasuredBand& band, int rank) override {
    const phy::DlRankChoice& choice = result_.ranks[rank - 1];
    if (!choice.found) return std::nullopt;
    Pmi pmi{choice.pmi};
    pmi.subbands.resize(subband_pmi_ ? band.subbands() : 1);
    for (size_t i = 0; i < pmi.subbands.size(); ++i) pmi.subbands[i].i2 = choice.i2[i];
    return pmi;
  }

 private:
  phy::DlCodebook codebook_;
  bool subband_pmi_;
  phy::DlSearchResult result_;
};

}  // namespace

std::unique_ptr<PmiSearch> PmiSearch::For(const phy::DlCodebook& codebook, bool subband_pmi) {
  if (codebook.is_type2()) return MakeType2Search(codebook, subband_pmi);
  if (codebook.type == phy::DlCodebookType::kMultiPanel) {
    return MakeMultiPanelSearch(codebook, subband_pmi);
  }
  if (codebook.ports == 1 || (codebook.ports <= kMaxGramPorts && !subband_pmi)) {
    return std::make_unique<ListSearch>(codebook);
  }
  return std::make_unique<KernelSearch>(codebook, subband_pmi);
}

}  // namespace nrsched::sim
