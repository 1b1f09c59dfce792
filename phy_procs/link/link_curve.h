// The scheduler's link curve: the SINR per layer at which each MCS and CQI has a BLER of 10%, and
// the way back from SINR to MCS. The curve is this project's own; see docs/kernels.md.
//
//   const float sinr_db = CqiToSinrDb(CqiTable::kTable2, cqi) + outer_loop_offset_db;
//   const int mcs = SelectMcs(McsTable::kQam256, sinr_db);
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "phy_procs/tables/cqi.h"
#include "phy_procs/tables/mcs.h"

namespace nrsched::phy {
namespace link_internal {

// Every threshold lies on this grid, so that one look-up finds the MCS.
inline constexpr int kStepsPerDb = 8;
inline constexpr int kLowestStep = -20 * kStepsPerDb;
inline constexpr int kNumSteps = 60 * kStepsPerDb;
inline constexpr int kMcsBits = 8;

extern const std::array<float, size_t{kNumMcsTables} * kNumMcsIndices> kMcsSinrDb;
extern const std::array<float, size_t{kNumCqiTables} * kNumCqiIndices> kCqiSinrDb;
// By table, then step: the MCS index in the low kMcsBits, and Qm * rate_x2048 above them.
extern const std::array<int32_t, size_t{kNumMcsTables} * kNumSteps> kMcsByStep;

}  // namespace link_internal

// Requires 0 <= mcs < 32. Rises with the index; infinite for a reserved one.
inline float RequiredSinrDb(McsTable table, int mcs) {
  return link_internal::kMcsSinrDb[static_cast<int>(table) * kNumMcsIndices + mcs];
}

// The least SINR that the report vouches for. Requires 0 <= cqi < 16. CQI 0 vouches for nothing; it
// reads as 6 dB below CQI 1.
inline float CqiToSinrDb(CqiTable table, int cqi) {
  return link_internal::kCqiSinrDb[static_cast<int>(table) * kNumCqiIndices + cqi];
}

// The highest MCS whose required SINR is met, never a reserved one; 0 if none is, or for NaN.
inline int SelectMcs(McsTable table, float sinr_db) {
  using link_internal::kLowestStep, link_internal::kNumSteps;
  float steps = sinr_db * link_internal::kStepsPerDb;
  steps = steps > kLowestStep ? steps : kLowestStep;
  steps = steps < kLowestStep + kNumSteps - 1 ? steps : kLowestStep + kNumSteps - 1;
  int step = static_cast<int>(steps);
  step -= static_cast<float>(step) > steps ? 1 : 0;
  return static_cast<uint8_t>(
      link_internal::kMcsByStep[static_cast<int>(table) * kNumSteps + step - kLowestStep]);
}

// SelectMcs of the first mcs.size() elements, with its information bits per RE and layer. Every
// span holds at least so many, and no output overlaps an input.
void SelectMcs(std::span<const McsTable> table, std::span<const float> sinr_db,
               std::span<uint8_t> mcs, std::span<float> spectral_efficiency);

}  // namespace nrsched::phy
