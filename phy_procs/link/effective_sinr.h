// One SINR for a codeword that is spread over layers and subbands of different quality.
#pragma once

#include <span>

namespace nrsched::phy {

// Inputs are limited to this range; NaN reads as its lower end.
inline constexpr float kMinEffectiveSinrDb = -50;
inline constexpr float kMaxEffectiveSinrDb = 60;

// The SINR whose capacity log2(1 + SINR) is the mean of those of the inputs (own choice); the lower
// limit if there are none. Does not allocate, lock or call the system.
float EffectiveSinrDb(std::span<const float> sinr_db);

}  // namespace nrsched::phy
