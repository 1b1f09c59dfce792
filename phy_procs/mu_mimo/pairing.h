// Chooses the UEs that share a resource, and their ranks: greedily, a layer at a time, for the
// highest weighted sum rate. The caller has the last word on each addition.
//
//   pairing.Start({.range = {0, 18}}, candidates);
//   while (const std::optional<MuProposal> next = pairing.Propose()) {
//     HasRoomFor(*next) ? pairing.Accept() : pairing.Reject();
//   }
//   for (int c = 0; c < size; ++c) Grant(c, pairing.layers(c), pairing.sinr(c, 0));
//
// For the SINRs of a given set, start with min_layers = max_layers for each, or call Regroup.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/internal/group.h"
#include "phy_procs/mu_mimo/member.h"

namespace nrsched::phy {

struct MuCandidate {
  MuChannel channel;
  // With 1 or more it is in the group from the start, whatever that costs. A retransmission has
  // both equal. Neither counts beyond 4 or the columns of the beams.
  int min_layers = 0;
  int max_layers = 1;
  // Of its rate in the sum: up to 1e30. If negative or NaN, it counts as 0, as does max_sinr.
  float weight = 1;
  // The linear SINR above which a layer gains nothing, as the highest MCS is reached: up to 1e6.
  float max_sinr = 1e6F;
};

struct MuSetup {
  // Downlink: regularised zero-forcing as in weights.h, with the power split evenly among all
  // layers. Uplink: an MMSE receiver, and each UE splits its own power evenly among its layers.
  bool uplink = false;
  SubbandRange range;
  // The range is cut into this many equal parts, 1 to 4, and judged on the middle subband of each.
  // The time grows in proportion. One is taken if all candidates are wideband.
  int samples = 3;
  int max_layers = kMaxMuLayers;  // Counts up to 16, and up to the number of ports.
  int max_ues = kMaxMuLayers;
};

struct MuProposal {
  int candidate = 0;   // Its place in Start's list.
  int layer = 0;       // The layers that it has so far: 0 for a UE that would join.
  float sum_rate = 0;  // What sum_rate() would become.
};

// About 40 kB, so keep one and start it again for each group.
class MuPairing {
 public:
  // Begins a group with the candidates' min_layers, in order; one whose min_layers exceed what is
  // left of the limits stays out altogether. So does one whose beams do not cover the range, or
  // have other ports than the first that do. The list is copied, but the beams' floats must stay as
  // they are while the group is in use. The earlier candidate wins a tie.
  //
  // Returns false, and leaves an empty group, with more than 32 candidates or `samples` not
  // allowed.
  bool Start(const MuSetup& setup, std::span<const MuCandidate> candidates);

  // The next layer, which raises the sum. None if the limits are reached or the most promising
  // additions all fail to raise it; the group may then have one UE, or with no gain at all, none.
  // Gives the same again until Accept or Reject, which do nothing without a proposal.
  std::optional<MuProposal> Propose();
  void Accept();
  // The proposed UE keeps the layers that it has, and is not proposed again.
  void Reject();

  // Replaces the group by one with layers[c] layers of candidate c, as if Start had been given
  // those as both min_layers and max_layers. Candidates beyond the end of `layers` get none.
  void Regroup(std::span<const uint8_t> layers);

  // Of the group as accepted so far.
  int ues() const { return std::popcount(members_); }
  int layers() const { return group_.layers; }
  // 0 for a candidate that is not in it.
  int layers(int candidate) const;
  // Linear, and not limited by max_sinr: the SINR whose capacity is the mean over the samples. 0
  // for a layer that is not in the group.
  float sinr(int candidate, int layer) const;
  // The sum over the layers of weight * log2(1 + min(SINR, max_sinr)), as a mean over the samples.
  float sum_rate() const { return sum_rate_; }

 private:
  using Ranks = std::array<uint8_t, kMaxMuCandidates>;

  void Begin(const Ranks& least, const Ranks& most);
  // Takes the layer that was placed last into the group.
  void Keep(int candidate);

  mu_internal::Group group_{};
  int max_layers_ = 0;
  int max_ues_ = 0;
  Ranks usable_ranks_{};  // What the beams allow.
  Ranks most_ranks_{};
  uint32_t members_ = 0;
  uint8_t places_[kMaxMuCandidates][kMaxMuRank] = {};  // Among the group's layers.
  float sinr_[kMaxMuLayers] = {};
  float sum_rate_ = 0;
  bool estimated_ = false;  // For the group as it is.
  std::optional<MuProposal> proposal_;
  float proposed_sinr_[kMaxMuLayers] = {};
};

}  // namespace nrsched::phy
