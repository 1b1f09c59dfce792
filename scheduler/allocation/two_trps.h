// What a grant has beyond one beam, for a UE with a TrpState. The other stages treat it as if it
// came from one TRP; these two then give its PDUs the beams that the UE will assume
// (TS 38.213 10.1, TS 38.214 5.1.5 and 6.1), and its DCI the fields that say so.
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// For the last of the target's PDCCHs.
void PutPdcchOnTrps(Target target, const Grant& grant, PdcchPdu& pdu);

// Once the grant's PDUs are the last of their slots, and before its DCI is packed.
void PutGrantOnTrps(Target target, const Grant& grant, DciFields& fields);

// At the end of a slot: lists each DCI of linked search spaces once more.
void AddLinkedPdcchs(CellLink& link);

}  // namespace nrsched::mac
