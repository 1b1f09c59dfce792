// Fills one target slot in one direction: retransmissions, then answers to scheduling requests,
// then new data in the policy's order.
#pragma once

#include <array>

#include "scheduler/allocation/grant.h"
#include "scheduler/allocation/ranked_offers.h"
#include "scheduler/policy.h"

namespace nrsched::mac {

class Pass {
 public:
  Pass(Policy& policy, int max_ues) : offers_(policy, max_ues) {}

  void Run(const Target& target);

 private:
  // Bounds the work of a stage when PDCCH or PUCCH are used up.
  static constexpr int kMaxRefusals = 16;

  void ServeRetransmissions(const Target& target);
  void ServeRequests(const Target& target);
  void ServeRanked(const Target& target);
  // For a target that would stay empty: tries the first offers again, on less efficient routes too.
  void ServeOnAnyRoute(const Target& target, int offers);
  // Tries the offer on each route that may take it.
  Refusal ServeOffer(const Target& target, Offer& offer, const PrbSet& free, int share);
  // Counts the outcome for grants_[count_].
  void Record(Refusal refusal);
  // Gives what is left to the grants that can use it.
  void GrowGrants(const Target& target, int first);

  bool full() const { return count_ == capacity_; }

  RankedOffers offers_;
  std::array<Grant, kMaxGrantsPerSlot> grants_;
  int count_ = 0;
  int capacity_ = 0;
  int held_prbs_ = 0;
  int refusals_ = 0;  // In this stage, but for want of resource blocks.
  bool pdcch_blocked_ = false;
  bool dci_limited_ = false;
  bool prbs_left_ = false;
};

}  // namespace nrsched::mac
