// A message to its SlotDecision.
#include <complex>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec.h"
#include "scheduler/codec/dci_codec.h"
#include "scheduler/codec/field_reader.h"

namespace nrsched {
namespace {

using google::protobuf::RepeatedPtrField;

// What the spans of a decision refer to. Each is a std::vector of some element.
using Arrays = std::vector<std::shared_ptr<const void>>;

class DecisionReader : public codec::FieldReader {
 public:
  explicit DecisionReader(Arrays& arrays) : arrays_(arrays) {}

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
  template <class T>
  std::span<const T> Keep(std::vector<T> values) {
    if (values.empty()) return {};
    const auto kept = std::make_shared<const std::vector<T>>(std::move(values));
    arrays_.push_back(kept);
    return *kept;
  }

  // The messages' enumerations have the structs' order, after an UNSPECIFIED.
  template <class Enum>
  void ReadEnum(const char* field, int value, int max, Enum& out) {
    out = static_cast<Enum>(InRange(field, value, 1, max) - 1);
  }

  void ReadSymbols(const v1::SymbolInterval& in, SymbolInterval& out) {
    Read("symbols.start", in.start(), out.start);
    Read("symbols.length", in.length(), out.length);
  }

  void ReadPrbs(const v1::PrbInterval& in, PrbInterval& out) {
    Read("prbs.start", in.start(), out.start);
    Read("prbs.length", in.length(), out.length);
  }

  void ReadPrbs(const RepeatedPtrField<v1::PrbInterval>& in, PrbSet& out) {
    for (const v1::PrbInterval& run : in) {
      const int start = InRange("prbs.start", run.start(), 0, PrbSet::kCapacity - 1);
      const int length = InRange("prbs.length", run.length(), 0, PrbSet::kCapacity - start);
      out |= PrbSet(PrbInterval::Of(start, length));
    }
  }

  void ReadCodeword(const v1::Codeword& in, Codeword& out) {
    ReadEnum("codewords.mcs_table", in.mcs_table(), v1::McsIndexTable_MAX, out.mcs_table);
    Read("codewords.mcs_index", in.mcs_index(), out.mcs_index);
    Read("codewords.modulation_order", in.modulation_order(), out.modulation_order);
    Read("codewords.target_code_rate_x2048", in.target_code_rate_x2048(),
         out.target_code_rate_x2048);
    Read("codewords.redundancy_version", in.redundancy_version(), out.redundancy_version);
    Read("codewords.ldpc_base_graph", in.ldpc_base_graph(), out.ldpc_base_graph);
    out.new_data = in.new_data();
    out.tbs_bits = in.tbs_bits();
  }

  template <class Message>
  void ReadSharedChannel(const Message& in, SharedChannelPdu& out) {
    Read("rnti", in.rnti(), out.rnti);
    Read("scrambling_rnti", in.scrambling_rnti(), out.scrambling_rnti);
    Read("harq_id", in.harq_id(), out.harq_id);
    ReadEnum("mapping_type", in.mapping_type(), v1::MappingType_MAX, out.mapping_type);
    ReadSymbols(in.symbols(), out.symbols);
    ReadPrbs(in.prbs(), out.prbs);
    Read("dmrs.symbol_mask", in.dmrs().symbol_mask(), out.dmrs.symbol_mask);
    out.dmrs.port_mask = in.dmrs().port_mask();
    Read("dmrs.cdm_groups_without_data", in.dmrs().cdm_groups_without_data(),
         out.dmrs.cdm_groups_without_data);
    Read("nrof_layers", in.nrof_layers(), out.nrof_layers);
    Read("x_overhead", in.x_overhead(), out.x_overhead);
    out.nrof_codewords =
        InRange("codewords.size", in.codewords_size(), 0, std::ssize(out.codewords));
    for (int i = 0; i < out.nrof_codewords; ++i) ReadCodeword(in.codewords(i), out.codewords[i]);
  }

  void ReadPdu(const v1::UeEvent& in, UeEvent& out) {
    Read("rnti", in.rnti(), out.rnti);
    ReadEnum("kind", in.kind(), v1::UeEventKind_MAX, out.kind);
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
    Read("rnti", in.rnti(), out.rnti);
    Read("scrambling_rnti", in.scrambling_rnti(), out.scrambling_rnti);
    Read("coreset_id", in.coreset_id(), out.coreset_id);
    Read("search_space_id", in.search_space_id(), out.search_space_id);
    ReadSymbols(in.symbols(), out.symbols);
    Read("aggregation_level", in.aggregation_level(), out.aggregation_level);
    Read("cce_index", in.cce_index(), out.cce_index);
    ReadPrbs(in.prbs(), out.prbs);
    codec::ReadDci(in.dci(), *this, out);
  }

  void ReadPdu(const v1::PdschPdu& in, PdschPdu& out) {
    ReadSharedChannel(in, out);
    out.rate_matched_csi_rs = in.rate_matched_csi_rs();
    out.precoder = Keep(ReadComplex("precoder", in.precoder()));
    std::vector<LogicalChannelGrant> channels;
    for (const v1::LogicalChannelGrant& channel : in.logical_channels()) {
      channels.push_back({.bytes = channel.bytes()});
      Read("logical_channels.lcid", channel.lcid(), channels.back().lcid);
    }
    out.logical_channels = Keep(std::move(channels));
  }

  void ReadPdu(const v1::PuschPdu& in, PuschPdu& out) {
    ReadSharedChannel(in, out);
    out.transform_precoding = in.transform_precoding();
    Read("nrof_ports", in.nrof_ports(), out.nrof_ports);
    Read("srs_resource_indicator", in.srs_resource_indicator(), out.srs_resource_indicator);
    Read("tpmi", in.tpmi(), out.tpmi);
    Read("occasion", in.occasion(), out.occasion);
    Read("nrof_occasions", in.nrof_occasions(), out.nrof_occasions);
    const v1::UciOnPuschPdu& uci = in.uci();
    Read("uci.harq_ack_bits", uci.harq_ack_bits(), out.uci.harq_ack_bits);
    Read("uci.csi_part1_bits", uci.csi_part1_bits(), out.uci.csi_part1_bits);
    Read("uci.beta_offset_harq_ack", uci.beta_offset_harq_ack(), out.uci.beta_offset_harq_ack);
    Read("uci.beta_offset_csi_part1", uci.beta_offset_csi_part1(), out.uci.beta_offset_csi_part1);
    Read("uci.scaling_percent", uci.scaling_percent(), out.uci.scaling_percent);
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
  }

  Arrays& arrays_;
};

}  // namespace

struct OwnedSlotDecision::Storage {
  SlotDecision decision;
  Arrays arrays;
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
  reader.ReadAll("ul_pdcchs", message.ul_pdcchs(), out.ul_pdcchs);
  reader.ReadAll("puschs", message.puschs(), out.puschs);
  reader.ReadAll("pucchs", message.pucchs(), out.pucchs);
  reader.ReadAll("srs", message.srs(), out.srs);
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
