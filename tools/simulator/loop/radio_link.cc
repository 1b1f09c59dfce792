#include "tools/simulator/loop/radio_link.h"

#include <algorithm>
#include <utility>

namespace nrsched::sim {
namespace {

bool HasReport(const v1::Indication& indication) {
  return indication.has_crc() || !indication.uci().harq_ack().empty();
}

bool Overlap(const v1::SymbolInterval& a, const v1::SymbolInterval& b) {
  return a.start() < b.start() + b.length() && b.start() < a.start() + a.length();
}

}  // namespace

void RadioLink::Configure(int64_t slot, const v1::UeConfig& config) {
  settings_ = LinkSettingsOf(plan_, device_.planned, config);
  configured_slot_ = slot;
}

void RadioLink::Detach() {
  phone_ = nullptr;
  success_ack_.reset();
  for (auto& [id, block] : dl_blocks_) block.link.Drop(device_.statistics.dl);
  for (auto& [id, process] : ul_processes_) {
    for (UplinkBlock& block : process.blocks) block.link.Drop(device_.statistics.ul);
  }
  ul_processes_.clear();
}

void RadioLink::AlignTime(int64_t slot, double offset_ns) {
  aligned_slot_ = slot;
  aligned_offset_ns_ = offset_ns;
}

void RadioLink::Indicate(int64_t slot, IndicationSink push) {
  for (; !feedback_.empty() && feedback_.front().due_slot <= slot; feedback_.pop_front()) {
    const Feedback& feedback = feedback_.front();
    const int64_t received = plan_.ScenarioSlot(feedback.due_slot - plan_.feedback_delay_slots);
    if (!HasReport(feedback.indication) || !device_.faults.LosesReport(received)) {
      push(feedback.indication);
    }
  }
}

void RadioLink::Listen(int64_t slot, bool dropped, const SharedAir& air) {
  slot_ = slot;
  dropped_ = dropped;
  news_ = {};
  std::ranges::sort(schedule_.puschs, {}, [](auto* p) { return p->symbols().start(); });
  primary_.assigned_ |= !schedule_.pdschs.empty();
  primary_.granted_ |= std::ranges::any_of(schedule_.puschs, [](auto* p) { return HasBlock(*p); });
  RunDownlink(air);
}

void RadioLink::Send(SharedAir& air) {
  sent_ = {};
  if (phone_) Transmit();
  if (success_ack_ && success_ack_->slot == plan_.first_slot + slot_) {
    sent_.pucchs.push_back({.pdu = success_ack_->pdu, .uci = {.harq_ack = {true}}});
  }
  device_.statistics.pucchs += std::ssize(sent_.pucchs);
  if (is_primary()) CountWaits();
  radio_.neighbours().Radiate(sent_);
  if (dropped_) sent_ = {};
  for (const ue_model::PuschTransmission& tx : sent_.puschs) {
    const auto listed =
        std::ranges::find_if(schedule_.puschs, [&](auto* p) { return Matches(*p, tx); });
    if (listed == schedule_.puschs.end()) continue;
    int other_prbs = 0;
    for (const ue_model::PuschTransmission& other : sent_.puschs) {
      if (&other != &tx && Overlap(other.pdu.symbols(), tx.pdu.symbols()))
        other_prbs += CountPrbs(other.pdu.prbs());
    }
    radio_.Emit(slot_, tx, **listed, air.puschs, other_prbs);
  }
}

LinkNews RadioLink::FinishSlot(const SharedAir& air) {
  ReceiveUplink(air);
  schedule_ = {};
  return news_;
}

Delivery RadioLink::DeliveryAfter(const v1::SymbolInterval& symbols,
                                  const LinkSettings::Direction& direction) const {
  const double time =
      plan_.TimeOf(slot_, symbols.start() + symbols.length()) + direction.transit_slots;
  return {primary_.slot_, plan_.TimeIn(device_.plan, time), plan_.index};
}

// A wait rests while the UE cannot be reached.
void RadioLink::CountWaits() {
  UeTraffic& traffic = device_.traffic;
  const bool assigned = std::exchange(assigned_, false);
  const bool granted = std::exchange(granted_, false);
  if (!phone_ || !traffic.bearers_active()) return;
  const bool reachable = phone_->awake() && phone_->time_aligned();
  const auto count = [reachable](LinkStatistics& link, bool waiting) {
    if (reachable || !waiting) link.CountWait(waiting);
  };
  count(device_.statistics.dl, !assigned && traffic.has_downlink_data());
  count(device_.statistics.ul, !granted && traffic.mac().has_data());
}

}  // namespace nrsched::sim
