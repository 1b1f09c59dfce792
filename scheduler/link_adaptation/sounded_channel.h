// The channel that a UE's SRS resources for one direction have shown, put together from hops, parts
// of the band and antennas. It is made with the UE's tables, and only the slot path touches it.
#pragma once

#include <algorithm>
#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "phy_procs/codebook/ul_search.h"
#include "phy_procs/mu_mimo/beams.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

// Whether Gram matrices are not enough: resources are combined, or beams are made.
constexpr bool NeedsSrsMatrices(SrsUsage usage, bool uplink_mu_mimo) {
  return usage != SrsUsage::kCodebook || uplink_mu_mimo;
}

// The subbands that some resource blocks lie in, and which of their equal parts stands for each.
struct SoundedBand {
  SubbandGrid grid;
  PrbInterval prbs;

  int first() const { return std::min(prbs.start / grid.size, grid.count - 1); }
  int last() const { return std::min((prbs.end() - 1) / grid.size, grid.count - 1); }
  int count() const { return last() - first() + 1; }
  int PartOf(int subband, int parts) const {
    const int from = std::max(subband * grid.size - prbs.start, 0);
    const int to = std::min<int>((subband + 1) * grid.size - prbs.start, prbs.length);
    return std::min((from + to) * parts / (2 * prbs.length), parts - 1);
  }
};

// What one indication brings.
struct SrsEstimate {
  size_t place = 0;  // SrsTables::place.
  Time slot = 0;
  PrbInterval prbs;
  int rx_ports = 1;
  float noise_variance = 1;
  // Matrices or Grams: one for each subband if `by_subband`, and else for each equal part.
  int parts = 1;
  bool by_subband = false;
  const std::byte* values = nullptr;
};

class SoundedChannel {
 public:
  static constexpr size_t kMaxResources = 8;
  static constexpr size_t kMaxCodebooks = 4;
  // The most that Matrices() gives.
  static constexpr size_t kMaxEntries =
      size_t{phy::kMaxBeamSubbands} * phy::kMaxSrsRxPorts * phy::kMaxSrsPorts;

  enum class Form : uint8_t {
    kResults,  // An indication shows all that is needed, so only its search is kept.
    kGrams,
    kMatrices,
  };

  // Some resources side by side, as one channel.
  struct Span {
    size_t first = 0;
    size_t count = 1;
  };

  // The subbands that have been sounded, in ascending order.
  struct Subbands {
    int count = 0;
    std::array<uint8_t, phy::kMaxBeamSubbands> index{};
    // For each subband of the grid, the place in `index` of the nearest.
    std::array<uint8_t, phy::kMaxBeamSubbands> nearest{};

    bool Has(int subband) const { return count > 0 && index[nearest[subband]] == subband; }
  };

  // With the ports of each resource, and the most receive ports.
  SoundedChannel(Form form, std::span<const int> ports, int rx_ports, SubbandGrid grid);

  Form form() const { return form_; }
  size_t resources() const { return resources_.size(); }
  int rx_ports() const { return rx_ports_; }
  int PortsOf(Span span) const;
  Time latest() const { return latest_; }

  void Clear();
  // Returns whether a round is over: each resource has come, or one has come again.
  bool Store(const SrsEstimate& estimate);
  // Bit n: resource n has been stored since TakeFresh.
  uint8_t fresh() const { return fresh_; }
  uint8_t TakeFresh() { return std::exchange(fresh_, 0); }

  Subbands SubbandsOf(Span span) const;
  // With kMatrices: for each of the subbands, by receive port and then port, over a noise variance
  // of 1. A resource takes its own nearest subband, and is 0 until it has been sounded.
  std::span<std::complex<float>> Matrices(Span span, const Subbands& subbands,
                                          std::span<std::complex<float>, kMaxEntries> room) const;
  // With kGrams, likewise.
  std::span<phy::Gram> Grams(size_t place, const Subbands& subbands,
                             std::span<phy::Gram> room) const;

  // Uplink: the latest search of each of SoundingTables::codebooks.
  std::array<phy::UlSearchResult, kMaxCodebooks> results;
  // Downlink: whether the latest beams were scaled by a CQI.
  bool scaled_by_report = false;

 private:
  struct Resource {
    int ports = 1;
    size_t start = 0;  // In `floats_`.
    size_t stride = 0;
    uint32_t sounded = 0;  // By subband.
    Time slot = kLongAgo;
    std::array<float, phy::kMaxBeamSubbands> scale{};
  };

  size_t FloatsOf(int ports, int rx_ports) const;

  Form form_;
  uint8_t fresh_ = 0;
  int rx_ports_ = 0;
  SubbandGrid grid_;
  Time latest_ = kLongAgo;
  std::vector<Resource> resources_;
  std::vector<float> floats_;
};

}  // namespace nrsched::mac
