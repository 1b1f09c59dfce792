// Notes what speaks for or against a UE's standing grants. ReviewStanding acts on it.
#pragma once

#include <cstdint>

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// New bytes of a bearer: in the downlink before they are put into its queue, and in the uplink as
// received in `slot`. For a UE with such configurations.
void NoteArrival(CellState& cell, Ue& ue, Direction direction, uint8_t lcid, uint32_t bytes,
                 Time slot);

// The first transmission of a standing grant's block has been answered, or has not.
void NoteResult(CellState& cell, Ue& ue, Direction direction, const HarqProcess& process,
                bool answered, bool passed);

// The UE has acknowledged the release of that SPS.
void NoteSpsReleased(Ue& ue, int position);

// Its PUSCH of that slot had a Configured Grant Confirmation.
void NoteConfirmation(CellState& cell, Ue& ue, Time slot);

// Has one that is not of Type 1 released, unless that is under way.
void Release(CellState& cell, Ue& ue, Direction direction, StandingState& state);
void ReleaseAll(CellState& cell, Ue& ue);

// Ends one without a DCI, from the slot `from` on.
void Drop(CellState& cell, Ue& ue, StandingState& state, Time from);
void DropAll(CellState& cell, Ue& ue, Time from);

// Whether a grant of Type 2 of another UE than the newcomer lies on what the cell's periodic uplink
// is to use. It is released.
bool ClearObstructions(CellState& cell, const Ue& newcomer);

// What that uplink may use, at any time, of the symbols of a timing.
PrbSet PeriodicPrbs(const CellState& cell, const Timing& timing);

// Lets the bytes of the bearer that the SPS serves, up to so many, wait for its next occasion.
void HoldForSps(Ue& ue, const StandingState& state, uint32_t bytes);

}  // namespace nrsched::mac
