// How a UE chooses its CSI: it finds the best PMI of each rank, and reports the rank whose CQIs
// (TS 38.214 5.2.2.1) promise the most bits.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "phy_procs/tables/cqi.h"
#include "tools/simulator/radio/pmi_search.h"

namespace nrsched::sim {

struct CsiQuestion {
  phy::DlCodebook codebook;  // A valid one.
  phy::CqiTable cqi_table = phy::CqiTable::kTable1;
  bool subband_cqi = false;
  bool subband_pmi = false;
};

struct CsiChoice {
  Pmi pmi;  // With the rank.
  // Among the layers of the codeword with the higher CQI.
  int strongest_layer = 0;
  std::array<int, 2> cqi{};  // By codeword.
  std::vector<std::array<int, 2>> subband_cqis;
};

// For each CQI, the SNR in the middle of those at which one layer in white noise gives it.
std::array<double, phy::kNumCqiIndices> SnrsDbOfCqis(phy::CqiTable table);

class CsiSearch {
 public:
  explicit CsiSearch(const CsiQuestion& question)
      : question_(question), pmis_(PmiSearch::For(question.codebook, question.subband_pmi)) {}

  // With CQI 0 if the band is empty or the restrictions leave nothing.
  CsiChoice Choose(const MeasuredBand& band);

 private:
  CsiQuestion question_;
  std::unique_ptr<PmiSearch> pmis_;
};

}  // namespace nrsched::sim
