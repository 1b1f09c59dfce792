#include "scheduler/allocation/reservation.h"

#include <algorithm>
#include <bit>

#include "phy_procs/uci/dai.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// Own choice: how long, beyond two TDD periods, one direction may keep the other from its UCI.
constexpr int kPatienceSlots = 16;
// Own choice: a UE that has found no PDCCH this often in a row makes its direction go first, and
// may take the CCEs that are kept for others.
constexpr int kOverdueAttempts = 8;
// Own choice: each attempt that finds no PDCCH takes 1 dB off the UE's margin. Once that is gone,
// every fourth takes one more, as a DCI that may be lost is better than none.
constexpr int kMarginDb = 3;
constexpr int kMaxImpatienceDb = 12;

// DCIs of one slot are issued in the order in which the UE receives them.
bool ComesInOrder(const Target& target, const Ue& ue, SymbolInterval symbols) {
  const Time now = target.cell.now;
  if (ue.links.downlink.last_dci != now && ue.links.uplink.last_dci != now) return true;
  const UeLink& link = ue.links[target.direction];
  return symbols.start >= ue.last_dci_start &&
         (link.last_dci != now || symbols.end() >= link.last_dci_end);
}

PdcchChoice FindPdcchFor(const Target& target, const Grant& grant) {
  const CellState& cell = target.cell;

  const SearchSpaceTables& space = *grant.route->space;
  const SlotState& now = cell.ring[cell.now];
  if (!ComesInOrder(target, *grant.ue, space.symbols) ||
      !now.beams.Admits(space.symbols.mask(), grant.ue->beam)) {
    return {};
  }
  const int streak = grant.ue->links[target.direction].blocked_streak;
  const int impatience_db =
      std::max(std::min(streak, kMarginDb), std::min(streak / 4, kMaxImpatienceDb));
  int max_cces = space.cces;
  if (target.slot.grants[target.direction] > 0 && streak < kOverdueAttempts) {
    max_cces -= cell.cces_taken[space.coreset_id] +
                std::max(cell.cces_kept, cell.halves_kept * space.cces / 2);
  }
  return FindPdcch(*grant.route,
                   {.slot = cell.slot,
                    .slot_in_frame = cell.slot_in_frame,
                    .rnti = grant.ue->rnti,
                    .sinr_db = PdcchSinrDb(*grant.ue) + static_cast<float>(impatience_db),
                    .max_cces = max_cces},
                   now.grid.downlink);
}

void TakePdcch(const Target& target, const Grant& grant) {
  CellState& cell = target.cell;
  const SymbolInterval symbols = grant.route->space->symbols;
  cell.ring[cell.now].grid.downlink.Take(symbols.mask(), *grant.pdcch.prbs);
  cell.ring[cell.now].beams.Take(symbols.mask(), grant.ue->beam);
  target.link().cces += grant.pdcch.aggregation_level;
  cell.cces_taken[grant.route->space->coreset_id] += grant.pdcch.aggregation_level;
  if (grant.ue->stage == Stage::kBroadcast) return;
  target.link().aggregation_level = grant.pdcch.aggregation_level;
  UeLink& link = grant.ue->links[target.direction];
  link.dcis_in_slot = link.last_dci == cell.now ? link.dcis_in_slot + 1 : 1;
  link.last_dci = cell.now;
  link.last_dci_end = symbols.end();
  link.blocked_streak = 0;
  grant.ue->last_dci_start = symbols.start;
}

void CountBlocked(const Target& target, const Grant& grant, UeLink& link) {
  const BeamPlan& beams = target.cell.ring[target.cell.now].beams;
  if (!beams.Admits(grant.route->space->symbols.mask(), grant.ue->beam)) {
    // Only going first helps against a beam that the other direction has chosen.
    target.link().overdue |= target.link().cces == 0;
    return;
  }
  link.blocked_streak += link.blocked_streak < UINT8_MAX ? 1 : 0;
  target.link().overdue |= link.blocked_streak >= kOverdueAttempts;
}

void TakeProcess(Grant& grant, HarqEntity& harq) {
  if (grant.new_data) grant.harq_id = std::countr_zero(harq.idle);
  harq.idle &= ~(1U << grant.harq_id);
  harq.failed &= ~(1U << grant.harq_id);
}

Refusal ReserveDownlink(const Target& target, Grant& grant) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  const AckChoice ack = FindAck(cell.tables, ue,
                                {.pdsch_slot = target.slot.time,
                                 .timing = grant.timing,
                                 .fallback = grant.route->fallback,
                                 .first_cce = grant.pdcch.first_cce,
                                 .coreset_cces = grant.route->space->cces},
                                cell.ring);
  if (ack.outcome != AckChoice::Outcome::kFound) {
    if (ack.outcome == AckChoice::Outcome::kOnlyPuschSlots) PauseOtherIfStarved(target, ue);
    return Refusal::kUci;
  }
  TakeProcess(grant, ue.links.downlink.harq);
  UplinkPlan& plan = TakeAck(ue, ack, grant.harq_id, cell.ring[target.slot.time + ack.timing.k1]);
  plan.sources |= (uint64_t{1} | uint64_t{1} << target.lead) << ack.timing.k1;
  cell.uplink_frontier = std::max(cell.uplink_frontier, ue.last_ack);
  ue.links.downlink.harq.processes[grant.harq_id].feedback_lead = target.lead + ack.timing.k1;
  grant.dai = phy::DownlinkDai(plan.pdschs);
  grant.pucch_resource_indicator = ack.due.indicator;
  grant.feedback_timing_indicator = ack.timing.field;
  ++target.slot.grants.downlink;
  return Refusal::kNone;
}

Refusal ReserveUplink(const Target& target, Grant& grant) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  const phy::OccasionList& occasions = grant.timing->occasions;
  for (const phy::Occasion& occasion : occasions) {
    const SlotState& slot = cell.ring[target.slot.time + occasion.slot_offset];
    if (slot.grants.uplink == cell.tables.options.uplink.max_grants) return Refusal::kPrbs;
    if (!slot.plans.HasRoomFor(ue.index)) return Refusal::kUci;
  }
  TakeProcess(grant, ue.links.uplink.harq);
  ue.links.uplink.harq.processes[grant.harq_id].feedback_lead = target.lead;
  uint64_t sources = uint64_t{1} << target.lead;
  int previous_offset = 0;
  for (const phy::Occasion& occasion : occasions) {
    SlotState& slot = cell.ring[target.slot.time + occasion.slot_offset];
    ++slot.grants.uplink;
    UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
    plan.pusch_symbols = occasion.symbols.mask();
    sources = sources << (occasion.slot_offset - previous_offset) | 1;
    previous_offset = occasion.slot_offset;
    plan.sources |= sources;
    if (&occasion != &occasions.back()) continue;
    plan.crc_awaited = grant.harq_id;
    ++slot.awaited;
    cell.uplink_frontier = std::max(cell.uplink_frontier, slot.time);
  }
  grant.dai = grant.uci.dai;
  return Refusal::kNone;
}

}  // namespace

float PdcchSinrDb(const Ue& ue) {
  return PdcchSinrDb(ue.links.downlink.state) + ue.pdcch_offset_db;
}

bool IsReachable(const CellState& cell, const Ue& ue, Direction direction,
                 const HarqProcess* process) {
  // Nothing follows Msg4 but its retransmissions.
  if (ue.stage == Stage::kContention && process == nullptr &&
      (direction == Direction::kUplink || !ue.signalling.Has(Ce::kContentionResolution))) {
    return false;
  }
  const bool monitors =
      NextMonitoredSlot(ue, cell.now) == cell.now ||
      (process != nullptr && AwaitsRetransmission(ue, direction, *process, cell.now));
  return monitors && !IsHeld(ue, cell.now) &&
         MayReceive(cell.tables, cell.ring, ue, cell.now, ue.shared->pdcch_end);
}

bool HasPdcch(const Target& target, const Grant& grant) {
  return FindPdcchFor(target, grant).prbs != nullptr;
}

Refusal Reserve(const Target& target, Grant& grant) {
  UeLink& link = grant.ue->links[target.direction];
  const bool has_dci = grant.route->space != nullptr;
  const bool has_harq = grant.ue->stage != Stage::kBroadcast && grant.timing != nullptr;
  if (has_dci) {
    grant.pdcch = FindPdcchFor(target, grant);
    if (grant.pdcch.prbs == nullptr) {
      if (has_harq) CountBlocked(target, grant, link);
      return Refusal::kPdcch;
    }
  }
  if (has_harq) {
    const Refusal refusal =
        target.downlink() ? ReserveDownlink(target, grant) : ReserveUplink(target, grant);
    if (refusal != Refusal::kNone) return refusal;
    link.last_occasion = target.slot.time + grant.timing->occasions.back().slot_offset;
    link.last_symbol_end = grant.timing->symbols.end();
  }
  if (has_dci) TakePdcch(target, grant);
  if (grant.timing != nullptr) TakePrbs(target, grant);
  return Refusal::kNone;
}

void PauseOtherIfStarved(const Target& target, Ue& ue) {
  const Time now = target.cell.now;
  const int period = target.cell.tables.period();
  const UeLink& own = ue.links[target.direction];
  if (now - own.last_dci <= kPatienceSlots + 2 * period) return;
  UeLink& other = target.downlink() ? ue.links.uplink : ue.links.downlink;
  other.paused_until = now + period + 1;
}

void TakePrbs(const Target& target, const Grant& grant) {
  const CoresetHole* hole = grant.timing->hole;
  for (const phy::Occasion& occasion : grant.timing->occasions) {
    SlotState& slot = target.cell.ring[target.slot.time + occasion.slot_offset];
    SlotGrid& grid = slot.grid[target.direction];
    const SymbolMask symbols = occasion.symbols.mask();
    slot.beams.Take(symbols, grant.ue->beam);
    if (hole == nullptr) {
      grid.Take(symbols, grant.placement.prbs);
    } else {
      grid.Take(symbols, grant.placement.prbs.Without(hole->prbs));
      grid.Take(symbols & ~hole->symbols, grant.placement.prbs & hole->prbs);
    }
  }
}

}  // namespace nrsched::mac
