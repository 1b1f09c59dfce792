#include "scheduler/cell/membership.h"

#include <algorithm>

#include "scheduler/allocation/backlog.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {

Membership::Membership(CellState& cell, Calendar& calendar)
    : cell_(cell),
      calendar_(calendar),
      joiners_(WithCapacity<Joiner>(cell.ues.size())),
      coming_events_(WithCapacity<UeEvent>(MaxEvents(cell.ues.size()))),
      events_(WithCapacity<UeEvent>(MaxEvents(cell.ues.size()))) {}

void Membership::Add(Ue& ue, const UeTables& tables) {
  ue = {.tables = &tables,
        .index = static_cast<UeIndex>(&ue - cell_.ues.data()),
        .rnti = tables.rnti,
        .cell = tables.cell,
        .slice = tables.slice,
        .dl_buffers = DownlinkBuffers(tables.flows.downlink),
        .shared = tables.shared.get(),
        .acks = tables.acks.get(),
        .ul_buffers = UplinkBuffers(tables.flows.uplink)};
  ue.links.downlink.state = UnmeasuredDownlink(cell_.tables.dl_ports);
  ue.links.uplink.state = UnmeasuredUplink();
  for (const Direction direction : kDirections) {
    UeLink& link = ue.links[direction];
    ue.metered[direction] = std::ranges::any_of(tables.flows[direction], &FlowTables::has_qos);
    ue.meters[direction] = FlowMeters(tables.flows[direction]);
    cell_.links[direction].tallies.StartUe(ue.index);
    link.tables = &ue.shared->links[direction];
    link.harq.idle = (1U << link.tables->harq_processes) - 1;
  }
  joiners_.push_back({ue.index});
}

void Membership::Remove(Ue& ue) {
  if (!ue.active) {
    std::erase_if(joiners_, [&](const Joiner& joiner) { return joiner.ue == ue.index; });
    coming_events_.push_back({ue.rnti, UeEvent::Kind::kAdded});
  }
  coming_events_.push_back({ue.rnti, UeEvent::Kind::kRemoved});
  calendar_.Remove(ue);
  CancelTransmissions(ue);
  for (const Direction direction : kDirections) {
    CellLink& link = cell_.links[direction];
    link.candidates.Remove(ue);
    if (ue.links[direction].in_metered_queue) link.metered.Erase(ue.index);
    if (ue.links[direction].in_retransmission_queue) link.retransmissions.Erase(ue.index);
  }
  if (ue.in_request_queue) cell_.requests.Erase(ue.index);
  ue.tables = nullptr;
}

void Membership::CancelTransmissions(const Ue& ue) {
  const auto is_own = [&](const SharedChannelPdu& pdu) { return pdu.rnti == ue.rnti; };
  for (SlotState& slot : cell_.ring) {
    // The last decision refers to the PDUs of its slot. A PDSCH's place in the slot stays taken, as
    // its logical channels do.
    if (slot.time > cell_.now) {
      std::erase_if(slot.pdschs, is_own);
      slot.grants.uplink -= static_cast<int>(std::erase_if(slot.puschs, is_own));
    }
    const UplinkPlan* plan = slot.plans.Find(ue.index);
    if (plan == nullptr) continue;
    slot.awaited -= (plan->ack_awaited ? 1 : 0) + (plan->crc_awaited != UplinkPlan::kNoCrc ? 1 : 0);
    ReleasePucchs(*ue.tables, *plan, slot.pucch);
    slot.plans.Erase(ue.index);
  }
}

void Membership::Start(Ue& ue) {
  ue.active = true;
  ue.start = cell_.now;
  coming_events_.push_back({ue.rnti, UeEvent::Kind::kAdded});
  for (const Direction direction : kDirections) {
    ue.links[direction].resting.since = cell_.links[direction].candidates.now();
    RefreshBacklog(cell_, ue, direction);
  }
}

std::span<const UeEvent> Membership::BeginSlot(Time last_filled) {
  if (joiners_.empty() && coming_events_.empty()) return {};
  for (Joiner& joiner : joiners_) {
    if (joiner.start != kLongAgo) continue;
    joiner.start = std::max(cell_.now, cell_.uplink_frontier + 1);
    calendar_.Add(cell_.ues[joiner.ue], joiner.start, last_filled, cell_.ring);
  }
  auto waiting = joiners_.begin();
  for (; waiting != joiners_.end() && waiting->start <= cell_.now; ++waiting) {
    Start(cell_.ues[waiting->ue]);
  }
  joiners_.erase(joiners_.begin(), waiting);

  events_.swap(coming_events_);
  coming_events_.clear();
  announced_.fetch_add(events_.size(), std::memory_order_release);
  return events_;
}

}  // namespace nrsched::mac
