// What becomes of a group's block once its members have answered.
#pragma once

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

enum class MemberAnswer : uint8_t { kAck, kNack, kNone };

// With the last answer the block ends, goes to the one member that lacks it, or waits to be sent to
// the group again.
void NoteMemberAnswer(CellState& cell, Ue& member, int harq_id, MemberAnswer answer);

// Takes a member's processes out of the group's blocks, which go on for the others.
void ExcuseMember(CellState& cell, Ue& member, MemberState::Place& place);

// Gives the members back the processes of blocks that have ended. Returns when to call it again.
Time ReturnProcesses(const CellState& cell, Ue& group);

}  // namespace nrsched::mac
