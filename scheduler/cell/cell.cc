#include "scheduler/cell/cell.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/joint_dcis.h"
#include "scheduler/allocation/two_trps.h"
#include "scheduler/cell/lost_feedback.h"
#include "scheduler/common_channels/fixed_channels.h"
#include "scheduler/connection/life.h"
#include "scheduler/csi/recurring.h"
#include "scheduler/csi/requests.h"
#include "scheduler/standing/review.h"

namespace nrsched::mac {
namespace {

Direction Opposite(Direction direction) {
  return direction == Direction::kUplink ? Direction::kDownlink : Direction::kUplink;
}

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

Cell::Cell(CellTables tables, const Shared& shared)
    : tables_(std::move(tables)),
      state_(tables_, shared.ues, shared.ue_by_rnti),
      pass_(shared.pass),
      confirmations_(shared.confirmations),
      common_channels_(state_),
      membership_(state_, common_channels_),
      uplink_pdus_(state_.ues.size()),
      puschs_(tables_),
      precoders_(tables_),
      contests_(tables_.period()) {}

void Cell::Deactivate() {
  common_channels_.Restart();
  active_ = held_ = state_.running = false;
  first_ = kLongAgo;
}

bool Cell::Accepts(Slot slot) const {
  return slot.numerology() == tables_.numerology && (first_ == kLongAgo || slot - state_.slot > 0);
}

void Cell::StartClock(Slot slot) {
  // A whole turn of the SFN keeps the recent past above 0, and after all that an earlier run left.
  const Time turn = Time{kFramesPerHyperframe} * SlotsPerFrame(slot.numerology());
  first_ = (state_.now == kLongAgo ? 1 : state_.now / turn + 2) * turn + slot.count();
  state_.now = first_ - 1;
  state_.ring.Restart(first_);
  state_.slot = slot + -1;
  state_.running = true;
}

void Cell::Advance() {
  ++state_.now;
  ExpireFeedback(state_, state_.ring[state_.now - tables_.feedback_timeout]);
  state_.ring.CloseBefore(state_.now - tables_.feedback_timeout);
  while (state_.ring.last() < state_.now + state_.summary.lookahead) {
    SlotState& slot = state_.ring.OpenNext();
    AddFixedChannels(tables_, slot);
    state_.calendar.Fill(slot);
    if (!state_.recurring_reports.empty()) EnterRecurringReports(state_, slot);
  }
  const CellSummary::Phase& phase = state_.summary.phases[state_.ring[state_.now].phase];
  for (const Direction direction : kDirections) {
    CellLink& link = state_.links[direction];
    link.candidates.Tick(phase.fillable[direction]);
    if (phase.fillable[direction]) link.tallies.AddCarrierPrbs(tables_.carrier_prbs[direction]);
  }
}

const SlotDecision& Cell::Schedule(Slot slot) {
  if (!active_) {
    decision_ = {.cell_id = tables_.id, .slot = slot, .ue_events = membership_.TakeEvents()};
    return decision_;
  }
  Open(slot);
  ServeCommon();
  ServeTimers();
  AllocateFirst();
  AllocateSecond();
  Close();
  return HandOut();
}

void Cell::Open(Slot slot) {
  if (first_ == kLongAgo) StartClock(slot);
  if (held_) ApplySkippedSlot(state_, state_.ring[state_.now]);
  Advance();
  for (int skipped = slot - state_.slot - 1; skipped > 0; --skipped) {
    ApplySkippedSlot(state_, state_.ring[state_.now]);
    Advance();
  }
  state_.slot = slot;
  state_.slot_in_frame = slot.index();
  BeginDcis();
}

void Cell::OpenInGroup(Slot slot, Tick start, int64_t us) {
  if (first_ == kLongAgo) {
    StartClock(slot);
    state_.origin = start - first_ * TicksPerSlot(tables_.numerology);
    for (const Direction direction : kDirections) {
      CandidateSet& candidates = state_.links[direction].candidates;
      candidates.SetNextUs(std::max(us, candidates.next_us()));
    }
  }
  Open(slot);
}

void Cell::ServeCommon() {
  membership_.BeginSlot();
  common_channels_.Schedule();
}

void Cell::ServeTimers() {
  state_.alarms.RingUpTo(state_.now, [&](UeIndex index) {
    const uint64_t serial = Review(state_, state_.ues[index]);
    if (serial != 0) confirmations_[index].store(serial, std::memory_order_release);
  });
  for (const Direction direction : kDirections) {
    if (!state_.links[direction].standing.empty()) ReviewStanding(state_, direction);
  }
  if (!state_.ring[state_.now].standing.empty()) ServeSps(state_);
  if (!state_.csi_requests.empty()) ServeCsiRequests(state_);
}

void Cell::Close() {
  if (MbsBroadcast* broadcast = common_channels_.mbs_broadcast()) broadcast->NoteStarvation(leads_);
  if (!state_.open_dcis().empty()) CloseDcis(state_);
  if (tables_.two_trps) {
    for (const Direction direction : kDirections) AddLinkedPdcchs(state_.links[direction]);
  }
  if (!state_.recurring_reports.empty()) ListRecurringReports(state_);

  const SlotState& now = state_.ring[state_.now];
  if (now.awaits_precoders) precoders_.Fill(state_);
  uplink_pdus_.List(tables_, now, state_.ues);
  decision_ = {.cell_id = tables_.id,
               .slot = state_.slot,
               .ssbs = now.ssbs,
               .csi_rs = now.csi_rs,
               .dl_pdcchs = state_.links.downlink.pdcchs,
               .pdschs = now.pdschs,
               .broadcasts = now.broadcasts,
               .ul_pdcchs = state_.links.uplink.pdcchs,
               .puschs = puschs_.Of(state_),
               .pucchs = uplink_pdus_.pucchs(),
               .srs = uplink_pdus_.srs(),
               .unicast_copies = state_.unicast_copies};
  if (const std::optional<RandomAccessTables>& access = state_.common.random_access) {
    decision_.prachs = access->prach_pdus[state_.now];
    decision_.msg_a_puschs = access->msg_a_puschs[state_.now];
  }
  held_ = true;
}

const SlotDecision& Cell::HandOut() {
  held_ = false;
  decision_.ue_events = membership_.TakeEvents();
  return decision_;
}

uint64_t Cell::LeadsWithWork(Direction direction) const {
  const CellLink& link = state_.links[direction];
  const bool work =
      !link.candidates.empty() || !link.retransmissions.empty() ||
      !(direction == Direction::kUplink ? state_.requests : state_.signalling).empty();
  return work ? state_.summary.phases[state_.ring[state_.now].phase].leads[direction] : 0;
}

void Cell::RunPasses(Direction direction, uint64_t leads, int kept_for_other) {
  if (leads == 0) return;
  CellLink& link = state_.links[direction];
  link.budget.BeginSlot(CountLeads(leads),
                        link.candidates.size() * tables_.MaxDcisPerSlot(direction));
  while (leads != 0) {
    const int lead = tables_.LeastLead(direction) + std::countr_zero(leads);
    leads &= leads - 1;
    state_.cces_kept = kept_for_other + CcesFor(link, leads);
    pass_.Run({state_, direction, lead, state_.ring[state_.now + lead]});
  }
  link.budget.EndSlot(state_.now);
  if (direction == Direction::kDownlink) state_.downlink_pending = false;
}

void Cell::BeginDcis() {
  for (const Direction direction : kDirections) {
    CellLink& link = state_.links[direction];
    link.pdcchs.clear();
    link.cces = 0;
    link.starved = link.overdue = false;
  }
  state_.downlink_pending = true;
  state_.cces_taken = {};
  state_.cces_kept = 0;
  state_.dcis_of_heads.clear();
  state_.closed_dcis = 0;
  state_.unicast_copies.clear();
}

// Each pass leaves CCEs for one DCI of each later pass.
void Cell::AllocateFirst() {
  for (const Direction direction : kDirections) {
    if (!state_.links[direction].metered.empty()) RefreshMeteredBacklogs(state_, direction);
  }
  leads_ = {LeadsWithWork(Direction::kDownlink), LeadsWithWork(Direction::kUplink)};
  state_.downlink_pending = leads_.downlink != 0;

  const CceContest& contest = contests_[state_.ring[state_.now].phase];
  const Direction second = Opposite(contest.first());
  state_.halves_kept = leads_[second] != 0 ? contest.halves_kept() : 0;
  RunPasses(contest.first(), leads_[contest.first()],
            CcesFor(state_.links[second], leads_[second]));
  state_.halves_kept = 0;
}

void Cell::AllocateSecond() {
  CceContest& contest = contests_[state_.ring[state_.now].phase];
  const Direction first = contest.first();
  const CellLink& last = state_.links[Opposite(first)];
  RunPasses(Opposite(first), leads_[Opposite(first)], 0);
  contest.Count({.first_cces = state_.links[first].cces,
                 .second_cces = last.cces,
                 .second_starved = last.starved,
                 .second_overdue = last.overdue,
                 .second_candidates = last.candidates.size()});
}

}  // namespace nrsched::mac
