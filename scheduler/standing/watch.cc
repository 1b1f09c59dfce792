#include "scheduler/standing/watch.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "scheduler/allocation/backlog.h"
#include "scheduler/csi/recurring.h"

namespace nrsched::mac {
namespace {

using Phase = StandingState::Phase;

// Own choices. Larger packets are worth a DCI each.
constexpr uint32_t kLargestPacketBytes = 1500;
// A period may be this much longer than the interval of the packets, or this much shorter.
constexpr float kLongestPeriods = 1.25F;
constexpr float kShortestPeriods = 0.4F;
// A failure adds this much strain and a success takes one off. At the limit the grant is set up
// anew, for the link as it is then.
constexpr int kFailureStrain = 4;
constexpr int kMostStrain = 12;

void Enqueue(CellState& cell, Ue& ue, Direction direction) {
  if (!std::exchange(ue.standing[direction].in_queue, true)) {
    cell.links[direction].standing.Push(ue.index);
  }
}

StandingState* StateOf(StandingLink& link, size_t rhythm) {
  const auto state = std::ranges::find_if(link.states, [&](const StandingState& other) {
    return other.phase != Phase::kIdle && other.rhythm == rhythm;
  });
  return state != link.states.end() ? &*state : nullptr;
}

// That of the bearer, or else the one that has been quiet for longest. Null if all are in use.
Rhythm* RhythmOf(StandingLink& link, uint8_t lcid) {
  const auto known = std::ranges::find(link.rhythms, lcid, &Rhythm::lcid);
  if (known != link.rhythms.end()) return &*known;
  Rhythm* oldest = nullptr;
  for (size_t i = 0; i < link.rhythms.size(); ++i) {
    if (StateOf(link, i) != nullptr) continue;
    if (oldest == nullptr || link.rhythms[i].last() < oldest->last()) oldest = &link.rhythms[i];
  }
  if (oldest != nullptr) *oldest = Rhythm(lcid);
  return oldest;
}

// The free one with the longest period that suits the bearer. Where no SR would be answered within
// its budget, it may be far shorter than the interval.
const StandingConfig* ConfigFor(const CellState& cell, const Ue& ue, Direction direction,
                                const Rhythm& rhythm) {
  float shortest = kShortestPeriods * rhythm.interval();
  float longest = kLongestPeriods * rhythm.interval();
  if (direction == Direction::kUplink) {
    const std::vector<FlowTables>& bearers = ue.setup->masked_bearers;
    const auto bearer = std::ranges::find(bearers, rhythm.lcid(), &FlowTables::id);
    if (bearer == bearers.end()) return nullptr;
    const float budget = bearer->budget_us / 1000 / cell.tables.slot_ms();
    if (budget > 0 && budget < longest) {
      shortest = 0;
      longest = budget;
    }
  }
  const StandingConfig* best = nullptr;
  for (const StandingConfig& config : ue.shared->standing[direction]) {
    const StandingState& state = ue.standing[direction].states[config.position];
    const auto period = static_cast<float>(config.period);
    if (config.type1 || state.phase != Phase::kIdle || cell.now < state.due || period < shortest ||
        period > longest) {
      continue;
    }
    if (best == nullptr || config.period > best->period) best = &config;
  }
  return best;
}

void Want(CellState& cell, Ue& ue, Direction direction, size_t rhythm) {
  StandingLink& link = ue.standing[direction];
  const StandingConfig* config = ConfigFor(cell, ue, direction, link.rhythms[rhythm]);
  if (config == nullptr) return;
  Time due = cell.now + 1;
  if (direction == Direction::kUplink && link.last_request != kLongAgo) {
    // Packets come shortly before the SRs that they trigger, and so should the occasions come
    // after.
    const int lead = config->route.longest_lead;
    due = Periodic{config->period, static_cast<int>((link.last_request - lead) % config->period)}
              .FirstFrom(due);
  }
  const int window = direction == Direction::kUplink ? config->period : config->period / 2;
  link.states[config->position] = {.phase = Phase::kWanted,
                                   .rhythm = static_cast<uint8_t>(rhythm),
                                   .due = due,
                                   .give_up = due + window + cell.tables.period()};
  Enqueue(cell, ue, direction);
}

void Strain(CellState& cell, Ue& ue, Direction direction, StandingState& state, bool passed) {
  state.strain = passed ? std::max(state.strain - 1, 0) : state.strain + kFailureStrain;
  if (state.strain >= kMostStrain) Release(cell, ue, direction, state);
}

// A packet waits for the next occasion if it fits, and that takes up to half of its budget.
void AwaitOccasion(CellState& cell, Ue& ue, StandingState& state, uint32_t bytes) {
  const StandingGrant& grant = state.grant;
  const Time wait = grant.BundleAt(cell.now) + grant.period() + grant.span() - cell.now;
  const float budget = ue.setup->needs.downlink.budget_slots;
  const uint32_t room = SduBytesWithin(UINT32_MAX, grant.tbs_bits / 8);
  const bool waits = bytes <= room && (budget == 0 || 2 * static_cast<float>(wait) <= budget);
  HoldForSps(ue, state, waits ? room : 0);
  if (!waits && state.phase == Phase::kActive) Strain(cell, ue, Direction::kDownlink, state, false);
}

}  // namespace

void NoteArrival(CellState& cell, Ue& ue, Direction direction, uint8_t lcid, uint32_t bytes,
                 Time slot) {
  StandingLink& link = ue.standing[direction];
  Rhythm* rhythm = RhythmOf(link, lcid);
  if (rhythm == nullptr) return;
  rhythm->Note(slot, bytes, cell.tables.period() - 1);
  const size_t index = rhythm - link.rhythms.data();
  if (StandingState* state = StateOf(link, index); state != nullptr) {
    const bool serves = state->phase == Phase::kActivating || state->phase == Phase::kActive;
    if (serves && direction == Direction::kDownlink) AwaitOccasion(cell, ue, *state, bytes);
    // The UE's grant has become too small.
    if (state->phase == Phase::kActive && direction == Direction::kUplink &&
        bytes + SubheaderBytes(bytes) > state->grant.tbs_bits / 8) {
      Strain(cell, ue, direction, *state, false);
    }
  } else if (rhythm->steady() && rhythm->bytes() <= kLargestPacketBytes && ue.active &&
             ue.stage == Stage::kConnected && ue.connection.applied == ue.setup &&
             !ue.connection.released) {
    Want(cell, ue, direction, index);
  }
}

void NoteResult(CellState& cell, Ue& ue, Direction direction, const HarqProcess& process,
                bool answered, bool passed) {
  StandingState& state = ue.standing[direction].states[process.standing - 1];
  if (!state.recurs || process.dci + process.lead < state.grant.origin) return;
  if (state.phase == Phase::kActivating) {
    state.phase = Phase::kActive;
    if (!answered) Release(cell, ue, direction, state);
  } else if (state.phase == Phase::kActive) {
    Strain(cell, ue, direction, state, passed);
  }
}

void NoteSpsReleased(Ue& ue, int position) {
  StandingState& state = ue.standing.downlink.states[position];
  if (state.phase == Phase::kReleasing) state.phase = Phase::kReleased;
}

void NoteConfirmation(CellState& cell, Ue& ue, Time slot) {
  for (StandingState& state : ue.standing.uplink.states) {
    const bool awaited = state.phase == Phase::kReleasing || state.phase == Phase::kToRelease;
    if (awaited && state.releases > 0 && slot > state.release_dci + cell.tables.koffset) {
      state.phase = Phase::kReleased;
    }
  }
}

void Release(CellState& cell, Ue& ue, Direction direction, StandingState& state) {
  if (state.phase == Phase::kWanted) state.phase = Phase::kIdle;
  if (state.phase != Phase::kActivating && state.phase != Phase::kActive) return;
  // The confirmation of its activation must not be taken for that of its release.
  const bool unconfirmed = direction == Direction::kUplink && state.phase == Phase::kActivating;
  state.due = unconfirmed ? state.grant.origin + state.grant.span() + cell.tables.feedback_timeout
                          : cell.now;
  state.phase = Phase::kToRelease;
  Enqueue(cell, ue, direction);
}

void ReleaseAll(CellState& cell, Ue& ue) {
  for (const Direction direction : kDirections) {
    for (StandingState& state : ue.standing[direction].states) Release(cell, ue, direction, state);
  }
}

void Drop(CellState& cell, Ue& ue, StandingState& state, Time from) {
  if (!std::exchange(state.recurs, false)) return;
  cell.calendar.standing().Remove(ue, state.grant, from);
  if (state.grant.direction == Direction::kUplink) return;
  HoldForSps(ue, state, 0);
  RefreshBacklog(cell, ue, Direction::kDownlink);
}

void DropAll(CellState& cell, Ue& ue, Time from) {
  for (const Direction direction : kDirections) {
    for (StandingState& state : ue.standing[direction].states) {
      Drop(cell, ue, state, from);
      state = {};
    }
  }
}

PrbSet PeriodicPrbs(const CellState& cell, const Timing& timing) {
  unsigned symbols = 0;
  for (const Occasion& occasion : timing.occasions) symbols |= occasion.mask;
  PrbSet prbs;
  for (; symbols != 0; symbols &= symbols - 1) {
    prbs |= cell.summary.periodic_prbs[std::countr_zero(symbols)];
  }
  return prbs;
}

bool ClearObstructions(CellState& cell, const Ue& newcomer) {
  bool any = ClearRecurringReports(cell, newcomer);
  for (const StandingCalendar::Entry& entry : cell.calendar.standing().entries()) {
    const StandingGrant& grant = *entry.grant;
    if (grant.direction == Direction::kDownlink || grant.config->type1 ||
        entry.ue == newcomer.index ||
        !PeriodicPrbs(cell, grant.timings.front()).Intersects(grant.AllPrbs())) {
      continue;
    }
    Ue& ue = cell.ues[entry.ue];
    Release(cell, ue, Direction::kUplink, ue.standing.uplink.states[grant.config->position]);
    any = true;
  }
  return any;
}

void HoldForSps(Ue& ue, const StandingState& state, uint32_t bytes) {
  const std::span<const Queue> queues = ue.dl_buffers.queues();
  const auto queue =
      std::ranges::find(queues, ue.standing.downlink.rhythms[state.rhythm].lcid(), &Queue::id);
  if (queue != queues.end()) ue.meters.downlink.Hold(queue - queues.begin(), bytes);
}

}  // namespace nrsched::mac
