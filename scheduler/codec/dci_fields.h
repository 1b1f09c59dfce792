// Which member of DciFields each field of a DCI format's message stands for.
#pragma once

#include <cstdint>

#include "nrsched/v1/dci.pb.h"
#include "phy_procs/types/dci.h"

namespace nrsched::codec {

// Joins a field of a format's message to its member. The frequency-domain assignment and the
// precoding information, which are wider than a byte, are in no table.
template <class Format>
struct DciField {
  const char* name;
  uint32_t (Format::*get)() const;
  void (Format::*set)(uint32_t);
  uint8_t DciFields::* member;
};

#define NRSCHED_FIELD_AS(format, field, member) \
  {#field, &v1::DciFormat##format::field, &v1::DciFormat##format::set_##field, &DciFields::member}
#define NRSCHED_FIELD(format, field) NRSCHED_FIELD_AS(format, field, field)

inline constexpr DciField<v1::DciFormat00> kFormat00[] = {
    NRSCHED_FIELD(00, identifier_for_dci_formats),
    NRSCHED_FIELD(00, time_domain_resource_assignment),
    NRSCHED_FIELD(00, frequency_hopping_flag),
    NRSCHED_FIELD(00, modulation_and_coding_scheme),
    NRSCHED_FIELD(00, new_data_indicator),
    NRSCHED_FIELD(00, redundancy_version),
    NRSCHED_FIELD(00, harq_process_number),
    NRSCHED_FIELD_AS(00, tpc_command_for_scheduled_pusch, tpc_command),
};

inline constexpr DciField<v1::DciFormat01> kFormat01[] = {
    NRSCHED_FIELD(01, identifier_for_dci_formats),
    NRSCHED_FIELD(01, bandwidth_part_indicator),
    NRSCHED_FIELD(01, time_domain_resource_assignment),
    NRSCHED_FIELD(01, frequency_hopping_flag),
    NRSCHED_FIELD(01, modulation_and_coding_scheme),
    NRSCHED_FIELD(01, new_data_indicator),
    NRSCHED_FIELD(01, redundancy_version),
    NRSCHED_FIELD(01, harq_process_number),
    NRSCHED_FIELD_AS(01, first_downlink_assignment_index, downlink_assignment_index),
    NRSCHED_FIELD_AS(01, tpc_command_for_scheduled_pusch, tpc_command),
    NRSCHED_FIELD(01, srs_resource_indicator),
    NRSCHED_FIELD(01, antenna_ports),
    NRSCHED_FIELD(01, srs_request),
    NRSCHED_FIELD(01, dmrs_sequence_initialization),
    NRSCHED_FIELD(01, ul_sch_indicator),
    NRSCHED_FIELD(01, minimum_applicable_scheduling_offset_indicator),
    NRSCHED_FIELD(01, second_downlink_assignment_index),
    NRSCHED_FIELD(01, cbg_transmission_information),
    NRSCHED_FIELD(01, transform_precoder_indicator),
    NRSCHED_FIELD(01, priority_indicator),
    NRSCHED_FIELD(01, tb2_modulation_and_coding_scheme),
    NRSCHED_FIELD(01, tb2_new_data_indicator),
    NRSCHED_FIELD(01, tb2_redundancy_version),
    NRSCHED_FIELD(01, srs_offset_indicator),
    NRSCHED_FIELD(01, csi_request),
    NRSCHED_FIELD(01, ptrs_dmrs_association),
    NRSCHED_FIELD(01, carrier_indicator),
    NRSCHED_FIELD(01, third_downlink_assignment_index),
    NRSCHED_FIELD(01, srs_resource_set_indicator),
    NRSCHED_FIELD(01, second_srs_resource_indicator),
    NRSCHED_FIELD(01, second_precoding_information),
    NRSCHED_FIELD(01, second_ptrs_dmrs_association),
};

inline constexpr DciField<v1::DciFormat02> kFormat02[] = {
    NRSCHED_FIELD(02, identifier_for_dci_formats),
    NRSCHED_FIELD(02, bandwidth_part_indicator),
    NRSCHED_FIELD(02, time_domain_resource_assignment),
    NRSCHED_FIELD(02, frequency_hopping_flag),
    NRSCHED_FIELD(02, modulation_and_coding_scheme),
    NRSCHED_FIELD(02, new_data_indicator),
    NRSCHED_FIELD(02, redundancy_version),
    NRSCHED_FIELD(02, harq_process_number),
    NRSCHED_FIELD(02, downlink_assignment_index),
    NRSCHED_FIELD_AS(02, tpc_command_for_scheduled_pusch, tpc_command),
    NRSCHED_FIELD(02, srs_resource_indicator),
    NRSCHED_FIELD(02, antenna_ports),
    NRSCHED_FIELD(02, ul_sch_indicator),
    NRSCHED_FIELD(02, priority_indicator),
};

inline constexpr DciField<v1::DciFormat10> kFormat10[] = {
    NRSCHED_FIELD(10, identifier_for_dci_formats),
    NRSCHED_FIELD(10, time_domain_resource_assignment),
    NRSCHED_FIELD(10, vrb_to_prb_mapping),
    NRSCHED_FIELD(10, modulation_and_coding_scheme),
    NRSCHED_FIELD(10, new_data_indicator),
    NRSCHED_FIELD(10, redundancy_version),
    NRSCHED_FIELD(10, harq_process_number),
    NRSCHED_FIELD(10, downlink_assignment_index),
    NRSCHED_FIELD_AS(10, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(10, pucch_resource_indicator),
    NRSCHED_FIELD(10, pdsch_to_harq_feedback_timing_indicator),
};

inline constexpr DciField<v1::DciFormat11> kFormat11[] = {
    NRSCHED_FIELD(11, identifier_for_dci_formats),
    NRSCHED_FIELD(11, bandwidth_part_indicator),
    NRSCHED_FIELD(11, time_domain_resource_assignment),
    NRSCHED_FIELD(11, vrb_to_prb_mapping),
    NRSCHED_FIELD_AS(11, tb1_modulation_and_coding_scheme, modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(11, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(11, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(11, harq_process_number),
    NRSCHED_FIELD(11, downlink_assignment_index),
    NRSCHED_FIELD_AS(11, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(11, pucch_resource_indicator),
    NRSCHED_FIELD(11, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(11, antenna_ports),
    NRSCHED_FIELD(11, srs_request),
    NRSCHED_FIELD(11, dmrs_sequence_initialization),
    NRSCHED_FIELD(11, prb_bundling_size_indicator),
    NRSCHED_FIELD(11, rate_matching_indicator),
    NRSCHED_FIELD(11, zp_csi_rs_trigger),
    NRSCHED_FIELD(11, minimum_applicable_scheduling_offset_indicator),
    NRSCHED_FIELD(11, transmission_configuration_indication),
    NRSCHED_FIELD(11, cbg_transmission_information),
    NRSCHED_FIELD(11, cbg_flushing_out_information),
    NRSCHED_FIELD(11, tb2_modulation_and_coding_scheme),
    NRSCHED_FIELD(11, tb2_new_data_indicator),
    NRSCHED_FIELD(11, tb2_redundancy_version),
    NRSCHED_FIELD(11, srs_offset_indicator),
    NRSCHED_FIELD(11, carrier_indicator),
    NRSCHED_FIELD(11, tci_selection),
};

inline constexpr DciField<v1::DciFormat12> kFormat12[] = {
    NRSCHED_FIELD(12, identifier_for_dci_formats),
    NRSCHED_FIELD(12, bandwidth_part_indicator),
    NRSCHED_FIELD(12, time_domain_resource_assignment),
    NRSCHED_FIELD(12, modulation_and_coding_scheme),
    NRSCHED_FIELD(12, new_data_indicator),
    NRSCHED_FIELD(12, redundancy_version),
    NRSCHED_FIELD(12, harq_process_number),
    NRSCHED_FIELD(12, downlink_assignment_index),
    NRSCHED_FIELD_AS(12, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(12, pucch_resource_indicator),
    NRSCHED_FIELD(12, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(12, antenna_ports),
};

inline constexpr DciField<v1::DciFormat10Order> kFormat10Order[] = {
    NRSCHED_FIELD(10Order, identifier_for_dci_formats),
    NRSCHED_FIELD(10Order, random_access_preamble_index),
    NRSCHED_FIELD(10Order, ss_pbch_index),
    NRSCHED_FIELD(10Order, prach_mask_index),
};

inline constexpr DciField<v1::DciFormat10Si> kFormat10Si[] = {
    NRSCHED_FIELD(10Si, time_domain_resource_assignment), NRSCHED_FIELD(10Si, vrb_to_prb_mapping),
    NRSCHED_FIELD(10Si, modulation_and_coding_scheme),    NRSCHED_FIELD(10Si, redundancy_version),
    NRSCHED_FIELD(10Si, system_information_indicator),
};

inline constexpr DciField<v1::DciFormat10Paging> kFormat10Paging[] = {
    NRSCHED_FIELD(10Paging, short_messages_indicator),
    NRSCHED_FIELD(10Paging, short_messages),
    NRSCHED_FIELD(10Paging, time_domain_resource_assignment),
    NRSCHED_FIELD(10Paging, vrb_to_prb_mapping),
    NRSCHED_FIELD(10Paging, modulation_and_coding_scheme),
    NRSCHED_FIELD(10Paging, tb_scaling),
};

inline constexpr DciField<v1::DciFormat10Response> kFormat10Response[] = {
    NRSCHED_FIELD(10Response, time_domain_resource_assignment),
    NRSCHED_FIELD(10Response, vrb_to_prb_mapping),
    NRSCHED_FIELD(10Response, modulation_and_coding_scheme),
    NRSCHED_FIELD(10Response, tb_scaling),
    NRSCHED_FIELD(10Response, lsbs_of_sfn),
};

inline constexpr DciField<v1::DciFormat03> kFormat03[] = {
    NRSCHED_FIELD(03, identifier_for_dci_formats),
    NRSCHED_FIELD(03, bandwidth_part_indicator),
    NRSCHED_FIELD(03, time_domain_resource_assignment),
    NRSCHED_FIELD_AS(03, first_downlink_assignment_index, downlink_assignment_index),
    NRSCHED_FIELD(03, second_downlink_assignment_index),
    NRSCHED_FIELD(03, dmrs_sequence_initialization),
    NRSCHED_FIELD(03, ul_sch_indicator),
};

inline constexpr DciField<v1::DciFormat03_Block> kFormat03Block[] = {
    NRSCHED_FIELD(03_Block, modulation_and_coding_scheme),
    NRSCHED_FIELD(03_Block, new_data_indicator),
    NRSCHED_FIELD(03_Block, redundancy_version),
    NRSCHED_FIELD(03_Block, harq_process_number),
    NRSCHED_FIELD_AS(03_Block, tpc_command_for_scheduled_pusch, tpc_command),
    NRSCHED_FIELD(03_Block, srs_resource_indicator),
    NRSCHED_FIELD(03_Block, antenna_ports),
    NRSCHED_FIELD(03_Block, ptrs_dmrs_association),
};

inline constexpr DciField<v1::DciFormat13> kFormat13[] = {
    NRSCHED_FIELD(13, identifier_for_dci_formats),
    NRSCHED_FIELD(13, bandwidth_part_indicator),
    NRSCHED_FIELD(13, time_domain_resource_assignment),
    NRSCHED_FIELD(13, downlink_assignment_index),
    NRSCHED_FIELD_AS(13, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(13, pucch_resource_indicator),
    NRSCHED_FIELD(13, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(13, dmrs_sequence_initialization),
};

inline constexpr DciField<v1::DciFormat13_Block> kFormat13Block[] = {
    NRSCHED_FIELD_AS(13_Block, tb1_modulation_and_coding_scheme, modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(13_Block, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(13_Block, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(13_Block, harq_process_number),
    NRSCHED_FIELD(13_Block, antenna_ports),
};

inline constexpr DciField<v1::DciFormat23_Block> kFormat23Block[] = {
    NRSCHED_FIELD(23_Block, srs_request),
    NRSCHED_FIELD(23_Block, tpc_command),
};

inline constexpr DciField<v1::DciFormat40> kFormat40[] = {
    NRSCHED_FIELD(40, time_domain_resource_assignment),
    NRSCHED_FIELD(40, vrb_to_prb_mapping),
    NRSCHED_FIELD(40, modulation_and_coding_scheme),
    NRSCHED_FIELD(40, redundancy_version),
};

inline constexpr DciField<v1::DciFormat41> kFormat41[] = {
    NRSCHED_FIELD(41, time_domain_resource_assignment),
    NRSCHED_FIELD(41, vrb_to_prb_mapping),
    NRSCHED_FIELD(41, modulation_and_coding_scheme),
    NRSCHED_FIELD(41, new_data_indicator),
    NRSCHED_FIELD(41, redundancy_version),
    NRSCHED_FIELD(41, harq_process_number),
    NRSCHED_FIELD(41, downlink_assignment_index),
    NRSCHED_FIELD(41, pucch_resource_indicator),
    NRSCHED_FIELD(41, pdsch_to_harq_feedback_timing_indicator),
};

inline constexpr DciField<v1::DciFormat42> kFormat42[] = {
    NRSCHED_FIELD(42, time_domain_resource_assignment),
    NRSCHED_FIELD_AS(42, tb1_modulation_and_coding_scheme, modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(42, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(42, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(42, harq_process_number),
    NRSCHED_FIELD(42, downlink_assignment_index),
    NRSCHED_FIELD(42, pucch_resource_indicator),
    NRSCHED_FIELD(42, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(42, antenna_ports),
    NRSCHED_FIELD(42, dmrs_sequence_initialization),
};

#undef NRSCHED_FIELD
#undef NRSCHED_FIELD_AS

}  // namespace nrsched::codec
