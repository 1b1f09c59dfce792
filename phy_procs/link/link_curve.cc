// The tables of the link curve, computed by the compiler.
#include "phy_procs/link/link_curve.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numbers>

namespace nrsched::phy::link_internal {
namespace {

// 2^x - 1 for 0 <= x <= 10, by its series.
constexpr double Exp2Minus1(double x) {
  double sum = 0;
  double term = 1;
  for (int n = 1; n < 40; ++n) {
    term *= x * std::numbers::ln2 / n;
    sum += term;
  }
  return sum;
}

// 10 log10(x) for x > 0, by the series of artanh.
constexpr double Decibels(double x) {
  double log = 0;
  for (; x > 1.5; x /= 2) log += std::numbers::ln2;
  for (; x < 0.75; x *= 2) log -= std::numbers::ln2;
  const double z = (x - 1) / (x + 1);
  double power = z;
  for (int n = 1; n < 24; n += 2, power *= z * z) log += 2 * power / n;
  return 10 * log / std::numbers::ln10;
}

// Shannon's limit plus a gap that grows with the modulation order and towards both ends of the code
// rates. The constants are fitted to LDPC code blocks of 2,000 bits in white noise. QPSK is two
// BPSK channels with half the power each.
constexpr double CurveDb(Mcs mcs) {
  const int qm = std::max<int>(mcs.qm, 2);
  const double rate = mcs.rate_x2048 / 2048.0;
  const double gap_db =
      1.2 + 0.17 * qm + 2 * std::max(0.0, 0.3 - rate) + 9 * std::max(0.0, rate - 0.86);
  return Decibels(Exp2Minus1(qm * rate) * mcs.qm / qm) + gap_db;
}

// The nearest step of the grid, counted from the lowest.
constexpr int ThresholdStep(Mcs mcs) {
  return static_cast<int>(2 * (CurveDb(mcs) * kStepsPerDb - kLowestStep) + 1) / 2;
}

constexpr float ThresholdDb(Mcs mcs) {
  return static_cast<float>(ThresholdStep(mcs) + kLowestStep) / kStepsPerDb;
}

}  // namespace

constexpr std::array<float, size_t{kNumMcsTables} * kNumMcsIndices> kMcsSinrDb = [] {
  std::array<float, size_t{kNumMcsTables} * kNumMcsIndices> sinr_db{};
  for (size_t i = 0; i < sinr_db.size(); ++i) {
    const Mcs mcs = kMcsTables[i / kNumMcsIndices][i % kNumMcsIndices];
    sinr_db[i] = mcs.reserved() ? std::numeric_limits<float>::infinity() : ThresholdDb(mcs);
  }
  return sinr_db;
}();

constexpr std::array<float, size_t{kNumCqiTables} * kNumCqiIndices> kCqiSinrDb = [] {
  constexpr float kOutOfRangeDb = 6;
  std::array<float, size_t{kNumCqiTables} * kNumCqiIndices> sinr_db{};
  for (size_t i = 0; i < sinr_db.size(); ++i) {
    const auto& table = kCqiTables[i / kNumCqiIndices];
    const size_t cqi = i % kNumCqiIndices;
    sinr_db[i] = cqi == 0 ? ThresholdDb(table[1]) - kOutOfRangeDb : ThresholdDb(table[cqi]);
  }
  return sinr_db;
}();

constexpr std::array<int32_t, size_t{kNumMcsTables} * kNumSteps> kMcsByStep = [] {
  std::array<int32_t, size_t{kNumMcsTables} * kNumSteps> by_step{};
  for (int table = 0; table < kNumMcsTables; ++table) {
    int index = 0;
    for (int step = 0; step < kNumSteps; ++step) {
      const float sinr_db = static_cast<float>(step + kLowestStep) / kStepsPerDb;
      while (kMcsSinrDb[table * kNumMcsIndices + index + 1] <= sinr_db) ++index;
      const Mcs mcs = kMcsTables[table][index];
      by_step[table * kNumSteps + step] = (mcs.qm * mcs.rate_x2048) << kMcsBits | index;
    }
  }
  return by_step;
}();

}  // namespace nrsched::phy::link_internal
