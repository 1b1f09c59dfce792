// Arithmetic over the arrays of all candidates, from which policies build their priorities.
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <span>

namespace nrsched::phy {

// priority = achievable / max(average, floor) for the first priority.size() elements; an average of
// NaN reads as the floor. The output may be one of the inputs.
void ProportionalFair(std::span<const float> achievable, std::span<const float> average,
                      float floor, std::span<float> priority);

// Results of Decay that are smaller in magnitude become 0, since subnormal numbers are slow.
inline constexpr float kDecayCutoff = 1e-20F;

// Multiplies every average by `factor`.
void Decay(std::span<float> averages, float factor);

// Adds `constant` to every value.
void AddConstant(std::span<float> values, float constant);

}  // namespace nrsched::phy
