#include "tools/simulator/radio/capacity.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

constexpr double kLowestDb = -30;
constexpr double kStepDb = 0.5;
constexpr int kPoints = 151;

using Curve = std::array<BitInformation, kPoints>;

// Square QAM is two independent amplitude modulations of `bits` each.
BitInformation Integrate(int bits, double sinr) {
  constexpr int kNoisePoints = 25;
  constexpr double kNoiseSpan = 4.5;  // Standard deviations on each side.
  const int levels = 1 << bits;
  const double spacing = 2 * std::sqrt(3 * sinr / (levels * levels - 1));  // For noise of power 1.
  const auto label = [](int level) { return level ^ (level >> 1); };
  double weights = 0;
  double sum = 0;
  double squares = 0;
  for (int sent = 0; sent < levels / 2; ++sent) {  // The other half mirrors this one.
    for (int n = 0; n < kNoisePoints; ++n) {
      const double noise = kNoiseSpan * (2.0 * n / (kNoisePoints - 1) - 1);
      double all = 0;
      std::array<double, 5> agreeing{};
      for (int level = 0; level < levels; ++level) {
        const double distance = (sent - level) * spacing + noise;
        if (std::abs(distance) > 3 * kNoiseSpan) continue;
        const double likelihood = std::exp(-distance * distance / 2);
        all += likelihood;
        const int differing = label(level) ^ label(sent);
        for (int b = 0; b < bits; ++b) agreeing[b] += ((differing >> b) & 1) != 0 ? 0 : likelihood;
      }
      double ratio = 1;
      for (int b = 0; b < bits; ++b) ratio *= 2 * agreeing[b] / all;
      const double density = std::log2(ratio);
      const double weight = std::exp(-noise * noise / 2);
      weights += weight;
      sum += weight * density;
      squares += weight * density * density;
    }
  }
  const double mean = sum / weights;
  return {mean / bits, std::max(squares / weights - mean * mean, 0.0) / bits};
}

template <int kQm>
const Curve& CurveOf() {
  static const Curve kCurve = [] {
    Curve curve;
    for (int i = 0; i < kPoints; ++i)
      curve[i] = Integrate(kQm / 2, FromDb(kLowestDb + i * kStepDb));
    return curve;
  }();
  return kCurve;
}

}  // namespace

BitInformation InformationPerBit(int qm, double sinr) {
  if (qm == 1) sinr *= 2;  // BPSK has all its power in one dimension.
  const Curve& curve = qm <= 2   ? CurveOf<2>()
                       : qm == 4 ? CurveOf<4>()
                       : qm == 6 ? CurveOf<6>()
                       : qm == 8 ? CurveOf<8>()
                                 : CurveOf<10>();
  const double position = (ToDb(sinr) - kLowestDb) / kStepDb;
  if (position <= 0) {  // Here both grow in proportion to the SINR.
    const double scale = sinr / FromDb(kLowestDb);
    return {curve[0].mean * scale, curve[0].variance * scale};
  }
  if (position >= kPoints - 1) return curve.back();
  const int i = static_cast<int>(position);
  return {std::lerp(curve[i].mean, curve[i + 1].mean, position - i),
          std::lerp(curve[i].variance, curve[i + 1].variance, position - i)};
}

double QpskSinrOfInformation(double mean) {
  const Curve& curve = CurveOf<2>();
  if (mean <= curve[0].mean) return FromDb(kLowestDb) * mean / curve[0].mean;
  mean = std::min(mean, 1 - 1e-6);
  const auto above =
      std::partition_point(curve.begin(), curve.end(),
                           [mean](const BitInformation& point) { return point.mean < mean; });
  const auto below = above - 1;
  const double fraction = (mean - below->mean) / (above->mean - below->mean);
  return FromDb(kLowestDb + (static_cast<double>(below - curve.begin()) + fraction) * kStepDb);
}

}  // namespace nrsched::sim
