// The stages of a pass that serve UEs in order of arrival and not of rank.
#pragma once

#include "scheduler/allocation/grant_list.h"

namespace nrsched::mac {

void ServeRetransmissions(Target target, GrantList& grants);

// MAC CEs, SRB0 and SRB1, whatever the policy and the slices say.
void ServeSignalling(Target target, GrantList& grants);

// Scheduling requests. Where other UEs have data, it leaves them one grant and its CCEs.
void ServeRequests(Target target, GrantList& grants);

}  // namespace nrsched::mac
