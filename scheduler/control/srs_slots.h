// Room for SRS in a slot.
#pragma once

#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

// Keeps PUSCH, PUCCH and other UEs' aperiodic SRS off the hops that the resource has in the slot.
inline void TakeSrs(int numerology, const SrsTables& srs, uint8_t beam, SlotState& slot) {
  srs.ForEachRun(numerology, slot.time, [&](const phy::SrsRun& run) {
    slot.grid.uplink.TakeForSrs(run.symbols.mask(), PrbSet(run.prbs));
    slot.srs.Take(run);
  });
  slot.beams.Take(srs.pdu.symbols.mask(), beam);
}

enum class SrsRoom : uint8_t {
  kFree,
  kDisplaces,  // The UE drops symbols of its own periodic or semi-persistent SRS.
  kGranted,    // A PUSCH or PUCCH is in the way, which a later slot need not have.
  kNone,
};

// Own choice: of the collisions in TS 38.214 6.2.1, only that with the UE's other SRS is let
// happen.
SrsRoom RoomForSrs(const CellTables& cell, const Ue& ue, const SrsTriggerTables::Set& set,
                   const SlotState& slot);

// Takes the room, and enters the set in the UE's plan.
void EnterSrs(const CellTables& cell, const Ue& ue, const SrsTriggerTables::Set& set,
              SlotState& slot);

// Only keeps PUSCH and PUCCH off it.
void KeepRoomForSrs(const Ue& ue, const SrsTriggerTables::Set& set, SlotState& slot);

}  // namespace nrsched::mac
