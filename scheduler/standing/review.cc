#include "scheduler/standing/review.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "phy_procs/dci/field_values.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/standing/activation.h"
#include "scheduler/standing/watch.h"

namespace nrsched::mac {
namespace {

// Own choices: the DCIs that are tried in a slot, and those that a release gets.
constexpr int kDciAttemptsPerSlot = 4;
constexpr int kMaxReleases = 4;

// Empty if the release has to wait: for a slot without an occasion, or for the UE's uplink to leave
// the slots of the later HARQ-ACKs, which it removes.
std::optional<AckWindow> WindowOfSpsRelease(const CellState& cell, Ue& ue,
                                            const StandingState& state) {
  std::optional<AckWindow> window = AckWindowBesideSps(ue, cell.now, cell.now);
  if (!window || !state.recurs) return window;
  const StandingGrant& grant = state.grant;
  const Time next_ack = grant.BundleAt(cell.now) + grant.period() + grant.ack.slots;
  window->latest = std::min(window->latest, next_ack - 1);
  if (std::max(ue.last_ack, ue.links.uplink.last_occasion) < next_ack) return window;
  for (const Direction direction : kDirections) ue.links[direction].paused_until = cell.now + 1;
  return std::nullopt;
}

bool ReserveRelease(Target target, const StandingConfig& config, const StandingState& state,
                    Grant& grant) {
  if (target.downlink()) {
    const std::optional<AckWindow> window = WindowOfSpsRelease(target.cell, *grant.ue, state);
    return window && ReserveSpsRelease(target, config.position, *window, grant) == Refusal::kNone;
  }
  const Timing* timing = std::exchange(grant.timing, nullptr);
  const bool reserved = Reserve(target, grant) == Refusal::kNone;
  grant.timing = timing;
  return reserved;
}

// A confirmed configuration does not hold a release back, as it may be waiting for that.
bool MonitorsNow(const CellState& cell, const Ue& ue) {
  return ue.stage == Stage::kConnected && NextMonitoredSlot(ue, cell.now) == cell.now &&
         cell.now + ue.shared->lookahead < ue.connection.alignment.expiry;
}

bool SendRelease(CellState& cell, Ue& ue, Direction direction, const StandingConfig& config,
                 const StandingState& state) {
  const Target target = {cell, direction, 0, cell.ring[cell.now]};
  const UeLink& link = ue.links[direction];
  if (!HasDciLeft(target, link) || !MonitorsNow(cell, ue) ||
      (state.recurs && cell.now <= state.grant.origin + state.grant.span())) {
    return false;
  }
  for (const Route& route : link.routes) {
    const std::optional<Timing>& timing = route.releases[cell.now % route.releases.size()];
    if (!timing || route.frequency.hop_offset != 0 ||
        (route.processes >> config.dci_index & 1) == 0) {
      continue;
    }
    Grant grant = {.ue = &ue, .route = &route, .timing = &*timing};
    if (!ReserveRelease(target, config, state, grant)) continue;
    PdcchPdu& pdu = AddPdcch(target, grant, ue.rnti, ue.connection.applied->cs_rnti);
    DciFields& fields = pdu.fields;
    if (target.downlink()) {
      fields.downlink_assignment_index = grant.dai;
      fields.pucch_resource_indicator = grant.pucch_resource_indicator;
      fields.pdsch_to_harq_feedback_timing_indicator = grant.feedback_timing_indicator;
    }
    if (route.layout.bits(phy::DciField::kMinimumApplicableSchedulingOffsetIndicator) > 0) {
      fields.minimum_applicable_scheduling_offset_indicator = ue.connection.offsets.sent ? 1 : 0;
      ue.connection.offsets.last_sent = cell.now;
    }
    phy::SetReleaseFields(route.layout, route.frequency.configured,
                          static_cast<int>(ue.shared->standing[direction].size()), config.dci_index,
                          fields);
    pdu.payload = phy::Pack(route.layout, fields);
    return true;
  }
  return false;
}

// SPS ends with its DCI. A configured grant lasts until the UE has confirmed, which it does on that
// grant or, if it has lost it already, on another.
void AwaitAnswer(CellState& cell, Ue& ue, Direction direction, StandingState& state) {
  state.phase = StandingState::Phase::kReleasing;
  state.release_dci = cell.now;
  state.due = cell.tables.feedback_timeout;
  if (direction == Direction::kDownlink) {
    Drop(cell, ue, state, cell.now);
    state.due += ue.last_ack;
  } else {
    state.due += cell.now + ue.shared->lookahead + state.grant.period();
    ue.probe |= state.releases > 0;
    if (ue.probe) cell.QueueRequest(ue);
  }
  ++state.releases;
}

// A confirmation does not say what it confirms, so the UE has one change under way at a time.
bool IsChanging(const StandingLink& link) {
  return std::ranges::any_of(link.states, [](const StandingState& state) {
    return state.phase == StandingState::Phase::kActivating ||
           state.phase == StandingState::Phase::kReleasing;
  });
}

// Returns whether there is more to do.
bool Advance(CellState& cell, Ue& ue, Direction direction, const StandingConfig& config,
             int& attempts) {
  using Phase = StandingState::Phase;
  StandingLink& link = ue.standing[direction];
  StandingState& state = link.states[config.position];
  const auto may_try = [&] {
    return cell.now >= state.due && (direction == Direction::kDownlink || !IsChanging(link)) &&
           cell.links[direction].pdcchs.size() < CellLink::kMaxDcis && attempts-- > 0;
  };
  if (state.phase == Phase::kReleasing && cell.now >= state.due) {
    state.phase = state.releases < kMaxReleases ? Phase::kToRelease : Phase::kReleased;
  }
  switch (state.phase) {
    case Phase::kWanted:
      if (cell.now < state.give_up) return !may_try() || !Activate(cell, ue, direction, config);
      state = {.due = cell.now + config.period};
      return false;
    case Phase::kToRelease:
      if (may_try() && SendRelease(cell, ue, direction, config, state)) {
        AwaitAnswer(cell, ue, direction, state);
      }
      return true;
    case Phase::kReleased:
      if (state.recurs && cell.now <= state.bundle + state.grant.span()) return true;
      Drop(cell, ue, state, cell.now);
      state = {};
      return false;
    default:
      return state.phase == Phase::kReleasing;
  }
}

}  // namespace

void ReviewStanding(CellState& cell, Direction direction) {
  int attempts = kDciAttemptsPerSlot;
  cell.links[direction].standing.Walk([&](UeIndex index) {
    if (attempts <= 0) return UeQueue::Step::kStopAndRotate;
    Ue& ue = cell.ues[index];
    bool busy = false;
    for (const StandingConfig& config : ue.shared->standing[direction]) {
      busy |= Advance(cell, ue, direction, config, attempts);
    }
    ue.standing[direction].in_queue = busy;
    return busy ? UeQueue::Step::kKeep : UeQueue::Step::kDrop;
  });
}

}  // namespace nrsched::mac
