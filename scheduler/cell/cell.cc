#include "scheduler/cell/cell.h"

#include <algorithm>
#include <bit>

#include "scheduler/allocation/backlog.h"
#include "scheduler/cell/feedback.h"
#include "scheduler/common_channels/reference_signals.h"

namespace nrsched::mac {
namespace {

int CountLeads(uint64_t leads) {
  int count = 0;
  for (; leads != 0; leads &= leads - 1) ++count;
  return count;
}

// Enough for one DCI with each lead. A single free CCE would seldom be a UE's candidate.
int CcesFor(const CellLink& link, uint64_t leads) {
  return CountLeads(leads) * std::max(2, link.aggregation_level);
}

}  // namespace

Cell::Cell(const CellTables& tables, std::span<Ue> ues, std::span<const UeIndex> ue_by_rnti,
           Pass& pass)
    : state_(tables, ues, ue_by_rnti),
      pass_(pass),
      calendar_(ues),
      membership_(state_, calendar_),
      uplink_pdus_(static_cast<int>(ues.size())),
      contests_(tables.period()) {}

bool Cell::Accepts(Slot slot) const {
  return slot.numerology() == state_.tables.numerology &&
         (first_ == kLongAgo || slot - state_.slot > 0);
}

void Cell::StartClock(Slot slot) {
  if (first_ != kLongAgo) return;
  // A whole turn of the SFN keeps the recent past above 0.
  first_ = Time{kFramesPerHyperframe} * SlotsPerFrame(slot.numerology()) + slot.count();
  state_.now = last_filled_ = first_ - 1;
  state_.slot = slot + -1;
}

void Cell::Advance() {
  ++state_.now;
  ExpireFeedback(state_, state_.ring[state_.now - state_.tables.feedback_timeout]);
  while (last_filled_ < state_.now + state_.summary.lookahead) {
    SlotState& slot = state_.ring[++last_filled_];
    slot.Reset(state_.tables, last_filled_);
    AddReferenceSignals(state_.tables, slot);
    calendar_.Fill(slot);
  }
  const CellSummary::Phase& phase = state_.summary.phases[state_.ring[state_.now].phase];
  for (const Direction direction : kDirections) {
    CellLink& link = state_.links[direction];
    link.candidates.Tick();
    if (phase.fillable[direction])
      link.tallies.AddCarrierPrbs(state_.tables.carrier_prbs[direction]);
  }
}

const SlotDecision& Cell::Schedule(Slot slot) {
  Advance();
  for (int skipped = slot - state_.slot - 1; skipped > 0; --skipped) {
    ApplySkippedSlot(state_, state_.ring[state_.now]);
    Advance();
  }
  state_.slot = slot;
  state_.slot_in_frame = slot.index();
  const std::span<const UeEvent> events = membership_.BeginSlot(last_filled_);
  Allocate();

  const SlotState& now = state_.ring[state_.now];
  uplink_pdus_.List(now, state_.ues);
  decision_ = {.cell_id = state_.tables.id,
               .slot = slot,
               .ue_events = events,
               .ssbs = now.ssbs,
               .csi_rs = now.csi_rs,
               .dl_pdcchs = state_.links.downlink.pdcchs,
               .pdschs = now.pdschs,
               .ul_pdcchs = state_.links.uplink.pdcchs,
               .puschs = now.puschs,
               .pucchs = uplink_pdus_.pucchs(),
               .srs = uplink_pdus_.srs()};
  return decision_;
}

uint64_t Cell::LeadsWithWork(Direction direction) const {
  const CellLink& link = state_.links[direction];
  const bool work = !link.candidates.empty() || !link.retransmissions.empty() ||
                    (direction == Direction::kUplink && !state_.requests.empty());
  return work ? state_.summary.phases[state_.ring[state_.now].phase].leads[direction] : 0;
}

void Cell::RunPasses(Direction direction, uint64_t leads, int kept_for_other) {
  if (leads == 0) return;
  CellLink& link = state_.links[direction];
  link.budget.BeginSlot(CountLeads(leads),
                        link.candidates.size() * state_.tables.MaxDcisPerSlot(direction));
  while (leads != 0) {
    const int lead = std::countr_zero(leads);
    leads &= leads - 1;
    state_.cces_kept = kept_for_other + CcesFor(link, leads);
    pass_.Run({state_, direction, lead, state_.ring[state_.now + lead]});
  }
  link.budget.EndSlot(state_.now);
  if (direction == Direction::kDownlink) state_.downlink_pending = false;
}

// Each pass leaves CCEs for one DCI of each later pass.
void Cell::Allocate() {
  for (const Direction direction : kDirections) {
    CellLink& link = state_.links[direction];
    if (!link.metered.empty()) RefreshMeteredBacklogs(state_, direction);
    link.pdcchs.clear();
    link.cces = 0;
    link.starved = link.overdue = false;
  }
  const ByDirection<uint64_t> leads = {LeadsWithWork(Direction::kDownlink),
                                       LeadsWithWork(Direction::kUplink)};
  state_.downlink_pending = leads.downlink != 0;
  state_.cces_taken = {};

  CceContest& contest = contests_[state_.ring[state_.now].phase];
  const Direction first = contest.first();
  const Direction second = first == Direction::kUplink ? Direction::kDownlink : Direction::kUplink;
  const CellLink& last = state_.links[second];
  state_.halves_kept = leads[second] != 0 ? contest.halves_kept() : 0;
  RunPasses(first, leads[first], CcesFor(last, leads[second]));
  state_.halves_kept = 0;
  RunPasses(second, leads[second], 0);
  contest.Count({.first_cces = state_.links[first].cces,
                 .second_cces = last.cces,
                 .second_starved = last.starved,
                 .second_overdue = last.overdue,
                 .second_candidates = last.candidates.size()});
}

}  // namespace nrsched::mac
