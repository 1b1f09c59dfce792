#include "scheduler/cell/cell.h"

#include <bit>

#include "scheduler/cell/feedback.h"
#include "scheduler/common_channels/reference_signals.h"

namespace nrsched::mac {
namespace {

// Own choice: how long the CCEs stay divided after the second direction was left short.
constexpr int kContentionSlots = 40;

}  // namespace

Cell::Cell(const CellTables& tables, std::span<Ue> ues, Pass& pass)
    : state_(tables, ues),
      pass_(pass),
      calendar_(ues),
      membership_(state_, calendar_),
      uplink_pdus_(static_cast<int>(ues.size())) {}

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
  for (const Direction direction : kDirections) state_.links[direction].candidates.Tick();
}

const SlotDecision& Cell::Schedule(Slot slot) {
  for (int steps = slot - state_.slot; steps > 0; --steps) Advance();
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

bool Cell::HasWork(Direction direction) const {
  const CellLink& link = state_.links[direction];
  return state_.summary.phases[state_.ring[state_.now].phase].leads[direction] != 0 &&
         (!link.candidates.empty() || !link.retransmissions.empty() ||
          (direction == Direction::kUplink && !state_.requests.empty()));
}

void Cell::RunPasses(Direction direction) {
  uint64_t leads = state_.summary.phases[state_.ring[state_.now].phase].leads[direction];
  for (; leads != 0; leads &= leads - 1) {
    const int lead = std::countr_zero(leads);
    pass_.Run({state_, direction, lead, state_.ring[state_.now + lead]});
  }
  state_.links[direction].budget.EndSlot();
  if (direction == Direction::kDownlink) state_.downlink_pending = false;
}

// The downlink normally goes first, so that its HARQ-ACK can join a PUSCH granted in the same slot.
// Where CCEs are short the first direction leaves half of them, and if the second still gets none,
// the two change places.
void Cell::Allocate() {
  for (const Direction direction : kDirections) {
    CellLink& link = state_.links[direction];
    link.pdcchs.clear();
    link.cces = 0;
    link.cces_halved = link.starved = false;
  }
  const bool downlink = HasWork(Direction::kDownlink);
  const bool uplink = HasWork(Direction::kUplink);
  state_.downlink_pending = downlink;
  if (!downlink || !uplink) {
    if (downlink || uplink) RunPasses(downlink ? Direction::kDownlink : Direction::kUplink);
    return;
  }

  const Direction first = uplink_first_ ? Direction::kUplink : Direction::kDownlink;
  const Direction second = uplink_first_ ? Direction::kDownlink : Direction::kUplink;
  state_.links[first].cces_halved = state_.now < contended_until_;
  RunPasses(first);
  RunPasses(second);
  const CellLink& last = state_.links[second];
  if (last.starved && last.cces < state_.links[first].cces) {
    contended_until_ = state_.now + kContentionSlots;
  }
  uplink_first_ = !uplink_first_ && last.starved && last.pdcchs.empty();
}

}  // namespace nrsched::mac
