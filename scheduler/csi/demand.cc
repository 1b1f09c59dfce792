#include "scheduler/csi/demand.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "scheduler/control/availability.h"
#include "scheduler/csi/pucch_activation.h"
#include "scheduler/csi/recurring.h"

namespace nrsched::mac {
namespace {

// Own choices. Semi-persistent reports start once data has been coming for the first time, and end
// after the second without any.
constexpr int kSteadyDataMs = 10;
constexpr int kDataPauseMs = 100;
// Beams change more slowly than the channel.
constexpr int kAgesPerBeamReport = 2;
// The DU takes about this long to hand in a report.
constexpr int kReportDelaySlots = 4;

void ExtendRun(const CellState& cell, CsiState& csi) {
  if (cell.now - csi.last_data >= cell.tables.SlotsIn(kDataPauseMs)) csi.first_data = cell.now;
  csi.last_data = cell.now;
}

bool HasSteadyData(const CellState& cell, const CsiState& csi) {
  return cell.now - csi.last_data < cell.tables.SlotsIn(kDataPauseMs) &&
         csi.last_data - csi.first_data >= cell.tables.SlotsIn(kSteadyDataMs);
}

bool HasRecentData(const CellState& cell, const CsiState& csi) {
  return cell.now - csi.last_data <= cell.tables.max_channel_age;
}

// Whether the UE works by its latest configuration, and has its uplink.
bool IsSettled(const Ue& ue) {
  return ue.stage == Stage::kConnected && ue.connection.applied == ue.setup &&
         !ue.connection.released;
}

// When NeedOf or HasSteadyData may change without new data.
Time NextChange(const CellState& cell, const Ue& ue) {
  const CsiTables& tables = ue.tables->csi;
  const CsiState& csi = ue.csi;
  Time next = kFarAhead;
  const auto consider = [&](Time time) {
    if (time > cell.now) next = std::min(next, time);
  };
  if (HasRecentData(cell, csi)) {
    if (tables[TriggerKind::kChannel]) consider(std::max(csi.channel_due, csi.retry));
    if (tables[TriggerKind::kBeams]) consider(std::max(csi.beams_due, csi.retry));
  }
  if (tables.pusch_period == 0 && tables.pucch_command_bits == 0) return next;
  consider(csi.retry);
  consider(csi.on_pusch.due);
  consider(csi.first_data + cell.tables.SlotsIn(kSteadyDataMs));
  consider(csi.last_data + cell.tables.SlotsIn(kDataPauseMs));
  return next;
}

}  // namespace

void StopCsi(CellState& cell, Ue& ue) {
  StopRecurring(cell, ue);
  CancelPucchCommand(ue);
  if (ue.csi.in_queue) cell.csi_requests.Erase(ue.index);
  ue.csi = {};
}

void NoteDownlinkData(CellState& cell, Ue& ue) {
  ExtendRun(cell, ue.csi);
  if (std::exchange(ue.csi.dormant, false)) cell.Wake(ue);
}

CsiNeed NeedOf(const CellState& cell, const Ue& ue) {
  using Phase = PuschActivation::Phase;
  const CsiTables& tables = ue.tables->csi;
  const CsiState& csi = ue.csi;
  if (csi.on_pusch.phase >= Phase::kToRelease && cell.now >= csi.on_pusch.due) {
    return {TriggerKind::kSemiPersistent, true};
  }
  if (!ue.ranked || !IsSettled(ue) || cell.now < csi.retry) return {};
  const bool activates = tables.pusch_period != 0 && csi.on_pusch.phase == Phase::kIdle &&
                         cell.now >= csi.on_pusch.due && HasSteadyData(cell, csi);
  if (activates) return {TriggerKind::kSemiPersistent};
  if (!HasRecentData(cell, csi)) return {};
  const bool channel = tables[TriggerKind::kChannel] && cell.now >= csi.channel_due;
  const std::optional<CsiTrigger>& beams = tables[TriggerKind::kBeams];
  if (beams && cell.now >= csi.beams_due &&
      (!channel || beams->has_channel || csi.beams_due < csi.channel_due)) {
    return {TriggerKind::kBeams};
  }
  return {channel ? TriggerKind::kChannel : TriggerKind::kNone};
}

Time ReviewCsi(CellState& cell, Ue& ue) {
  CsiState& csi = ue.csi;
  if (ue.connection.released) {
    StopCsi(cell, ue);
    return kFarAhead;
  }
  if (BacklogOf(ue.dl_buffers.queues()).bytes > 0) ExtendRun(cell, csi);
  const bool steady = HasSteadyData(cell, csi);
  if (!steady) ReleaseRecurring(cell, ue);
  Time next = NextChange(cell, ue);
  const CsiTables& tables = ue.tables->csi;
  if (tables.pucch_command_bits != 0) {
    const bool wanted = IsSettled(ue) ? steady : csi.on_pucch.active;
    next = std::min(next, ReviewPucchActivation(cell, ue, wanted));
  }

  const CsiNeed need = NeedOf(cell, ue);
  if (need.trigger != TriggerKind::kNone && NextMonitoredSlot(ue, cell.now) == cell.now &&
      !std::exchange(csi.in_queue, true)) {
    cell.csi_requests.Push(ue.index);
  }
  const bool semi_persistent = tables.pusch_period != 0 || tables.pucch_command_bits != 0;
  const bool aperiodic = tables[TriggerKind::kChannel] || tables[TriggerKind::kBeams];
  csi.dormant = (semi_persistent && !steady) || (aperiodic && !HasRecentData(cell, csi));
  return next;
}

void NoteTriggered(CellState& cell, Ue& ue, Time slot) {
  CsiState& csi = ue.csi;
  csi.lead = slot - cell.now;
  // Grants go in order, so the UE's uplink has waited for the report. It now gets as long.
  csi.retry = slot + std::max<int>(csi.lead, kReportDelaySlots) + cell.tables.period() - 1;
}

void NoteReported(const CellState& cell, Ue& ue, bool channel, bool beams, Time slot) {
  CsiState& csi = ue.csi;
  const Time age = cell.tables.max_channel_age;
  if (channel) csi.channel_due = slot + age - csi.lead;
  if (beams) csi.beams_due = slot + kAgesPerBeamReport * age - csi.lead;
}

}  // namespace nrsched::mac
