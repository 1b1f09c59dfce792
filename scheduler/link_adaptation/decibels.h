// Decibels and back without a maths library, which must have no say in decisions.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

namespace nrsched::mac {

// To within 0.001 dB, from -100 dB on. NaN counts as that.
constexpr float ToDb(float ratio) {
  const auto bits = std::bit_cast<uint32_t>(ratio > 1e-10F ? ratio : 1e-10F);
  const float mantissa = std::bit_cast<float>((bits & 0x7fffffU) | 0x3f800000U);
  const float x = (mantissa - 1) / (mantissa + 1);
  const float square = x * x;
  return 3.0103F * static_cast<float>(static_cast<int>(bits >> 23) - 127) +
         8.68589F * x * (1 + square * (1.0F / 3 + square * (1.0F / 5 + square / 7)));
}

// To within 0.001 dB, from -100 to 100 dB.
constexpr float FromDb(float db) {
  const float octaves = std::clamp(db, -100.0F, 100.0F) / 3.0103F + 127;
  const auto whole = static_cast<uint32_t>(octaves);
  const float x = (octaves - static_cast<float>(whole)) * 0.693147F;
  return std::bit_cast<float>(whole << 23) *
         (1 + x * (1 + x * (1.0F / 2 + x * (1.0F / 6 + x * (1.0F / 24 + x / 120)))));
}

// The one SINR that has the mean capacity of some linear ones.
class CapacityMean {
 public:
  constexpr void Add(float sinr) {
    sum_db_ += ToDb(1 + sinr);
    sum_ += sinr;
    ++count_;
  }
  // Where capacity is nearly linear, the plain mean is the more precise.
  constexpr float SinrDb() const {
    return ToDb(sum_ < 0.05F * count_ ? sum_ / count_ : FromDb(sum_db_ / count_) - 1);
  }

 private:
  float sum_db_ = 0;
  float sum_ = 0;
  float count_ = 0;
};

}  // namespace nrsched::mac
