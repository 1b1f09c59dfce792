// The part of RadioLink that is the UE's transmitter.

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/simulator/loop/radio_link.h"

namespace nrsched::sim {
namespace {

// A scheduler may have granted this many slots, beside Koffset, to others before it learns of a
// configured grant of Type 1.
constexpr int kGrantedAheadSlots = 40;

}  // namespace

// TS 38.321 5.4.4 and 5.4.5.
void RadioLink::OfferSchedulingRequest() {
  UplinkMac& mac = device_.traffic.mac();
  const v1::Connection& connection = device_.planned.group->connection();
  const bool masks = settings_.sr_masked_channels != 0 && phone_->has_configured_grant();
  mac.MaskChannels(masks ? settings_.sr_masked_channels : 0);
  const bool requests =
      sr_allowed_ && mac.scheduling_request_pending() && !mac.scheduling_request_prohibited(slot_);
  const bool exhausted = connection.has_sr_trans_max() &&
                         std::cmp_greater_equal(mac.sr_counter(), connection.sr_trans_max());
  news_.sr_failed = requests && exhausted &&
                    std::ranges::any_of(schedule_.pucchs, [](auto* p) { return p->sr_bits() > 0; });
  phone_->SetSchedulingRequest(requests && !exhausted);
}

// What has come by the start of the slot's first configured grant decides whether it is skipped.
void RadioLink::OfferUplinkData() {
  const auto listed = std::ranges::find_if(schedule_.puschs, &v1::PuschPdu::configured);
  const bool is_listed = listed != schedule_.puschs.end();
  if (is_listed && listed == schedule_.puschs.begin()) {
    device_.traffic.AdvanceUplinkTo(slot_, (*listed)->symbols().start());
  }
  phone_->SetUplinkData(device_.traffic.mac().has_sdu());
  phone_->WithholdConfiguredGrants(!is_listed &&
                                   slot_ <= configured_slot_ + kGrantedAheadSlots + plan_.koffset);
}

ue_model::Transmissions RadioLink::Transmit() {
  UplinkMac& mac = device_.traffic.mac();
  UeStatistics& statistics = device_.statistics;
  const v1::UeGroup& group = *device_.planned.group;
  OfferSchedulingRequest();
  OfferUplinkData();
  if (const auto csi = device_.radio.MeasureCsi(slot_)) phone_->SetCsi(*csi);

  ue_model::Transmissions sent = phone_->Transmit(plan_.first_slot + slot_);
  if (std::ranges::any_of(sent.pucchs, [](const auto& tx) { return tx.uci.scheduling_request; })) {
    statistics.most_sr_transmissions =
        std::max(statistics.most_sr_transmissions, mac.CountSchedulingRequest(slot_));
  }

  const LinkBudget& budget = device_.radio.budget();
  for (const ue_model::PuschTransmission& tx : sent.puschs) {
    if (tx.pdu.codewords(0).new_data() && tx.pdu.occasion() == 0) LoadBlock(tx);
    ul_processes_[tx.pdu.harq_id()].sent_slot = slot_;
    pusch_at_maximum_ =
        budget.HeadroomDb(CountPrbs(tx.pdu.prbs()), tx.closed_loop_db, BackOffDb(tx.pdu)) <= 0;
  }
  for (const ue_model::PucchTransmission& tx : sent.pucchs) {
    const int prbs = static_cast<int>(tx.pdu.prbs().length());
    pucch_at_maximum_ = budget.HeadroomDb(prbs, tx.closed_loop_db) <= 0;
  }
  phone_->SetAtMaximumPower(pusch_at_maximum_, pucch_at_maximum_);

  if (group.has_timing()) {
    const double seconds = static_cast<double>(slot_ - aligned_slot_) * plan_.slot_ms() / 1000;
    device_.radio.set_timing_offset_ns(
        aligned_offset_ns_ + seconds * group.timing().ns_per_second() - sent.timing_adjustment_ns);
  }
  return sent;
}

void RadioLink::LoadBlock(const ue_model::PuschTransmission& pusch) {
  const int tbs_bytes = static_cast<int>(pusch.pdu.codewords(0).tbs_bits() / 8);
  device_.traffic.AdvanceUplinkTo(slot_, pusch.pdu.symbols().start());
  UplinkPdu pdu = device_.traffic.mac().BuildPdu(slot_, tbs_bytes, pusch.confirms_configured_grant);
  UplinkProcess& process = ul_processes_[pusch.pdu.harq_id()];
  process.link.Load(std::move(pdu.payload), device_.statistics.ul);
  process.bsr = pdu.bsr;
  process.confirms_configured_grant = pusch.confirms_configured_grant;
  process.headroom_db.reset();
  if (!pdu.has_phr) return;
  const double headroom_db = device_.radio.budget().HeadroomDb(
      CountPrbs(pusch.pdu.prbs()), pusch.closed_loop_db, BackOffDb(pusch.pdu));
  process.headroom_db = static_cast<float>(std::clamp(std::floor(headroom_db), -32.0, 38.0));
}

}  // namespace nrsched::sim
