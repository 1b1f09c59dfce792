// A message to its SlotDecision.
#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/dci_codec.h"
#include "scheduler/codec/pdu_reader.h"

namespace nrsched {
namespace {

using google::protobuf::RepeatedPtrField;

class DecisionReader : public codec::PduReader {
 public:
  using PduReader::PduReader;

  template <class Message, class Struct>
  void ReadAll(const char* path, const RepeatedPtrField<Message>& in,
               std::span<const Struct>& out) {
    std::vector<Struct> pdus(in.size());
    for (int i = 0; i < in.size(); ++i) {
      Enter(path, i);
      ReadPdu(in[i], pdus[i]);
    }
    out = Keep(std::move(pdus));
  }

 private:
  // A list within a PDU.
  template <class Message, class Struct>
  void ReadParts(const RepeatedPtrField<Message>& in, std::span<const Struct>& out) {
    std::vector<Struct> parts(in.size());
    for (int i = 0; i < in.size(); ++i) ReadPdu(in[i], parts[i]);
    out = Keep(std::move(parts));
  }

  void ReadPdu(const v1::UeEvent& in, UeEvent& out) {
    Read("rnti", in.rnti(), out.rnti);
    ReadEnum("kind", in.kind(), v1::UeEventKind_MAX, out.kind);
    Read("ssb_index", in.ssb_index(), out.ssb_index);
  }

  void ReadPdu(const v1::SsbPdu& in, SsbPdu& out) {
    Read("ssb_index", in.ssb_index(), out.ssb_index);
    ReadSymbols(in.symbols(), out.symbols);
    ReadPrbs(in.prbs(), out.prbs);
  }

  void ReadPdu(const v1::CsiRsPdu& in, CsiRsPdu& out) {
    out.zero_power = in.zero_power();
    Read("resource_id", in.resource_id(), out.resource_id);
  }

  void ReadPdu(const v1::PdcchPdu& in, PdcchPdu& out) {
    ReadAddress(in, out);
    Read("coreset_id", in.coreset_id(), out.coreset_id);
    Read("search_space_id", in.search_space_id(), out.search_space_id);
    ReadSymbols(in.symbols(), out.symbols);
    Read("aggregation_level", in.aggregation_level(), out.aggregation_level);
    Read("cce_index", in.cce_index(), out.cce_index);
    ReadPrbs(in.prbs(), out.prbs);
    if (in.has_second_ssb_index()) {
      Read("second_ssb_index", in.second_ssb_index(), out.second_ssb_index.emplace());
    }
    out.linked = in.linked();
    codec::ReadDci(in.dci(), *this, out);
  }

  void ReadPdu(const v1::LogicalChannelGrant& in, LogicalChannelGrant& out) {
    Read("logical_channels.lcid", in.lcid(), out.lcid);
    out.bytes = in.bytes();
    Read("logical_channels.codeword", in.codeword(), out.codeword);
  }

  void ReadPdu(const v1::MacCe& in, MacCe& out) {
    Read("mac_ces.lcid", in.lcid(), out.lcid);
    Read("mac_ces.bytes", in.bytes(), out.bytes);
    Read("mac_ces.elcid", in.elcid(), out.elcid);
    if (in.octets().size() > out.octets.size()) {
      Refuse("mac_ces.octets", absl::StrCat(in.octets().size(), " bytes"),
             absl::StrCat("up to ", out.octets.size(), " bytes"));
      return;
    }
    std::copy(in.octets().begin(), in.octets().end(), out.octets.begin());
  }

  void ReadPdu(const v1::PdschPdu& in, PdschPdu& out) {
    ReadSharedChannel(in, out);
    out.rate_matched_csi_rs = in.rate_matched_csi_rs();
    Read("rate_matched_coresets", in.rate_matched_coresets(), out.rate_matched_coresets);
    Read("rate_matched_patterns", in.rate_matched_patterns(), out.rate_matched_patterns);
    out.rate_matched_lte_crs = in.rate_matched_lte_crs();
    Read("vrb_bundle_size", in.vrb_bundle_size(), out.vrb_bundle_size);
    Read("prb_bundle_size", in.prb_bundle_size(), out.prb_bundle_size);
    out.power_offset_db =
        static_cast<int8_t>(InRange("power_offset_db", in.power_offset_db(), INT8_MIN, INT8_MAX));
    Read("dmrs_boost_db", in.dmrs_boost_db(), out.dmrs_boost_db);
    out.precoder = Keep(ReadComplex("precoder", in.precoder()));
    const bool counted = in.nrof_ports() == 0 && out.nrof_layers > 0;
    Read("nrof_ports", counted ? out.precoder.size() / out.nrof_layers : in.nrof_ports(),
         out.nrof_ports);
    Read("precoder_subband_size", in.precoder_subband_size(), out.precoder_subband_size);
    ReadParts(in.logical_channels(), out.logical_channels);
    ReadParts(in.mac_ces(), out.mac_ces);
  }

  static void ReadPdu(const v1::PagingRecord& in, PagingRecord& out) {
    out.identity = in.identity();
    out.full_i_rnti = in.full_i_rnti();
  }

  void ReadPdu(const v1::RandomAccessResponse& in, RandomAccessResponse& out) {
    Read("responses.preamble", in.preamble(), out.preamble);
    Read("responses.rnti", in.rnti(), out.rnti);
    Read("responses.timing_advance", in.timing_advance(), out.timing_advance);
    out.success = in.success();
    out.ul_grant = in.ul_grant();
    Read("responses.tpc_command", in.tpc_command(), out.tpc_command);
    Read("responses.harq_feedback_timing_indicator", in.harq_feedback_timing_indicator(),
         out.harq_feedback_timing_indicator);
    Read("responses.pucch_resource_indicator", in.pucch_resource_indicator(),
         out.pucch_resource_indicator);
  }

  void ReadPdu(const v1::BroadcastPdu& in, BroadcastPdu& out) {
    Read("tb_scaling", in.tb_scaling(), out.tb_scaling);
    Read("si_message", in.si_message(), out.si_message);
    out.si_version = in.si_version();
    ReadParts(in.paging_records(), out.paging_records);
    if (in.has_backoff_indicator()) {
      Read("backoff_indicator", in.backoff_indicator(), out.backoff_indicator.emplace());
    }
    ReadParts(in.responses(), out.responses);
    Descend("pdsch.");
    ReadPdu(in.pdsch(), out);
  }

  void ReadPdu(const v1::PuschPdu& in, PuschPdu& out) {
    ReadSharedChannel(in, out);
    out.transform_precoding = in.transform_precoding();
    Read("nrof_ports", in.nrof_ports(), out.nrof_ports);
    Read("srs_resource_indicator", in.srs_resource_indicator(), out.srs_resource_indicator);
    Read("tpmi", in.tpmi(), out.tpmi);
    Read("srs_resource_set", in.srs_resource_set(), out.srs_resource_set);
    Read("second_srs_resource_indicator", in.second_srs_resource_indicator(),
         out.second_srs_resource_indicator);
    Read("second_tpmi", in.second_tpmi(), out.second_tpmi);
    Read("srs_resource_mask", in.srs_resource_mask(), out.srs_resource_mask);
    if (in.has_second_hop_prb()) {
      Read("second_hop_prb", in.second_hop_prb(), out.second_hop_prb.emplace());
    }
    Read("tboms_slots", in.tboms_slots(), out.tboms_slots);
    Read("tboms_slot", in.tboms_slot(), out.tboms_slot);
    Read("nominal_symbols", in.nominal_symbols(), out.nominal_symbols);
    out.continues_phase = in.continues_phase();
    out.high_priority = in.high_priority();
    ReadUci(in.uci(), out.uci);
  }

  void ReadPdu(const v1::PucchPdu& in, PucchPdu& out) {
    Read("rnti", in.rnti(), out.rnti);
    Read("format", in.format(), out.format);
    ReadSymbols(in.symbols(), out.symbols);
    ReadPrbs(in.prbs(), out.prbs);
    if (in.has_second_hop_prb()) {
      Read("second_hop_prb", in.second_hop_prb(), out.second_hop_prb.emplace());
    }
    Read("initial_cyclic_shift", in.initial_cyclic_shift(), out.initial_cyclic_shift);
    Read("time_domain_occ", in.time_domain_occ(), out.time_domain_occ);
    Read("occ_length", in.occ_length(), out.occ_length);
    Read("occ_index", in.occ_index(), out.occ_index);
    out.additional_dmrs = in.additional_dmrs();
    out.pi2_bpsk = in.pi2_bpsk();
    Read("ssb_index", in.ssb_index(), out.ssb_index);
    Read("harq_ack_bits", in.harq_ack_bits(), out.harq_ack_bits);
    Read("sr_bits", in.sr_bits(), out.sr_bits);
    Read("csi_part1_bits", in.csi_part1_bits(), out.csi_part1_bits);
  }

  void ReadPdu(const v1::SrsPdu& in, SrsPdu& out) {
    Read("rnti", in.rnti(), out.rnti);
    Read("srs_resource_id", in.srs_resource_id(), out.srs_resource_id);
    Read("nrof_ports", in.nrof_ports(), out.nrof_ports);
    ReadSymbols(in.symbols(), out.symbols);
    ReadPrbs(in.prbs(), out.prbs);
    Read("comb_size", in.comb_size(), out.comb_size);
    Read("comb_offset", in.comb_offset(), out.comb_offset);
    Read("cyclic_shift", in.cyclic_shift(), out.cyclic_shift);
    Read("ssb_index", in.ssb_index(), out.ssb_index);
    out.usage = ReadSrsUsage(in.usage());
    out.ports8_tdm = in.ports8_tdm();
  }

  void ReadPdu(const v1::UnicastCopy& in, UnicastCopy& out) {
    Read("g_rnti", in.g_rnti(), out.g_rnti);
    out.bytes = in.bytes();
  }

  void ReadPdu(const v1::PrachPdu& in, PrachPdu& out) {
    ReadEnum("format", in.format(), v1::PrachFormat_MAX, out.format);
    Read("prach_slot", in.prach_slot(), out.prach_slot);
    Read("first_symbol", in.first_symbol(), out.first_symbol);
    Read("nrof_occasions", in.nrof_occasions(), out.nrof_occasions);
    Read("ssb_index", in.ssb_index(), out.ssb_index);
    ReadPrbs(in.prbs(), out.prbs);
  }
};

}  // namespace

struct OwnedSlotDecision::Storage {
  SlotDecision decision;
  codec::Arrays arrays;
};

absl::StatusOr<OwnedSlotDecision> OwnedSlotDecision::FromProto(const v1::SlotDecision& message,
                                                               const v1::SchedulerConfig& config) {
  auto storage = std::make_unique<Storage>();
  SlotDecision& out = storage->decision;
  DecisionReader reader(storage->arrays);
  reader.ReadCellAndSlot(message, config, out);
  reader.ReadAll("ue_events", message.ue_events(), out.ue_events);
  reader.ReadAll("ssbs", message.ssbs(), out.ssbs);
  reader.ReadAll("csi_rs", message.csi_rs(), out.csi_rs);
  reader.ReadAll("dl_pdcchs", message.dl_pdcchs(), out.dl_pdcchs);
  reader.ReadAll("pdschs", message.pdschs(), out.pdschs);
  reader.ReadAll("broadcasts", message.broadcasts(), out.broadcasts);
  reader.ReadAll("ul_pdcchs", message.ul_pdcchs(), out.ul_pdcchs);
  reader.ReadAll("puschs", message.puschs(), out.puschs);
  reader.ReadAll("pucchs", message.pucchs(), out.pucchs);
  reader.ReadAll("srs", message.srs(), out.srs);
  reader.ReadAll("prachs", message.prachs(), out.prachs);
  reader.ReadAll("msg_a_puschs", message.msg_a_puschs(), out.msg_a_puschs);
  reader.ReadAll("unicast_copies", message.unicast_copies(), out.unicast_copies);
  if (!reader.status().ok()) return reader.status();
  return OwnedSlotDecision(std::move(storage));
}

OwnedSlotDecision::OwnedSlotDecision(std::unique_ptr<Storage> storage)
    : storage_(std::move(storage)) {}
OwnedSlotDecision::OwnedSlotDecision(OwnedSlotDecision&&) noexcept = default;
OwnedSlotDecision& OwnedSlotDecision::operator=(OwnedSlotDecision&&) noexcept = default;
OwnedSlotDecision::~OwnedSlotDecision() = default;

const SlotDecision& OwnedSlotDecision::decision() const { return storage_->decision; }

}  // namespace nrsched
