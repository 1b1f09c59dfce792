// UEs without a radio channel: they answer every uplink PDU of a decision as a script says.
//
//   for (const AnyIndication& indication : ues.Due()) Push(scheduler, indication);
//   ues.Answer(scheduler.Schedule(cell, slot));
#pragma once

#include <complex>
#include <cstdint>
#include <deque>
#include <functional>
#include <random>
#include <span>
#include <variant>
#include <vector>

#include "scheduler/scheduler.h"

namespace nrsched::bench {

using AnyIndication =
    std::variant<DlBufferIndication, BsrIndication, CrcIndication, UciIndication, SrsIndication,
                 DroppedSlotIndication, PhrIndication, MacCeIndication, RachIndication,
                 CrntiIndication, PagingIndication, SystemInformationIndication>;

Verdict Push(Scheduler& scheduler, const AnyIndication& indication);

struct UeScript {
  // For a UE that measures 4 ports and may report any rank. The PMI is 0.
  int rank = 4;
  int cqi = 15;
  // The chance of a NACK for each HARQ-ACK bit, and of a failed CRC.
  double nack_rate = 0;
  double crc_error_rate = 0;
  // Reported in group 1 after each good PUSCH. Unless it is 0, every SR occasion is positive.
  uint32_t ul_buffer_bytes = 0;
  // Of each PUSCH, and of the random channel that each SRS shows.
  float ul_snr_db = 25;
  int srs_rx_ports = 4;
  // Each subband of an SRS has its own matrix; there is one if this is 0.
  int srs_subband_prbs = 0;
};

class ScriptedUes {
 public:
  // The answers to slot n are due before slot n + delay_slots, which is at least 1.
  ScriptedUes(int delay_slots, std::function<UeScript(Rnti)> script);

  // Takes the decision of every slot.
  void Answer(const SlotDecision& decision);

  // What to push before the next slot. Valid until the next Answer.
  std::span<const AnyIndication> Due() const { return ring_[next_].indications; }

 private:
  // The answers to one slot, and what their spans refer to.
  struct Answers {
    std::vector<AnyIndication> indications;
    std::deque<std::vector<HarqAck>> harq_acks;
    std::deque<std::vector<uint8_t>> csi_reports;
    std::deque<std::vector<std::complex<float>>> channels;
  };

  void AnswerUci(const SlotDecision& decision, Rnti rnti, int harq_ack_bits, int csi_bits,
                 bool sr_occasion);
  void AnswerPusch(const SlotDecision& decision, const PuschPdu& pusch);
  void AnswerSrs(const SlotDecision& decision, const SrsPdu& srs);
  // From 0 up to 1, and the same with every standard library.
  double Uniform() { return static_cast<double>(random_()) / 0x1p32; }

  std::function<UeScript(Rnti)> script_;
  std::vector<Answers> ring_;
  size_t next_ = 0;
  std::mt19937 random_;
};

}  // namespace nrsched::bench
