// The life of a UE's legs, which follows that of their head: see tables/ties.h.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// After a UE has been added or given another configuration: makes records for the new legs, which
// lie idle, and drops those that no configuration has any more.
void PrepareLegs(Ue& head);

// Has the cells of the legs keep their SRS free. Returns the first slot of the head in which that
// holds for all; kFarAhead while one cannot yet.
Time KeepLegResources(Ue& head);

// The first slot from `slot` on that starts together with one of every leg.
Time NextCommonSlot(const Ue& head, Time slot);

// The head has begun to work by Connection::applied.
void UseLegs(Ue& head);

// After the head's bearers have changed.
void ShareFlows(Ue& head);

// In the review of the head: its legs are reached when it is.
void FollowHead(Ue& head);

// What is in flight on the leg is given up, and its places in HARQ-ACK codebooks stay empty.
void DropLeg(Ue& leg);
void DropLegs(Ue& head);

}  // namespace nrsched::mac
