#include "scheduler/trp/tci_states.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "scheduler/link_adaptation/measurements.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

// Own choice: after so many unanswered DCIs, a UE whose ACK may have been lost is looked for on the
// next state.
constexpr int kUnansweredBeforeSearch = 3;

bool CarriesActivation(const HarqProcess& process) {
  return (process.ces & MaskOf(Ce::kTciStates)) != 0;
}

void PauseUntil(Ue& ue, Time slot) {
  for (const Direction direction : kDirections) ue.links[direction].paused_until = slot;
}

void SendActivation(CellState& cell, Ue& ue) {
  const HarqEntity& harq = ue.links.downlink.harq;
  for (uint32_t busy = ~harq.idle; busy != 0; busy &= busy - 1) {
    if (CarriesActivation(harq.processes[std::countr_zero(busy)])) return;
  }
  if (ue.stage != Stage::kConnected || ue.connection.applied != ue.setup) return;
  ue.signalling.AddTciStates(ue.tables->trps->tables.activation);
  cell.QueueSignalling(ue);
}

// From a DCI to the last slot of its PDSCH, at most.
int PdschReach(const Ue& ue) {
  int reach = 0;
  for (const Route& route : ue.shared->links.downlink.routes) {
    for (const Reach& slot : route.reaches) {
      for (const Timing& timing : slot.timings) reach = std::max(reach, slot.lead + timing.span);
    }
  }
  return reach;
}

Time ReviewActivation(CellState& cell, Ue& ue) {
  const TrpState& state = *ue.tables->trps;
  if (state.tables.activation.empty() || state.IsActiveIn(cell.now)) return kFarAhead;
  if (state.active_from == kFarAhead) {
    SendActivation(cell, ue);
    return kFarAhead;
  }
  // No grant may lie across the change, or after it while it is not certain.
  const Time last_dci = state.active_from - 1 - PdschReach(ue);
  if (cell.now <= last_dci) return last_dci + 1;
  PauseUntil(ue, state.acknowledged ? state.active_from : kFarAhead);
  return state.acknowledged ? state.active_from : kFarAhead;
}

size_t PlaceOf(IndicatedState::Trps trps) { return trps[0] + 2 * trps[1]; }

void MoveTo(const CellState& cell, Ue& ue, IndicatedState::Trps trps) {
  TrpState& state = *ue.tables->trps;
  state.indicated.present = trps;
  state.indicated.since = cell.now;
  state.indicated.unanswered = 0;
  ue.beam = state.tables.beams.uplink[trps[1]];
  // What was learnt of the PDCCH is about the other TRP.
  ue.pdcch_offset_db = 0;
}

Time ReviewIndication(CellState& cell, Ue& ue) {
  IndicatedState& indicated = ue.tables->trps->indicated;
  if (indicated.acknowledged) {
    if (cell.now < indicated.applies) return indicated.applies;
    indicated.acknowledged = false;
    indicated.possible.reset();
    MoveTo(cell, ue, indicated.sent);
  }
  if (indicated.process) return kFarAhead;
  if (indicated.unanswered >= kUnansweredBeforeSearch) {
    if (cell.now < indicated.applies) return indicated.applies;
    size_t next = (PlaceOf(indicated.present) + 1) % 4;
    while (!indicated.possible[next]) next = (next + 1) % 4;
    MoveTo(cell, ue, {static_cast<uint8_t>(next % 2), static_cast<uint8_t>(next / 2)});
  }
  // Only a DCI with a PDSCH indicates. If there is no data for one, the activation is sent again.
  if (indicated.is_due() && BacklogOf(ue.dl_buffers.queues()).bytes == 0) {
    SendActivation(cell, ue);
  }
  return kFarAhead;
}

void NoteIndicationOutcome(CellState& cell, Ue& ue, int harq_id, bool answered, bool passed) {
  IndicatedState& indicated = ue.tables->trps->indicated;

  if (indicated.process != harq_id) return;
  indicated.process.reset();
  indicated.acknowledged = passed;
  if (!answered) indicated.possible.set(PlaceOf(indicated.present)).set(PlaceOf(indicated.sent));
  indicated.unanswered = answered ? 0 : indicated.unanswered + 1;
  const bool moves = passed || indicated.unanswered >= kUnansweredBeforeSearch;
  PauseUntil(ue, moves ? indicated.applies : kLongAgo);
  cell.Wake(ue);
}

}  // namespace

void StartTrps(CellState& cell, Ue& ue, const UeTables& before) {
  const auto has_states = [](const UeTables& tables) {
    return tables.trps != nullptr && tables.trps->tables.states != TrpTables::States::kNone;
  };
  if (before.trps == nullptr && ue.tables->trps == nullptr) return;
  ue.signalling.Drop(Ce::kTciStates);
  PauseUntil(ue, kLongAgo);
  // Whether the UE would apply an old command to the new configuration cannot be known.
  HarqProcesses& processes = ue.links.downlink.harq.processes;
  for (int id = 0; id < processes.size(); ++id) {
    HarqProcess& process = processes[id];
    if (CarriesActivation(process)) process.deadline = kLongAgo;
    process.ces &= ~MaskOf(Ce::kTciStates);
  }
  if (&before == ue.tables) return;

  // The SINR of one layer on the UE's own beam is still the best guess.
  for (const Direction direction : kDirections) {
    const bool downlink = direction == Direction::kDownlink;
    if (downlink && !has_states(before) && !has_states(*ue.tables)) continue;
    LinkState& link = ue.links[direction].state;
    float sinr_db = link.single_layer.sinr_db;
    if (before.trps != nullptr && before.trps->links[direction].channels[0].ranks > 0) {
      sinr_db = before.trps->links[direction].channels[0].sinr_db();
    }
    link.best = link.single_layer = downlink
                                        ? UnmeasuredDownlink(cell.tables.dl_ports, sinr_db).best
                                        : Precoding{.sinr_db = sinr_db};
  }
}

void NotePdschOutcome(CellState& cell, Ue& ue, int harq_id, bool answered, bool passed) {
  TrpState& state = *ue.tables->trps;
  if (state.tables.states == TrpTables::States::kOneIndicated) {
    NoteIndicationOutcome(cell, ue, harq_id, answered, passed);
  }
  if (state.acknowledged || !CarriesActivation(ue.links.downlink.harq.processes[harq_id])) return;
  // Without an ACK the UE is served as before. That names TRP 0, which it has either way.
  state.acknowledged = passed;
  if (!passed) state.active_from = kFarAhead;
  PauseUntil(ue, kLongAgo);
  cell.Wake(ue);
}

Time ReviewTciStates(CellState& cell, Ue& ue) {
  const Time next = ReviewActivation(cell, ue);
  if (ue.tables->trps->tables.states != TrpTables::States::kOneIndicated) return next;
  return std::min(next, ReviewIndication(cell, ue));
}

}  // namespace nrsched::mac
