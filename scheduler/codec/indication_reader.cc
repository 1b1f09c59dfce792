#include "scheduler/codec/indication_reader.h"

#include <algorithm>
#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec/field_reader.h"

namespace nrsched::codec {
namespace {

class IndicationReader : FieldReader {
 public:
  IndicationReader(const v1::SchedulerConfig& config, const IndicationUse& use)
      : config_(config), use_(use) {}

  absl::Status Pass(const v1::DlBufferIndication& in) {
    Enter("dl_buffer");
    DlBufferIndication out{.bytes = in.bytes(),
                           .head_of_line_delay_us = in.head_of_line_delay_us()};
    Read("rnti", in.rnti(), out.rnti);
    Read("lcid", in.lcid(), out.lcid);
    return Finish(out);
  }

  absl::Status Pass(const v1::BsrIndication& in) {
    auto out = Begin<BsrIndication>("bsr", in);
    Read("reported_groups", in.reported_groups(), out.reported_groups);
    const int groups = InRange("bytes.size", in.bytes_size(), 0, kNumLogicalChannelGroups);
    std::copy_n(in.bytes().begin(), groups, out.bytes.begin());
    return Finish(out);
  }

  absl::Status Pass(const v1::CrcIndication& in) {
    auto out = Begin<CrcIndication>("crc", in);
    Read("harq_id", in.harq_id(), out.harq_id);
    out.passed = in.passed();
    out.second_passed = in.second_passed();
    Read("failed_cbgs", in.failed_cbgs(), out.failed_cbgs);
    std::vector<ReceivedSdu> sdus;
    for (const v1::ReceivedSdu& sdu : in.sdus()) {
      sdus.push_back({.bytes = sdu.bytes()});
      Read("sdus.lcid", sdu.lcid(), sdus.back().lcid);
    }
    out.sdus = sdus;
    out.configured_grant_confirmation = in.configured_grant_confirmation();
    if (in.has_sinr_db()) out.sinr_db = in.sinr_db();
    if (in.has_timing_offset_ns()) out.timing_offset_ns = in.timing_offset_ns();
    return Finish(out);
  }

  absl::Status Pass(const v1::UciIndication& in) {
    auto out = Begin<UciIndication>("uci", in);
    out.scheduling_request = in.scheduling_request();
    std::vector<HarqAck> harq_ack;
    for (const int bit : in.harq_ack()) {
      harq_ack.push_back(static_cast<HarqAck>(InRange("harq_ack", bit, 1, v1::HarqAck_MAX) - 1));
    }
    out.harq_ack = harq_ack;
    const std::vector<uint8_t> part1 = ReadBits("csi_part1", in.csi_part1());
    const std::vector<uint8_t> part2 = ReadBits("csi_part2", in.csi_part2());
    out.csi_part1 = part1;
    out.csi_part2 = part2;
    if (in.has_sinr_db()) out.sinr_db = in.sinr_db();
    if (in.has_timing_offset_ns()) out.timing_offset_ns = in.timing_offset_ns();
    return Finish(out);
  }

  absl::Status Pass(const v1::SrsIndication& in) {
    auto out = Begin<SrsIndication>("srs", in);
    Read("srs_resource_id", in.srs_resource_id(), out.srs_resource_id);
    Read("nrof_rx_ports", in.nrof_rx_ports(), out.nrof_rx_ports);
    Read("nrof_srs_ports", in.nrof_srs_ports(), out.nrof_srs_ports);
    out.noise_variance = in.noise_variance();
    const std::vector<std::complex<float>> channel = ReadComplex("channel", in.channel());
    out.channel = channel;
    out.usage = ReadSrsUsage(in.usage());
    ReadPrbs(in.prbs(), out.prbs);
    if (in.has_timing_offset_ns()) out.timing_offset_ns = in.timing_offset_ns();
    return Finish(out);
  }

  absl::Status Pass(const v1::DroppedSlotIndication& in) {
    DroppedSlotIndication out;
    Enter("dropped_slot");
    ReadCellAndSlot(in, config_, out);
    return Finish(out);
  }

  absl::Status Pass(const v1::PhrIndication& in) {
    auto out = Begin<PhrIndication>("phr", in);
    out.headroom_db = in.headroom_db();
    return Finish(out);
  }

  absl::Status Pass(const v1::MacCeIndication& in) {
    MacCeIndication out;
    Enter("mac_ce");
    Read("rnti", in.rnti(), out.rnti);
    Read("lcid", in.lcid(), out.lcid);
    return Finish(out);
  }

  absl::Status Pass(const v1::RachIndication& in) {
    RachIndication out;
    Enter("rach");
    ReadCellAndSlot(in, config_, out);
    Read("prach_slot", in.prach_slot(), out.prach_slot);
    Read("first_symbol", in.first_symbol(), out.first_symbol);
    Read("frequency_index", in.frequency_index(), out.frequency_index);
    Read("preamble", in.preamble(), out.preamble);
    Read("timing_advance", in.timing_advance(), out.timing_advance);
    Read("tc_rnti", in.tc_rnti(), out.tc_rnti);
    out.msg_a_decoded = in.msg_a_decoded();
    if (in.has_sinr_db()) out.sinr_db = in.sinr_db();
    return Finish(out);
  }

  absl::Status Pass(const v1::CrntiIndication& in) {
    auto out = Begin<CrntiIndication>("crnti", in);
    Read("tc_rnti", in.tc_rnti(), out.tc_rnti);
    return Finish(out);
  }

  absl::Status Pass(const v1::PagingIndication& in) {
    PagingIndication out;
    Enter("paging");
    Read("cell_id", in.cell_id(), out.cell_id);
    Read("ue_id", in.ue_id(), out.ue_id);
    out.identity = in.identity();
    out.full_i_rnti = in.full_i_rnti();
    Read("paging_cycle", in.paging_cycle(), out.paging_cycle);
    return Finish(out);
  }

  absl::Status Pass(const v1::SystemInformationIndication& in) {
    SystemInformationIndication out;
    Enter("system_information");
    Read("cell_id", in.cell_id(), out.cell_id);
    out.version = in.version();
    Read("sib1_bytes", in.sib1_bytes(), out.sib1_bytes);
    std::vector<uint16_t> sizes;
    for (const uint32_t bytes : in.si_message_bytes())
      Read("si_message_bytes", bytes, sizes.emplace_back());
    out.si_message_bytes = sizes;
    out.warning = in.warning();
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

  std::vector<uint8_t> ReadBits(const char* field, const std::string& text) {
    std::vector<uint8_t> bits;
    for (const char bit : text) {
      if (bit != '0' && bit != '1') {
        Refuse(field, absl::StrCat("\"", absl::CHexEscape({&bit, 1}), "\" at ", bits.size()),
               "a string of 0 and 1");
      }
      bits.push_back(bit == '1');
    }
    return bits;
  }

  absl::Status Finish(const AnyIndication& indication) {
    return status().ok() ? use_(indication) : status();
  }

  const v1::SchedulerConfig& config_;
  const IndicationUse& use_;
};

}  // namespace

absl::Status ReadIndication(const v1::Indication& message, const v1::SchedulerConfig& config,
                            const IndicationUse& use) {
  IndicationReader reader(config, use);
  switch (message.kind_case()) {
    case v1::Indication::kDlBuffer:
      return reader.Pass(message.dl_buffer());
    case v1::Indication::kBsr:
      return reader.Pass(message.bsr());
    case v1::Indication::kCrc:
      return reader.Pass(message.crc());
    case v1::Indication::kUci:
      return reader.Pass(message.uci());
    case v1::Indication::kSrs:
      return reader.Pass(message.srs());
    case v1::Indication::kDroppedSlot:
      return reader.Pass(message.dropped_slot());
    case v1::Indication::kPhr:
      return reader.Pass(message.phr());
    case v1::Indication::kMacCe:
      return reader.Pass(message.mac_ce());
    case v1::Indication::kRach:
      return reader.Pass(message.rach());
    case v1::Indication::kCrnti:
      return reader.Pass(message.crnti());
    case v1::Indication::kPaging:
      return reader.Pass(message.paging());
    case v1::Indication::kSystemInformation:
      return reader.Pass(message.system_information());
    case v1::Indication::KIND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError(
      "kind is absent; allowed: dl_buffer, bsr, crc, uci, srs, dropped_slot, phr, mac_ce, rach, "
      "crnti, paging, system_information");
}

}  // namespace nrsched::codec
