#include "tools/digest/activity.h"

#include <algorithm>

namespace nrsched::digest {

template <class Pdu>
void Activity::AddData(const Moment& moment, int direction, const Pdu& pdu) {
  if (pdu.rnti_type() != v1::RNTI_TYPE_UNSPECIFIED) return;
  for (const v1::Codeword& codeword : pdu.codewords()) {
    if (codeword.tbs_bits() == 0) continue;
    const Process process{pdu.rnti(), direction, moment.cell, pdu.harq_id(),
                          codeword.transport_block()};
    v1::UeMeasurements& ue = measured_[pdu.rnti()];
    v1::LinkMeasurements& link =
        direction == kDownlink ? *ue.mutable_downlink() : *ue.mutable_uplink();
    const auto open = open_.find(process);
    if (pdu.occasion() > 0 || !codeword.new_data()) {
      if (open == open_.end()) continue;
      open->second.last_ms = moment.ms;
      if (!codeword.new_data() && !std::exchange(open->second.sent_again, true)) {
        link.set_first_failures(link.first_failures() + 1);
      }
      continue;
    }
    if (open != open_.end()) Close(process, open->second);
    open_[process] = {moment.ms, moment.ms};
    link.set_first_transmissions(link.first_transmissions() + 1);
    link.set_delivered_bytes(link.delivered_bytes() + codeword.tbs_bits() / 8);

    const Timeline<4>::Sums sums = {1, static_cast<double>(codeword.mcs_index()),
                                    static_cast<double>(pdu.nrof_layers()),
                                    static_cast<double>(std::max(pdu.nrof_occasions(), 1U))};
    blocks_.Add({direction, kAllUes}, moment.ms, sums);
    if (followed_.Follows(pdu.rnti())) blocks_.Add({direction, pdu.rnti()}, moment.ms, sums);
    double& last = last_grant_ms_.try_emplace({pdu.rnti(), direction}, moment.ms).first->second;
    if (moment.ms > last) gaps_.Add(direction, moment.ms - std::exchange(last, moment.ms));
  }
}

void Activity::AddControl(const Moment& moment, const v1::SlotDecision& decision) {
  // Slots; and the CCEs of downlink assignments, of uplink grants and of all other RNTIs.
  Timeline<4>::Sums sums = {1};
  for (const int direction : {kDownlink, kUplink}) {
    for (const v1::PdcchPdu& pdcch :
         direction == kDownlink ? decision.dl_pdcchs() : decision.ul_pdcchs()) {
      sums[pdcch.rnti_type() == v1::RNTI_TYPE_UNSPECIFIED ? 1 + direction : 3] +=
          pdcch.aggregation_level();
      ++dcis_by_level_[pdcch.aggregation_level()];
    }
  }
  control_.Add({kDownlink, kAllUes}, moment.ms, sums);
}

void Activity::Add(const Moment& moment, const v1::SlotDecision& decision) {
  AddControl(moment, decision);
  for (const v1::PdschPdu& pdsch : decision.pdschs()) AddData(moment, kDownlink, pdsch);
  for (const v1::PuschPdu& pusch : decision.puschs()) AddData(moment, kUplink, pusch);
}

void Activity::Close(const Process& process, const Block& block) {
  harq_delays_.Add(std::get<1>(process), block.last_ms - block.first_ms);
}

void Activity::RemoveUe(uint32_t rnti) {
  for (const int direction : {kDownlink, kUplink}) last_grant_ms_.erase({rnti, direction});
}

v1::Measurements Activity::TakeMeasurements() {
  v1::Measurements measurements;
  for (auto& [rnti, ue] : measured_) {
    ue.set_index(rnti);
    ue.set_rnti(rnti);
    *measurements.add_ues() = std::move(ue);
  }
  measured_.clear();
  return measurements;
}

void Activity::Finish(Digest& digest) {
  for (const auto& [process, block] : open_) Close(process, block);
  digest.tables["blocks"] = blocks_.ToTable({"blocks", "mcs", "layers", "occasions"});
  digest.tables["control"] = control_.ToTable({"slots", "downlink", "uplink", "common"});
  Table& levels = digest.tables["levels"];
  for (const auto& [level, dcis] : dcis_by_level_) {
    AddRow(levels, {{"level", level}, {"dcis", dcis}});
  }
  digest.tables["grant_gaps"] = gaps_.ToTable();
  digest.tables["harq_delays"] = harq_delays_.ToTable();
}

}  // namespace nrsched::digest
