// Steps 3 and 4 of TS 38.214 5.1.3.2, from N_info to the size, and their inverse.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "phy_procs/tables/mcs.h"
#include "phy_procs/tables/tbs.h"

namespace nrsched::phy::tbs_internal {

inline constexpr int kRateShift = 11;  // Code rates are in 1/2048.
inline constexpr int kQuarterRate = 512;
inline constexpr uint32_t kMaxSmallTbs = 3824;
inline constexpr uint32_t kMinLargeInfo = 3840;
inline constexpr uint32_t kLowRateBlockBits = 3816;
inline constexpr uint32_t kHighRateBlockBits = 8424;
// More than any slot carries; larger payloads are read as this one.
inline constexpr uint32_t kMaxPayloadBytes = 1 << 19;

constexpr bool IsLowRate(Mcs mcs) { return mcs.rate_x2048 <= kQuarterRate; }

using SmallTable = std::array<int32_t, kMaxSmallTbs / 8 + 1>;

// Step 3 by floor(N_info / 8), on which alone it depends, as n >= 3.
inline constexpr SmallTable kSmallTbsByInfo = [] {
  SmallTable table{};
  for (uint32_t info = 0; info <= kMaxSmallTbs; info += 8) {
    const int n = std::max(3, static_cast<int>(std::bit_width(info)) - 7);
    table[info / 8] =
        *std::lower_bound(kSmallTbsTable.begin(), kSmallTbsTable.end(), info >> n << n);
  }
  return table;
}();

// The least N_info whose size holds so many bytes.
inline constexpr SmallTable kSmallInfoByBytes = [] {
  SmallTable table{};
  int32_t eighths = 0;
  for (int32_t bytes = 0; bytes < static_cast<int32_t>(table.size()); ++bytes) {
    while (kSmallTbsByInfo[eighths] < 8 * bytes) ++eighths;
    table[bytes] = 8 * eighths;
  }
  return table;
}();

// The end of step 4. N'_info is never in (8400, 8424], so C = 1 needs no case of its own.
constexpr uint32_t LargeTbs(uint32_t quantized_info, bool low_rate) {
  const uint32_t bits = quantized_info + 24;
  const uint32_t blocks = low_rate ? (bits + kLowRateBlockBits - 1) / kLowRateBlockBits
                                   : (bits + kHighRateBlockBits - 1) / kHighRateBlockBits;
  const uint32_t unit = 8 * blocks;
  return (bits + unit - 1) / unit * unit - 24;
}

// 2^n of step 4: the spacing of numbers with six significant bits at `value`.
constexpr uint32_t LargeStep(uint32_t value) { return std::bit_floor(value) >> 5; }

// The size from floor(N_info). The fraction matters only to `large`, which is N_info > 3824.
constexpr uint32_t Quantize(uint32_t info, bool large, bool low_rate) {
  if (!large) return static_cast<uint32_t>(kSmallTbsByInfo[info / 8]);
  const uint32_t step = LargeStep(info - 24);
  return LargeTbs(std::max(kMinLargeInfo, (info - 24 + step / 2) & ~(step - 1)), low_rate);
}

// The least N_info * 2^shift whose size holds the payload. On either side of R = 1/4 the size never
// falls as N_info grows: step 4 adds less than 8C to N'_info, and that is less than its spacing.
// For the same reason only the two values of N'_info around the payload can be the first to hold
// it.
constexpr uint64_t LeastScaledInfo(uint32_t payload_bytes, bool low_rate, int shift) {
  if (payload_bytes <= kMaxSmallTbs / 8) {
    return static_cast<uint64_t>(kSmallInfoByBytes[payload_bytes]) << shift;
  }
  const uint32_t bits = 8 * std::min(payload_bytes, kMaxPayloadBytes);
  uint32_t quantized = std::max(kMinLargeInfo, bits & ~(LargeStep(bits) - 1));
  if (LargeTbs(quantized, low_rate) < bits) quantized += LargeStep(quantized);
  if (quantized == kMinLargeInfo) return (uint64_t{kMaxSmallTbs} << shift) + 1;
  return uint64_t{quantized - LargeStep(quantized - 1) / 2 + 24} << shift;
}

}  // namespace nrsched::phy::tbs_internal
