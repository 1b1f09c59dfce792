// How a UE finds the PMI of each rank in a codebook of TS 38.214 5.2.2.2. Type I goes by the
// capacity behind an MMSE receiver, and Type II quantises the channel's eigenvectors.
#pragma once

#include <memory>
#include <optional>

#include "tools/simulator/radio/measured_band.h"

namespace nrsched::sim {

class PmiSearch {
 public:
  // The codebook must be valid.
  static std::unique_ptr<PmiSearch> For(const phy::DlCodebook& codebook, bool subband_pmi);

  virtual ~PmiSearch() = default;

  // Does the work that the ranks share. The band has a part at least.
  virtual void Start(const MeasuredBand& band) = 0;
  // On that band, for a rank that the codebook allows. Absent if its restriction leaves no PMI.
  virtual std::optional<Pmi> Best(const MeasuredBand& band, int rank) = 0;
};

// The parts of For, each in its own file.
std::unique_ptr<PmiSearch> MakeMultiPanelSearch(const phy::DlCodebook& codebook, bool subband_pmi);
std::unique_ptr<PmiSearch> MakeType2Search(const phy::DlCodebook& codebook, bool subband_pmi);

}  // namespace nrsched::sim
