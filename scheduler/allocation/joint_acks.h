// The one HARQ-ACK codebook that the legs of a UE share, on its SpCell (TS 38.213 9.1.3.1).
#pragma once

#include <optional>

#include "scheduler/allocation/grant.h"
#include "scheduler/control/harq_ack.h"

namespace nrsched::mac {

// As TakeTiedAck. The places in the codebook are left to CloseDcis.
std::optional<int> TakeJointAck(Target target, const AckRequest& request, Grant& grant);

// For a PUSCH of a head that would be granted now. TS 38.213 9: it carries no HARQ-ACK of an
// assignment that starts after its grant, as that of another cell may in the same slot.
bool FollowsAssignments(Target target, const Ue& head, const Route& route, const Timing& timing);

}  // namespace nrsched::mac
