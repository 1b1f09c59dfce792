// Finds a slot and a PUCCH resource for the HARQ-ACK of a PDSCH, and its place in the codebook
// (TS 38.213 9.1.2, 9.1.3 and 9.2.3).
#pragma once

#include <cstdint>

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
  bool fallback = false;  // Whether the DCI has format 1_0.
  int first_cce = 0;
  int coreset_cces = 0;
};

// The earliest slot with room. The ring is as before when this returns.
AckChoice FindAck(const CellTables& cell, const Ue& ue, const AckRequest& request, SlotRing& ring);

// Whether no other channel stands in the way of the resource.
bool IsFree(PucchHold hold, uint8_t beam, const SlotState& slot);

UplinkPlan& TakeAck(Ue& ue, const AckChoice& choice, int harq_id, SlotState& slot);

}  // namespace nrsched::mac
