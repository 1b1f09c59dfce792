// MU-MIMO: grants one set of symbols and resource blocks to several UEs (TS 38.214 5.1.6.2, 6.2.2).
// How they are chosen is own choice.
//
// The best-ranked UE that could fill the resources leads. Blocks that failed in a group come next,
// and then the pairing kernel adds layers of the following offers for as long as that pays. A
// layer's rate counts as a share of what its UE would have alone, so that the policy's order
// matters and not the strength of the channel.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/mu_mimo/pairing.h"
#include "scheduler/allocation/grant_list.h"
#include "scheduler/allocation/ranked_offers.h"

namespace nrsched::mac {

// Whether the UE could be in a group.
bool CanPair(Target target, const Offer& offer);

// Whether a block that failed in a group is left for the next one.
bool WaitsForGroup(Target target, const HarqProcess& process);

class Group {
 public:
  // The offer at `position` leads, on up to so many resource blocks. Returns false, and changes
  // nothing, if it does better alone.
  bool Serve(Target target, RankedOffers& offers, int position, int prbs, GrantList& grants);

 private:
  struct Member {
    Ue* ue = nullptr;
    const Route* route = nullptr;
    const Offer* offer = nullptr;  // Null for a retransmission.
    int harq_id = 0;
    int place = -1;  // In `ports_`.
  };

  bool ChooseResources(Target target, const Offer& leader, int prbs);
  // False if the UE cannot have the group's resources with that timing of the leader's.
  bool FindSeat(Target target, const Member& member, const Timing& model, Seat& seat) const;
  bool Enlist(Target target, const Member& member, int least, int most, float weight);
  void EnlistRetransmissions(Target target, Grant& scratch);
  void EnlistOffers(Target target, RankedOffers& offers, int position);
  void Pair(Target target);
  void TrySecondUplinkLayers(Target target);
  // Moves the group to the timing with the least DM-RS that has ports for all.
  void Tighten(Target target, Grant& scratch);
  void Reserve(Target target, GrantList& grants);

  phy::DmrsUser UserOf(int member, int rank) const;
  float SinrDbOf(Target target, int member) const;

  // The leader's, with the fewest DM-RS and with those in use.
  const Timing* narrow_ = nullptr;
  const Timing* timing_ = nullptr;
  Placement placement_;
  const Route* route_ = nullptr;
  phy::MuSetup setup_;
  int size_ = 0;
  int forced_layers_ = 0;
  std::array<Member, phy::kMaxMuCandidates> members_;
  std::array<phy::MuCandidate, phy::kMaxMuCandidates> candidates_;
  phy::DmrsPortGroup ports_;
  phy::MuPairing pairing_;
};

}  // namespace nrsched::mac
