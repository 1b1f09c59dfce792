// A SlotDecision to the bytes of its message, without building that message.
#include <algorithm>
#include <complex>
#include <cstdint>
#include <span>
#include <type_traits>

#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/dci_codec.h"
#include "scheduler/codec/field_writer.h"
#include "scheduler/codec/spans.h"
#include "scheduler/codec/wire.h"

namespace nrsched {
namespace codec {
namespace {

// As a field whose type is the struct's message.
template <class Struct>
void WriteOne(int number, const Struct& in, Wire& out);

template <class Struct>
void WriteAll(int number, std::span<const Struct> in, Wire& out) {
  for (const Struct& one : in) WriteOne(number, one, out);
}

template <class M, class Struct>
void WriteAddress(const Struct& in, Wire& out) {
  out.Put(M::kRntiFieldNumber, in.rnti);
  out.Put(M::kScramblingRntiFieldNumber, in.scrambling_rnti);
  out.Put(M::kRntiTypeFieldNumber, in.rnti_type);  // UNSPECIFIED is the C-RNTI.
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
}

void Write(PrbInterval in, Wire& out) {
  out.Put(v1::PrbInterval::kStartFieldNumber, in.start);
  out.Put(v1::PrbInterval::kLengthFieldNumber, in.length);
}

void Write(SymbolInterval in, Wire& out) {
  out.Put(v1::SymbolInterval::kStartFieldNumber, in.start);
  out.Put(v1::SymbolInterval::kLengthFieldNumber, in.length);
}

void WritePrbs(int number, const PrbSet& in, Wire& out) {
  for (PrbInterval run = in.NextRun(0); run.length > 0; run = in.NextRun(run.end())) {
    WriteOne(number, run, out);
  }
}

void Write(const Dmrs& in, Wire& out) {
  using M = v1::Dmrs;
  out.Put(M::kSymbolMaskFieldNumber, in.symbol_mask);
  out.Put(M::kPortMaskFieldNumber, in.port_mask);
  out.Put(M::kCdmGroupsWithoutDataFieldNumber, in.cdm_groups_without_data);
  out.Put(M::kType2FieldNumber, in.type2);
  out.Put(M::kEnhancedFieldNumber, in.enhanced);
  out.Put(M::kDoubleSymbolFieldNumber, in.double_symbol);
}

void Write(const UeEvent& in, Wire& out) {
  using M = v1::UeEvent;
  out.Put(M::kRntiFieldNumber, in.rnti);
  out.Put(M::kKindFieldNumber, ToProtoEnum<v1::UeEventKind>(in.kind));
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
}

void Write(const SsbPdu& in, Wire& out) {
  using M = v1::SsbPdu;
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
  WriteOne(M::kSymbolsFieldNumber, in.symbols, out);
  WriteOne(M::kPrbsFieldNumber, in.prbs, out);
}

void Write(const CsiRsPdu& in, Wire& out) {
  using M = v1::CsiRsPdu;
  out.Put(M::kZeroPowerFieldNumber, in.zero_power);
  out.Put(M::kResourceIdFieldNumber, in.resource_id);
}

void Write(const PdcchPdu& in, Wire& out) {
  using M = v1::PdcchPdu;
  WriteAddress<M>(in, out);
  out.Put(M::kCoresetIdFieldNumber, in.coreset_id);
  out.Put(M::kSearchSpaceIdFieldNumber, in.search_space_id);
  WriteOne(M::kSymbolsFieldNumber, in.symbols, out);
  out.Put(M::kAggregationLevelFieldNumber, in.aggregation_level);
  out.Put(M::kCceIndexFieldNumber, in.cce_index);
  WritePrbs(M::kPrbsFieldNumber, in.prbs, out);
  if (in.second_ssb_index) out.PutEvenIfZero(M::kSecondSsbIndexFieldNumber, *in.second_ssb_index);
  out.Put(M::kLinkedFieldNumber, in.linked);
  const Wire::Nested dci(out, M::kDciFieldNumber);
  out = WriteDci(in, out);
}

void Write(const Codeword& in, Wire& out) {
  using M = v1::Codeword;
  out.Put(M::kMcsTableFieldNumber, ToProtoEnum<v1::McsIndexTable>(in.mcs_table));
  out.Put(M::kMcsIndexFieldNumber, in.mcs_index);
  out.Put(M::kModulationOrderFieldNumber, in.modulation_order);
  out.Put(M::kTargetCodeRateX2048FieldNumber, in.target_code_rate_x2048);
  out.Put(M::kRedundancyVersionFieldNumber, in.redundancy_version);
  out.Put(M::kNewDataFieldNumber, in.new_data);
  out.Put(M::kTbsBitsFieldNumber, in.tbs_bits);
  out.Put(M::kLdpcBaseGraphFieldNumber, in.ldpc_base_graph);
  out.Put(M::kOmittedCbgsFieldNumber, in.omitted_cbgs);
  out.Put(M::kTransportBlockFieldNumber, in.transport_block);
}

void Write(const LogicalChannelGrant& in, Wire& out) {
  using M = v1::LogicalChannelGrant;
  out.Put(M::kLcidFieldNumber, in.lcid);
  out.Put(M::kBytesFieldNumber, in.bytes);
  out.Put(M::kCodewordFieldNumber, in.codeword);
}

void Write(const MacCe& in, Wire& out) {
  using M = v1::MacCe;
  out.Put(M::kLcidFieldNumber, in.lcid);
  out.Put(M::kBytesFieldNumber, in.bytes);
  out.Put(M::kElcidFieldNumber, in.elcid);
  size_t size = in.octets.size();
  while (size > 0 && in.octets[size - 1] == 0) --size;
  out.PutBytes(M::kOctetsFieldNumber, in.octets.data(), size);
}

bool IsEmpty(const Ptrs& in) {
  return (in.dmrs_port_mask | in.time_density | in.frequency_density | in.resource_element_offset |
          in.boost_centi_db | in.nrof_groups | in.samples_per_group | in.second_boost_centi_db) ==
         0;
}

void Write(const Ptrs& in, Wire& out) {
  using M = v1::Ptrs;
  out.Put(M::kDmrsPortMaskFieldNumber, in.dmrs_port_mask);
  out.Put(M::kTimeDensityFieldNumber, in.time_density);
  out.Put(M::kFrequencyDensityFieldNumber, in.frequency_density);
  out.Put(M::kResourceElementOffsetFieldNumber, in.resource_element_offset);
  out.Put(M::kBoostCentiDbFieldNumber, in.boost_centi_db);
  out.Put(M::kNrofGroupsFieldNumber, in.nrof_groups);
  out.Put(M::kSamplesPerGroupFieldNumber, in.samples_per_group);
  out.Put(M::kSecondBoostCentiDbFieldNumber, in.second_boost_centi_db);
}

bool IsEmpty(SecondBeam in) {
  return in.use == SecondBeam::Use::kNone && (in.ssb_index | in.nrof_layers) == 0;
}

void Write(const SecondBeam& in, Wire& out) {
  using M = v1::SecondBeam;
  out.Put(M::kUseFieldNumber, in.use);  // UNSPECIFIED is none.
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
  out.Put(M::kNrofLayersFieldNumber, in.nrof_layers);
}

template <class M>
void WriteSharedChannel(const SharedChannelPdu& in, Wire& out) {
  WriteAddress<M>(in, out);
  if (!IsEmpty(in.second_beam)) WriteOne(M::kSecondBeamFieldNumber, in.second_beam, out);
  out.Put(M::kCoresetPoolIndexFieldNumber, in.coreset_pool_index);
  out.Put(M::kHarqIdFieldNumber, in.harq_id);
  out.Put(M::kMappingTypeFieldNumber, ToProtoEnum<v1::MappingType>(in.mapping_type));
  WriteOne(M::kSymbolsFieldNumber, in.symbols, out);
  WritePrbs(M::kPrbsFieldNumber, in.prbs, out);
  WriteOne(M::kDmrsFieldNumber, in.dmrs, out);
  if (!IsEmpty(in.ptrs)) WriteOne(M::kPtrsFieldNumber, in.ptrs, out);
  out.Put(M::kNrofLayersFieldNumber, in.nrof_layers);
  out.Put(M::kXOverheadFieldNumber, in.x_overhead);
  out.Put(M::kOccasionFieldNumber, in.occasion);
  out.Put(M::kNrofOccasionsFieldNumber, in.nrof_occasions);
  out.Put(M::kConfiguredFieldNumber, in.configured);
  const size_t codewords = std::min<size_t>(in.nrof_codewords, in.codewords.size());
  WriteAll(M::kCodewordsFieldNumber, std::span(in.codewords).first(codewords), out);
}

void Write(const PdschPdu& in, Wire& out) {
  using M = v1::PdschPdu;
  WriteSharedChannel<M>(in, out);
  out.Put(M::kRateMatchedCsiRsFieldNumber, in.rate_matched_csi_rs);
  out.Put(M::kRateMatchedCoresetsFieldNumber, in.rate_matched_coresets);
  out.Put(M::kRateMatchedPatternsFieldNumber, in.rate_matched_patterns);
  out.Put(M::kRateMatchedLteCrsFieldNumber, in.rate_matched_lte_crs);
  out.Put(M::kVrbBundleSizeFieldNumber, in.vrb_bundle_size);
  out.Put(M::kPrbBundleSizeFieldNumber, in.prb_bundle_size);
  out.PutSigned(M::kPowerOffsetDbFieldNumber, in.power_offset_db);
  out.Put(M::kDmrsBoostDbFieldNumber, in.dmrs_boost_db);
  out.Put(M::kNrofPortsFieldNumber, in.nrof_ports);
  out.Put(M::kPrecoderSubbandSizeFieldNumber, in.precoder_subband_size);
  out.PutBytes(M::kPrecoderFieldNumber, in.precoder.data(), in.precoder.size_bytes());
  WriteAll(M::kLogicalChannelsFieldNumber, in.logical_channels, out);
  WriteAll(M::kMacCesFieldNumber, in.mac_ces, out);
}

void Write(const PagingRecord& in, Wire& out) {
  using M = v1::PagingRecord;
  out.Put(M::kIdentityFieldNumber, in.identity);
  out.Put(M::kFullIRntiFieldNumber, in.full_i_rnti);
}

void Write(const RandomAccessResponse& in, Wire& out) {
  using M = v1::RandomAccessResponse;
  out.Put(M::kPreambleFieldNumber, in.preamble);
  out.Put(M::kRntiFieldNumber, in.rnti);
  out.Put(M::kTimingAdvanceFieldNumber, in.timing_advance);
  out.Put(M::kSuccessFieldNumber, in.success);
  out.Put(M::kUlGrantFieldNumber, in.ul_grant);
  out.Put(M::kTpcCommandFieldNumber, in.tpc_command);
  out.Put(M::kHarqFeedbackTimingIndicatorFieldNumber, in.harq_feedback_timing_indicator);
  out.Put(M::kPucchResourceIndicatorFieldNumber, in.pucch_resource_indicator);
}

void Write(const BroadcastPdu& in, Wire& out) {
  using M = v1::BroadcastPdu;
  WriteOne<PdschPdu>(M::kPdschFieldNumber, in, out);
  out.Put(M::kTbScalingFieldNumber, in.tb_scaling);
  out.Put(M::kSiMessageFieldNumber, in.si_message);
  out.Put(M::kSiVersionFieldNumber, in.si_version);
  WriteAll(M::kPagingRecordsFieldNumber, in.paging_records, out);
  if (in.backoff_indicator)
    out.PutEvenIfZero(M::kBackoffIndicatorFieldNumber, *in.backoff_indicator);
  WriteAll(M::kResponsesFieldNumber, in.responses, out);
}

void Write(const CsiPart2Sizes::Field& in, Wire& out) {
  using M = v1::CsiPart2Sizes::Field;
  out.Put(M::kOffsetFieldNumber, in.offset);
  out.Put(M::kBitsFieldNumber, in.bits);
}

void Write(const CsiPart2Sizes& in, Wire& out) {
  using M = v1::CsiPart2Sizes;
  std::span<const CsiPart2Sizes::Field> fields = in.fields;
  while (!fields.empty() && (fields.back().offset | fields.back().bits) == 0) {
    fields = fields.first(fields.size() - 1);
  }
  WriteAll(M::kFieldsFieldNumber, fields, out);
  const Wire::Nested packed(out, M::kSizesFieldNumber);
  for (const CsiPart2Sizes::Levels& levels : in.sizes) {
    for (const uint16_t bits : levels) out.Varint(bits);
  }
}

bool HasPart2Offsets(const UciOnPuschPdu& uci) {
  return (uci.beta_offsets_csi_part2[0] | uci.beta_offsets_csi_part2[1]) != 0;
}

bool IsEmpty(const UciOnPuschPdu& uci) {
  return (uci.harq_ack_bits | uci.csi_part1_bits | uci.beta_offset_harq_ack |
          uci.beta_offset_csi_part1 | uci.scaling_percent | uci.csi_part2_capacity) == 0 &&
         !HasPart2Offsets(uci) && uci.csi_part2.empty();
}

void Write(const UciOnPuschPdu& in, Wire& out) {
  using M = v1::UciOnPuschPdu;
  out.Put(M::kHarqAckBitsFieldNumber, in.harq_ack_bits);
  out.Put(M::kCsiPart1BitsFieldNumber, in.csi_part1_bits);
  out.Put(M::kBetaOffsetHarqAckFieldNumber, in.beta_offset_harq_ack);
  out.Put(M::kBetaOffsetCsiPart1FieldNumber, in.beta_offset_csi_part1);
  out.Put(M::kScalingPercentFieldNumber, in.scaling_percent);
  out.Put(M::kCsiPart2CapacityFieldNumber, in.csi_part2_capacity);
  if (HasPart2Offsets(in)) {
    for (const uint8_t offset : in.beta_offsets_csi_part2)
      out.PutEvenIfZero(M::kBetaOffsetsCsiPart2FieldNumber, offset);
  }
  WriteAll(M::kCsiPart2FieldNumber, in.csi_part2, out);
}

void Write(const PuschPdu& in, Wire& out) {
  using M = v1::PuschPdu;
  WriteSharedChannel<M>(in, out);
  out.Put(M::kTransformPrecodingFieldNumber, in.transform_precoding);
  out.Put(M::kNrofPortsFieldNumber, in.nrof_ports);
  out.Put(M::kSrsResourceIndicatorFieldNumber, in.srs_resource_indicator);
  out.Put(M::kTpmiFieldNumber, in.tpmi);
  out.Put(M::kSrsResourceSetFieldNumber, in.srs_resource_set);
  out.Put(M::kSecondSrsResourceIndicatorFieldNumber, in.second_srs_resource_indicator);
  out.Put(M::kSecondTpmiFieldNumber, in.second_tpmi);
  out.Put(M::kSrsResourceMaskFieldNumber, in.srs_resource_mask);
  if (in.second_hop_prb) out.PutEvenIfZero(M::kSecondHopPrbFieldNumber, *in.second_hop_prb);
  out.Put(M::kTbomsSlotsFieldNumber, in.tboms_slots);
  out.Put(M::kTbomsSlotFieldNumber, in.tboms_slot);
  out.Put(M::kNominalSymbolsFieldNumber, in.nominal_symbols);
  out.Put(M::kContinuesPhaseFieldNumber, in.continues_phase);
  out.Put(M::kHighPriorityFieldNumber, in.high_priority);
  if (!IsEmpty(in.uci)) WriteOne(M::kUciFieldNumber, in.uci, out);
}

void Write(const PucchPdu& in, Wire& out) {
  using M = v1::PucchPdu;
  out.Put(M::kRntiFieldNumber, in.rnti);
  out.Put(M::kFormatFieldNumber, in.format);
  WriteOne(M::kSymbolsFieldNumber, in.symbols, out);
  WriteOne(M::kPrbsFieldNumber, in.prbs, out);
  if (in.second_hop_prb) out.PutEvenIfZero(M::kSecondHopPrbFieldNumber, *in.second_hop_prb);
  out.Put(M::kInitialCyclicShiftFieldNumber, in.initial_cyclic_shift);
  out.Put(M::kTimeDomainOccFieldNumber, in.time_domain_occ);
  out.Put(M::kOccLengthFieldNumber, in.occ_length);
  out.Put(M::kOccIndexFieldNumber, in.occ_index);
  out.Put(M::kAdditionalDmrsFieldNumber, in.additional_dmrs);
  out.Put(M::kPi2BpskFieldNumber, in.pi2_bpsk);
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
  out.Put(M::kHarqAckBitsFieldNumber, in.harq_ack_bits);
  out.Put(M::kSrBitsFieldNumber, in.sr_bits);
  out.Put(M::kCsiPart1BitsFieldNumber, in.csi_part1_bits);
}

void Write(const SrsPdu& in, Wire& out) {
  using M = v1::SrsPdu;
  out.Put(M::kRntiFieldNumber, in.rnti);
  out.Put(M::kSrsResourceIdFieldNumber, in.srs_resource_id);
  out.Put(M::kNrofPortsFieldNumber, in.nrof_ports);
  WriteOne(M::kSymbolsFieldNumber, in.symbols, out);
  WriteOne(M::kPrbsFieldNumber, in.prbs, out);
  out.Put(M::kCombSizeFieldNumber, in.comb_size);
  out.Put(M::kCombOffsetFieldNumber, in.comb_offset);
  out.Put(M::kCyclicShiftFieldNumber, in.cyclic_shift);
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
  out.Put(M::kUsageFieldNumber, ToProtoEnum<v1::SrsUsage>(in.usage));
  out.Put(M::kPorts8TdmFieldNumber, in.ports8_tdm);
}

void Write(const UnicastCopy& in, Wire& out) {
  using M = v1::UnicastCopy;
  out.Put(M::kGRntiFieldNumber, in.g_rnti);
  out.Put(M::kBytesFieldNumber, in.bytes);
}

void Write(const PrachPdu& in, Wire& out) {
  using M = v1::PrachPdu;
  out.Put(M::kFormatFieldNumber, ToProtoEnum<v1::PrachFormat>(in.format));
  out.Put(M::kPrachSlotFieldNumber, in.prach_slot);
  out.Put(M::kFirstSymbolFieldNumber, in.first_symbol);
  out.Put(M::kNrofOccasionsFieldNumber, in.nrof_occasions);
  out.Put(M::kSsbIndexFieldNumber, in.ssb_index);
  WriteOne(M::kPrbsFieldNumber, in.prbs, out);
}

void Write(const Slot& in, Wire& out) {
  out.Put(v1::Slot::kSfnFieldNumber, in.sfn());
  out.Put(v1::Slot::kIndexFieldNumber, in.index());
}

template <class Struct>
void WriteOne(int number, const Struct& in, Wire& out) {
  const Wire::Nested nested(out, number);
  Write(in, out);
}

// Within it the position stays in a register.
template <int kNumber, class Struct>
[[gnu::flatten, gnu::noinline]] Wire WritePdus(std::span<const Struct> in, Wire out) {
  WriteAll(kNumber, in, out);
  return out;
}

Wire WriteDecision(const SlotDecision& in, Wire out) {
  using M = v1::SlotDecision;
  out.Put(M::kCellIdFieldNumber, in.cell_id);
  WriteOne(M::kSlotFieldNumber, in.slot, out);
  out = WritePdus<M::kUeEventsFieldNumber>(in.ue_events, out);
  out = WritePdus<M::kSsbsFieldNumber>(in.ssbs, out);
  out = WritePdus<M::kCsiRsFieldNumber>(in.csi_rs, out);
  out = WritePdus<M::kDlPdcchsFieldNumber>(in.dl_pdcchs, out);
  out = WritePdus<M::kPdschsFieldNumber>(in.pdschs, out);
  out = WritePdus<M::kBroadcastsFieldNumber>(in.broadcasts, out);
  out = WritePdus<M::kUlPdcchsFieldNumber>(in.ul_pdcchs, out);
  out = WritePdus<M::kPuschsFieldNumber>(in.puschs, out);
  out = WritePdus<M::kPucchsFieldNumber>(in.pucchs, out);
  out = WritePdus<M::kSrsFieldNumber>(in.srs, out);
  out = WritePdus<M::kPrachsFieldNumber>(in.prachs, out);
  out = WritePdus<M::kMsgAPuschsFieldNumber>(in.msg_a_puschs, out);
  out = WritePdus<M::kUnicastCopiesFieldNumber>(in.unicast_copies, out);
  return out;
}

// No byte of a struct takes more than a tag of two bytes and a value of two, or with the head of
// its message 8. A set of resource blocks can have 160 runs.
template <class Struct>
size_t MostBytes(const Struct& in) {
  constexpr size_t kPrbRunBytes = 8 * PrbSet::kCapacity / 2;
  size_t bytes = 8 * sizeof in + (requires { in.prbs.NextRun(0); } ? kPrbRunBytes : 0);
  ForEachSpan(in, [&]<class Element>(std::span<const Element> elements) {
    if constexpr (std::is_same_v<Element, std::complex<float>>) {
      bytes += elements.size_bytes();
    } else {
      for (const Element& element : elements) bytes += MostBytes(element);
    }
  });
  return bytes;
}

// Own choice: 64 grants each way with wideband precoders stay below it.
constexpr size_t kFirstBufferBytes = size_t{1} << 20;

}  // namespace
}  // namespace codec

DecisionEncoder::DecisionEncoder() : buffer_(codec::kFirstBufferBytes) {}

std::string_view DecisionEncoder::Encode(const SlotDecision& decision) {
  const size_t most = codec::MostBytes(decision);
  if (most > buffer_.size()) buffer_.resize(2 * most);
  return {buffer_.data(), codec::WriteDecision(decision, codec::Wire(buffer_.data())).position()};
}

void ToProto(const SlotDecision& decision, v1::SlotDecision& message) {
  thread_local DecisionEncoder encoder;
  const std::string_view bytes = encoder.Encode(decision);
  message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

}  // namespace nrsched
