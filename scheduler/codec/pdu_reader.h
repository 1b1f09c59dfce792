// Reads the parts that several PDUs have in common, and keeps the arrays that their spans refer to.
#pragma once

#include <memory>
#include <span>
#include <string>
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

  using FieldReader::ReadPrbs;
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
    Read("codewords.transport_block", in.transport_block(), out.transport_block);
  }

  void ReadPtrs(const v1::Ptrs& in, Ptrs& out) {
    out.dmrs_port_mask = in.dmrs_port_mask();
    Read("ptrs.time_density", in.time_density(), out.time_density);
    Read("ptrs.frequency_density", in.frequency_density(), out.frequency_density);
    Read("ptrs.resource_element_offset", in.resource_element_offset(), out.resource_element_offset);
    Read("ptrs.boost_centi_db", in.boost_centi_db(), out.boost_centi_db);
    Read("ptrs.nrof_groups", in.nrof_groups(), out.nrof_groups);
    Read("ptrs.samples_per_group", in.samples_per_group(), out.samples_per_group);
    Read("ptrs.second_boost_centi_db", in.second_boost_centi_db(), out.second_boost_centi_db);
  }

  // Here UNSPECIFIED is no second beam.
  void ReadSecondBeam(const v1::SecondBeam& in, SecondBeam& out) {
    out.use = static_cast<SecondBeam::Use>(
        InRange("second_beam.use", in.use(), 0, v1::SecondBeam::Use_MAX));
    Read("second_beam.ssb_index", in.ssb_index(), out.ssb_index);
    Read("second_beam.nrof_layers", in.nrof_layers(), out.nrof_layers);
  }

  void ReadPart2Sizes(const v1::CsiPart2Sizes& in, CsiPart2Sizes& out) {
    const int fields =
        InRange("uci.csi_part2.fields.size", in.fields_size(), 0, std::ssize(out.fields));
    for (int i = 0; i < fields; ++i) {
      Read("uci.csi_part2.fields.offset", in.fields(i).offset(), out.fields[i].offset);
      Read("uci.csi_part2.fields.bits", in.fields(i).bits(), out.fields[i].bits);
    }
    constexpr int kLevels = std::tuple_size_v<CsiPart2Sizes::Levels>;
    if (in.sizes_size() % kLevels != 0) {
      Refuse("uci.csi_part2.sizes", std::to_string(in.sizes_size()) + " numbers",
             "three for each value of the fields");
      return;
    }
    std::vector<CsiPart2Sizes::Levels> sizes(in.sizes_size() / kLevels);
    for (int i = 0; i < in.sizes_size(); ++i) {
      Read("uci.csi_part2.sizes", in.sizes(i), sizes[i / kLevels][i % kLevels]);
    }
    out.sizes = Keep(std::move(sizes));
  }

  void ReadUci(const v1::UciOnPuschPdu& in, UciOnPuschPdu& out) {
    Read("uci.harq_ack_bits", in.harq_ack_bits(), out.harq_ack_bits);
    Read("uci.csi_part1_bits", in.csi_part1_bits(), out.csi_part1_bits);
    Read("uci.beta_offset_harq_ack", in.beta_offset_harq_ack(), out.beta_offset_harq_ack);
    Read("uci.beta_offset_csi_part1", in.beta_offset_csi_part1(), out.beta_offset_csi_part1);
    Read("uci.scaling_percent", in.scaling_percent(), out.scaling_percent);
    Read("uci.csi_part2_capacity", in.csi_part2_capacity(), out.csi_part2_capacity);
    const int offsets = in.beta_offsets_csi_part2_size();
    if (offsets == std::ssize(out.beta_offsets_csi_part2)) {
      for (int i = 0; i < offsets; ++i) {
        Read("uci.beta_offsets_csi_part2", in.beta_offsets_csi_part2(i),
             out.beta_offsets_csi_part2[i]);
      }
    } else if (offsets != 0) {
      Refuse("uci.beta_offsets_csi_part2.size", std::to_string(offsets), "0 or 2");
    }
    std::vector<CsiPart2Sizes> reports(in.csi_part2_size());
    for (int i = 0; i < in.csi_part2_size(); ++i) ReadPart2Sizes(in.csi_part2(i), reports[i]);
    out.csi_part2 = Keep(std::move(reports));
  }

  // An absent nrof_occasions stands for 1.
  template <class Message>
  void ReadSharedChannel(const Message& in, SharedChannelPdu& out) {
    ReadAddress(in, out);
    ReadSecondBeam(in.second_beam(), out.second_beam);
    Read("coreset_pool_index", in.coreset_pool_index(), out.coreset_pool_index);
    Read("harq_id", in.harq_id(), out.harq_id);
    ReadEnum("mapping_type", in.mapping_type(), v1::MappingType_MAX, out.mapping_type);
    ReadSymbols(in.symbols(), out.symbols);
    ReadPrbs(in.prbs(), out.prbs);
    Read("dmrs.symbol_mask", in.dmrs().symbol_mask(), out.dmrs.symbol_mask);
    out.dmrs.port_mask = in.dmrs().port_mask();
    Read("dmrs.cdm_groups_without_data", in.dmrs().cdm_groups_without_data(),
         out.dmrs.cdm_groups_without_data);
    out.dmrs.type2 = in.dmrs().type2();
    out.dmrs.enhanced = in.dmrs().enhanced();
    out.dmrs.double_symbol = in.dmrs().double_symbol();
    ReadPtrs(in.ptrs(), out.ptrs);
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
