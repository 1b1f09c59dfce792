#include "scheduler/connection/legs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/pools.h"
#include "scheduler/connection/tables_in_use.h"
#include "scheduler/link_adaptation/measurements.h"
#include "scheduler/standing/watch.h"

namespace nrsched::mac {
namespace {

// Null if the configuration is, or lacks the leg.
const LegSetup* FindLeg(const UeSetup* setup, const Ue& leg) {
  if (setup == nullptr) return nullptr;
  const auto found = std::ranges::find_if(setup->ties.legs, [&](const LegSetup& other) {
    return other.index == leg.index && other.cell != nullptr;
  });
  return found != setup->ties.legs.end() ? &*found : nullptr;
}

template <class Visit>
void ForEachRecord(const Ue& head, Visit visit) {
  for (Ue* leg : head.leg.records) {
    if (leg != nullptr) visit(*leg);
  }
}

// Element n is the new place of the leg that had place n, or 0 for none.
using Places = std::array<uint8_t, kMaxLegs>;

void MoveAnswers(const Ue& head, const Places& places) {
  SlotRing& ring = head.leg.cell->ring;
  for (Time time = ring.first(); time <= ring.last(); ++time) {
    UplinkPlan* plan = ring[time].plans.Find(head.index);
    if (plan == nullptr) continue;
    for (AckBit& bit : std::span(plan->acks).first(plan->answers)) {
      if (bit.leg == 0) continue;
      bit.leg = places[bit.leg];
      if (bit.leg == 0) bit.Void();
    }
  }
}

// The UE has one NDI for each process of a cell, whichever record has set it.
void CopyNdis(const Ue& from, Ue& to, bool only_its_own) {
  for (const Direction direction : kDirections) {
    const HarqEntity& harq = from.links[direction].harq;
    for (uint32_t rest = only_its_own ? harq.usable : HarqEntity::kAll; rest != 0;
         rest &= rest - 1) {
      const int id = std::countr_zero(rest);
      to.links[direction].harq.processes[id].new_data_indicator =
          harq.processes[id].new_data_indicator;
    }
  }
}

void GiveUpBlocks(CellState& cell, Ue& leg, bool under_way) {
  for (const Direction direction : kDirections) {
    const HarqEntity& harq = leg.links[direction].harq;
    for (uint32_t rest = under_way ? ~harq.idle : harq.failed; rest != 0; rest &= rest - 1) {
      Abandon(cell, leg, direction, std::countr_zero(rest));
    }
  }
}

// The DU has not seen them, so their bytes go to the other legs.
void CancelGrants(CellState& cell, Ue& leg) {
  const int pool = IsSecondPool(leg) ? 1 : 0;
  const auto is_own = [&](const SharedChannelPdu& pdu) {
    return pdu.rnti == leg.rnti && pdu.coreset_pool_index == pool;
  };
  for (Time time = cell.now + 1; time <= LastGrantedSlot(leg); ++time) {
    SlotState& slot = cell.ring[time];
    for (const PdschPdu& pdsch : slot.pdschs) {
      if (!is_own(pdsch) || !pdsch.codewords[0].new_data) continue;
      leg.links.downlink.harq.processes[pdsch.harq_id].withdrawn = true;
      for (const LogicalChannelGrant& grant : pdsch.logical_channels) {
        leg.leg.head->dl_buffers.GiveBack(grant);
      }
    }
    std::erase_if(slot.pdschs, is_own);
    slot.grants.uplink -= static_cast<int>(std::erase_if(slot.puschs, is_own));
  }
}

void StartLeg(CellState& cell, Ue& leg) {
  const UeTables& tables = leg.setup->bwps.front();
  leg.active = true;
  leg.start = cell.now;
  leg.links.downlink.state = UnmeasuredDownlink(cell.tables.dl_ports, cell.tables.coverage_sinr_db);
  leg.links.uplink.state = UnmeasuredUplink();
  for (const Direction direction : kDirections) {
    leg.links[direction].resting.since = cell.links[direction].candidates.now();
  }
  PointAt(leg, tables);
  cell.calendar.Replan(leg, cell.now);
  StartOnTables(cell, leg, tables);
}

void UseLeg(const Ue& head, Ue& leg, const UeSetup& setup) {
  CellState& cell = *leg.leg.cell;
  const int unused = head.connection.applied == head.setup ? head.connection.bank ^ 1 : -1;
  if (unused >= 0 && std::exchange(leg.leg.kept[unused], false)) {
    cell.calendar.Remove(leg, unused, cell.now);
  }
  const UeSetup* latest = std::exchange(leg.setup, &setup);
  leg.connection.applied = &setup;
  leg.connection.released = head.connection.released;
  leg.beam = setup.bwps.front().beam;
  leg.leg.switching_dci = kLongAgo;
  leg.active ? ChangeTables(cell, leg, setup.bwps.front()) : StartLeg(cell, leg);
  for (const Direction direction : kDirections) {
    leg.links[direction].state.margin_db = setup.needs[direction].margin_db;
  }
  leg.setup = latest;
}

}  // namespace

void PrepareLegs(Ue& head) {
  const int bank = head.connection.bank;
  ForEachRecord(head, [&](Ue& leg) {
    CellState& cell = *leg.leg.cell;
    if (std::exchange(leg.leg.kept[bank], false)) cell.calendar.Remove(leg, bank, cell.now + 1);
    const LegSetup* latest = FindLeg(head.setup, leg);
    if (latest == nullptr) latest = FindLeg(head.connection.applied, leg);
    if (latest == nullptr) return DropLeg(leg);
    leg.setup = latest->setup.get();
  });
  for (const LegSetup& setup : head.setup->ties.legs) {
    if (setup.cell == nullptr) continue;
    Ue& leg = setup.cell->ues[setup.index];
    if (std::ranges::count(head.leg.records, &leg) > 0) continue;
    leg = {.index = setup.index,
           .account = head.index,
           .rnti = head.rnti,
           .cell = setup.setup->cell,
           .tied = true,
           .role = Role::kLeg,
           .setup = setup.setup.get(),
           .leg = {.head = &head, .cell = setup.cell}};
    UseAnnex(leg);
    *std::ranges::find(head.leg.records, nullptr) = &leg;
  }
}

Time KeepLegResources(Ue& head) {
  const Connection& connection = head.connection;
  Time from = kLongAgo;
  ForEachRecord(head, [&](Ue& leg) {
    CellState& cell = *leg.leg.cell;
    for (const auto& [bank, setup] : {std::pair<int, const UeSetup*>(connection.bank, head.setup),
                                      {connection.bank ^ 1, connection.applied}}) {
      const LegSetup* own = FindLeg(setup, leg);
      const bool twice = bank != connection.bank && setup == head.setup;
      if (own == nullptr || twice || leg.leg.kept[bank]) continue;
      if (!cell.running || ClearObstructions(cell, leg)) {
        from = kFarAhead;
        return;
      }
      leg.leg.kept[bank] = true;
      leg.connection.kept_from = std::max(cell.now, cell.uplink_frontier) + 1;
      cell.calendar.Add(leg, *own->setup, bank, leg.connection.kept_from);
    }
    if (!cell.running) return;
    from = std::max(from, head.leg.cell->SlotAt(cell.TickOf(leg.connection.kept_from) - 1) + 1);
  });
  return from;
}

Time NextCommonSlot(const Ue& head, Time slot) {
  const CellState& cell = *head.leg.cell;
  int ticks = 1;
  ForEachRecord(head, [&](const Ue& leg) {
    ticks = std::max(ticks, TicksPerSlot(leg.leg.cell->tables.numerology));
  });
  while (cell.tables.carrier_group != 0 && cell.TickOf(slot) % ticks != 0) ++slot;
  return slot;
}

void UseLegs(Ue& head) {
  const UeSetup& setup = *head.connection.applied;
  CellState& cell = *head.leg.cell;
  // Each leg that starts takes over from the record that has had its processes.
  ForEachRecord(head, [&](const Ue& leg) {
    if (leg.active && IsSecondPool(leg)) CopyNdis(leg, head, true);
  });
  ForEachRecord(head, [&](Ue& leg) {
    if (IsSecondPool(leg)) return CopyNdis(head, leg, false);
    ForEachRecord(head, [&](const Ue& old) {
      if (!leg.active && old.active && old.leg.cell == leg.leg.cell) CopyNdis(old, leg, false);
    });
  });
  ForEachRecord(head, [&](Ue& leg) {
    if (FindLeg(&setup, leg) == nullptr && FindLeg(head.setup, leg) == nullptr) DropLeg(leg);
  });

  Places places{};
  head.leg.in_use = {&head};
  ForEachRecord(head, [&](Ue& leg) {
    const LegSetup* own = FindLeg(&setup, leg);
    if (own == nullptr) return;
    const auto place = static_cast<uint8_t>(own - setup.ties.legs.data() + 1);
    if (leg.active) places[leg.leg.place] = place;
    head.leg.in_use[leg.leg.place = place] = &leg;
    UseLeg(head, leg, *own->setup);
  });
  MoveAnswers(head, places);
  const bool has_legs = !setup.ties.legs.empty();
  cell.heads += (has_legs ? 1 : 0) - (head.leg.head != nullptr ? 1 : 0);
  head.leg.head = has_legs ? &head : nullptr;
  head.tied = has_legs || head.is_member();
  ShareFlows(head);
}

void ShareFlows(Ue& head) {
  for (Ue* leg : std::span(head.leg.in_use).subspan(1)) {
    if (leg == nullptr) continue;
    for (const Direction direction : kDirections) {
      CellLink& link = leg->leg.cell->links[direction];
      link.candidates.Remove(*leg);
      if (std::exchange(leg->links[direction].in_metered_queue, false))
        link.metered.Erase(leg->index);
      CopyBuffers(head, *leg, direction);
    }
    leg->slice = head.slice;
    leg->metered = head.metered;
  }
}

void FollowHead(Ue& head) {
  const bool released = head.connection.released;
  for (Ue* leg : std::span(head.leg.in_use).subspan(1)) {
    if (leg == nullptr) continue;
    CellState& cell = *leg->leg.cell;
    leg->stage = head.stage;
    leg->ranked = head.ranked && head.connection.applied == head.setup && !released;
    if (head.stage == Stage::kOutOfSync) GiveUpBlocks(cell, *leg, false);
    if (std::exchange(leg->connection.released, released) != released) {
      cell.calendar.Replan(*leg, cell.now);
    }
  }
}

void DropLeg(Ue& leg) {
  Ue& head = *leg.leg.head;
  CellState& cell = *leg.leg.cell;
  *std::ranges::find(head.leg.records, &leg) = nullptr;
  if (leg.active) {
    head.leg.in_use[leg.leg.place] = nullptr;
    Places places = {0, 1, 2, 3};
    places[leg.leg.place] = 0;
    MoveAnswers(head, places);
    CancelGrants(cell, leg);
    GiveUpBlocks(cell, leg, true);
    RefreshBacklog(*head.leg.cell, head, Direction::kDownlink);
  }
  for (int bank = 0; bank < Calendar::kBanks; ++bank) cell.calendar.Remove(leg, bank, cell.now + 1);
  Forget(cell, leg);
  leg.tables = nullptr;
  leg.role = Role::kUe;
}

void DropLegs(Ue& head) {
  ForEachRecord(head, DropLeg);
  head.leg.cell->heads -= head.leg.head != nullptr ? 1 : 0;
  head.leg.head = nullptr;
}

}  // namespace nrsched::mac
