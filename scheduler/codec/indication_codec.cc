// Indications to their messages, and messages into a scheduler.
#include <algorithm>
#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/field_reader.h"
#include "scheduler/codec/field_writer.h"
#include "scheduler/scheduler.h"

namespace nrsched {
namespace {

template <class Struct, class Message>
void WriteOrigin(const Struct& in, Message& out) {
  codec::WriteCellAndSlot(in, out);
  out.set_rnti(static_cast<uint32_t>(in.rnti));
}

class IndicationPusher : codec::FieldReader {
 public:
  IndicationPusher(const v1::SchedulerConfig& config, Scheduler& scheduler)
      : config_(config), scheduler_(scheduler) {}

  absl::Status Push(const v1::DlBufferIndication& in) {
    Enter("dl_buffer");
    DlBufferIndication out{.bytes = in.bytes(),
                           .head_of_line_delay_us = in.head_of_line_delay_us()};
    Read("rnti", in.rnti(), out.rnti);
    Read("lcid", in.lcid(), out.lcid);
    return Finish(out);
  }

  absl::Status Push(const v1::BsrIndication& in) {
    auto out = Begin<BsrIndication>("bsr", in);
    Read("reported_groups", in.reported_groups(), out.reported_groups);
    const int groups = InRange("bytes.size", in.bytes_size(), 0, kNumLogicalChannelGroups);
    std::copy_n(in.bytes().begin(), groups, out.bytes.begin());
    return Finish(out);
  }

  absl::Status Push(const v1::CrcIndication& in) {
    auto out = Begin<CrcIndication>("crc", in);
    Read("harq_id", in.harq_id(), out.harq_id);
    out.passed = in.passed();
    if (in.has_sinr_db()) out.sinr_db = in.sinr_db();
    return Finish(out);
  }

  absl::Status Push(const v1::UciIndication& in) {
    auto out = Begin<UciIndication>("uci", in);
    out.scheduling_request = in.scheduling_request();
    std::vector<HarqAck> harq_ack;
    for (const int bit : in.harq_ack()) {
      harq_ack.push_back(static_cast<HarqAck>(InRange("harq_ack", bit, 1, v1::HarqAck_MAX) - 1));
    }
    out.harq_ack = harq_ack;
    std::vector<uint8_t> csi;
    for (const char bit : in.csi_part1()) {
      if (bit != '0' && bit != '1') {
        Refuse("csi_part1", absl::StrCat("\"", absl::CHexEscape({&bit, 1}), "\" at ", csi.size()),
               "a string of 0 and 1");
      }
      csi.push_back(bit == '1');
    }
    out.csi_part1 = csi;
    return Finish(out);
  }

  absl::Status Push(const v1::SrsIndication& in) {
    auto out = Begin<SrsIndication>("srs", in);
    Read("srs_resource_id", in.srs_resource_id(), out.srs_resource_id);
    Read("nrof_rx_ports", in.nrof_rx_ports(), out.nrof_rx_ports);
    Read("nrof_srs_ports", in.nrof_srs_ports(), out.nrof_srs_ports);
    out.noise_variance = in.noise_variance();
    const std::vector<std::complex<float>> channel = ReadComplex("channel", in.channel());
    out.channel = channel;
    return Finish(out);
  }

  absl::Status Push(const v1::DroppedSlotIndication& in) {
    DroppedSlotIndication out;
    Enter("dropped_slot");
    ReadCellAndSlot(in, config_, out);
    return Finish(out);
  }

 private:
  template <class Struct, class Message>
  Struct Begin(const char* path, const Message& in) {
    Struct out;
    Enter(path);
    ReadCellAndSlot(in, config_, out);
    Read("rnti", in.rnti(), out.rnti);
    return out;
  }

  template <class Struct>
  absl::Status Finish(const Struct& indication) {
    if (!status().ok()) return status();
    const Verdict verdict = scheduler_.Push(indication);
    if (verdict.ok()) return absl::OkStatus();
    return verdict.code == Verdict::Code::kQueueFull
               ? absl::ResourceExhaustedError(verdict.ToString())
               : absl::InvalidArgumentError(verdict.ToString());
  }

  const v1::SchedulerConfig& config_;
  Scheduler& scheduler_;
};

}  // namespace

void ToProto(const DlBufferIndication& indication, v1::Indication& message) {
  v1::DlBufferIndication& out = *message.mutable_dl_buffer();
  out.set_rnti(static_cast<uint32_t>(indication.rnti));
  out.set_lcid(indication.lcid);
  out.set_bytes(indication.bytes);
  out.set_head_of_line_delay_us(indication.head_of_line_delay_us);
}

void ToProto(const BsrIndication& indication, v1::Indication& message) {
  v1::BsrIndication& out = *message.mutable_bsr();
  WriteOrigin(indication, out);
  out.set_reported_groups(indication.reported_groups);
  int groups = kNumLogicalChannelGroups;
  while (groups > 0 && indication.bytes[groups - 1] == 0) --groups;
  out.mutable_bytes()->Assign(indication.bytes.begin(), indication.bytes.begin() + groups);
}

void ToProto(const CrcIndication& indication, v1::Indication& message) {
  v1::CrcIndication& out = *message.mutable_crc();
  WriteOrigin(indication, out);
  out.set_harq_id(indication.harq_id);
  out.set_passed(indication.passed);
  out.clear_sinr_db();
  if (indication.sinr_db) out.set_sinr_db(*indication.sinr_db);
}

void ToProto(const UciIndication& indication, v1::Indication& message) {
  v1::UciIndication& out = *message.mutable_uci();
  WriteOrigin(indication, out);
  out.set_scheduling_request(indication.scheduling_request);
  out.clear_harq_ack();
  for (const HarqAck bit : indication.harq_ack) {
    out.mutable_harq_ack()->Add(static_cast<int>(bit) + 1);
  }
  // What is not a bit stays malformed in the message.
  out.clear_csi_part1();
  for (const uint8_t bit : indication.csi_part1) {
    out.mutable_csi_part1()->push_back("01?"[std::min<int>(bit, 2)]);
  }
}

void ToProto(const SrsIndication& indication, v1::Indication& message) {
  v1::SrsIndication& out = *message.mutable_srs();
  WriteOrigin(indication, out);
  out.set_srs_resource_id(indication.srs_resource_id);
  out.set_nrof_rx_ports(indication.nrof_rx_ports);
  out.set_nrof_srs_ports(indication.nrof_srs_ports);
  out.set_noise_variance(indication.noise_variance);
  codec::WriteComplex(indication.channel, *out.mutable_channel());
}

void ToProto(const DroppedSlotIndication& indication, v1::Indication& message) {
  codec::WriteCellAndSlot(indication, *message.mutable_dropped_slot());
}

absl::Status PushIndication(const v1::Indication& message, const v1::SchedulerConfig& config,
                            Scheduler& scheduler) {
  IndicationPusher pusher(config, scheduler);
  switch (message.kind_case()) {
    case v1::Indication::kDlBuffer:
      return pusher.Push(message.dl_buffer());
    case v1::Indication::kBsr:
      return pusher.Push(message.bsr());
    case v1::Indication::kCrc:
      return pusher.Push(message.crc());
    case v1::Indication::kUci:
      return pusher.Push(message.uci());
    case v1::Indication::kSrs:
      return pusher.Push(message.srs());
    case v1::Indication::kDroppedSlot:
      return pusher.Push(message.dropped_slot());
    case v1::Indication::KIND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError(
      "kind is absent; allowed: dl_buffer, bsr, crc, uci, srs, dropped_slot");
}

}  // namespace nrsched
