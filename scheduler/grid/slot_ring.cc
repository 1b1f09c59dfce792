#include "scheduler/grid/slot_ring.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace nrsched::mac {

const UplinkPlan kEmptyPlan;

SlotState::SlotState(const CellTables& cell, int max_ues)
    : beams(cell.analogue_beams, cell.two_trps ? cell.beam_places.data() : nullptr),
      ssbs(WithCapacity<SsbPdu>(cell.ssbs.size())),
      csi_rs(WithCapacity<CsiRsPdu>(cell.reserved.size())),
      pdschs(WithCapacity<PdschPdu>(cell.options.downlink.max_grants)),
      logical_channels(
          WithCapacity<LogicalChannelGrant>(pdschs.capacity() * kMaxLogicalChannelsPerPdsch)),
      mac_ces(WithCapacity<MacCe>(pdschs.capacity() * kMaxMacCesPerPdsch)),
      broadcasts(WithCapacity<BroadcastPdu>(cell.ssbs.empty() ? 0 : kMaxBroadcasts)),
      paging_records(WithCapacity<PagingRecord>(cell.ssbs.empty() ? 0 : kMaxPagingRecords)),
      responses(WithCapacity<RandomAccessResponse>(cell.ssbs.empty() ? 0 : kMaxResponses)),
      puschs(WithCapacity<PuschPdu>(cell.options.uplink.max_grants)),
      plans(max_ues),
      standing(WithCapacity<StandingSlot>(3 * kMaxStandingPerSlot)) {}

void SlotState::Reset(const CellTables& cell, Time new_time) {
  time = new_time;
  phase = static_cast<int>(time % cell.period());
  format = cell.formats[phase];
  symbols = {std::countr_one(format.downlink),
             kSymbolsPerSlot - std::min(std::countr_zero(format.uplink), kSymbolsPerSlot)};
  grants = {};
  awaited = 0;
  reserved = 0;
  beams.Clear();
  awaits_precoders = false;
  msg3s = msg3_prbs = 0;
  broadcast_symbols = multicast_symbols = 0;
  ssbs.clear();
  csi_rs.clear();
  pdschs.clear();
  logical_channels.clear();
  mac_ces.clear();
  broadcasts.clear();
  paging_records.clear();
  responses.clear();
  puschs.clear();
  sps_prbs = {};
  standing.clear();
  grid.downlink.Clear();
  grid.uplink.Clear();
  pucch.Clear();
  srs.Clear();
}

SlotRing::SlotRing(const CellTables& cell, int max_ues) : cell_(cell) {
  const size_t open = cell.feedback_timeout + cell.max_lookahead() + 2;
  storage_.reserve(1 + open);
  for (size_t i = 0; i <= open; ++i) storage_.emplace_back(cell, max_ues);
  for (size_t i = open; i > 0; --i) closed_.push_back(&storage_[i]);
  // Twice as many, so that a look past the open slots finds the empty one.
  slots_.assign(std::bit_ceil(2 * open), storage_.data());
  mask_ = std::ssize(slots_) - 1;
}

SlotState& SlotRing::OpenNext() {
  SlotState& slot = *closed_.back();
  closed_.pop_back();
  slots_[++last_ & mask_] = &slot;
  slot.Reset(cell_, last_);
  if (cell_.HasPlansIn(slot.phase)) slot.plans.Move(nullptr, *plan_store_);
  return slot;
}

void SlotRing::CloseBefore(Time time) {
  for (; first_ < time && first_ <= last_; ++first_) {
    closed_.push_back(std::exchange(slots_[first_ & mask_], storage_.data()));
    if (cell_.HasPlansIn(closed_.back()->phase)) closed_.back()->plans.GiveBack(*plan_store_);
  }
}

void SlotRing::Use(PlanStore& store) {
  for (Time time = first_; time <= last_; ++time) {
    SlotState& slot = (*this)[time];
    if (cell_.HasPlansIn(slot.phase)) slot.plans.Move(plan_store_, store);
  }
  plan_store_ = &store;
}

void SlotRing::Restart(Time time) {
  CloseBefore(kFarAhead);
  first_ = time;
  last_ = time - 1;
}

}  // namespace nrsched::mac
