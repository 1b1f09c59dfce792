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

void CopyBuffers(const Ue& from, Ue& to, Direction direction) {
  if (direction == Direction::kDownlink) {
    to.dl_buffers = from.dl_buffers;
  } else {
    to.ul_buffers = from.ul_buffers;
  }
  if (from.metered[direction]) to.meters[direction] = from.meters[direction];
}

[[gnu::noinline]] void ShareBacklog(Ue& ue, Direction direction) {
  for (Ue* leg : ue.leg.head->leg.in_use) {
    if (leg == nullptr) continue;
    if (leg != &ue) CopyBuffers(ue, *leg, direction);
    if (!leg->links[direction].routes.empty()) RefreshOwnBacklog(*leg->leg.cell, *leg, direction);
  }
}

uint32_t BytesGrantedAhead(const CellState& cell, Rnti rnti, Time last, uint8_t lcid) {
  uint32_t bytes = 0;
  for (Time time = cell.now + 1; time <= last; ++time) {
    for (const PdschPdu& pdsch : cell.ring[time].pdschs) {
      if (pdsch.rnti != rnti) continue;
      for (const LogicalChannelGrant& grant : pdsch.logical_channels) {
        bytes += grant.lcid == lcid ? grant.bytes : 0;
      }
    }
  }
  return bytes;
}

uint32_t BytesGrantedAhead(const CellState& cell, const Ue& ue, uint8_t lcid) {
  Time last = ue.links.downlink.last_occasion;
  uint32_t bytes = 0;
  for (const Ue* leg : ue.leg.in_use) {
    if (leg == nullptr) continue;
    const Time own = leg->links.downlink.last_occasion;
    if (leg->leg.cell == &cell) {
      last = std::max(last, own);
    } else {
      bytes += BytesGrantedAhead(*leg->leg.cell, ue.rnti, own, lcid);
    }
  }
  return bytes + BytesGrantedAhead(cell, ue.rnti, last, lcid);
}

}  // namespace nrsched::mac
