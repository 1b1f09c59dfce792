#include "scheduler/connection/tables_in_use.h"

#include <algorithm>
#include <bit>

#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/processes.h"
#include "scheduler/csi/demand.h"
#include "scheduler/link_adaptation/sounded_channel.h"
#include "scheduler/trp/tci_states.h"

namespace nrsched::mac {
namespace {

// What the last soundings chose may not be in the new codebooks. Their SINR is still the best
// guess.
void RestartUplinkSounding(Ue& ue, const UeTables& before) {
  const UeTables& tables = *ue.tables;
  LinkState& state = ue.links.uplink.state;
  const bool same = before.sounding.uplink.codebooks == tables.sounding.uplink.codebooks;
  if (!same) state.best = state.single_layer = {.sinr_db = state.single_layer.sinr_db};
  if (SoundedChannel* channel = tables.sounded.uplink.get(); channel != nullptr) {
    channel->Clear();
    if (same) channel->results = before.sounded.uplink->results;
  }
  if (SpatialLink* spatial = ue.links.uplink.spatial; spatial != nullptr) {
    spatial->has_beams = spatial->selective = false;
    spatial->by_rank.fill(state.single_layer);
  }
}

void RestartSounding(Ue& ue, const UeTables& before) {
  RestartUplinkSounding(ue, before);
  if (SoundedChannel* channel = ue.tables->sounded.downlink.get(); channel != nullptr) {
    channel->Clear();
    SpatialLink& spatial = *ue.links.downlink.spatial;
    spatial.from_srs = spatial.has_beams = spatial.selective = false;
  }
  ue.links.downlink.state.beam_gain_db = 0;
  ue.sounding = {};
  ue.signalling.Drop(Ce::kSpSrs);
}

// Own choice: what a UE is trusted with once its precoder is forgotten.
constexpr float kMostUnbeamedDb = 5;

}  // namespace

void ChooseRoutes(Ue& ue) {
  for (const Direction direction : kDirections) {
    UeLink& link = ue.links[direction];
    link.routes = link.tables->routes;
    const Connection& connection = ue.connection;
    if (connection.applied == nullptr || (connection.applied == ue.setup && !connection.released)) {
      continue;
    }
    // The size and the fields of a DCI in a common search space follow from no dedicated setting.
    const auto common =
        std::ranges::find_if(link.routes, [](const Route& route) { return route.space->common; });
    if (common != link.routes.end()) link.routes = {common, link.routes.end()};
  }
}

void PointAt(Ue& ue, const UeTables& tables, bool hurried) {
  ue.tables = &tables;
  ue.shared = tables.shared.get();
  ue.acks = tables.acks.get();
  ue.csi_on_demand = tables.csi.on_demand;
  ue.has_trps = tables.trps != nullptr;
  ue.srs_on_request = tables.sounding.downlink.on_request() || tables.sounding.uplink.on_request();
  for (const Direction direction : kDirections) {
    UeLink& link = ue.links[direction];
    link.tables = &(hurried ? ue.shared->hurried_links : ue.shared->links)[direction];
    link.resting.achievable_rate = 0;
    link.spatial = tables.spatial[direction].get();
    link.harq.usable = static_cast<uint32_t>((uint64_t{1} << link.tables->harq_processes) - 1) &
                       ~link.tables->standing_processes;
    ue.has_standing[direction] = !ue.shared->standing[direction].empty();
  }
  if (ue.headroom_db) SetHeadroom(ue, *ue.headroom_db);
  ChooseRoutes(ue);
}

void MoveProcesses(Ue& ue, bool same_bwp) {
  for (const Direction direction : kDirections) {
    UeLink& link = ue.links[direction];
    const std::vector<Route>& routes = link.tables->routes;
    for (uint32_t busy = HarqEntity::kAll & ~link.harq.idle; busy != 0; busy &= busy - 1) {
      const int id = std::countr_zero(busy);
      HarqProcess& process = link.harq.processes[id];
      const auto same = std::ranges::find_if(routes, [&](const Route& route) {
        return route.space == process.route->space && route.kind == process.route->kind;
      });
      const auto first = std::ranges::find_if(
          routes, [&](const Route& route) { return (route.processes >> id & 1) != 0; });
      const bool kept = same_bwp && same != routes.end();
      process.route = kept ? &*same : (first != routes.end() ? &*first : routes.data());
      process.moved |= !kept;
      // No DCI of these tables can ask for it.
      if (!kept && (first == routes.end() || process.standing != 0 || !HasFeedback(link, id) ||
                    process.transport_block != 0 || process.second.tbs_bits != 0 ||
                    (link.harq.usable >> id & 1) == 0)) {
        process.deadline = kLongAgo;
      }
      // Whether the UE would apply its command to the new configuration cannot be known.
      if (!kept && (process.ces & MaskOf(Ce::kSpSrs)) != 0) process.deadline = kLongAgo;
      process.mcs_c_rnti &= ue.shared->has_mcs_c_rnti;
    }
  }
}

void ChangeTables(CellState& cell, Ue& ue, const UeTables& tables) {
  const UeTables& before = *ue.tables;
  StopCsi(cell, ue);
  PointAt(ue, tables);
  cell.calendar.Replan(ue, cell.now);
  StartOnTables(cell, ue, before);
}

void StartOnTables(CellState& cell, Ue& ue, const UeTables& before) {
  const UeTables& tables = *ue.tables;
  RestartSounding(ue, before);
  // The beams stay with the tables that they were measured for.
  if (before.spatial.downlink != tables.spatial.downlink) {
    LinkState& state = ue.links.downlink.state;
    state.best = state.single_layer =
        UnmeasuredDownlink(cell.tables.dl_ports, std::min(state.best.sinr_db, kMostUnbeamedDb))
            .best;
  }
  StartTrps(cell, ue, before);
  MoveProcesses(ue, false);
  for (const Direction direction : kDirections) {
    const HarqEntity& harq = ue.links[direction].harq;
    for (uint32_t gone = harq.failed & ~harq.usable; gone != 0; gone &= gone - 1) {
      Abandon(cell, ue, direction, std::countr_zero(gone));
    }
  }

  Connection& connection = ue.connection;
  connection.tables_since = cell.now;
  connection.offsets = {};
  connection.activations = 0;
  connection.semi_persistent_from = kFarAhead;
  ue.signalling.Drop(Ce::kSpZpCsiRs);
  if (!tables.rate_matching.activations.empty()) {
    ue.signalling.Add(Ce::kSpZpCsiRs, tables.rate_matching.activations.front());
    cell.QueueSignalling(ue);
  }
  for (const Direction direction : kDirections) cell.links[direction].candidates.RefreshRate(ue);
}

void UseFlows(CellState& cell, Ue& ue) {
  const UeSetup& setup = *ue.setup;
  DownlinkBuffers buffers(setup.flows.downlink);
  for (const Queue& queue : ue.dl_buffers.queues()) {
    buffers.Set(queue.id, queue.bytes, queue.oldest_us);
  }
  ue.dl_buffers = buffers;
  ue.ul_buffers.Reorder(setup.flows.uplink);
  for (const Direction direction : kDirections) {
    CellLink& link = cell.links[direction];
    link.candidates.Remove(ue);
    if (std::exchange(ue.links[direction].in_metered_queue, false)) link.metered.Erase(ue.index);
  }
  ue.slice = setup.slice;
  for (const Direction direction : kDirections) {
    ue.metered[direction] =
        std::ranges::any_of(setup.flows[direction], &FlowTables::has_qos) ||
        (direction == Direction::kDownlink &&
         (ue.has_standing.downlink || !setup.bwps.front().shared->standing.downlink.empty()));
    ue.links[direction].state.margin_db = setup.needs[direction].margin_db;
    ue.meters[direction] = FlowMeters(setup.flows[direction]);
    ue.links[direction].max_prbs = setup.max_prbs;
    RefreshBacklog(cell, ue, direction);
  }
  if (ue.headroom_db) SetHeadroom(ue, *ue.headroom_db);
}

void Forget(CellState& cell, Ue& ue) {
  for (Time time = cell.ring.first(); time <= cell.ring.last(); ++time) {
    SlotState& slot = cell.ring[time];
    const UplinkPlan* plan = slot.plans.Find(ue.index);
    if (plan == nullptr) continue;
    slot.awaited -=
        (plan->ack_awaited ? 1 : 0) + (plan->crc_awaited != UplinkPlan::kNoProcess ? 1 : 0);
    slot.plans.Erase(ue.index);
  }
  for (const Direction direction : kDirections) {
    CellLink& link = cell.links[direction];
    link.candidates.Remove(ue);
    if (ue.links[direction].in_metered_queue) link.metered.Erase(ue.index);
    if (ue.links[direction].in_retransmission_queue) link.retransmissions.Erase(ue.index);
    if (ue.standing[direction].in_queue) link.standing.Erase(ue.index);
  }
  if (ue.in_request_queue) cell.requests.Erase(ue.index);
  if (ue.in_signalling_queue) cell.signalling.Erase(ue.index);
  StopCsi(cell, ue);
  for (size_t queue = 0; queue < cell.sounded.size(); ++queue) {
    if (ue.in_sounded_queue[queue]) cell.sounded[queue].Erase(ue.index);
  }
  cell.alarms.Cancel(ue.index);
}

}  // namespace nrsched::mac
