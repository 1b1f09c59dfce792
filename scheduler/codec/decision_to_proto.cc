// SlotDecision to its message. Every field is written and nothing is cleared first, since clearing
// a message frees its submessages.
#include <algorithm>
#include <cstdint>
#include <span>

#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/dci_codec.h"
#include "scheduler/codec/field_writer.h"

namespace nrsched {
namespace {

using codec::ToProtoEnum;
using codec::WriteInterval;
using google::protobuf::RepeatedPtrField;

template <class Struct, class Message>
void WriteAll(std::span<const Struct> in, RepeatedPtrField<Message>& out);

template <class Struct, class Message>
void WriteAddress(const Struct& in, Message& out) {
  out.set_rnti(static_cast<uint32_t>(in.rnti));
  out.set_scrambling_rnti(static_cast<uint32_t>(in.scrambling_rnti));
  out.set_rnti_type(static_cast<v1::RntiType>(in.rnti_type));  // UNSPECIFIED is the C-RNTI.
  out.set_ssb_index(in.ssb_index);
}

void WritePrbs(const PrbSet& in, RepeatedPtrField<v1::PrbInterval>& out) {
  out.Clear();
  for (PrbInterval run = in.NextRun(0); run.length > 0; run = in.NextRun(run.end())) {
    WriteInterval(run, *out.Add());
  }
}

void Write(const UeEvent& in, v1::UeEvent& out) {
  out.set_rnti(static_cast<uint32_t>(in.rnti));
  out.set_kind(ToProtoEnum<v1::UeEventKind>(in.kind));
  out.set_ssb_index(in.ssb_index);
}

void Write(const SsbPdu& in, v1::SsbPdu& out) {
  out.set_ssb_index(in.ssb_index);
  WriteInterval(in.symbols, *out.mutable_symbols());
  WriteInterval(in.prbs, *out.mutable_prbs());
}

void Write(const CsiRsPdu& in, v1::CsiRsPdu& out) {
  out.set_zero_power(in.zero_power);
  out.set_resource_id(in.resource_id);
}

void Write(const PdcchPdu& in, v1::PdcchPdu& out) {
  WriteAddress(in, out);
  out.set_coreset_id(in.coreset_id);
  out.set_search_space_id(in.search_space_id);
  WriteInterval(in.symbols, *out.mutable_symbols());
  out.set_aggregation_level(in.aggregation_level);
  out.set_cce_index(in.cce_index);
  WritePrbs(in.prbs, *out.mutable_prbs());
  out.clear_second_ssb_index();
  if (in.second_ssb_index) out.set_second_ssb_index(*in.second_ssb_index);
  out.set_linked(in.linked);
  codec::WriteDci(in, *out.mutable_dci());
}

void Write(const Codeword& in, v1::Codeword& out) {
  out.set_mcs_table(ToProtoEnum<v1::McsIndexTable>(in.mcs_table));
  out.set_mcs_index(in.mcs_index);
  out.set_modulation_order(in.modulation_order);
  out.set_target_code_rate_x2048(in.target_code_rate_x2048);
  out.set_redundancy_version(in.redundancy_version);
  out.set_new_data(in.new_data);
  out.set_tbs_bits(in.tbs_bits);
  out.set_ldpc_base_graph(in.ldpc_base_graph);
  out.set_omitted_cbgs(in.omitted_cbgs);
  out.set_transport_block(in.transport_block);
}

void Write(const LogicalChannelGrant& in, v1::LogicalChannelGrant& out) {
  out.set_lcid(in.lcid);
  out.set_bytes(in.bytes);
  out.set_codeword(in.codeword);
}

void Write(const MacCe& in, v1::MacCe& out) {
  out.set_lcid(in.lcid);
  out.set_bytes(in.bytes);
  out.set_elcid(in.elcid);
  size_t size = in.octets.size();
  while (size > 0 && in.octets[size - 1] == 0) --size;
  out.set_octets(in.octets.data(), size);
}

template <class Message>
void WritePtrs(const Ptrs& in, Message& pdu) {
  if ((in.dmrs_port_mask | in.time_density | in.frequency_density | in.resource_element_offset |
       in.boost_centi_db | in.nrof_groups | in.samples_per_group | in.second_boost_centi_db) == 0) {
    pdu.clear_ptrs();
    return;
  }
  v1::Ptrs& out = *pdu.mutable_ptrs();
  out.set_dmrs_port_mask(in.dmrs_port_mask);
  out.set_time_density(in.time_density);
  out.set_frequency_density(in.frequency_density);
  out.set_resource_element_offset(in.resource_element_offset);
  out.set_boost_centi_db(in.boost_centi_db);
  out.set_nrof_groups(in.nrof_groups);
  out.set_samples_per_group(in.samples_per_group);
  out.set_second_boost_centi_db(in.second_boost_centi_db);
}

template <class Message>
void WriteSecondBeam(SecondBeam in, Message& pdu) {
  if (in.use == SecondBeam::Use::kNone && (in.ssb_index | in.nrof_layers) == 0) {
    pdu.clear_second_beam();
    return;
  }
  v1::SecondBeam& out = *pdu.mutable_second_beam();
  out.set_use(static_cast<v1::SecondBeam::Use>(in.use));  // UNSPECIFIED is none.
  out.set_ssb_index(in.ssb_index);
  out.set_nrof_layers(in.nrof_layers);
}

template <class Message>
void WriteSharedChannel(const SharedChannelPdu& in, Message& out) {
  WriteAddress(in, out);
  WriteSecondBeam(in.second_beam, out);
  out.set_coreset_pool_index(in.coreset_pool_index);
  out.set_harq_id(in.harq_id);
  out.set_mapping_type(ToProtoEnum<v1::MappingType>(in.mapping_type));
  WriteInterval(in.symbols, *out.mutable_symbols());
  WritePrbs(in.prbs, *out.mutable_prbs());
  v1::Dmrs& dmrs = *out.mutable_dmrs();
  dmrs.set_symbol_mask(in.dmrs.symbol_mask);
  dmrs.set_port_mask(in.dmrs.port_mask);
  dmrs.set_cdm_groups_without_data(in.dmrs.cdm_groups_without_data);
  dmrs.set_type2(in.dmrs.type2);
  dmrs.set_enhanced(in.dmrs.enhanced);
  dmrs.set_double_symbol(in.dmrs.double_symbol);
  WritePtrs(in.ptrs, out);
  out.set_nrof_layers(in.nrof_layers);
  out.set_x_overhead(in.x_overhead);
  out.set_occasion(in.occasion);
  out.set_nrof_occasions(in.nrof_occasions);
  out.set_configured(in.configured);
  const size_t codewords = std::min<size_t>(in.nrof_codewords, in.codewords.size());
  WriteAll(std::span(in.codewords).first(codewords), *out.mutable_codewords());
}

void Write(const PdschPdu& in, v1::PdschPdu& out) {
  WriteSharedChannel(in, out);
  out.set_rate_matched_csi_rs(in.rate_matched_csi_rs);
  out.set_rate_matched_coresets(in.rate_matched_coresets);
  out.set_rate_matched_patterns(in.rate_matched_patterns);
  out.set_rate_matched_lte_crs(in.rate_matched_lte_crs);
  out.set_vrb_bundle_size(in.vrb_bundle_size);
  out.set_prb_bundle_size(in.prb_bundle_size);
  out.set_power_offset_db(in.power_offset_db);
  out.set_dmrs_boost_db(in.dmrs_boost_db);
  out.set_nrof_ports(in.nrof_ports);
  out.set_precoder_subband_size(in.precoder_subband_size);
  codec::WriteComplex(in.precoder, *out.mutable_precoder());
  WriteAll(in.logical_channels, *out.mutable_logical_channels());
  WriteAll(in.mac_ces, *out.mutable_mac_ces());
}

void Write(const PagingRecord& in, v1::PagingRecord& out) {
  out.set_identity(in.identity);
  out.set_full_i_rnti(in.full_i_rnti);
}

void Write(const RandomAccessResponse& in, v1::RandomAccessResponse& out) {
  out.set_preamble(in.preamble);
  out.set_rnti(static_cast<uint32_t>(in.rnti));
  out.set_timing_advance(in.timing_advance);
  out.set_success(in.success);
  out.set_ul_grant(in.ul_grant);
  out.set_tpc_command(in.tpc_command);
  out.set_harq_feedback_timing_indicator(in.harq_feedback_timing_indicator);
  out.set_pucch_resource_indicator(in.pucch_resource_indicator);
}

void Write(const BroadcastPdu& in, v1::BroadcastPdu& out) {
  Write(in, *out.mutable_pdsch());
  out.set_tb_scaling(in.tb_scaling);
  out.set_si_message(in.si_message);
  out.set_si_version(in.si_version);
  WriteAll(in.paging_records, *out.mutable_paging_records());
  out.clear_backoff_indicator();
  if (in.backoff_indicator) out.set_backoff_indicator(*in.backoff_indicator);
  WriteAll(in.responses, *out.mutable_responses());
}

void Write(const CsiPart2Sizes::Field& in, v1::CsiPart2Sizes::Field& out) {
  out.set_offset(in.offset);
  out.set_bits(in.bits);
}

void Write(const CsiPart2Sizes& in, v1::CsiPart2Sizes& out) {
  std::span<const CsiPart2Sizes::Field> fields = in.fields;
  while (!fields.empty() && (fields.back().offset | fields.back().bits) == 0) {
    fields = fields.first(fields.size() - 1);
  }
  WriteAll(fields, *out.mutable_fields());
  out.clear_sizes();
  for (const CsiPart2Sizes::Levels& levels : in.sizes)
    out.mutable_sizes()->Add(levels.begin(), levels.end());
}

bool HasPart2Offsets(const UciOnPuschPdu& uci) {
  return (uci.beta_offsets_csi_part2[0] | uci.beta_offsets_csi_part2[1]) != 0;
}

bool IsEmpty(const UciOnPuschPdu& uci) {
  return (uci.harq_ack_bits | uci.csi_part1_bits | uci.beta_offset_harq_ack |
          uci.beta_offset_csi_part1 | uci.scaling_percent | uci.csi_part2_capacity) == 0 &&
         !HasPart2Offsets(uci) && uci.csi_part2.empty();
}

void Write(const UciOnPuschPdu& in, v1::UciOnPuschPdu& out) {
  out.set_harq_ack_bits(in.harq_ack_bits);
  out.set_csi_part1_bits(in.csi_part1_bits);
  out.set_beta_offset_harq_ack(in.beta_offset_harq_ack);
  out.set_beta_offset_csi_part1(in.beta_offset_csi_part1);
  out.set_scaling_percent(in.scaling_percent);
  out.set_csi_part2_capacity(in.csi_part2_capacity);
  out.clear_beta_offsets_csi_part2();
  if (HasPart2Offsets(in)) {
    for (const uint8_t offset : in.beta_offsets_csi_part2) out.add_beta_offsets_csi_part2(offset);
  }
  WriteAll(in.csi_part2, *out.mutable_csi_part2());
}

void Write(const PuschPdu& in, v1::PuschPdu& out) {
  WriteSharedChannel(in, out);
  out.set_transform_precoding(in.transform_precoding);
  out.set_nrof_ports(in.nrof_ports);
  out.set_srs_resource_indicator(in.srs_resource_indicator);
  out.set_tpmi(in.tpmi);
  out.set_srs_resource_set(in.srs_resource_set);
  out.set_second_srs_resource_indicator(in.second_srs_resource_indicator);
  out.set_second_tpmi(in.second_tpmi);
  out.set_srs_resource_mask(in.srs_resource_mask);
  out.clear_second_hop_prb();
  if (in.second_hop_prb) out.set_second_hop_prb(*in.second_hop_prb);
  out.set_tboms_slots(in.tboms_slots);
  out.set_tboms_slot(in.tboms_slot);
  out.set_nominal_symbols(in.nominal_symbols);
  out.set_continues_phase(in.continues_phase);
  out.set_high_priority(in.high_priority);
  if (IsEmpty(in.uci)) {
    out.clear_uci();
  } else {
    Write(in.uci, *out.mutable_uci());
  }
}

void Write(const PucchPdu& in, v1::PucchPdu& out) {
  out.set_rnti(static_cast<uint32_t>(in.rnti));
  out.set_format(in.format);
  WriteInterval(in.symbols, *out.mutable_symbols());
  WriteInterval(in.prbs, *out.mutable_prbs());
  out.clear_second_hop_prb();
  if (in.second_hop_prb) out.set_second_hop_prb(*in.second_hop_prb);
  out.set_initial_cyclic_shift(in.initial_cyclic_shift);
  out.set_time_domain_occ(in.time_domain_occ);
  out.set_occ_length(in.occ_length);
  out.set_occ_index(in.occ_index);
  out.set_additional_dmrs(in.additional_dmrs);
  out.set_pi2_bpsk(in.pi2_bpsk);
  out.set_ssb_index(in.ssb_index);
  out.set_harq_ack_bits(in.harq_ack_bits);
  out.set_sr_bits(in.sr_bits);
  out.set_csi_part1_bits(in.csi_part1_bits);
}

void Write(const SrsPdu& in, v1::SrsPdu& out) {
  out.set_rnti(static_cast<uint32_t>(in.rnti));
  out.set_srs_resource_id(in.srs_resource_id);
  out.set_nrof_ports(in.nrof_ports);
  WriteInterval(in.symbols, *out.mutable_symbols());
  WriteInterval(in.prbs, *out.mutable_prbs());
  out.set_comb_size(in.comb_size);
  out.set_comb_offset(in.comb_offset);
  out.set_cyclic_shift(in.cyclic_shift);
  out.set_ssb_index(in.ssb_index);
  out.set_usage(ToProtoEnum<v1::SrsUsage>(in.usage));
  out.set_ports8_tdm(in.ports8_tdm);
}

void Write(const UnicastCopy& in, v1::UnicastCopy& out) {
  out.set_g_rnti(static_cast<uint32_t>(in.g_rnti));
  out.set_bytes(in.bytes);
}

void Write(const PrachPdu& in, v1::PrachPdu& out) {
  out.set_format(ToProtoEnum<v1::PrachFormat>(in.format));
  out.set_prach_slot(in.prach_slot);
  out.set_first_symbol(in.first_symbol);
  out.set_nrof_occasions(in.nrof_occasions);
  out.set_ssb_index(in.ssb_index);
  WriteInterval(in.prbs, *out.mutable_prbs());
}

template <class Struct, class Message>
void WriteAll(std::span<const Struct> in, RepeatedPtrField<Message>& out) {
  const int size = static_cast<int>(in.size());
  while (out.size() > size) out.RemoveLast();
  for (int i = 0; i < size; ++i) Write(in[i], i < out.size() ? out[i] : *out.Add());
}

}  // namespace

void ToProto(const SlotDecision& decision, v1::SlotDecision& message) {
  codec::WriteCellAndSlot(decision, message);
  WriteAll(decision.ue_events, *message.mutable_ue_events());
  WriteAll(decision.ssbs, *message.mutable_ssbs());
  WriteAll(decision.csi_rs, *message.mutable_csi_rs());
  WriteAll(decision.dl_pdcchs, *message.mutable_dl_pdcchs());
  WriteAll(decision.pdschs, *message.mutable_pdschs());
  WriteAll(decision.broadcasts, *message.mutable_broadcasts());
  WriteAll(decision.ul_pdcchs, *message.mutable_ul_pdcchs());
  WriteAll(decision.puschs, *message.mutable_puschs());
  WriteAll(decision.pucchs, *message.mutable_pucchs());
  WriteAll(decision.srs, *message.mutable_srs());
  WriteAll(decision.prachs, *message.mutable_prachs());
  WriteAll(decision.msg_a_puschs, *message.mutable_msg_a_puschs());
  WriteAll(decision.unicast_copies, *message.mutable_unicast_copies());
}

}  // namespace nrsched
