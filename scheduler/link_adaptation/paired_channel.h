// A UE's channel as the MU-MIMO kernels take it. All of it is own choice.
#pragma once

#include <algorithm>

#include "phy_procs/mu_mimo/member.h"
#include "scheduler/link_adaptation/decibels.h"
#include "scheduler/link_adaptation/spatial_link.h"

namespace nrsched::mac {

// In the downlink the paired loop works on the channel error, so that a UE which suffers from the
// others gets fewer of them, and only this share of it on the MCS.
inline constexpr float kPairedShareOnMcs = 0.3F;

// `age` is in units of the greatest age that is wished for.
inline phy::MuChannel DownlinkChannel(const LinkState& state, const SpatialLink& link, float age) {
  constexpr float kErrorPerAge = 0.02F;
  constexpr float kMostAge = 20;
  const float error = link.error + kErrorPerAge * std::clamp(age, 0.0F, kMostAge);
  return {*link.beams, FromDb(state.SinrDb({})), error * FromDb(-link.paired_loop.offset_db())};
}

inline phy::MuChannel UplinkChannel(const LinkState& state, const SpatialLink& link, int layers) {
  return {layers == 1 ? *link.beams : *link.two_layer_beams,
          FromDb(state.SinrDb({}) + link.paired_loop.offset_db())};
}

}  // namespace nrsched::mac
