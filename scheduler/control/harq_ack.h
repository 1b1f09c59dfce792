// Finds a slot and a PUCCH resource for the HARQ-ACK of a PDSCH, and its place in the codebook
// (TS 38.213 9.1.2, 9.1.3 and 9.2.3).
#pragma once

#include <cstdint>
#include <optional>

#include "scheduler/control/availability.h"
#include "scheduler/control/pdcch.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

struct AckChoice {
  enum class Outcome : uint8_t { kFound, kNoResource, kOnlyPuschSlots };

  Outcome outcome = Outcome::kNoResource;
  AckTiming timing;
  UciDue due;  // With the new bit.
  uint8_t position = 0;
  PucchHold hold;
};

struct AckRequest {
  Time pdsch_slot = 0;
  const Timing* timing = nullptr;
  const Route* route = nullptr;
  int first_cce = 0;
  AckBit::Kind kind = AckBit::kFirst;
  AckWindow window;
};

// The earliest slot with room. The ring is as before when this returns.
AckChoice FindAck(const CellTables& cell, const Ue& ue, const AckRequest& request, SlotRing& ring);

// For one slot and the timing in `choice`, with the UE's plan there. A multicast DCI has one
// `indicator` for all members.
bool FindAckResource(const Ue& ue, const AckRequest& request, const UplinkPlan& plan,
                     SlotState& slot, AckChoice& choice,
                     std::optional<int> indicator = std::nullopt);

// Whether no other channel stands in the way of the resource.
bool IsFree(PucchHold hold, uint8_t beam, const SlotState& slot);

// The caller adds the plan's answers.
UplinkPlan& TakeAck(Ue& ue, const AckChoice& choice, SlotState& slot);
// The same, but it does not bind the order of the UE's later HARQ-ACKs.
UplinkPlan& EnterAck(const Ue& ue, const AckChoice& choice, SlotState& slot);

// For a process without HARQ-ACK: a K1 and an indicator that leave the UE's PUCCH as it is, since
// its DCI still counts as the last one (TS 38.213 9.2.3).
AckChoice FindUnusedAck(const Ue& ue, const AckRequest& request, const SlotRing& ring);

// The resource of an SPS occasion's bit in a slot without CSI; none if the UE cannot send it.
PucchHold SpsAckHold(const Ue& ue, int position, const AckTiming& timing, bool sr,
                     SymbolMask allowed);

// For a slot in which the UE has no other HARQ-ACK, and the second for one in which that is all.
void TakeSpsAck(const Ue& ue, const StandingGrant& grant, SlotState& slot);
void DropSpsAck(const Ue& ue, SlotState& slot);

}  // namespace nrsched::mac
