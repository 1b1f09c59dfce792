// DCI size alignment (TS 38.212 7.3.1.0) for a UE that monitors formats 0_0, 0_1, 1_0 and 1_1.
#pragma once

#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/layout.h"

namespace nrsched::phy {

// A fallback format, with the terms of its RIV: ScaledRiv(riv_size, riv_scale, run). The field of
// format 0_0 may be truncated; see LongestRunForRivBits().
struct FallbackLayout {
  DciLayout layout;
  int riv_size = 0;
  int riv_scale = 1;
};

struct DciLayouts {
  FallbackLayout common_0_0;
  FallbackLayout common_1_0;
  // Of size 0 where the UE has no such search space.
  FallbackLayout ue_specific_0_0;
  FallbackLayout ue_specific_1_0;
  DciLayout format_0_1;
  DciLayout format_1_1;

  bool step_4a_applied = false;
  // The different sizes that the UE monitors with its C-RNTI: at most 3.
  int c_rnti_sizes = 0;
};

// With these formats the result always keeps the budget, and a fallback format in a UE-specific
// search space never has the size of format 0_1 or 1_1.
DciLayouts AlignDciSizes(const DciConfig& config);

}  // namespace nrsched::phy
