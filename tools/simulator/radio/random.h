// Random numbers that are the same with every standard library, in streams that do not disturb each
// other.
//
//   Random fading = Random(seed).Fork(ue_index);
#pragma once

#include <cmath>
#include <complex>
#include <cstdint>
#include <initializer_list>
#include <numbers>

namespace nrsched::sim {

// The SplitMix64 generator.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(Mix(seed)) {}

  // Another stream, which depends on this one's state and on `label`, and leaves this one as it is.
  Random Fork(uint64_t label) const { return Random(state_ ^ Mix(label + kStep)); }

  uint64_t Next() { return Mix(state_ += kStep); }

  // Between 0 and 1, both excluded.
  double Uniform() { return (static_cast<double>(Next() >> 12) + 0.5) * 0x1p-52; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }
  bool Chance(double probability) { return Uniform() < probability; }

  // From `low` to `high`, both included.
  int Int(int low, int high) { return low + static_cast<int>(Uniform() * (high - low + 1)); }

  template <typename T>
  T Pick(std::initializer_list<T> values) {
    return values.begin()[Int(0, static_cast<int>(values.size()) - 1)];
  }

  double Exponential(double mean) { return -mean * std::log(Uniform()); }

  // Circularly symmetric, with a variance of 1.
  std::complex<float> ComplexGaussian() {
    const float radius = std::sqrt(-std::log(static_cast<float>(Uniform())));
    return std::polar(radius, static_cast<float>(2 * std::numbers::pi * Uniform()));
  }

  double Gaussian() { return std::numbers::sqrt2 * ComplexGaussian().real(); }

 private:
  static constexpr uint64_t kStep = 0x9e3779b97f4a7c15;

  static constexpr uint64_t Mix(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
  }

  uint64_t state_;
};

}  // namespace nrsched::sim
