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

void CountReport(const ue_model::CsiFormat& format, CsiSummary& csi) {
  using enum ue_model::CsiFormat::Kind;
  ++(format.rsrp()                   ? csi.l1_rsrp
     : format.kind == kMultiPanel    ? csi.multi_panel
     : format.kind == kType2         ? csi.type_2
     : format.kind == kPortSelection ? csi.port_selection
                                     : csi.single_panel);
  if (format.subband_cqi || format.subband_pmi) ++csi.with_subbands;
}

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
    device_.traffic.AdvanceUplinkTo(PrimaryTime((*listed)->symbols().start()));
  }
  phone_->SetUplinkData(device_.traffic.mac().has_sdu());
  phone_->WithholdConfiguredGrants(!is_listed &&
                                   slot_ <= configured_slot_ + kGrantedAheadSlots + plan_.koffset);
}

// Each counts as lost until it is received.
void RadioLink::CountCsiPayloads() {
  CsiSummary& csi = device_.statistics.csi;
  const auto count = [&csi](const ue_model::Uci& uci) {
    if (uci.csi_part1.empty()) return;
    ++csi.payloads;
    ++csi.lost;
  };
  for (const ue_model::PucchTransmission& tx : sent_.pucchs) count(tx.uci);
  for (const ue_model::PuschTransmission& tx : sent_.puschs) {
    count(tx.uci);
    if (!HasBlock(tx.pdu)) ++csi.without_data;
  }
}

void RadioLink::Transmit() {
  UplinkMac& mac = device_.traffic.mac();
  UeStatistics& statistics = device_.statistics;
  const v1::UeGroup& group = *device_.planned.group;
  if (is_primary()) {
    OfferSchedulingRequest();
    OfferUplinkData();
  }
  sent_ = phone_->Transmit(plan_.first_slot + slot_, [&](const ue_model::CsiRequest& request) {
    CountReport(request.format, statistics.csi);
    const CellPlan* cell = device_.run.FindCell(request.format.cell_id);
    const bool secondary = cell != nullptr && device_.secondary_radios.contains(cell->index);
    return (secondary ? device_.RadioOn(*cell) : device_.radio).MeasureCsi(request);
  });
  CountCsiPayloads();
  if (std::ranges::any_of(sent_.pucchs, [](const auto& tx) { return tx.uci.scheduling_request; })) {
    statistics.most_sr_transmissions =
        std::max(statistics.most_sr_transmissions, mac.CountSchedulingRequest(slot_));
  }

  const LinkBudget& budget = radio_.budget();
  for (const ue_model::PuschTransmission& tx : sent_.puschs) {
    if (HasBlock(tx.pdu)) {
      if (tx.pdu.occasion() == 0) LoadBlocks(tx);
      ul_processes_[tx.pdu.harq_id()].sent_slot = slot_;
    }
    pusch_at_maximum_ =
        budget.HeadroomDb(CountPrbs(tx.pdu.prbs()), tx.closed_loop_db, BackOffDb(tx.pdu)) <= 0;
  }
  for (const ue_model::PucchTransmission& tx : sent_.pucchs) {
    const int prbs = static_cast<int>(tx.pdu.prbs().length());
    pucch_at_maximum_ = budget.HeadroomDb(prbs, tx.closed_loop_db) <= 0;
  }
  phone_->SetAtMaximumPower(pusch_at_maximum_, pucch_at_maximum_);

  if (!is_primary()) {
    radio_.set_timing_offset_ns(device_.radio.timing_offset_ns());
  } else if (group.has_timing()) {
    const double seconds = static_cast<double>(slot_ - aligned_slot_) * plan_.slot_ms() / 1000;
    radio_.set_timing_offset_ns(aligned_offset_ns_ + seconds * group.timing().ns_per_second() -
                                sent_.timing_adjustment_ns);
  }
}

void RadioLink::LoadBlocks(const ue_model::PuschTransmission& pusch) {
  UplinkMac& mac = device_.traffic.mac();
  auto left = std::ranges::count_if(pusch.pdu.codewords(), &v1::Codeword::new_data);
  if (left > 0) device_.traffic.AdvanceUplinkTo(PrimaryTime(pusch.pdu.symbols().start()));
  for (const v1::Codeword& codeword : pusch.pdu.codewords()) {
    if (!codeword.new_data()) continue;
    const bool last = --left == 0;
    const int bytes = static_cast<int>(codeword.tbs_bits() / 8);
    UplinkBlock& block = ul_processes_[pusch.pdu.harq_id()].BlockOf(codeword);
    block.confirms_configured_grant = last && pusch.confirms_configured_grant;
    UplinkPdu pdu = last ? mac.BuildPdu(primary_.slot_, bytes, block.confirms_configured_grant)
                         : mac.BuildFirstOfTwo(bytes);
    block.link.Load(std::move(pdu.payload), device_.statistics.ul);
    block.bsr = pdu.bsr;
    block.headroom_db.reset();
    if (!pdu.has_phr) continue;
    const double headroom_db = radio_.budget().HeadroomDb(
        CountPrbs(pusch.pdu.prbs()), pusch.closed_loop_db, BackOffDb(pusch.pdu));
    block.headroom_db = static_cast<float>(std::clamp(std::floor(headroom_db), -32.0, 38.0));
  }
}

}  // namespace nrsched::sim
