// How a UE with new data would be served in a target slot, before it is given resource blocks.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "phy_procs/tbs/tbs.h"
#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

struct Offer {
  Ue* ue = nullptr;
  const Route* route = nullptr;
  std::span<const Timing> timings;  // The first has the most REs.
  LinkChoice link;
  uint32_t payload_bytes = 0;
  uint32_t block_bytes = 0;  // What the grant's first block is to hold of it.
  // The part of it that QoS makes urgent, for which a share is widened.
  uint32_t urgent_bytes = 0;
  uint16_t max_prbs = kMaxPrbs;
  // The most that the UE has the power for, within max_prbs. It is passed only to make a grant
  // usable.
  uint16_t useful_prbs = kMaxPrbs;
  // What that takes with the first timing, up to useful_prbs. Filled in for a batch of
  // offers.
  uint16_t needed_prbs = 0;
  int8_t mcs_offset = 0;
  uint8_t mcs = 0;
  // The UE's DCI for the target comes in a later slot, so its share is to be kept free.
  bool later = false;
  bool whole = false;         // The payload cannot be cut.
  bool guessed = false;       // What is cut off it has to wait for a BSR.
  bool width_chosen = false;  // A wider grant than useful_prbs was found to be worse.
  // The resource blocks would otherwise stay empty, so no route wastes them.
  bool any_route = false;

  phy::TbsParams TbsParamsFor(const Timing& timing) const {
    return {phy::LookUpMcs(link.table, mcs), link.precoding.first_layers() * timing.tboms_slots,
            timing.tbs_res};
  }
};

// Own choice: a block without HARQ-ACK has no second chance, so it has this margin.
inline constexpr float kBlindMarginDb = 3;

// The MCS for an SINR, shifted by a policy.
inline int ShiftedMcs(phy::McsTable table, float sinr_db, int offset) {
  const int mcs = phy::SelectMcs(table, sinr_db);
  return offset == 0 ? mcs : std::clamp(mcs + offset, 0, phy::MaxMcs(table));
}

// Completes an offer that has its UE, payload, max_prbs and mcs_offset, on the route that suits the
// UE best. Returns false if the UE cannot have new data in the target.
bool MakeOffer(Target target, Offer& offer);

// The same on a route that reaches the target, for a UE that may be granted it.
bool OfferOnRoute(Target target, const Route& route, Offer& offer);

// Own choice: a weak UE waits for a long PUSCH, as a short one has that much less of its energy.
bool IsTooShort(Target target, const Ue& ue, const Route& route);

// Fills in needed_prbs of a single offer.
void SizeOffer(Offer& offer);

// Moves an offer whose PDCCH is blocked to the UE's next route, if that would not waste resource
// blocks, and recomputes needed_prbs. `first` is the route of MakeOffer.
bool TryNextRoute(Target target, const Route* first, Offer& offer);

}  // namespace nrsched::mac
