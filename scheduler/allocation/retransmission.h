// Shapes the grant that sends a transport block again, with its size unchanged (TS 38.214 5.1.3.2
// and 6.1.4.2).
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// Fills in all that the grant wants, with its MCS. The process's route must reach the target with
// its lead.
//
// An MCS that gives the same size comes first, as a UE that missed the earlier DCIs can decode it
// too. If the slot allows none, a UE that has noticed the block gets a reserved MCS index on about
// as many coded bits. Otherwise the block waits.
Refusal ShapeRetransmission(Target target, Ue& ue, int harq_id, Grant& grant);

// The same on a seat of a group, with as many layers as before. Returns false if it cannot go
// there.
bool ShapeRetransmissionOn(Target target, Ue& ue, int harq_id, const Seat& seat, Grant& grant);

}  // namespace nrsched::mac
