// The one way to take resources: a grant gets its PDCCH, its occasions on the grid, its HARQ
// process and the place for its UCI together, or nothing changes.
#pragma once

#include "scheduler/allocation/grant.h"
#include "scheduler/allocation/ties.h"
#include "scheduler/control/availability.h"

namespace nrsched::mac {

inline bool HasDciLeft(Target target, const UeLink& link) {
  return link.last_dci != target.cell.now ||
         link.dcis_in_slot < target.cell.tables.MaxDcisPerSlot(target.direction);
}

// Whether a UE that is not plain takes a DCI now: for new data, or else for that process.
bool IsReachable(const CellState& cell, const Ue& ue, Direction direction,
                 const HarqProcess* process = nullptr);

// Whether the UE can be given one more grant for the target at all: grants go in order, one to a
// slot, and with no more DCIs than it processes.
inline bool MayGrant(Target target, const Ue& ue, const HarqProcess* process = nullptr) {
  const UeLink& link = ue.links[target.direction];
  return link.last_occasion < target.slot.time && HasDciLeft(target, link) &&
         target.cell.now >= link.paused_until &&
         (ue.plain || (IsReachable(target.cell, ue, target.direction, process) &&
                       (!ue.tied || TiesAdmit(target, ue, process))));
}

// The SINR that the aggregation level is chosen for.
float PdcchSinrDb(const Ue& ue);
// What is added to it for a link that has found no PDCCH.
float ImpatienceDb(const UeLink& link);

// Requires MayGrant, resource blocks from FreePrbs, and the UCI of UciOf.
// A broadcast, or a DCI alone, takes no process and no UCI.
Refusal Reserve(Target target, Grant& grant);

// The same for a PUSCH that carries CSI alone, and so takes no process.
Refusal ReserveWithoutBlock(Target target, Grant& grant);

// The PDCCH and the HARQ-ACK of a DCI in the target's slot. The timing is of Route::releases.
Refusal ReserveSpsRelease(Target target, int position, AckWindow window, Grant& grant);

// Whether each slot of the timing is within SchedulingOptions.Link.max_grants_per_slot.
bool HasRoomForPdus(Target target, const Timing& timing);

// The occasions and the idle process of a bundle of SPS. The calendar has taken its HARQ-ACK.
void TakeSps(Target target, const AckTiming& ack, const Grant& grant);

// Whether Reserve would find a PDCCH for the grant.
bool HasPdcch(Target target, const Grant& grant);
// The PDCCH alone, whatever else the grant has.
bool ReservePdcch(Target target, Grant& grant);
// The part of that which concerns no UE.
void TakeCces(CellState& cell, Direction direction, const SearchSpaceTables& space,
              const PdcchChoice& pdcch, uint8_t beam);

// Whether the UE has long had no DCI in the target's direction.
bool IsStarved(Target target, const Ue& ue);

// For a UE whose grants of the other direction stand in the way of this one's UCI. If that has gone
// on for long, the other direction pauses.
void PauseOtherIfStarved(Target target, Ue& ue);

// Takes the resource blocks of a reserved grant once more, after it has grown into free ones.
void TakePrbs(Target target, const Grant& grant);

}  // namespace nrsched::mac
