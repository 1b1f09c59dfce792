// The bits of a wideband Type I single-panel report for PUCCH (TS 38.212 6.3.1.1.2), up to 4 ports.
#pragma once

#include <string>
#include <vector>

#include "tools/ue_model/csi_values.h"

namespace nrsched::ue_model {

struct CsiFormat {
  int ports = 1;
  // K_s.
  int resources = 1;
  // The ranks that may be reported: ascending, and at least one.
  std::vector<int> ranks = {1};
  bool layer_indicator = false;
  int codebook_mode = 1;
};

// A string of 0 and 1 whose length depends on the format alone. A rank that is not allowed is
// reported as the next lower one that is, or else as the lowest.
std::string PackCsi(const CsiFormat& format, const CsiValues& values);

}  // namespace nrsched::ue_model
