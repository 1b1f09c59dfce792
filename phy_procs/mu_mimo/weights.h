// Downlink precoders from beams, as PdschPdu::precoder has them: by matrix, then port, then layer.
//
//   const MuMember members[] = {{a, 2, SubbandBits({0, 18}), a_precoder},
//                               {b, 1, SubbandBits({4, 6}), b_precoder}};
//   ComputeMuWeights(members);
#pragma once

#include <complex>
#include <cstdint>
#include <span>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/member.h"

namespace nrsched::phy {

// Bit n is subband n. 0 if the range is not within the grid.
constexpr uint32_t SubbandBits(SubbandRange range) {
  if (range.first < 0 || range.count < 0 || range.count > kMaxBeamSubbands - range.first) return 0;
  return ((uint32_t{1} << range.count) - 1) << range.first;
}

struct MuMember {
  MuChannel channel;
  int layers = 1;         // 1 to 4.
  uint32_t subbands = 0;  // Bit n: it is present on subband n. At least one.
  // Gets a matrix for each subband from its lowest to its highest; zeros where it is absent.
  std::span<std::complex<float>> precoder;
};

// Regularised zero-forcing on each subband, among the members that are present there. Every layer
// has the same power, and all together have 1, less a few millionths so as never to exceed it. For
// one matrix that serves a whole grant, give every member the same single subband.
//
// Returns false, and writes nothing, if there are more than 32 members or a subband has more than
// 16 layers, if the members' ports differ, or if one lacks a subband, a column or room.
bool ComputeMuWeights(std::span<const MuMember> members);

// For a UE alone: its first `layers` columns, up to 8, with equal power and a total of 1, in a
// matrix for each subband of the range. Returns false, and writes nothing, if the beams lack a
// subband or a column, or `precoder` is too short.
bool ComputeSuWeights(const Beams& beams, int layers, SubbandRange range,
                      std::span<std::complex<float>> precoder);

}  // namespace nrsched::phy
