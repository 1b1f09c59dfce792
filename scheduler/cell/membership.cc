#include "scheduler/cell/membership.h"

#include <algorithm>

#include "scheduler/connection/groups.h"
#include "scheduler/connection/legs.h"
#include "scheduler/connection/tables_in_use.h"
#include "scheduler/connection/time_alignment.h"
#include "scheduler/standing/watch.h"

namespace nrsched::mac {

Membership::Membership(CellState& cell, CommonChannels& common_channels)
    : cell_(cell),
      common_channels_(common_channels),
      joiners_(WithCapacity<Joiner>(cell.ues.size())),
      events_(WithCapacity<UeEvent>(cell.events.capacity())) {}

void Membership::Add(Ue& ue, const UeSetup& setup) {
  const CellTables& cell = cell_.tables;
  const UeTables& first = setup.bwps[setup.first_bwp];
  const auto index = static_cast<UeIndex>(&ue - cell_.ues.added().data());
  ue = {.index = index,
        .account = index,
        .rnti = setup.rnti,
        .cell = setup.cell,
        .beam = first.beam,
        .setup = &setup,
        .ul_buffers = UplinkBuffers(setup.flows.uplink),
        .leg = {.cell = &cell_}};
  UseAnnex(ue);
  if (setup.starts_in_fallback) {
    RandomAccess* access = common_channels_.random_access();
    const bool under_way = access != nullptr && access->SetOwned(ue.rnti, true);
    ue.stage = under_way ? Stage::kAwaitingAccess : Stage::kFallback;
  } else {
    ue.connection.applied = &setup;
  }
  ue.connection.inactivity = InactivityTimer(cell.numerology);
  ue.links.downlink.state = UnmeasuredDownlink(cell.dl_ports, cell.coverage_sinr_db);
  ue.links.uplink.state = UnmeasuredUplink();
  PointAt(ue, setup.starts_in_fallback ? cell_.common.fallback : first);
  UseFlows(cell_, ue);
  PrepareLegs(ue);
  JoinGroups(cell_, ue);
  joiners_.push_back({ue.index});
}

void Membership::KeepResources(Ue& ue, Time from) {
  ue.connection.kept_from =
      NextCommonSlot(ue, std::max({from, cell_.now, cell_.uplink_frontier + 1}));
  cell_.calendar.Add(ue, *ue.setup, ue.connection.bank, ue.connection.kept_from);
}

void Membership::Reconfigure(Ue& ue, const UeSetup& setup) {
  Connection& connection = ue.connection;
  if (connection.applied == ue.setup) {
    connection.bank ^= 1;
    connection.next_poll = kLongAgo;
  } else {
    cell_.calendar.Remove(ue, connection.bank, cell_.now + 1);
  }
  ue.setup = &setup;
  UseAnnex(ue);
  ue.plain = false;
  ReleaseAll(cell_, ue);
  UseFlows(cell_, ue);
  ShareFlows(ue);
  PrepareLegs(ue);
  JoinGroups(cell_, ue);
  // The slot that was scheduled last is no longer the UE's to take.
  cell_.uplink_frontier = std::max(cell_.uplink_frontier, cell_.now);
  const bool in_calendar = std::ranges::none_of(joiners_, [&](const Joiner& joiner) {
    return joiner.ue == ue.index && joiner.start == kLongAgo;
  });
  if (in_calendar) KeepResources(ue);
  cell_.Wake(ue);
}

void Membership::Confirm(Ue& ue, uint64_t serial) {
  ue.connection.confirmation = serial;
  cell_.Wake(ue);
}

void Membership::Announce(const Ue& ue, UeEvent::Kind kind) {
  cell_.events.push_back({ue.rnti, kind});
  ++unannounced_;
}

void Membership::Remove(Ue& ue) {
  if (!ue.active) {
    std::erase_if(joiners_, [&](const Joiner& joiner) { return joiner.ue == ue.index; });
    Announce(ue, UeEvent::Kind::kAdded);
  }
  Announce(ue, UeEvent::Kind::kRemoved);
  LeaveGroups(cell_, ue);
  DropLegs(ue);
  DropAll(cell_, ue, cell_.now + 1);
  for (int bank = 0; bank < Calendar::kBanks; ++bank)
    cell_.calendar.Remove(ue, bank, cell_.now + 1);
  if (RandomAccess* access = common_channels_.random_access()) {
    access->SetOwned(ue.rnti, false);
  }
  // The last decision refers to the PDUs of its slot. A PDSCH's place in the slot stays taken, as
  // its logical channels do.
  const auto is_own = [&](const SharedChannelPdu& pdu) { return pdu.rnti == ue.rnti; };
  for (Time time = cell_.now + 1; time <= LastGrantedSlot(ue); ++time) {
    SlotState& slot = cell_.ring[time];
    std::erase_if(slot.pdschs, is_own);
    slot.grants.uplink -= static_cast<int>(std::erase_if(slot.puschs, is_own));
  }
  Forget(cell_, ue);
  ue.tables = nullptr;
}

void Membership::Start(Ue& ue) {
  ue.active = true;
  ue.start = cell_.now;
  Announce(ue, UeEvent::Kind::kAdded);
  for (const Direction direction : kDirections) {
    ue.links[direction].resting.since = cell_.links[direction].candidates.now();
  }
  if (ue.stage != Stage::kAwaitingAccess) StartAlignment(cell_, ue, cell_.now);
  ue.connection.bwp.timer_start = ue.connection.answered_dci = cell_.now;
  StartOnTables(cell_, ue, *ue.tables);
  if (ue.connection.applied != nullptr) UseLegs(ue);
  cell_.Wake(ue);
}

void Membership::BeginSlot() {
  for (Joiner& joiner : joiners_) {
    if (joiner.start != kLongAgo) continue;
    Ue& ue = cell_.ues[joiner.ue];
    const Connection& connection = ue.connection;
    if (ClearObstructions(cell_, ue) && connection.applied != nullptr) continue;
    const Time legs = connection.applied != nullptr ? KeepLegResources(ue) : kLongAgo;
    if (legs == kFarAhead) continue;
    if (connection.applied != nullptr) {
      KeepResources(ue, std::max(legs, last_start_ + (starts_ >= kJoinsPerSlot ? 1 : 0)));
      starts_ = connection.kept_from == last_start_ ? starts_ + 1 : 1;
      last_start_ = connection.kept_from;
    } else {
      KeepResources(ue);
    }
    if (connection.applied != nullptr && connection.applied != ue.setup) {
      cell_.calendar.Add(ue, *connection.applied, connection.bank ^ 1, connection.kept_from);
    }
    // In fallback it has no periodic uplink to wait for.
    joiner.start = connection.applied != nullptr ? connection.kept_from : cell_.now;
  }
  std::erase_if(joiners_, [&](const Joiner& joiner) {
    const bool starts = joiner.start != kLongAgo && joiner.start <= cell_.now;
    if (starts) Start(cell_.ues[joiner.ue]);
    return starts;
  });
}

std::span<const UeEvent> Membership::TakeEvents() {
  if (cell_.events.empty()) return {};
  events_.swap(cell_.events);
  cell_.events.clear();
  announced_.fetch_add(std::exchange(unannounced_, 0), std::memory_order_release);
  return events_;
}

}  // namespace nrsched::mac
