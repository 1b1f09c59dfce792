#include "scheduler/allocation/srs_requests.h"

#include <algorithm>
#include <array>
#include <optional>

#include "scheduler/control/srs_slots.h"

namespace nrsched::mac {
namespace {

// TS 38.214 6.2.1: from the slot of its HARQ-ACK until a MAC CE applies.
constexpr int kSrsActivationMs = 3;
// Own choices. Data keeps coming if two grants are this close, and has stopped after the longer
// time.
constexpr int kSrsBusyMs = 50;
constexpr int kSrsIdleMs = 200;

// Where one value of the SRS offset indicator puts the sets.
struct SrsPlaces {
  int indicator = 0;
  std::array<Time, SrsTriggerTables::kMaxSets> slots{};
  SrsRoom room = SrsRoom::kFree;
  bool shortens_puschs = false;
};

// Whether the set would be the first to take its symbols from a slot that PUSCHs could fill.
bool ShortensPuschs(const CellState& cell, const SrsTriggerTables::Set& set,
                    const SlotState& slot) {
  return slot.symbols.uplink == kSymbolsPerSlot && !cell.links.uplink.candidates.empty() &&
         !slot.grid.uplink.HasSrsBy(std::countr_zero(set.symbols));
}

SrsPlaces PlaceSrs(const CellState& cell, const Grant& grant, const SrsTriggerTables& trigger,
                   int indicator) {
  const phy::SrsTrigger dci = {cell.slot, grant.route->space->symbols.end() - 1, indicator,
                               cell.tables.timing_advance_tc};
  SrsPlaces places = {.indicator = indicator};
  for (size_t i = 0; i < trigger.sets.size() && places.room != SrsRoom::kNone; ++i) {
    const SrsTriggerTables::Set& set = trigger.sets[i];
    const std::optional<int> after =
        phy::AperiodicSrsSlot(set.timing, dci, static_cast<int>(cell.ring.last() - cell.now),
                              [&](int n) { return cell.tables.NonDownlinkSymbols(cell.now + n); });
    if (!after) return {.room = SrsRoom::kNone};
    const SlotState& slot = cell.ring[places.slots[i] = cell.now + *after];
    for (size_t j = 0; j < i; ++j) {
      const SrsTriggerTables::Set& other = trigger.sets[j];
      if (places.slots[j] == slot.time &&
          (other.serves == set.serves || (other.symbols & set.symbols) != 0)) {
        return {.room = SrsRoom::kNone};
      }
    }
    places.room = std::max(places.room, RoomForSrs(cell.tables, *grant.ue, set, slot));
    places.shortens_puschs |= ShortensPuschs(cell, set, slot);
  }
  return places;
}

// Grants reach these slots before any request can. The first whole periods later that they have not
// reached are therefore kept for the request of a later DCI.
void KeepLaterRoom(CellState& cell, const Ue& ue, const SrsTriggerTables& trigger,
                   const SrsPlaces& places) {
  const int period = cell.tables.period();
  const auto slots = std::span(places.slots).first(trigger.sets.size());
  for (int later = period; std::ranges::max(slots) + later <= cell.ring.last(); later += period) {
    bool free = true;
    for (size_t i = 0; i < slots.size() && free; ++i) {
      free = RoomForSrs(cell.tables, ue, trigger.sets[i], cell.ring[slots[i] + later]) <
             SrsRoom::kGranted;
    }
    if (!free) continue;
    for (size_t i = 0; i < slots.size(); ++i) {
      KeepRoomForSrs(ue, trigger.sets[i], cell.ring[slots[i] + later]);
    }
    return;
  }
}

void TakeSrsPlaces(CellState& cell, Ue& ue, const SrsTriggerTables& trigger,
                   const SrsPlaces& places) {
  SoundingState& state = ue.sounding;
  // If no indication comes, the UE has missed the DCI.
  const int patience = std::min(cell.tables.max_channel_age, cell.tables.feedback_timeout);
  for (size_t i = 0; i < trigger.sets.size(); ++i) {
    const Time slot = places.slots[i];
    EnterSrs(cell.tables, ue, trigger.sets[i], cell.ring[slot]);
    SoundingState::Demand& demand = state.demands[trigger.sets[i].serves];
    demand.stale_from = std::max(demand.stale_from, slot + patience);
    demand.refused_since = kFarAhead;
    state.last_triggered = std::max(state.last_triggered, slot);
  }
  cell.uplink_frontier = std::max(cell.uplink_frontier, state.last_triggered);
}

// Own choice: the earliest place that costs no PUSCH or SRS a symbol, or after a TDD period any.
bool TriggerSrs(CellState& cell, const Grant& grant, Direction serves, DciFields& fields) {
  Ue& ue = *grant.ue;
  const SrsTriggerTables& trigger = *ue.tables->sounding[serves].trigger;
  for (const SrsTriggerTables::Set& set : trigger.sets) {
    // The other direction's SRS may have the same trigger, and still be to come.
    if (set.serves != serves && ue.sounding.last_triggered >= cell.now) return false;
  }
  Time& refused_since = ue.sounding.demands[serves].refused_since;
  refused_since = std::min(refused_since, cell.now);
  const bool overdue = cell.now - refused_since >= cell.tables.period();
  const auto cost = [](const SrsPlaces& places) {
    return std::tuple(places.room, places.shortens_puschs, places.slots[0]);
  };
  SrsPlaces best = {.room = SrsRoom::kNone};
  for (int indicator = 0; indicator < trigger.offset_indicators; ++indicator) {
    best = std::ranges::min(best, PlaceSrs(cell, grant, trigger, indicator), {}, cost);
  }
  if (best.room == SrsRoom::kGranted && overdue) KeepLaterRoom(cell, ue, trigger, best);
  const bool displaces = best.room == SrsRoom::kDisplaces;
  if (best.room > SrsRoom::kDisplaces || ((displaces || best.shortens_puschs) && !overdue) ||
      (displaces && cell.now < ue.sounding.displaces_from)) {
    return false;
  }
  TakeSrsPlaces(cell, ue, trigger, best);
  if (displaces) {
    // The other SRS gets one whole occasion in between.
    const auto period = [](const SrsTables& srs) { return srs.occasions.period; };
    ue.sounding.displaces_from =
        ue.sounding.last_triggered + period(std::ranges::max(ue.tables->srs, {}, period));
  }
  fields.srs_request = trigger.request;
  fields.srs_offset_indicator = best.indicator;
  return true;
}

void NoteDataForSrs(CellState& cell, Ue& ue, SoundingState::Demand& demand) {
  if (!demand.wanted && cell.now - demand.last_data <= cell.tables.SlotsIn(kSrsBusyMs)) {
    demand.wanted = true;
    cell.Wake(ue);
  }
  demand.last_data = cell.now;
}

bool HasItsSrs(const Ue& ue) {
  return ue.stage == Stage::kConnected && ue.connection.applied == ue.setup &&
         !ue.connection.released;
}

}  // namespace

void RequestSrs(Target target, const Grant& grant, DciFields& fields) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  if (!HasItsSrs(ue)) return;
  const auto has_data = [&](Direction direction) {
    return ue.candidate_place[direction] != Ue::kNoPlace;
  };
  if (ue.tables->sounding[target.direction].commands && has_data(target.direction)) {
    NoteDataForSrs(cell, ue, ue.sounding.demands[target.direction]);
  }
  const DciFormat format = grant.route->pdcch.format;
  if (grant.standing != 0 || grant.route->multi_cell || ue.is_leg() ||
      (format != DciFormat::kFormat0_1 && format != DciFormat::kFormat1_1)) {
    return;
  }
  // A DCI has one request, so the staler channel goes first.
  const ByDirection<SoundingState::Demand>& demands = ue.sounding.demands;
  std::array order = kDirections;
  if (demands[order[1]].stale_from < demands[order[0]].stale_from) std::swap(order[0], order[1]);
  for (const Direction serves : order) {
    if (ue.tables->sounding[serves].trigger && has_data(serves) &&
        cell.now >= demands[serves].stale_from && TriggerSrs(cell, grant, serves, fields)) {
      return;
    }
  }
}

Time ReviewSrsActivation(CellState& cell, Ue& ue) {
  SoundingState& state = ue.sounding;
  if (state.command || !HasItsSrs(ue)) return kFarAhead;
  if (cell.now < state.commands_from) return state.commands_from;
  Time next = kFarAhead;
  for (const Direction serves : kDirections) {
    const std::optional<SoundingTables::Commands>& commands = ue.tables->sounding[serves].commands;
    if (!commands) continue;
    SoundingState::Demand& demand = state.demands[serves];
    const Time idle_from = demand.last_data + cell.tables.SlotsIn(kSrsIdleMs);
    demand.wanted &= cell.now < idle_from;
    if (demand.wanted) next = std::min(next, idle_from);
    if (demand.wanted == demand.activated() && !demand.in_doubt) continue;
    state.command = {serves, demand.wanted};
    const phy::ActivationCe& ce = demand.wanted ? commands->start : commands->stop;
    ue.signalling.AddSpSrs(ce.value, ce.bytes);
    cell.QueueSignalling(ue);
    break;
  }
  return next;
}

void FinishSrsActivation(CellState& cell, Ue& ue, const HarqProcess& process, bool passed) {
  SoundingState& state = ue.sounding;
  const std::optional<SoundingState::Command> command = std::exchange(state.command, {});
  if (!command) return;
  SoundingState::Demand& demand = state.demands[command->serves];
  demand.in_doubt = !passed;
  if (!passed) {
    // A UE that cannot be reached is not flooded with commands.
    state.commands_from = cell.now + cell.tables.SlotsIn(kSrsBusyMs);
    return;
  }
  state.commands_from =
      process.dci + process.feedback_lead + cell.tables.SlotsIn(kSrsActivationMs) + 1;
  if (command->activates == demand.activated()) return;
  if (command->activates) demand.active_from = state.commands_from;
  demand.active_until = command->activates ? kFarAhead : state.commands_from;
}

}  // namespace nrsched::mac
