// Where the stages of a pass meet a record that is tied to others: a leg, a head, a multicast group
// or a member. Each function is for such a record alone.
#pragma once

#include <cstdint>
#include <optional>

#include "scheduler/allocation/grant.h"
#include "scheduler/control/harq_ack.h"

namespace nrsched::mac {

// For MayGrant. `process` is null for new data.
bool TiesAdmit(Target target, const Ue& ue, const HarqProcess* process);

// In place of UciOf.
std::optional<PuschUci> TiedUci(Target target, const Ue& ue, const Route& route,
                                const Timing& timing);

// For Reserve, in this order. The first gives a group its process, and changes nothing else.
Refusal AcceptTied(Target target, Grant& grant);
// Whether the second takes the place of a UE's own HARQ-ACK.
inline bool HasTiedAck(const Ue& ue) { return ue.leg.head != nullptr || ue.is_group(); }
// Returns the slots from the target to the HARQ-ACK.
std::optional<int> TakeTiedAck(Target target, const AckRequest& request, Grant& grant);
void NoteTiedGrant(Target target, const Grant& grant);

// The UE's data rate, as far as it is this grant's.
uint32_t TiedMaxTbsBits(Target target, const Grant& grant);

// At the end of Issue.
void FinishTiedGrant(Target target, const Grant& grant);

}  // namespace nrsched::mac
