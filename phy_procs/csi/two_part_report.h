// The reports of report.h in two parts, with a wideband PMI: those configured for PUSCH (TS 38.212
// Tables 6.3.2.1.2-3 and -4), and those with subband CQI (Tables 6.3.1.1.2-9 and -10). A part is a
// 0 or 1 for each bit, the first sent first.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/csi/report.h"

namespace nrsched::phy {

struct TwoPartCsiReport {
  CsiReport wideband;
  std::array<uint8_t, kMaxCsiSubbands> subband_differential_cqi{};
};

// `subbands` is 0 with a wideband CQI alone.
int CsiPart1Size(const CsiReportLayout& layout, int subbands);

// Empty if part 1 has the wrong size or its RI stands for nothing.
std::optional<int> CsiPart2Size(const CsiReportLayout& layout, int subbands,
                                std::span<const uint8_t> part1);

// Empty if a part has the wrong size, or the CRI, RI or LI stands for nothing.
std::optional<TwoPartCsiReport> UnpackTwoParts(const CsiReportLayout& layout, int subbands,
                                               std::span<const uint8_t> part1,
                                               std::span<const uint8_t> part2);

}  // namespace nrsched::phy
