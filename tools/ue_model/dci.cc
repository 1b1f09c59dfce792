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
DciLayout Format01(const DciParameters& p, bool multi) {
  const bool only_dft = p.transform_precoding && !p.dynamic_waveform;
  return {.downlink = false,
          .fields = {
              {"identifier_for_dci_formats", &V::identifier, 1},
              {"carrier_indicator", &V::carrier, p.carrier_bits},
              {"bandwidth_part_indicator", &V::bwp, p.ul_bwp_bits},
              {"frequency_domain_resource_assignment", &V::frequency, p.ul_frequency_bits},
              {"time_domain_resource_assignment", &V::time, p.ul_time_bits},
              {"frequency_hopping_flag", &V::hopping, p.hopping_bits},
              {"modulation_and_coding_scheme", &V::mcs, 5},
              {"new_data_indicator", &V::ndi, multi ? p.puschs : 1},
              {"redundancy_version", &V::rv, multi ? p.puschs : 2},
              {"tb2_modulation_and_coding_scheme", &V::mcs_2, p.ul_two_blocks ? 5 : 0},
              {"tb2_new_data_indicator", &V::ndi_2, p.ul_two_blocks ? 1 : 0},
              {"tb2_redundancy_version", &V::rv_2, p.ul_two_blocks ? 2 : 0},
              {"transform_precoder_indicator", &V::transform_precoder, p.dynamic_waveform ? 1 : 0},
              {"harq_process_number", &V::harq_id, p.ul_harq_bits},
              {"first_downlink_assignment_index", &V::dai, p.type_1_codebook ? 1 : 2},
              {"second_downlink_assignment_index", &V::second_dai, p.two_sub_codebooks ? 2 : 0},
              {"third_downlink_assignment_index", &V::third_dai, p.multicast_dai ? 2 : 0},
              {"tpc_command_for_scheduled_pusch", &V::tpc, 2},
              {"srs_resource_set_indicator", &V::srs_set, p.two_srs_sets ? 2 : 0},
              {"srs_resource_indicator", &V::sri, p.sri_bits},
              {"second_srs_resource_indicator", &V::second_sri, p.two_srs_sets ? p.sri_bits : 0},
              {"precoding_information_and_number_of_layers", &V::precoding, p.precoding_bits},
              {"second_precoding_information", &V::second_precoding, p.second_precoding_bits},
              {"antenna_ports", &V::antenna_ports, p.ul_ports_bits},
              {"srs_request", &V::srs_request, 2},
              {"srs_offset_indicator", &V::srs_offset, p.srs_offset_bits},
              {"csi_request", &V::csi_request, p.csi_request_bits},
              {"cbg_transmission_information", &V::cbgs, multi ? 0 : p.ul_cbg_bits},
              {"ptrs_dmrs_association", &V::ptrs_association, p.ptrs_bits},
              {"second_ptrs_dmrs_association", &V::second_ptrs_association, p.second_ptrs_bits},
              {"dmrs_sequence_initialization", &V::dmrs_initialization, only_dft ? 0 : 1},
              {"ul_sch_indicator", &V::ul_sch, multi ? 0 : 1},
              {"priority_indicator", &V::priority, p.priority_bits},
              {"minimum_applicable_scheduling_offset_indicator", &V::minimum_offset,
               p.ul_minimum_offset_bits}}};
}

// 7.3.1.2.2.
DciLayout Format11(const DciParameters& p, bool multi, bool tci) {
  return {.downlink = true,
          .fields = {{"identifier_for_dci_formats", &V::identifier, 1},
                     {"carrier_indicator", &V::carrier, p.carrier_bits},
                     {"bandwidth_part_indicator", &V::bwp, p.dl_bwp_bits},
                     {"frequency_domain_resource_assignment", &V::frequency, p.dl_frequency_bits},
                     {"time_domain_resource_assignment", &V::time, p.dl_time_bits},
                     {"vrb_to_prb_mapping", &V::interleaving, p.interleaving_bits},
                     {"prb_bundling_size_indicator", &V::bundling, p.bundling_bits},
                     {"rate_matching_indicator", &V::rate_matching, p.rate_matching_bits},
                     {"zp_csi_rs_trigger", &V::zp_csi_rs, p.zp_csi_rs_bits},
                     {"tb1_modulation_and_coding_scheme", &V::mcs, 5},
                     {"tb1_new_data_indicator", &V::ndi, multi ? p.pdschs : 1},
                     {"tb1_redundancy_version", &V::rv, multi ? p.pdschs : 2},
                     {"tb2_modulation_and_coding_scheme", &V::mcs_2, p.dl_two_blocks ? 5 : 0},
                     {"tb2_new_data_indicator", &V::ndi_2, p.dl_two_blocks ? 1 : 0},
                     {"tb2_redundancy_version", &V::rv_2, p.dl_two_blocks ? 2 : 0},
                     {"harq_process_number", &V::harq_id, p.dl_harq_bits},
                     {"downlink_assignment_index", &V::dai,
                      p.type_1_codebook ? 0
                      : p.total_dai     ? 4
                                        : 2},
                     {"tpc_command_for_scheduled_pucch", &V::tpc, 2},
                     {"pucch_resource_indicator", &V::pucch_resource, 3},
                     {"pdsch_to_harq_feedback_timing_indicator", &V::feedback_timing,
                      p.feedback_timing_bits},
                     {"antenna_ports", &V::antenna_ports, p.dl_ports_bits},
                     {"transmission_configuration_indication", &V::tci, tci ? 3 : 0},
                     {"tci_selection", &V::tci_selection, p.tci_selection_bits},
                     {"srs_request", &V::srs_request, 2},
                     {"srs_offset_indicator", &V::srs_offset, p.srs_offset_bits},
                     {"cbg_transmission_information", &V::cbgs, p.dl_cbg_bits},
                     {"cbg_flushing_out_information", &V::cbg_flush, p.cbg_flush_bits},
                     {"dmrs_sequence_initialization", &V::dmrs_initialization, 1},
                     {"minimum_applicable_scheduling_offset_indicator", &V::minimum_offset,
                      p.dl_minimum_offset_bits}}};
}

// 7.3.1.1.3. Its one DAI field holds the values of both sub-codebooks.
DciLayout Format02(const DciParameters& p) {
  const CompactWidths& own = p.ul_compact;
  return {.downlink = false,
          .compact = true,
          .fields = {{"identifier_for_dci_formats", &V::identifier, 1},
                     {"bandwidth_part_indicator", &V::bwp, p.ul_bwp_bits},
                     {"frequency_domain_resource_assignment", &V::frequency, own.frequency},
                     {"time_domain_resource_assignment", &V::time, own.time},
                     {"frequency_hopping_flag", &V::hopping, own.hopping},
                     {"modulation_and_coding_scheme", &V::mcs, 5},
                     {"new_data_indicator", &V::ndi, 1},
                     {"redundancy_version", &V::rv, own.rv},
                     {"harq_process_number", &V::harq_id, own.harq_id},
                     {"downlink_assignment_index", &V::dai, p.two_sub_codebooks ? 4 : 2},
                     {"tpc_command_for_scheduled_pusch", &V::tpc, 2},
                     {"srs_resource_indicator", &V::sri, p.sri_bits},
                     {"precoding_information_and_number_of_layers", &V::precoding, own.precoding},
                     {"antenna_ports", &V::antenna_ports, own.antenna_ports},
                     {nullptr, &V::srs_offset, p.srs_offset_bits},
                     {"ul_sch_indicator", &V::ul_sch, 1},
                     {"priority_indicator", &V::priority, own.priority}}};
}

// 7.3.1.2.3.
DciLayout Format12(const DciParameters& p) {
  const CompactWidths& own = p.dl_compact;
  return {.downlink = true,
          .compact = true,
          .fields = {
              {"identifier_for_dci_formats", &V::identifier, 1},
              {"bandwidth_part_indicator", &V::bwp, p.dl_bwp_bits},
              {"frequency_domain_resource_assignment", &V::frequency, own.frequency},
              {"time_domain_resource_assignment", &V::time, own.time},
              {"modulation_and_coding_scheme", &V::mcs, 5},
              {"new_data_indicator", &V::ndi, 1},
              {"redundancy_version", &V::rv, own.rv},
              {"harq_process_number", &V::harq_id, own.harq_id},
              {"downlink_assignment_index", &V::dai, 2},
              {"tpc_command_for_scheduled_pucch", &V::tpc, 2},
              {"pucch_resource_indicator", &V::pucch_resource, own.pucch_resource},
              {"pdsch_to_harq_feedback_timing_indicator", &V::feedback_timing, own.feedback_timing},
              {"antenna_ports", &V::antenna_ports, own.antenna_ports},
              {nullptr, &V::srs_offset, p.srs_offset_bits}}};
}

void PadTo(int size, DciLayout& layout) { layout.padding += std::max(0, size - layout.size()); }

void PadToLarger(DciPair& pair) {
  PadTo(pair.downlink.size(), pair.uplink);
  PadTo(pair.uplink.size(), pair.downlink);
}

// Formats 0_1 and 1_1 in all of their layouts, padded to the sizes.
DciPair FullFormats(const DciParameters& p, bool tci, int uplink_size, int downlink_size) {
  DciPair pair = {Format01(p, false), Format11(p, false, tci)};
  PadTo(uplink_size, pair.uplink);
  PadTo(downlink_size, pair.downlink);
  if (p.puschs > 1) PadTo(uplink_size, pair.multi_uplink = Format01(p, true));
  if (p.pdschs > 1) PadTo(downlink_size, pair.multi_downlink = Format11(p, true, tci));
  return pair;
}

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

DciValues DciLayout::Unpack(const std::string& payload, int block) const {
  int position = 0;
  const auto next_bit = [&] {
    const int bit = (static_cast<unsigned char>(payload[position / 8]) >> (7 - position % 8)) & 1;
    ++position;
    return bit;
  };
  DciValues values;
  for (const Field& field : fields) {
    if (field.block >= 0 && field.block != block) {
      position += field.bits;
      continue;
    }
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

DciLayouts AlignDcis(const DciParameters& p, const DciPair& multi_cell) {
  const auto on_initial_bwps = [&](int reserved_bits) {
    DciPair pair = {Format00(p.initial_ul_rbs), Format10(p.initial_dl_rbs)};
    pair.downlink.padding = reserved_bits;
    PadTo(pair.downlink.size(), pair.uplink);
    pair.uplink.fields[1].bits -= pair.uplink.size() - pair.downlink.size();
    AddOrder(pair);
    return pair;
  };
  // Step 0, with the bits that 7.3.1.2.1 reserves in a common search space.
  const DciPair common = on_initial_bwps(p.fr2_2 ? 2 : 0);

  // Step 1.
  DciPair fallback = {Format00(p.active_ul_rbs), Format10(p.active_dl_rbs)};
  PadToLarger(fallback);
  AddOrder(fallback);

  // Step 2.
  const int unpadded_0_1 = std::max(Format01(p, false).size(), Format01(p, p.puschs > 1).size());
  const int unpadded_1_1 =
      std::max(Format11(p, false, p.tci).size(), Format11(p, p.pdschs > 1, p.tci).size());
  int size_0_1 = unpadded_0_1;
  int size_1_1 = unpadded_1_1;
  for (int* size : {&size_0_1, &size_1_1}) {
    if (p.ue_fallback && *size == fallback.downlink.size()) ++*size;
  }

  // Step 2A. No format has fewer than 12 bits (7.3.1).
  DciPair compact = {Format02(p), Format12(p)};
  PadTo(12, compact.uplink);
  PadTo(12, compact.downlink);

  // Step 2B.
  DciPair cells = multi_cell;

  // Step 3.
  const auto too_many = [&] {
    std::set<int> sizes;
    if (p.common) sizes.insert(common.downlink.size());
    if (p.ue_fallback) sizes.insert(fallback.downlink.size());
    if (p.ue_non_fallback) sizes.insert({size_0_1, size_1_1});
    if (p.ue_compact) sizes.insert({compact.uplink.size(), compact.downlink.size()});
    for (const DciLayout* layout : {&cells.uplink, &cells.downlink}) {
      if (layout->multi_cell) sizes.insert(layout->size());
    }
    return sizes.size() > 3;
  };
  // Steps 4A to 4D.
  if (too_many()) {
    size_0_1 = unpadded_0_1;
    size_1_1 = unpadded_1_1;
    fallback = on_initial_bwps(0);
  }
  if (too_many()) PadToLarger(compact);
  if (too_many()) size_0_1 = size_1_1 = std::max(size_0_1, size_1_1);
  if (too_many() && cells.uplink.multi_cell) PadToLarger(cells);
  return {common,
          fallback,
          FullFormats(p, false, size_0_1, size_1_1),
          p.tci ? FullFormats(p, true, size_0_1, size_1_1) : DciPair(),
          compact,
          cells};
}

}  // namespace nrsched::ue_model
