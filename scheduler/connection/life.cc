#include "scheduler/connection/life.h"

#include <algorithm>
#include <utility>

#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/srs_requests.h"
#include "scheduler/connection/bwp_switch.h"
#include "scheduler/connection/carrier_switching.h"
#include "scheduler/connection/groups.h"
#include "scheduler/connection/legs.h"
#include "scheduler/connection/tables_in_use.h"
#include "scheduler/connection/time_alignment.h"
#include "scheduler/control/availability.h"
#include "scheduler/csi/demand.h"
#include "scheduler/standing/watch.h"
#include "scheduler/trp/review.h"

namespace nrsched::mac {
namespace {

// Own choices. A UE whose configuration is not confirmed may have no SR to say that it has applied
// it, so it is polled. A UE goes back to its long offsets after this long without load.
constexpr int kPollMs = 10;
constexpr int kUnloadedMs = 20;

// Own choice: Msg4 waits for SRB0 until half of the timer is left.
Time ReviewContention(CellState& cell, Ue& ue) {
  const Time deadline = ue.connection.contention_deadline;
  const bool sent = ue.links.downlink.harq.idle != HarqEntity::kAll;
  if (sent) return kFarAhead;
  if (cell.now + ue.links.downlink.routes.front().longest_lead >= deadline) {
    ue.stage = Stage::kLost;
    cell.events.push_back({ue.rnti, UeEvent::Kind::kAccessFailed});
    return kFarAhead;
  }
  const Time patience = deadline - cell.common.random_access->contention_timer / 2;
  if (ue.signalling.srb_bytes(0) == 0 && cell.now < patience) return patience;
  ue.signalling.Add(Ce::kContentionResolution);
  cell.QueueSignalling(ue);
  return deadline - ue.links.downlink.routes.front().longest_lead;
}

void Configure(CellState& cell, Ue& ue) {
  Connection& connection = ue.connection;
  const UeSetup& setup = *ue.setup;
  DropAll(cell, ue, cell.now);
  if (connection.applied != nullptr) cell.calendar.Remove(ue, connection.bank ^ 1, cell.now);
  connection.applied = &setup;
  if (ue.stage != Stage::kOutOfSync) {
    ue.stage = Stage::kConnected;
    connection.released = false;
  }
  ue.beam = setup.beam.value_or(ue.beam);
  connection.inactivity = InactivityTimer(cell.tables.numerology);
  connection.awake_until = kLongAgo;
  connection.bwp = {.timer_start = cell.now, .changed = std::min(connection.bwp.changed, cell.now)};
  connection.answered_dci = cell.now;
  // With DRX starting afresh, only a new SR would keep the UE awake.
  ue.probe |= std::exchange(ue.scheduling_request, false);
  for (const Direction direction : kDirections) {
    HarqProcesses& processes = ue.links[direction].harq.processes;
    for (int id = 0; id < processes.size(); ++id) processes[id].keeps_awake = false;
  }
  ChangeTables(cell, ue, setup.bwps[setup.first_bwp]);
  UseLegs(ue);
  cell.events.push_back({ue.rnti, UeEvent::Kind::kConfigured});
}

// The first slot in which a confirmation can take effect.
Time ConfirmationDue(const CellState& cell, Ue& ue) {
  const bool resolved = ue.stage != Stage::kAwaitingAccess && ue.stage != Stage::kContention &&
                        ue.stage != Stage::kLost;
  if (ue.connection.confirmation == 0 || !resolved) return kFarAhead;
  const Time legs = KeepLegResources(ue);
  if (legs == kFarAhead) return cell.now + 1;
  return NextCommonSlot(
      ue, std::max({LastGrantedSlot(ue) + 1, ue.standing.uplink.last_occasion + 1,
                    ue.connection.kept_from, ue.connection.bwp.changed, legs, cell.now}));
}

Time ReviewPolls(CellState& cell, Ue& ue) {
  Connection& connection = ue.connection;
  const bool unconfirmed = connection.applied != ue.setup || connection.released;
  if (!unconfirmed || (ue.stage != Stage::kFallback && ue.stage != Stage::kConnected)) {
    return kFarAhead;
  }
  if (cell.now < connection.next_poll) return connection.next_poll;
  if (connection.next_poll != kLongAgo && ue.links.uplink.harq.idle == HarqEntity::kAll) {
    ue.probe = true;
    cell.QueueRequest(ue);
  }
  return connection.next_poll = cell.now + cell.tables.SlotsIn(kPollMs);
}

Time ReviewOffsets(CellState& cell, Ue& ue) {
  OffsetState& offsets = ue.connection.offsets;
  if (!offsets.wanted) return kFarAhead;
  const Time unloaded = offsets.last_loaded + cell.tables.SlotsIn(kUnloadedMs);
  offsets.wanted = cell.now < unloaded;
  const bool hurried = offsets.wanted && offsets.sent && cell.now >= offsets.certain_from;
  if (std::exchange(offsets.applied, hurried) != hurried) {
    PointAt(ue, *ue.tables, hurried);
    MoveProcesses(ue, true);
  }
  if (!offsets.wanted) {
    offsets.loaded_grants = 0;
    return kFarAhead;
  }
  return hurried || !offsets.sent ? unloaded : std::min(unloaded, offsets.certain_from);
}

bool IsPlain(const Ue& ue) {
  const UeSetup& setup = *ue.setup;
  return !ue.tied && ue.stage == Stage::kConnected && ue.connection.applied == &setup &&
         !ue.connection.released && ue.connection.alignment.expiry == kFarAhead &&
         setup.alignment_timer == 0 && setup.bwps.size() == 1 && !setup.half_duplex &&
         !setup.drx.on_durations.configured() && !setup.gaps.configured() &&
         ue.shared->hurried_links.downlink.routes.empty();
}

// A leg has no connection of its own.
Time ReviewTied(CellState& cell, Ue& ue) {
  if (ue.is_group()) return ReviewGroup(cell, ue);
  return ue.connection.applied->ties.switching != nullptr ? ReviewSwitching(cell, ue) : kFarAhead;
}

}  // namespace

void CompleteAccess(CellState& cell, Ue& ue, const AccessOutcome& outcome) {
  ue.stage = outcome.contention_deadline != kLongAgo ? Stage::kContention : Stage::kFallback;
  ue.beam = outcome.beam;
  ue.links.uplink.state = outcome.uplink;
  ue.links.uplink.state.margin_db = ue.setup->needs.uplink.margin_db;
  ue.connection.contention_deadline = outcome.contention_deadline;
  StartAlignment(cell, ue, outcome.aligned);
  cell.Wake(ue);
}

void ResumeAfterAccess(CellState& cell, Ue& ue, const AccessOutcome& outcome) {
  Connection& connection = ue.connection;
  if (ue.stage == Stage::kOutOfSync) {
    ue.stage = connection.applied != nullptr ? Stage::kConnected : Stage::kFallback;
    connection.next_poll = kLongAgo;
    StartAlignment(cell, ue, outcome.aligned);
    cell.events.push_back({ue.rnti, UeEvent::Kind::kInSync});
  }
  // Msg3 has taken the place of what HARQ process 0 held (TS 38.321 5.4.2.1).
  HarqEntity& harq = ue.links.uplink.harq;
  if ((harq.failed & 1) != 0) Abandon(cell, ue, Direction::kUplink, 0);
  harq.processes[0].transmissions = UINT8_MAX;
  for (const Direction direction : kDirections) ue.links[direction].power = {};
  connection.awake_until = outcome.contention_deadline;
  ue.probe = true;
  cell.QueueRequest(ue);
  cell.Wake(ue);
}

uint64_t Review(CellState& cell, Ue& ue) {
  if (ue.is_leg() || ue.is_group()) {
    if (const Time next = ReviewTied(cell, ue); next != kFarAhead) cell.alarms.Set(ue.index, next);
    return 0;
  }
  uint64_t serial = 0;
  Time next = ue.stage == Stage::kContention ? ReviewContention(cell, ue) : kFarAhead;
  if (ConfirmationDue(cell, ue) <= cell.now && !ClearObstructions(cell, ue)) {
    serial = std::exchange(ue.connection.confirmation, 0);
    Configure(cell, ue);
  }
  next = std::min(next, ReviewAlignment(cell, ue));
  next = std::min(next, ReviewBwp(cell, ue));
  next =
      std::min({next, ReviewPolls(cell, ue), ReviewOffsets(cell, ue), ConfirmationDue(cell, ue)});
  if (ue.srs_on_request) next = std::min(next, ReviewSrsActivation(cell, ue));
  if (ue.has_trps) next = std::min(next, ReviewTrps(cell, ue));
  ChooseRoutes(ue);

  // A UE that cannot be reached leaves the candidates, which would otherwise fill up with sleepers.
  const Time monitored = NextMonitoredSlot(ue, cell.now);
  if (monitored > cell.now) next = std::min(next, monitored);
  ue.plain = IsPlain(ue);
  ue.ranked = ue.stage == Stage::kConnected && monitored == cell.now && !IsHeld(ue, cell.now);
  if (ue.csi_on_demand) {
    next = std::min(next, ReviewCsi(cell, ue));
    ue.plain &= ue.csi.on_pucch.doubt_from == kFarAhead;
  }
  if (ue.is_member()) FollowMember(cell, ue);
  if (ue.leg.head != nullptr) FollowHead(ue);
  for (const Direction direction : kDirections) RefreshBacklog(cell, ue, direction);
  if (next != kFarAhead) cell.alarms.Set(ue.index, next);
  return serial;
}

}  // namespace nrsched::mac
