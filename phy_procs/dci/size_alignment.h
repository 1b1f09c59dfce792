// DCI size alignment (TS 38.212 7.3.1.0) for one scheduled cell.
#pragma once

#include <optional>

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

// Two formats of one direction that a UE could not tell apart in its UE-specific search spaces.
struct DciSizeClash {
  DciFormat first = DciFormat::kFormat0_0;
  DciFormat second = DciFormat::kFormat0_1;
  int size = 0;

  friend constexpr bool operator==(DciSizeClash, DciSizeClash) = default;
};

struct DciLayouts {
  FallbackLayout common_0_0;
  FallbackLayout common_1_0;
  // Of size 0 where the UE has no such search space.
  FallbackLayout ue_specific_0_0;
  FallbackLayout ue_specific_1_0;
  DciLayout format_0_1;
  DciLayout format_1_1;
  DciLayout format_0_2;
  DciLayout format_1_2;
  // The other forms of formats 0_1 and 1_1, of their size. Each equals the plain one where the
  // configuration has no such form.
  DciLayout format_0_1_multi;
  DciLayout format_1_1_multi;
  DciLayout format_1_1_without_tci;
  DciLayout format_1_1_multi_without_tci;

  // Pad the layouts of multi_cell.h to these.
  int format_0_3_size = 0;
  int format_1_3_size = 0;

  bool step_4a_applied = false;
  bool step_4b_applied = false;
  bool step_4c_applied = false;
  bool step_4d_applied = false;
  // The configuration is not allowed: always if `second` is format 0_1 or 1_1, and else if
  // candidates of the two formats can share their CCEs. Only formats 0_2, 0_3, 1_2 and 1_3 bring
  // this about.
  std::optional<DciSizeClash> clash;
  // The different sizes that the UE monitors with its C-RNTI, and with any RNTI.
  int c_rnti_sizes = 0;
  int sizes = 0;

  constexpr bool within_budget() const { return c_rnti_sizes <= 3 && sizes <= 4; }
};

// After step 4D each pair of formats has one size. So the result is within the budget unless the
// cell has all four pairs, or three and format 4_2 beside another group-common one.
DciLayouts AlignDciSizes(const DciConfig& config);

}  // namespace nrsched::phy
