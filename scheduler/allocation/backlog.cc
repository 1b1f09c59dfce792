#include "scheduler/allocation/backlog.h"

namespace nrsched::mac {
namespace {

// Returns whether the UE has data, be it held back by a maximum rate.
bool Meter(CandidateSet& candidates, Ue& ue, Direction direction) {
  FlowMeters& meters = ue.meters[direction];
  meters.Update(ue.QueuesOf(direction), candidates.now_us());
  candidates.SetDemand(ue, meters.demand());
  return meters.demand().backlog.bytes > 0 || BacklogOf(ue.QueuesOf(direction)).bytes > 0;
}

}  // namespace

void RefreshMeteredBacklog(CellState& cell, Ue& ue, Direction direction) {
  CellLink& link = cell.links[direction];
  if (!Meter(link.candidates, ue, direction) || ue.links[direction].in_metered_queue) return;
  link.metered.Push(ue.index);
  ue.links[direction].in_metered_queue = true;
}

void RefreshMeteredBacklogs(CellState& cell, Direction direction) {
  CellLink& link = cell.links[direction];
  link.metered.Walk([&](UeIndex index) {
    Ue& ue = cell.ues[index];
    ue.links[direction].in_metered_queue = Meter(link.candidates, ue, direction);
    return ue.links[direction].in_metered_queue ? UeQueue::Step::kKeep : UeQueue::Step::kDrop;
  });
}

}  // namespace nrsched::mac
