#include "scheduler/connection/time_alignment.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/timing/timing_advance.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/connection/tables_in_use.h"
#include "scheduler/standing/watch.h"

namespace nrsched::mac {
namespace {

// T_A of TS 38.213 4.2 for no change.
constexpr int kNoAdvance = 31;
// Own choices. A command needs this many measurements, whose moving average is a step off.
constexpr int kAlignmentSamples = 3;
constexpr int kOrderIntervalMs = 100;

void Command(CellState& cell, Ue& ue, int steps) {
  Alignment& alignment = ue.connection.alignment;
  alignment.commanding = true;
  alignment.samples = 0;
  ue.signalling.Add(Ce::kTimingAdvance, kNoAdvance + std::clamp(steps, -kNoAdvance, 32));
  cell.QueueSignalling(ue);
}

// Own choice: at half of the timer, or earlier if the UE could sleep through the other half.
Time RefreshDue(const CellState& cell, const Ue& ue) {
  const int timer = AlignmentTimerOf(cell, ue);
  const UeSetup* setup = ue.connection.applied;
  const int asleep = setup != nullptr ? setup->drx.on_durations.starts.period : 0;
  const int ahead = timer == 0 ? cell.tables.SlotsIn(250)
                               : std::min(timer / 2 + asleep + cell.tables.koffset, timer * 7 / 8);
  return ue.connection.alignment.expiry - ahead;
}

void LoseAlignment(CellState& cell, Ue& ue) {
  Connection& connection = ue.connection;
  ue.stage = Stage::kOutOfSync;
  ue.scheduling_request = ue.probe = false;
  ue.signalling.Drop(Ce::kTimingAdvance);
  connection.alignment = {};
  connection.released = true;
  connection.bwp.switch_wanted = false;
  connection.next_poll = cell.now;
  for (const Direction direction : kDirections) {
    for (uint32_t rest = ue.links[direction].harq.failed; rest != 0; rest &= rest - 1) {
      Abandon(cell, ue, direction, std::countr_zero(rest));
    }
  }
  DropAll(cell, ue, cell.now);
  cell.calendar.Replan(ue, cell.now);
  cell.events.push_back({ue.rnti, UeEvent::Kind::kOutOfSync});
}

// TS 38.212 7.3.1.2.1. Preamble index 0 leaves the choice to the UE.
bool SendOrder(CellState& cell, Ue& ue) {
  const Target target = {cell, Direction::kDownlink, 0, cell.ring[cell.now]};
  // The one that `order_layout` is made for, whichever minimum offset applies.
  const Route& route = ue.shared->links.downlink.routes.back();
  const SearchSpaceTables& space = *route.space;
  Grant grant = {.ue = &ue, .route = &route};
  if (NextMonitoredSlot(ue, cell.now) != cell.now ||
      !phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                             cell.slot.count()) ||
      !cell.tables.CanReceive(cell.now, space.symbols) ||
      target.link().pdcchs.size() == CellLink::kMaxDcis ||
      Reserve(target, grant) != Refusal::kNone) {
    return false;
  }
  const phy::DciLayout& layout = ue.shared->order_layout;
  const int bits = layout.bits(phy::DciField::kFrequencyDomainResourceAssignment);
  PdcchPdu& pdu = AddPdcch(target, grant, ue.rnti, ue.rnti);
  pdu.pdcch_order = true;
  pdu.fields = {.frequency_domain_resource_assignment = (1U << bits) - 1,
                .identifier_for_dci_formats = 1};
  pdu.payload = phy::Pack(layout, pdu.fields);
  cell.common_tallies.Add(CommonTally::kPdcchOrders);
  return true;
}

Time ReviewOrders(CellState& cell, Ue& ue) {
  if (!cell.common.random_access || ue.shared->order_layout.size() == 0) return kFarAhead;
  Time& due = ue.connection.next_poll;
  if (cell.now < due) return due;
  const bool has_data = BacklogOf(ue.dl_buffers.queues()).bytes > 0 ||
                        ue.signalling.srb_bytes(0) > 0 || ue.signalling.srb_bytes(1) > 0;
  // Random access would stop the BWP's timer at a time that cannot be known, so it runs out first.
  if (has_data && !IsOnWideBwp(ue) && !SendOrder(cell, ue)) {
    return NextMonitoredSlot(ue, cell.now + 1);
  }
  return due = cell.now + cell.tables.SlotsIn(kOrderIntervalMs);
}

}  // namespace

void StartAlignment(CellState& cell, Ue& ue, Time slot) {
  const int timer = AlignmentTimerOf(cell, ue);
  Alignment& alignment = ue.connection.alignment;
  alignment.expiry = timer == 0 ? kFarAhead : slot + timer;
  alignment.measure_from = cell.now;
  alignment.samples = 0;
}

void MeasureAlignment(CellState& cell, Ue& ue, Time slot, float offset_ns) {
  Alignment& alignment = ue.connection.alignment;
  if (ue.stage != Stage::kConnected || ue.is_leg() || alignment.commanding ||
      slot < alignment.measure_from)
    return;
  const float step_ns = phy::TimingAdvanceStepNs(cell.tables.numerology);
  offset_ns = std::clamp(offset_ns, -32 * step_ns, 32 * step_ns);
  alignment.samples = std::min(alignment.samples + 1, kAlignmentSamples);
  alignment.offset_ns += (offset_ns - alignment.offset_ns) / static_cast<float>(alignment.samples);
  if (alignment.samples < kAlignmentSamples || std::abs(alignment.offset_ns) < step_ns) return;
  Command(cell, ue, static_cast<int>(std::lround(alignment.offset_ns / step_ns)));
}

Time ReviewAlignment(CellState& cell, Ue& ue) {
  const Alignment& alignment = ue.connection.alignment;
  const bool aligned = ue.stage == Stage::kConnected || ue.stage == Stage::kFallback;
  if (aligned && cell.now >= alignment.expiry) {
    // Grants stop in time, unless a late acknowledgement has brought the expiry forward.
    if (LastGrantedSlot(ue) >= cell.now) return LastGrantedSlot(ue) + 1;
    LoseAlignment(cell, ue);
  }
  if (ue.stage == Stage::kOutOfSync) return ReviewOrders(cell, ue);
  if (!aligned || alignment.expiry == kFarAhead) return kFarAhead;
  if (alignment.commanding) return alignment.expiry;
  if (const Time due = RefreshDue(cell, ue); cell.now < due) return due;
  Command(cell, ue, 0);
  return alignment.expiry;
}

}  // namespace nrsched::mac
