#include "bench/scripted_ues.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace nrsched::bench {
namespace {

const std::array<std::complex<float>, 256> kPhases = [] {
  std::array<std::complex<float>, 256> phases;
  for (size_t i = 0; i < phases.size(); ++i)
    phases[i] = std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(i) / 256);
  return phases;
}();

// TS 38.212 Table 6.3.1.1.2-7: two bits of RI come first and four of CQI last.
std::vector<uint8_t> CsiBits(const UeScript& script, int size) {
  std::vector<uint8_t> bits(size);
  if (size < 6) return bits;
  for (int i = 0; i < 2; ++i) bits[1 - i] = ((script.rank - 1) >> i) & 1;
  for (int i = 0; i < 4; ++i) bits[size - 1 - i] = (script.cqi >> i) & 1;
  return bits;
}

template <class Indication>
Indication From(const SlotDecision& decision, Rnti rnti) {
  return {.cell_id = decision.cell_id, .slot = decision.slot, .rnti = rnti};
}

}  // namespace

Verdict Push(Scheduler& scheduler, const AnyIndication& indication) {
  return std::visit([&](const auto& kind) { return scheduler.Push(kind); }, indication);
}

ScriptedUes::ScriptedUes(int delay_slots, std::function<UeScript(Rnti)> script)
    : script_(std::move(script)), ring_(delay_slots) {}

void ScriptedUes::Answer(const SlotDecision& decision) {
  Answers& answers = ring_[next_];
  answers.indications.clear();
  answers.harq_acks.clear();
  answers.csi_reports.clear();
  answers.channels.clear();
  for (const PucchPdu& pucch : decision.pucchs) {
    // An SR resource of format 1 repeats the HARQ-ACK bits of another PDU.
    const bool repeats = pucch.format == 1 && pucch.sr_bits > 0;
    AnswerUci(decision, pucch.rnti, repeats ? 0 : pucch.harq_ack_bits, pucch.csi_part1_bits,
              pucch.sr_bits > 0);
  }
  for (const PuschPdu& pusch : decision.puschs) AnswerPusch(decision, pusch);
  for (const SrsPdu& srs : decision.srs) AnswerSrs(decision, srs);
  next_ = (next_ + 1) % ring_.size();
}

void ScriptedUes::AnswerUci(const SlotDecision& decision, Rnti rnti, int harq_ack_bits,
                            int csi_bits, bool sr_occasion) {
  if (harq_ack_bits == 0 && csi_bits == 0 && !sr_occasion) return;
  const UeScript script = script_(rnti);
  Answers& answers = ring_[next_];
  auto uci = From<UciIndication>(decision, rnti);
  uci.scheduling_request = sr_occasion && script.ul_buffer_bytes > 0;
  for (HarqAck& bit : answers.harq_acks.emplace_back(harq_ack_bits)) {
    bit = Uniform() < script.nack_rate ? HarqAck::kNack : HarqAck::kAck;
  }
  uci.harq_ack = answers.harq_acks.back();
  uci.csi_part1 = answers.csi_reports.emplace_back(CsiBits(script, csi_bits));
  answers.indications.emplace_back(uci);
}

void ScriptedUes::AnswerPusch(const SlotDecision& decision, const PuschPdu& pusch) {
  AnswerUci(decision, pusch.rnti, pusch.uci.harq_ack_bits, pusch.uci.csi_part1_bits, false);
  if (pusch.occasion + 1 != pusch.nrof_occasions) return;
  const UeScript script = script_(pusch.rnti);
  auto crc = From<CrcIndication>(decision, pusch.rnti);
  crc.harq_id = pusch.harq_id;
  crc.passed = Uniform() >= script.crc_error_rate;
  crc.sinr_db = script.ul_snr_db;
  ring_[next_].indications.emplace_back(crc);
  if (!crc.passed) return;
  auto bsr = From<BsrIndication>(decision, pusch.rnti);
  bsr.bytes[1] = script.ul_buffer_bytes;
  ring_[next_].indications.emplace_back(bsr);
}

void ScriptedUes::AnswerSrs(const SlotDecision& decision, const SrsPdu& srs) {
  auto sounding = From<SrsIndication>(decision, srs.rnti);
  sounding.srs_resource_id = srs.srs_resource_id;
  sounding.usage = srs.usage;
  sounding.prbs = srs.prbs;
  const UeScript script = script_(srs.rnti);
  sounding.nrof_rx_ports = script.srs_rx_ports;
  sounding.nrof_srs_ports = srs.nrof_ports;
  sounding.noise_variance = std::pow(10.0F, -script.ul_snr_db / 10);
  Answers& answers = ring_[next_];
  const int subbands =
      script.srs_subband_prbs == 0 ? 1 : std::max(1, srs.prbs.length / script.srs_subband_prbs);
  for (auto& gain :
       answers.channels.emplace_back(subbands * script.srs_rx_ports * srs.nrof_ports)) {
    gain = kPhases[random_() % kPhases.size()];
  }
  sounding.channel = answers.channels.back();
  answers.indications.emplace_back(sounding);
}

}  // namespace nrsched::bench
