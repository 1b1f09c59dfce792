// The values that TS 38.331 allows for the fields that both a configuration and a profile have.
#pragma once

#include <array>
#include <cstdint>

#include "absl/types/span.h"

namespace nrsched::config {

inline constexpr int kMaxUes = 4096;
inline constexpr int kMaxCellId = 31;
inline constexpr int kMaxPhysCellId = 1007;
// TS 38.321 Table 7.1-1.
inline constexpr int kMaxRnti = 65519;
// The largest timing advance command, at 15 kHz (TS 38.213 4.2), with N_TA,offset.
inline constexpr int kMaxTimingAdvanceUs = 2024;
// TS 38.331 5.2.1: 2,976 bits.
inline constexpr int kMaxSiBytes = 372;

inline constexpr int kMaxK1 = 15;
inline constexpr int kMaxK1Values = 8;
inline constexpr int kMaxK0OrK2 = 32;
// These two at 480 and 960 kHz.
inline constexpr int kMaxExtendedK1 = 127;
inline constexpr int kMaxExtendedK0OrK2 = 128;
// A satellite cell's other range of K1 is above kMaxK1 and up to this.
inline constexpr int kMaxNtnK1 = 31;
// In milliseconds.
inline constexpr int kMaxKoffset = 1023;
inline constexpr int kMaxTimeRows = 16;
inline constexpr int kMaxTimeRowsDci01 = 64;
inline constexpr int kMaxChannelsOfRow = 8;
// N times K.
inline constexpr int kMaxPuschSlots = 32;

// Own limits, from the first occasion to the last: of any grant, and of a configured one.
inline constexpr int kMaxGrantSlots = 160;
inline constexpr int kMaxBundleSlots = 32;
// Own limit, for NZP and ZP together.
inline constexpr int kMaxCellCsiRs = 32;

inline constexpr std::array kCsiRsPeriods = {4, 5, 8, 10, 16, 20, 32, 40, 64, 80, 160, 320, 640};
inline constexpr std::array kCsiReportPeriods = {4, 5, 8, 10, 16, 20, 40, 80, 160, 320};
inline constexpr std::array kSrsPeriods = {1,  2,  4,  5,   8,   10,  16,   20,  32,
                                           40, 64, 80, 160, 320, 640, 1280, 2560};
inline constexpr std::array kRepetitionCounts = {1, 2, 3, 4, 7, 8, 12, 16};
inline constexpr std::array kTypeARepetitionCounts = {1, 2, 3, 4, 7, 8, 12, 16, 20, 24, 28, 32};
inline constexpr std::array kTbomsSlots = {1, 2, 4, 8};
inline constexpr std::array kRepKs = {1, 2, 4, 8, 12, 16, 24, 32};
inline constexpr std::array kPdschRepetitionNumbers = {2, 3, 4, 5, 6, 7, 8, 16};
inline constexpr std::array kCodeBlockGroups = {2, 4, 6, 8};
inline constexpr std::array kAggregationFactors = {2, 4, 8};
inline constexpr std::array kXOverheads = {0, 6, 12, 18};
inline constexpr std::array kDownlinkHarqProcesses = {2, 4, 6, 8, 10, 12, 16, 32};
inline constexpr std::array kSrsPortCounts = {1, 2, 4, 8};
inline constexpr std::array kCsiRsPortCounts = {1, 2, 4, 8, 12, 16, 24, 32};
inline constexpr std::array kDownlinkPortCounts = {1, 2, 4, 8, 12, 16, 24, 32, 64};

// In milliseconds.
inline constexpr std::array kTimeAlignmentTimers = {500, 750, 1280, 1920, 2560, 5120, 10240};
inline constexpr std::array kDrxOnDurations = {1,   2,   3,   4,   5,   6,    8,    10,
                                               20,  30,  40,  50,  60,  80,   100,  200,
                                               300, 400, 500, 600, 800, 1000, 1200, 1600};
inline constexpr std::array kDrxInactivityTimers = {
    0, 1, 2, 3, 4, 5, 6, 8, 10, 20, 30, 40, 50, 60, 80, 100, 200, 300, 500, 750, 1280, 1920, 2560};
inline constexpr std::array kBwpInactivityTimers = {
    2, 3, 4, 5, 6, 8, 10, 20, 30, 40, 50, 60, 80, 100, 200, 300, 500, 750, 1280, 1920, 2560};

// Those of SchedulingRequestResourceConfig that are whole slots.
inline absl::Span<const int> SrPeriods(int numerology) {
  static constexpr std::array k15Khz = {1, 2, 4, 5, 8, 10, 16, 20, 40, 80};
  static constexpr std::array k30Khz = {1, 2, 4, 5, 8, 10, 16, 20, 40, 80, 160};
  static constexpr std::array k60Khz = {1, 2, 4, 8, 16, 20, 40, 80, 160, 320};
  static constexpr std::array k120Khz = {1, 2, 4, 5, 8, 10, 16, 40, 80, 160, 320, 640};
  static constexpr std::array k960Khz = {1, 2, 4, 8, 16, 40, 80, 160, 320, 640, 1280, 2560, 5120};
  if (numerology == 6) return k960Khz;
  if (numerology == 5) return {k960Khz.data(), k960Khz.size() - 1};
  if (numerology == 0) return k15Khz;
  if (numerology == 1) return k30Khz;
  if (numerology == 2) return k60Khz;
  return k120Khz;
}

// Those of beamReportTiming, in symbols.
inline absl::Span<const int> BeamReportTimings(int numerology) {
  static constexpr std::array kSymbols = {2, 4, 8, 14, 28, 56, 112, 224, 448};
  constexpr std::array kFirst = {0, 1, 2, 3, 0, 5, 6};
  return {&kSymbols[kFirst[numerology]], numerology == 1 ? 4U : 3U};
}

// Whether TS 38.214 6.2.1.2 has xTyR.
constexpr bool IsSwitchingScheme(int64_t tx, int64_t rx) {
  if (tx != 1 && tx != 2 && tx != 4 && tx != 8) return false;
  return (rx == 1 || rx == 2 || rx == 4 || rx == 6 || rx == 8) && rx % tx == 0;
}

}  // namespace nrsched::config
