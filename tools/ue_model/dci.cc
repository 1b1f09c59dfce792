#include "tools/ue_model/dci.h"

#include <algorithm>
#include <set>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {
namespace {

using V = DciValues;

// 7.3.1.1.1.
DciLayout Format00(int rbs) {
  return {.downlink = false,
          .fallback = true,
          .riv_rbs = rbs,
          .fields = {{"identifier_for_dci_formats", &V::identifier, 1},
                     {"frequency_domain_resource_assignment", &V::frequency, RivBits(rbs)},
                     {"time_domain_resource_assignment", &V::time, 4},
                     {"frequency_hopping_flag", &V::hopping, 1},
                     {"modulation_and_coding_scheme", &V::mcs, 5},
                     {"new_data_indicator", &V::ndi, 1},
                     {"redundancy_version", &V::rv, 2},
                     {"harq_process_number", &V::harq_id, 4},
                     {"tpc_command_for_scheduled_pusch", &V::tpc, 2}}};
}

// 7.3.1.2.1.
DciLayout Format10(int rbs) {
  return {.downlink = true,
          .fallback = true,
          .riv_rbs = rbs,
          .fields = {{"identifier_for_dci_formats", &V::identifier, 1},
                     {"frequency_domain_resource_assignment", &V::frequency, RivBits(rbs)},
                     {"time_domain_resource_assignment", &V::time, 4},
                     {"vrb_to_prb_mapping", &V::interleaving, 1},
                     {"modulation_and_coding_scheme", &V::mcs, 5},
                     {"new_data_indicator", &V::ndi, 1},
                     {"redundancy_version", &V::rv, 2},
                     {"harq_process_number", &V::harq_id, 4},
                     {"downlink_assignment_index", &V::dai, 2},
                     {"tpc_command_for_scheduled_pucch", &V::tpc, 2},
                     {"pucch_resource_indicator", &V::pucch_resource, 3},
                     {"pdsch_to_harq_feedback_timing_indicator", &V::feedback_timing, 3}}};
}

// 7.3.1.1.2.
DciLayout Format01(const DciParameters& p) {
  return {
      .downlink = false,
      .fields = {
          {"identifier_for_dci_formats", &V::identifier, 1},
          {"bandwidth_part_indicator", &V::bwp, p.ul_bwp_bits},
          {"frequency_domain_resource_assignment", &V::frequency, p.ul_frequency_bits},
          {"time_domain_resource_assignment", &V::time, p.ul_time_bits},
          {"frequency_hopping_flag", &V::hopping, 0},
          {"modulation_and_coding_scheme", &V::mcs, 5},
          {"new_data_indicator", &V::ndi, 1},
          {"redundancy_version", &V::rv, 2},
          {"harq_process_number", &V::harq_id, 4},
          {"first_downlink_assignment_index", &V::dai, p.type_1_codebook ? 1 : 2},
          {"tpc_command_for_scheduled_pusch", &V::tpc, 2},
          {"srs_resource_indicator", &V::sri, p.sri_bits},
          {"precoding_information_and_number_of_layers", &V::precoding, p.precoding_bits},
          {"antenna_ports", &V::antenna_ports, p.transform_precoding ? 2 : 3},
          {"srs_request", &V::srs_request, 2},
          {"dmrs_sequence_initialization", &V::dmrs_initialization, p.transform_precoding ? 0 : 1},
          {"ul_sch_indicator", &V::ul_sch, 1},
          {"minimum_applicable_scheduling_offset_indicator", &V::minimum_offset,
           p.ul_minimum_offset_bits}}};
}

// 7.3.1.2.2.
DciLayout Format11(const DciParameters& p) {
  return {.downlink = true,
          .fields = {{"identifier_for_dci_formats", &V::identifier, 1},
                     {"bandwidth_part_indicator", &V::bwp, p.dl_bwp_bits},
                     {"frequency_domain_resource_assignment", &V::frequency, p.dl_frequency_bits},
                     {"time_domain_resource_assignment", &V::time, p.dl_time_bits},
                     {"vrb_to_prb_mapping", &V::interleaving, p.interleaving_bits},
                     {"prb_bundling_size_indicator", &V::bundling, p.bundling_bits},
                     {"rate_matching_indicator", &V::rate_matching, p.rate_matching_bits},
                     {"zp_csi_rs_trigger", &V::zp_csi_rs, p.zp_csi_rs_bits},
                     {"tb1_modulation_and_coding_scheme", &V::mcs, 5},
                     {"tb1_new_data_indicator", &V::ndi, 1},
                     {"tb1_redundancy_version", &V::rv, 2},
                     {"harq_process_number", &V::harq_id, 4},
                     {"downlink_assignment_index", &V::dai, p.type_1_codebook ? 0 : 2},
                     {"tpc_command_for_scheduled_pucch", &V::tpc, 2},
                     {"pucch_resource_indicator", &V::pucch_resource, 3},
                     {"pdsch_to_harq_feedback_timing_indicator", &V::feedback_timing,
                      p.feedback_timing_bits},
                     {"antenna_ports", &V::antenna_ports, 4},
                     {"srs_request", &V::srs_request, 2},
                     {"dmrs_sequence_initialization", &V::dmrs_initialization, 1},
                     {"minimum_applicable_scheduling_offset_indicator", &V::minimum_offset,
                      p.dl_minimum_offset_bits}}};
}

void PadTo(int size, DciLayout& layout) { layout.padding += std::max(0, size - layout.size()); }

// 7.3.1.2.1. The reserved bits count as padding.
void AddOrder(DciPair& pair) {
  pair.order = {.downlink = true,
                .fallback = true,
                .order = true,
                .fields = {pair.downlink.fields[0],
                           pair.downlink.fields[1],
                           {"random_access_preamble_index", &V::preamble, 6},
                           {nullptr, &V::supplementary_uplink, 1},
                           {"ss_pbch_index", &V::ssb_index, 6},
                           {"prach_mask_index", &V::prach_mask, 4}}};
  PadTo(pair.downlink.size(), pair.order);
}

}  // namespace

int DciLayout::size() const {
  int bits = padding;
  for (const Field& field : fields) bits += field.bits;
  return bits;
}

DciValues DciLayout::Unpack(const std::string& payload) const {
  int position = 0;
  const auto next_bit = [&] {
    const int bit = (static_cast<unsigned char>(payload[position / 8]) >> (7 - position % 8)) & 1;
    ++position;
    return bit;
  };
  DciValues values;
  for (const Field& field : fields) {
    for (int i = 0; i < field.bits; ++i) values.*field.value = 2 * values.*field.value + next_bit();
  }
  for (int i = 0; i < padding; ++i) values.padding_set |= next_bit() == 1;
  return values;
}

int DciLayout::Bits(int DciValues::* value) const {
  for (const Field& field : fields) {
    if (field.value == value) return field.bits;
  }
  return 0;
}

DciValues DciLayout::Refit(DciValues values) const {
  for (const Field& field : fields) values.*field.value &= (1 << field.bits) - 1;
  return values;
}

int RivBits(int rbs) { return CeilLog2(rbs * (rbs + 1) / 2); }

DciLayouts AlignDcis(const DciParameters& p) {
  // Step 0.
  DciPair common = {Format00(p.initial_ul_rbs), Format10(p.initial_dl_rbs)};
  PadTo(common.downlink.size(), common.uplink);
  common.uplink.fields[1].bits -= common.uplink.size() - common.downlink.size();
  AddOrder(common);

  // Step 1.
  DciPair fallback = {Format00(p.active_ul_rbs), Format10(p.active_dl_rbs)};
  PadTo(fallback.downlink.size(), fallback.uplink);
  PadTo(fallback.uplink.size(), fallback.downlink);
  AddOrder(fallback);

  // Step 2.
  const DciPair unpadded = {Format01(p), Format11(p)};
  DciPair padded = unpadded;
  for (DciLayout* layout : {&padded.uplink, &padded.downlink}) {
    if (p.ue_fallback && layout->size() == fallback.downlink.size()) layout->padding = 1;
  }

  // Step 3.
  std::set<int> sizes;
  if (p.common) sizes.insert(common.downlink.size());
  if (p.ue_fallback) sizes.insert(fallback.downlink.size());
  if (p.ue_non_fallback) sizes.insert({padded.uplink.size(), padded.downlink.size()});
  if (sizes.size() <= 3) return {common, fallback, padded};

  // Step 4A, which leaves three sizes at most.
  return {common, common, unpadded};
}

}  // namespace nrsched::ue_model
