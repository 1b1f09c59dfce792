// The bits of CSI reports (TS 38.212 6.3.1.1.2 and 6.3.2.1.2).
#pragma once

#include <array>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "tools/ue_model/csi_values.h"

namespace nrsched::ue_model {

// Strings of 0 and 1.
struct CsiBits {
  // Its length depends on the format alone.
  std::string part1;
  // The wideband CSI, the even subbands and the odd subbands.
  std::array<std::string, 3> part2;
};

// A report that is configured for the PUCCH: L1-RSRP, or wideband CSI of Type I. It has one part.
CsiBits PackForPucch(const CsiFormat& format, const CsiValues& values);
CsiBits PackForPusch(const CsiFormat& format, const CsiValues& values);

// Part 2 of reports in order of priority, without the levels of TS 38.214 Table 5.2.3-1 that must
// go until so many bits fit.
std::string JoinPart2(std::span<const CsiBits> reports, absl::FunctionRef<bool(int)> fits);

}  // namespace nrsched::ue_model
