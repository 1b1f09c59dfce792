// A UE as pairing and the weights see it. docs/mu_mimo_kernels.md has the model.
#pragma once

#include "phy_procs/mu_mimo/beams.h"

namespace nrsched::phy {

inline constexpr int kMaxMuLayers = 16;  // Of a group.
inline constexpr int kMaxMuRank = 4;     // Of a UE in a group.
inline constexpr int kMaxMuCandidates = 32;
inline constexpr int kMaxMuSamples = 4;

// Give the weights the values that pairing had, and the SINRs are those that it predicted.
struct MuChannel {
  Beams beams;
  // Multiplies every gain: for the outer loop, or the power on each PRB of an uplink grant.
  // The product counts from -60 to 50 dB.
  float gain_scale = 1;
  // Downlink only: the share of a gain that is channel error, from quantisation and age. The error
  // is taken to be spread evenly over the ports, so a layer hears error * gain / ports of the power
  // sent to other UEs, whatever the weights. It costs a UE nothing while it is alone. If errors
  // gather in one k-th of the directions, as with a narrow angular spread, pass k times the share.
  // From 0 to the number of ports, which a NaN counts as.
  float error = 0;
};

}  // namespace nrsched::phy
