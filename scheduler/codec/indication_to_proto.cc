// Indications to their messages.
#include <algorithm>
#include <cstdint>
#include <span>
#include <string>

#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/field_writer.h"

namespace nrsched {
namespace {

template <class Struct, class Message>
void WriteOrigin(const Struct& in, Message& out) {
  codec::WriteCellAndSlot(in, out);
  out.set_rnti(static_cast<uint32_t>(in.rnti));
}

// What is not a bit stays malformed in the message.
void WriteBits(std::span<const uint8_t> bits, std::string& out) {
  out.clear();
  for (const uint8_t bit : bits) out.push_back("01?"[std::min<int>(bit, 2)]);
}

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
  out.set_second_passed(indication.second_passed);
  out.set_failed_cbgs(indication.failed_cbgs);
  out.clear_sdus();
  for (const ReceivedSdu sdu : indication.sdus) {
    v1::ReceivedSdu& added = *out.add_sdus();
    added.set_lcid(sdu.lcid);
    added.set_bytes(sdu.bytes);
  }
  out.set_configured_grant_confirmation(indication.configured_grant_confirmation);
  out.clear_sinr_db();
  if (indication.sinr_db) out.set_sinr_db(*indication.sinr_db);
  out.clear_timing_offset_ns();
  if (indication.timing_offset_ns) out.set_timing_offset_ns(*indication.timing_offset_ns);
}

void ToProto(const UciIndication& indication, v1::Indication& message) {
  v1::UciIndication& out = *message.mutable_uci();
  WriteOrigin(indication, out);
  out.set_scheduling_request(indication.scheduling_request);
  out.clear_harq_ack();
  for (const HarqAck bit : indication.harq_ack) {
    out.mutable_harq_ack()->Add(static_cast<int>(bit) + 1);
  }
  WriteBits(indication.csi_part1, *out.mutable_csi_part1());
  WriteBits(indication.csi_part2, *out.mutable_csi_part2());
  out.clear_sinr_db();
  if (indication.sinr_db) out.set_sinr_db(*indication.sinr_db);
  out.clear_timing_offset_ns();
  if (indication.timing_offset_ns) out.set_timing_offset_ns(*indication.timing_offset_ns);
}

void ToProto(const SrsIndication& indication, v1::Indication& message) {
  v1::SrsIndication& out = *message.mutable_srs();
  WriteOrigin(indication, out);
  out.set_srs_resource_id(indication.srs_resource_id);
  out.set_nrof_rx_ports(indication.nrof_rx_ports);
  out.set_nrof_srs_ports(indication.nrof_srs_ports);
  out.set_noise_variance(indication.noise_variance);
  codec::WriteComplex(indication.channel, *out.mutable_channel());
  out.set_usage(codec::ToProtoEnum<v1::SrsUsage>(indication.usage));
  if (indication.prbs == PrbInterval{}) {
    out.clear_prbs();
  } else {
    codec::WriteInterval(indication.prbs, *out.mutable_prbs());
  }
  out.clear_timing_offset_ns();
  if (indication.timing_offset_ns) out.set_timing_offset_ns(*indication.timing_offset_ns);
}

void ToProto(const DroppedSlotIndication& indication, v1::Indication& message) {
  codec::WriteCellAndSlot(indication, *message.mutable_dropped_slot());
}

void ToProto(const PhrIndication& indication, v1::Indication& message) {
  v1::PhrIndication& out = *message.mutable_phr();
  WriteOrigin(indication, out);
  out.set_headroom_db(indication.headroom_db);
}

void ToProto(const MacCeIndication& indication, v1::Indication& message) {
  v1::MacCeIndication& out = *message.mutable_mac_ce();
  out.set_rnti(static_cast<uint32_t>(indication.rnti));
  out.set_lcid(indication.lcid);
}

void ToProto(const RachIndication& indication, v1::Indication& message) {
  v1::RachIndication& out = *message.mutable_rach();
  codec::WriteCellAndSlot(indication, out);
  out.set_prach_slot(indication.prach_slot);
  out.set_first_symbol(indication.first_symbol);
  out.set_frequency_index(indication.frequency_index);
  out.set_preamble(indication.preamble);
  out.set_timing_advance(indication.timing_advance);
  out.set_tc_rnti(static_cast<uint32_t>(indication.tc_rnti));
  out.set_msg_a_decoded(indication.msg_a_decoded);
  out.clear_sinr_db();
  if (indication.sinr_db) out.set_sinr_db(*indication.sinr_db);
}

void ToProto(const CrntiIndication& indication, v1::Indication& message) {
  v1::CrntiIndication& out = *message.mutable_crnti();
  WriteOrigin(indication, out);
  out.set_tc_rnti(static_cast<uint32_t>(indication.tc_rnti));
}

void ToProto(const PagingIndication& indication, v1::Indication& message) {
  v1::PagingIndication& out = *message.mutable_paging();
  out.set_cell_id(static_cast<uint32_t>(indication.cell_id));
  out.set_ue_id(indication.ue_id);
  out.set_identity(indication.identity);
  out.set_full_i_rnti(indication.full_i_rnti);
  out.set_paging_cycle(indication.paging_cycle);
}

void ToProto(const SystemInformationIndication& indication, v1::Indication& message) {
  v1::SystemInformationIndication& out = *message.mutable_system_information();
  out.set_cell_id(static_cast<uint32_t>(indication.cell_id));
  out.set_version(indication.version);
  out.set_sib1_bytes(indication.sib1_bytes);
  out.mutable_si_message_bytes()->Assign(indication.si_message_bytes.begin(),
                                         indication.si_message_bytes.end());
  out.set_warning(indication.warning);
}

}  // namespace nrsched
