#include "scheduler/allocation/conclusion.h"

#include <algorithm>
#include <utility>

#include "scheduler/allocation/srs_requests.h"

namespace nrsched::mac {
namespace {

// TS 38.214 5.1.4.2: from the slot of its HARQ-ACK until a MAC CE applies.
constexpr int kActivationMs = 3;
// Own choice, above the six slots or so of TS 38.213 4.2 at every numerology.
constexpr int kAlignmentSettlingMs = 8;

void FinishAlignment(CellState& cell, Ue& ue, bool passed) {
  Alignment& alignment = ue.connection.alignment;
  alignment.commanding = false;
  alignment.measure_from = cell.now + cell.tables.SlotsIn(kAlignmentSettlingMs);
  if (ue.stage == Stage::kOutOfSync) return;
  // The UE may have got it before or after a change of its timer. Without an ACK, it may have none.
  Time expiry = passed ? kFarAhead : alignment.expiry;
  for (const int timer : {alignment.command_timer, AlignmentTimerOf(cell, ue)}) {
    if (timer != 0) expiry = std::min(expiry, alignment.command_slot + timer);
  }
  alignment.expiry = expiry;
}

void FinishActivation(CellState& cell, Ue& ue, const HarqProcess& process, bool passed) {
  const std::vector<uint16_t>& activations = ue.tables->rate_matching.activations;
  Connection& connection = ue.connection;
  if (passed && ++connection.activations == activations.size()) {
    connection.semi_persistent_from =
        process.dci + process.feedback_lead + cell.tables.SlotsIn(kActivationMs) + 1;
    return;
  }
  ue.signalling.Add(Ce::kSpZpCsiRs, activations[connection.activations]);
  cell.QueueSignalling(ue);
}

// A UE may have got a command whose ACKs were all lost, perhaps for that very reason. So it is told
// to go back to what is known, and is asked again from there.
void FinishPucchReports(CellState& cell, Ue& ue, const HarqProcess& process, bool passed) {
  PucchActivation& state = ue.csi.on_pucch;
  if (!passed) return CommandPucchReports(cell, ue, state.active);
  state.phase = PucchActivation::Phase::kAcknowledged;
  state.was_active = std::exchange(state.active, state.commanded);
  state.since = process.dci + process.feedback_lead + ActivationSlots(cell.tables);
}

void FinishCes(CellState& cell, Ue& ue, const HarqProcess& process, bool passed) {
  const auto carried = [&](Ce ce) { return (process.ces & MaskOf(ce)) != 0; };
  if (carried(Ce::kContentionResolution) && ue.stage == Stage::kContention && !process.withdrawn) {
    ue.stage = passed ? Stage::kFallback : Stage::kLost;
    if (!passed) cell.events.push_back({ue.rnti, UeEvent::Kind::kAccessFailed});
  }
  if (carried(Ce::kTimingAdvance)) FinishAlignment(cell, ue, passed);
  // A process that has moved carries that of another BWP or configuration.
  if (carried(Ce::kSpZpCsiRs) && !process.moved) FinishActivation(cell, ue, process, passed);
  if (carried(Ce::kSpCsiOnPucch)) FinishPucchReports(cell, ue, process, passed);
  if (carried(Ce::kSpSrs) && !process.moved) FinishSrsActivation(cell, ue, process, passed);
  for (const Ce ce : {Ce::kContentionResolution, Ce::kRecommendedBitRate, Ce::kDuplication}) {
    if (!process.withdrawn || !carried(ce)) continue;
    ue.signalling.Add(ce);
    cell.QueueSignalling(ue);
  }
  cell.Wake(ue);
}

}  // namespace

void CommandPucchReports(CellState& cell, Ue& ue, bool active) {
  const CsiTables& csi = ue.tables->csi;
  ue.csi.on_pucch.commanded = active;
  ue.signalling.Add(Ce::kSpCsiOnPucch, csi.pucch_command | (active ? csi.pucch_command_bits : 0));
  cell.QueueSignalling(ue);
}

void Finish(CellState& cell, Ue& ue, Direction direction, int harq_id, bool passed) {
  HarqEntity& harq = ue.links[direction].harq;
  HarqProcess& process = harq.processes[harq_id];
  harq.failed &= ~(1U << harq_id);
  harq.idle |= 1U << harq_id;
  if (!process.withdrawn) {
    const Tallies::Account account = cell.links[direction].tallies.Of(ue.account, ue.slice);
    account.Add(passed ? Tally::kAcknowledgedBytes : Tally::kAbandonedBytes, process.tbs_bits / 8);
    if (process.second.tbs_bits != 0)
      account.Add(Tally::kAbandonedBytes, process.second.tbs_bits / 8);
  }
  if (process.ces != 0) FinishCes(cell, ue, process, passed);
  if (ue.stand_in()) ue.stage = passed ? Stage::kAccessPassed : Stage::kAccessFailed;
}

}  // namespace nrsched::mac
