// The state of a pairing, and the kernels that work on it.
#pragma once

#include <cstdint>

#include "phy_procs/mu_mimo/internal/model.h"
#include "phy_procs/mu_mimo/member.h"

namespace nrsched::phy::mu_internal {

// One sample subband. A holds the columns of the group's layers.
struct alignas(64) Sample {
  Square gram;     // Above the diagonal, A^H A.
  Square inverse;  // (A^H A + diag(regulariser))^-1, as of the last Assess.
  float regulariser[kMaxMuLayers];
  float inverse_gain[kMaxMuLayers];
  // f^H A for the column f that each open candidate would add next. By layer, and like a stored
  // column whose ports are the candidates.
  float cross[kMaxMuLayers][2 * kMaxMuCandidates];
  float next_inverse_gain[kMaxMuCandidates];
  const float* next_column[kMaxMuCandidates];
  const float* column[kMaxMuLayers];
  int subband;
};

struct Group {
  Sample sample[kMaxMuSamples];
  int samples;
  bool uplink;
  int plane;

  // By candidate.
  MuChannel channel[kMaxMuCandidates];
  float weight[kMaxMuCandidates];
  float max_sinr[kMaxMuCandidates];
  float leakage[kMaxMuCandidates];
  int32_t rank[kMaxMuCandidates];
  float estimate[kMaxMuCandidates];
  uint32_t open;  // Bit c: candidate c may get another layer.

  // By layer, in the order of their acceptance. A proposed one follows them.
  int layers;
  uint8_t owner[kMaxMuLayers];
};

// Finds the next columns of the `advanced` candidates and multiplies them with all layers, and
// those of the other open candidates with the last layer.
void Correlate(Group& group, uint32_t advanced);

// Writes the SINR of each of the first `layers` layers, and returns their weighted sum rate.
float Assess(Group& group, int layers, float (&sinr)[kMaxMuLayers]);

// Writes for each open candidate a number that grows with the sum rate that its next layer would
// bring about. The last Assess must have been of the accepted layers, if there are any.
void Estimate(Group& group);

}  // namespace nrsched::phy::mu_internal
