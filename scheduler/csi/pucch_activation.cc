#include "scheduler/csi/pucch_activation.h"

#include <algorithm>
#include <bit>

#include "scheduler/allocation/conclusion.h"
#include "scheduler/control/availability.h"

namespace nrsched::mac {
namespace {

bool CarriesCommand(const HarqProcess& process) {
  return (process.ces & MaskOf(Ce::kSpCsiOnPucch)) != 0;
}

// The earliest slot that can still turn out to hold the command's ACK.
Time EarliestAck(const CellState& cell, const HarqEntity& harq) {
  Time earliest = cell.now;
  for (uint32_t rest = ~(harq.idle | harq.failed); rest != 0; rest &= rest - 1) {
    const HarqProcess& process = harq.processes[std::countr_zero(rest)];
    if (CarriesCommand(process)) earliest = std::min(earliest, process.dci + process.feedback_lead);
  }
  return earliest;
}

void ReplanReports(CellState& cell, const Ue& ue) {
  const PucchActivation& state = ue.csi.on_pucch;
  uint8_t place = 0;
  for (const PucchReport& report : ue.tables->csi.on_pucch) {
    ++place;
    if (!report.semi_persistent) continue;
    for (Time time = report.occasions.FirstFrom(std::max(state.since, cell.now));
         time <= cell.ring.last(); time += report.occasions.period) {
      UplinkPlan* plan = cell.ring[time].plans.Find(ue.index);
      if (plan != nullptr) plan->uci.csi = state.active && HasPeriodicUplink(ue, time) ? place : 0;
    }
  }
}

}  // namespace

Time ReviewPucchActivation(CellState& cell, Ue& ue, bool wanted) {
  using Phase = PucchActivation::Phase;
  PucchActivation& state = ue.csi.on_pucch;
  const int delay = ActivationSlots(cell.tables);
  if (state.phase == Phase::kAcknowledged) {
    ReplanReports(cell, ue);
    state.phase = Phase::kSettled;
    state.doubt_from = kFarAhead;
  }
  if (state.phase == Phase::kSettled) {
    if (wanted == state.active) return kFarAhead;
    if (cell.now < state.since) return state.since;
    state.phase = Phase::kClearing;
    state.due = std::max(ue.last_ack, ue.links.uplink.last_occasion) + 1 - delay;
  }
  if (state.phase == Phase::kClearing && cell.now >= state.due) {
    state.phase = Phase::kCommanding;
    CommandPucchReports(cell, ue, !state.active);
  }
  state.doubt_from = EarliestAck(cell, ue.links.downlink.harq) + delay;
  return NextMonitoredSlot(ue, cell.now + 1);
}

void CancelPucchCommand(Ue& ue) {
  ue.signalling.Drop(Ce::kSpCsiOnPucch);
  HarqEntity& harq = ue.links.downlink.harq;
  for (uint32_t busy = ~harq.idle; busy != 0; busy &= busy - 1) {
    HarqProcess& process = harq.processes[std::countr_zero(busy)];
    if ((process.ces & MaskOf(Ce::kSpCsiOnPucch)) == 0) continue;
    process.ces &= ~MaskOf(Ce::kSpCsiOnPucch);
    process.deadline = kLongAgo;
  }
}

}  // namespace nrsched::mac
