// What the cell's reserved REs leave of a slot for a PDSCH (TS 38.214 5.1.4).
#pragma once

#include <cstdint>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// The resource blocks that are closed to the PDSCH: those of REs that its DCI cannot make the UE
// leave out, and of REs on its DM-RS symbols.
PrbSet ClosedByReservedRes(Target target, const Ue& ue, const Timing& timing,
                           const Occasion& occasion);

// The REs of one layer that a grant on resource blocks that are not closed leaves out. Those that
// two patterns share count twice.
int RateMatchedRes(Target target, const Grant& grant, const Occasion& occasion);

// Tells the UE and the PHY of them.
void SignalRateMatching(Target target, const Grant& grant, const Occasion& occasion,
                        DciFields& fields, PdschPdu& pdu);

}  // namespace nrsched::mac
