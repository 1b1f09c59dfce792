// The life of multicast groups: members that come and go, the link of the weakest, and the choice
// between one transmission for all and one for each.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// Makes the UE a member of the groups of its latest configuration, and of no others. A group begins
// with its first member and ends with its last.
void JoinGroups(CellState& cell, Ue& ue);
void LeaveGroups(CellState& cell, Ue& ue);

// In the review of a member, which may have begun or ceased to listen.
void FollowMember(CellState& cell, Ue& member);

// Returns the slot of the group's next alarm.
Time ReviewGroup(CellState& cell, Ue& group);

}  // namespace nrsched::mac
