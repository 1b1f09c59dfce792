// The PUSCH of a leg beside the UCI of its head (TS 38.213 9).
//
// Own choice: it never carries UCI. It either meets no PUCCH, or the head has a PUSCH that takes
// the UCI first.
#pragma once

#include <optional>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// No UCI, with the DAIs for the case that the UE misses the head's grant. Empty if there can be no
// such PUSCH.
std::optional<PuschUci> LegUci(Target target, const Ue& leg, const Timing& timing);

// For a PUSCH that has been reserved: no HARQ-ACK joins the slots that it overlaps.
void KeepUciOffLeg(Target target, const Ue& leg);

}  // namespace nrsched::mac
