#include "scheduler/allocation/reservation.h"

#include <algorithm>
#include <span>
#include <utility>

#include "phy_procs/uci/dai.h"
#include "scheduler/allocation/joint_dcis.h"
#include "scheduler/allocation/processes.h"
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
bool ComesInOrder(Target target, const Ue& ue, SymbolInterval symbols) {
  const Time now = target.cell.now;
  if (ue.links.downlink.last_dci != now && ue.links.uplink.last_dci != now) return true;
  const UeLink& link = ue.links[target.direction];
  return symbols.start >= ue.last_dci_start &&
         (link.last_dci != now || symbols.end() >= link.last_dci_end);
}

PdcchChoice FindPdcchFor(Target target, const Grant& grant) {
  if (grant.route->joint) return FindJointPdcch(target, grant);
  const CellState& cell = target.cell;

  const SearchSpaceTables& space = *grant.route->space;
  const SlotState& now = cell.ring[cell.now];
  if (!ComesInOrder(target, *grant.ue, space.occasion) ||
      !now.beams.Admits(space.occasion.mask(), grant.ue->beam)) {
    return {};
  }
  const int streak = grant.ue->links[target.direction].blocked_streak;

  int max_cces = space.cces;
  if (target.slot.grants[target.direction] > 0 && streak < kOverdueAttempts) {
    max_cces -= cell.cces_taken[space.coreset_id] +
                std::max(cell.cces_kept, cell.halves_kept * space.cces / 2);
  }
  return FindPdcch(
      *grant.route,
      {.slot = cell.slot,
       .slot_in_frame = cell.slot_in_frame,
       .rnti = grant.ue->rnti,
       .sinr_db = PdcchSinrDb(*grant.ue) + ImpatienceDb(grant.ue->links[target.direction]),
       .max_cces = max_cces},
      now.grid.downlink);
}

[[gnu::noinline]] void TakeLinkedPdcch(CellState& cell, const Grant& grant) {
  const SearchSpaceTables& space = *grant.route->space->linked;
  const PdcchChoice& pdcch = grant.pdcch;
  SlotState& now = cell.ring[cell.now];
  now.grid.downlink.Take(space.symbols.mask(),
                         space.PrbsOf(pdcch.aggregation_level, pdcch.linked_cce));
  now.beams.Take(space.symbols.mask(), grant.ue->beam);
  cell.cces_taken[space.coreset_id] += pdcch.aggregation_level;
}

void TakePdcch(Target target, const Grant& grant) {
  CellState& cell = target.cell;
  const SymbolInterval symbols = grant.route->space->symbols;
  if (grant.route->joint) {
    TakeJointPdcch(target, grant);
  } else {
    TakeCces(cell, target.direction, *grant.route->space, grant.pdcch, grant.ue->beam);
  }
  if (grant.ue->stage == Stage::kBroadcast) return;
  if (grant.route->space->linked != nullptr) TakeLinkedPdcch(cell, grant);
  target.link().aggregation_level = grant.pdcch.aggregation_level;
  UeLink& link = grant.ue->links[target.direction];
  link.dcis_in_slot = link.last_dci == cell.now ? link.dcis_in_slot + 1 : 1;
  link.last_dci = cell.now;
  link.last_dci_end = grant.route->space->occasion.end();
  link.blocked_streak = 0;
  grant.ue->last_dci_start = symbols.start;
}

void CountBlocked(Target target, const Grant& grant, UeLink& link) {
  const BeamPlan& beams = target.cell.ring[target.cell.now].beams;
  if (!beams.Admits(grant.route->space->symbols.mask(), grant.ue->beam)) {
    // Only going first helps against a beam that the other direction has chosen.
    target.link().overdue |= target.link().cces == 0;
    return;
  }
  link.blocked_streak += link.blocked_streak < UINT8_MAX ? 1 : 0;
  target.link().overdue |= link.blocked_streak >= kOverdueAttempts;
}

// For the block that has the occasion.
HarqProcess& TakeProcess(Target target, const Grant& grant, const Occasion& occasion) {
  UeLink& link = grant.ue->links[target.direction];
  const int id = ProcessOfBlock(link, grant.harq_id, occasion.block);
  if (HasFeedback(link, id)) link.harq.idle &= ~(1U << id);
  link.harq.failed &= ~(1U << id);
  HarqProcess& process = link.harq.processes[id];
  process.dci = target.cell.now;
  process.lead = process.feedback_lead = target.lead + occasion.slot_offset;
  process.span = grant.timing->blocks > 1 ? 0 : grant.timing->span;
  process.follows = occasion.block > 0;
  return process;
}

// The first occasion of each block.
std::span<const Occasion> BlockStarts(const Timing& timing) {
  return std::span(timing.occasions).first(timing.blocks);
}

AckRequest AckRequestOf(Target target, const Grant& grant) {
  const Timing& timing = *grant.timing;
  AckRequest request = {.pdsch_slot = target.slot.time,
                        .timing = &timing,
                        .route = grant.route,
                        .first_cce = grant.pdcch.first_cce};
  if (grant.route->code_block_groups > 0) request.kind = AckBit::kCodeBlockGroups;
  if (timing.blocks > 1) request.kind = AckBit::kSecond;
  if (!grant.ue->has_standing.downlink) return request;
  request.window = AckWindowBesideSps(*grant.ue, target.slot.time, target.slot.time + timing.span)
                       .value_or(AckWindow{.latest = kLongAgo});
  if (grant.standing != 0) {
    const Time deadline = grant.ue->links.downlink.harq.processes[grant.harq_id].deadline;
    request.window.latest = std::min(request.window.latest, deadline - 1);
  }
  return request;
}

void NameAck(const AckChoice& ack, Grant& grant) {
  grant.pucch_resource_indicator = ack.due.indicator;
  grant.feedback_timing_indicator = ack.timing.field;
}

// Takes the HARQ-ACK of a DCI that answers `blocks` processes from `first` on.
void Answer(Target target, const AckRequest& request, const AckChoice& ack, int first,
            Grant& grant) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  UplinkPlan& plan = TakeAck(ue, ack, cell.ring[target.slot.time + ack.timing.slots]);
  for (int block = 0; block < request.timing->blocks; ++block) {
    plan.acks[plan.answers++] = AckBit::Of(ProcessOfBlock(ue.links.downlink, first, block),
                                           request.kind, ack.position + block);
  }
  cell.uplink_frontier = std::max(cell.uplink_frontier, ue.last_ack);
  grant.dai =
      phy::DownlinkDai(request.kind >= AckBit::kSecond ? ack.due.second_dcis : ack.due.dcis);
  NameAck(ack, grant);
}

// Returns the slots from the target to the HARQ-ACK.
std::optional<int> TakeOwnAck(Target target, const AckRequest& request, Grant& grant) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  const bool answered = HasFeedback(ue.links.downlink, grant.harq_id);
  const AckChoice ack = answered ? FindAck(cell.tables, ue, request, cell.ring)
                                 : FindUnusedAck(ue, request, cell.ring);
  if (ack.outcome != AckChoice::Outcome::kFound) {
    if (ack.outcome == AckChoice::Outcome::kOnlyPuschSlots) PauseOtherIfStarved(target, ue);
    return std::nullopt;
  }
  if (answered) {
    Answer(target, request, ack, grant.harq_id, grant);
  } else {
    grant.dai = 0;
    NameAck(ack, grant);
  }
  return ack.timing.slots;
}

Refusal ReserveDownlink(Target target, Grant& grant) {
  const AckRequest request = AckRequestOf(target, grant);
  const std::optional<int> slots = grant.ue->tied && HasTiedAck(*grant.ue)
                                       ? TakeTiedAck(target, request, grant)
                                       : TakeOwnAck(target, request, grant);
  if (!slots) return Refusal::kUci;
  for (const Occasion& occasion : grant.timing->occasions) {
    ++target.SlotOf(occasion).grants.downlink;
    if (&occasion != &grant.timing->first() && occasion.block == 0) continue;
    TakeProcess(target, grant, occasion).feedback_lead = target.lead + *slots;
  }
  return Refusal::kNone;
}

Refusal ReserveUplink(Target target, Grant& grant) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  const Timing& timing = *grant.timing;
  for (const Occasion& occasion : timing.occasions) {
    if (!target.SlotOf(occasion).plans.HasRoomFor(ue.index)) return Refusal::kUci;
  }
  for (const Occasion& occasion : BlockStarts(timing)) TakeProcess(target, grant, occasion);
  for (const Occasion& occasion : timing.occasions) {
    SlotState& slot = target.SlotOf(occasion);
    ++slot.grants.uplink;
    UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
    plan.pusch_symbols |= occasion.mask;
    plan.pusch_lead = target.lead + occasion.slot_offset;
    plan.pusch_offset = timing.blocks > 1 ? 0 : occasion.slot_offset;
    if (timing.blocks == 1 && &occasion != &timing.occasions.back()) continue;
    plan.crc_awaited = ProcessOfBlock(ue.links.uplink, grant.harq_id, occasion.block);
    ++slot.awaited;
  }
  cell.uplink_frontier = std::max(cell.uplink_frontier, target.slot.time + timing.span);
  return Refusal::kNone;
}

void NoteLastOccasion(Target target, const Grant& grant) {
  UeLink& link = grant.ue->links[target.direction];
  const Timing& timing = *grant.timing;
  // An omitted PDSCH still has its place in the order.
  link.last_occasion =
      std::max(link.last_occasion,
               target.slot.time +
                   std::max<int>(timing.span, target.downlink() ? timing.repetitions - 1 : 0));
  link.last_symbol_end = timing.occasions.back().symbols.end();
}

}  // namespace

float ImpatienceDb(const UeLink& link) {
  const int streak = link.blocked_streak;
  if (streak == 0) return 0;
  return static_cast<float>(
      std::max(std::min(streak, kMarginDb), std::min(streak / 4, kMaxImpatienceDb)));
}

void TakeCces(CellState& cell, Direction direction, const SearchSpaceTables& space,
              const PdcchChoice& pdcch, uint8_t beam) {
  SlotState& now = cell.ring[cell.now];
  now.grid.downlink.Take(space.symbols.mask(), *pdcch.prbs);
  now.beams.Take(space.symbols.mask(), beam);
  cell.links[direction].cces += pdcch.aggregation_level;
  cell.cces_taken[space.coreset_id] += pdcch.aggregation_level;
}

bool ReservePdcch(Target target, Grant& grant) {
  grant.pdcch = FindPdcchFor(target, grant);
  if (grant.pdcch.prbs != nullptr) TakePdcch(target, grant);
  return grant.pdcch.prbs != nullptr;
}

bool IsStarved(Target target, const Ue& ue) {
  return target.cell.now - ue.links[target.direction].last_dci >
         kPatienceSlots + 2 * target.cell.tables.period();
}

float PdcchSinrDb(const Ue& ue) {
  return PdcchSinrDb(ue.links.downlink.state) + ue.pdcch_offset_db;
}

[[gnu::noinline]] bool IsReachable(const CellState& cell, const Ue& ue, Direction direction,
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

bool HasRoomForPdus(Target target, const Timing& timing) {
  if (timing.simple) {
    return target.slot.grants[target.direction] <
           target.cell.tables.options[target.direction].max_grants;
  }
  int offset = -1;
  int pdus = 0;
  for (const Occasion& occasion : timing.occasions) {
    pdus = std::exchange(offset, occasion.slot_offset) == occasion.slot_offset ? pdus + 1 : 1;
    if (target.SlotOf(occasion).grants[target.direction] + pdus >
        target.cell.tables.options[target.direction].max_grants) {
      return false;
    }
  }
  return true;
}

bool HasPdcch(Target target, const Grant& grant) {
  return FindPdcchFor(target, grant).prbs != nullptr;
}

Refusal Reserve(Target target, Grant& grant) {
  UeLink& link = grant.ue->links[target.direction];
  const bool has_dci = grant.route->space != nullptr;
  const bool has_harq = grant.ue->stage != Stage::kBroadcast && grant.timing != nullptr;
  if (has_harq) {
    if (!HasRoomForPdus(target, *grant.timing)) return Refusal::kPrbs;
    const int id = grant.new_data && grant.standing == 0
                       ? FreeProcess(target, *grant.ue, *grant.route, grant.timing->blocks)
                       : grant.harq_id;
    if (id == kNoFreeProcess) return Refusal::kHarq;
    if ((!grant.new_data || grant.standing != 0) && has_dci && HasTooManyPending(target, link))
      return Refusal::kHarq;
    grant.harq_id = id;
    if (const Refusal refusal = grant.ue->tied ? AcceptTied(target, grant) : Refusal::kNone;
        refusal != Refusal::kNone) {
      return refusal;
    }
  }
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
    NoteLastOccasion(target, grant);
    if (grant.ue->tied) NoteTiedGrant(target, grant);
  }
  if (has_dci) TakePdcch(target, grant);
  if (grant.timing != nullptr) TakePrbs(target, grant);
  return Refusal::kNone;
}

Refusal ReserveWithoutBlock(Target target, Grant& grant) {
  if (!HasRoomForPdus(target, *grant.timing)) return Refusal::kPrbs;
  for (const Occasion& occasion : grant.timing->occasions) {
    if (!target.SlotOf(occasion).plans.HasRoomFor(grant.ue->index)) return Refusal::kUci;
  }
  grant.pdcch = FindPdcchFor(target, grant);
  if (grant.pdcch.prbs == nullptr) {
    CountBlocked(target, grant, grant.ue->links.uplink);
    return Refusal::kPdcch;
  }
  for (const Occasion& occasion : grant.timing->occasions) {
    SlotState& slot = target.SlotOf(occasion);
    ++slot.grants.uplink;
    UplinkPlan& plan = slot.plans.FindOrAdd(grant.ue->index);
    plan.pusch_symbols |= occasion.mask;
    plan.pusch_lead = target.lead + occasion.slot_offset;
    target.cell.uplink_frontier = std::max(target.cell.uplink_frontier, slot.time);
  }
  NoteLastOccasion(target, grant);
  TakePdcch(target, grant);
  TakePrbs(target, grant);
  return Refusal::kNone;
}

Refusal ReserveSpsRelease(Target target, int position, AckWindow window, Grant& grant) {
  grant.pdcch = FindPdcchFor(target, grant);
  if (grant.pdcch.prbs == nullptr) return Refusal::kPdcch;
  const AckRequest request = {target.slot.time,      grant.timing,     grant.route,
                              grant.pdcch.first_cce, AckBit::kRelease, window};
  const AckChoice ack = FindAck(target.cell.tables, *grant.ue, request, target.cell.ring);
  if (ack.outcome != AckChoice::Outcome::kFound) return Refusal::kUci;
  Answer(target, request, ack, position, grant);
  TakePdcch(target, grant);
  return Refusal::kNone;
}

void TakeSps(Target target, const AckTiming& ack, const Grant& grant) {
  TakeProcess(target, grant, grant.timing->first()).feedback_lead = target.lead + ack.slots;
  target.cell.ring[target.slot.time + ack.slots].plans.Find(grant.ue->index)->sps_process =
      grant.harq_id;
  for (const Occasion& occasion : grant.timing->occasions)
    ++target.SlotOf(occasion).grants.downlink;
  NoteLastOccasion(target, grant);
  TakePrbs(target, grant);
}

void PauseOtherIfStarved(Target target, Ue& ue) {
  const Time now = target.cell.now;
  const int period = target.cell.tables.period();
  if (!IsStarved(target, ue)) return;
  UeLink& other = target.downlink() ? ue.links.uplink : ue.links.downlink;
  other.paused_until = std::max(other.paused_until, now + period + 1);
}

void TakePrbs(Target target, const Grant& grant) {
  const CoresetHole* hole = grant.timing->hole;
  const PrbSet& prbs = grant.placement.prbs;
  if (grant.timing->simple && hole == nullptr) {
    const SymbolMask symbols = grant.timing->first().mask;
    target.slot.beams.Take(symbols, grant.ue->beam);
    return target.slot.grid[target.direction].Take(symbols, prbs);
  }
  for (const Occasion& occasion : grant.timing->occasions) {
    SlotState& slot = target.SlotOf(occasion);
    SlotGrid& grid = slot.grid[target.direction];
    slot.beams.Take(occasion.mask, grant.ue->beam);
    if (hole != nullptr) {
      grid.Take(occasion.mask, prbs.Without(hole->prbs));
      grid.Take(occasion.mask & ~hole->symbols, prbs & hole->prbs);
      continue;
    }
    if (occasion.hopped != occasion.mask) grid.Take(occasion.mask & ~occasion.hopped, prbs);
    if (occasion.hopped != 0) {
      grid.Take(occasion.hopped, PrbSet(grant.timing->hop.Of(prbs.NextRun(0))));
    }
  }
}

}  // namespace nrsched::mac
