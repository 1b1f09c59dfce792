// Reads the parts that several PDUs have in common, and keeps the arrays that their spans refer to.
#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "scheduler/codec/field_reader.h"
#include "scheduler/decision.h"

namespace nrsched::codec {

// Each is a std::vector of some element.
using Arrays = std::vector<std::shared_ptr<const void>>;

class PduReader : public FieldReader {
 public:
  explicit PduReader(Arrays& arrays) : arrays_(arrays) {}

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

  void ReadPrbs(const google::protobuf::RepeatedPtrField<v1::PrbInterval>& in, PrbSet& out) {
    for (const v1::PrbInterval& run : in) {
      const int start = InRange("prbs.start", run.start(), 0, PrbSet::kCapacity - 1);
      const int length = InRange("prbs.length", run.length(), 0, PrbSet::kCapacity - start);
      out |= PrbSet(PrbInterval::Of(start, length));
    }
  }

  template <class Message, class Struct>
  void ReadAddress(const Message& in, Struct& out) {
    Read("rnti", in.rnti(), out.rnti);
    Read("scrambling_rnti", in.scrambling_rnti(), out.scrambling_rnti);
    // Here UNSPECIFIED is the C-RNTI.
    out.rnti_type =
        static_cast<RntiType>(InRange("rnti_type", in.rnti_type(), 0, v1::RntiType_MAX));
    Read("ssb_index", in.ssb_index(), out.ssb_index);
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
    Read("codewords.omitted_cbgs", in.omitted_cbgs(), out.omitted_cbgs);
  }

  // An absent nrof_occasions stands for 1.
  template <class Message>
  void ReadSharedChannel(const Message& in, SharedChannelPdu& out) {
    ReadAddress(in, out);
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
    Read("occasion", in.occasion(), out.occasion);
    if (in.nrof_occasions() != 0) Read("nrof_occasions", in.nrof_occasions(), out.nrof_occasions);
    out.configured = in.configured();
    out.nrof_codewords =
        InRange("codewords.size", in.codewords_size(), 0, std::ssize(out.codewords));
    for (int i = 0; i < out.nrof_codewords; ++i) ReadCodeword(in.codewords(i), out.codewords[i]);
  }

 private:
  Arrays& arrays_;
};

}  // namespace nrsched::codec
