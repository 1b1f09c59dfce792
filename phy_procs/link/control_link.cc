#include "phy_procs/link/control_link.h"

#include <cmath>
#include <limits>
#include <numbers>

namespace nrsched::phy {
namespace {

constexpr double kOnePercentQuantile = 2.3263;  // Of the normal distribution.
// Own choice: what list decoding of a polar code loses against the normal approximation.
constexpr double kPolarLossDb = 0.5;

// The bits that `uses` of a binary channel in white noise carry at a BLER of 1%, by the normal
// approximation. Each of a QPSK RE's two bits sees the RE's SINR.
double CarriedBits(double sinr_db, double uses) {
  const double sinr = std::pow(10.0, sinr_db / 10);
  constexpr int kPoints = 48;
  constexpr double kStep = 0.125;
  double mean = 0;
  double square = 0;
  for (int i = -kPoints; i <= kPoints; ++i) {
    const double noise = i * kStep;
    const double weight = kStep * std::exp(-noise * noise / 2) / std::sqrt(2 * std::numbers::pi);
    const double loss = std::log2(1 + std::exp(-2 * (sinr + noise * std::sqrt(sinr))));
    mean += weight * loss;
    square += weight * loss * loss;
  }
  const double dispersion = std::fmax(0.0, square - mean * mean);
  return uses * (1 - mean) - std::sqrt(uses * dispersion) * kOnePercentQuantile;
}

}  // namespace

float ControlRequiredSinrDb(int bits, int qpsk_res) {
  const double uses = 2.0 * qpsk_res;
  if (bits <= 0 || bits >= uses) return std::numeric_limits<float>::infinity();
  // The result is a multiple of 1/64 dB, so the last digits of the maths library do not show in it.
  double low_db = -44;
  double high_db = 20;
  for (int i = 0; i < 12; ++i) {
    const double middle_db = (low_db + high_db) / 2;
    (CarriedBits(middle_db, uses) >= bits ? high_db : low_db) = middle_db;
  }
  return static_cast<float>(high_db + kPolarLossDb);
}

}  // namespace nrsched::phy
