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
  int number;
  uint8_t DciFields::* member;
};

#define NRSCHED_FIELD_AS(format, Field, field, member)                                  \
  {#field, &v1::DciFormat##format::field, v1::DciFormat##format::k##Field##FieldNumber, \
   &DciFields::member}
#define NRSCHED_FIELD(format, Field, field) NRSCHED_FIELD_AS(format, Field, field, field)

inline constexpr DciField<v1::DciFormat00> kFormat00[] = {
    NRSCHED_FIELD(00, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(00, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(00, FrequencyHoppingFlag, frequency_hopping_flag),
    NRSCHED_FIELD(00, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(00, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(00, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(00, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD_AS(00, TpcCommandForScheduledPusch, tpc_command_for_scheduled_pusch, tpc_command),
};

inline constexpr DciField<v1::DciFormat01> kFormat01[] = {
    NRSCHED_FIELD(01, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(01, BandwidthPartIndicator, bandwidth_part_indicator),
    NRSCHED_FIELD(01, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(01, FrequencyHoppingFlag, frequency_hopping_flag),
    NRSCHED_FIELD(01, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(01, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(01, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(01, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD_AS(01, FirstDownlinkAssignmentIndex, first_downlink_assignment_index,
                     downlink_assignment_index),
    NRSCHED_FIELD_AS(01, TpcCommandForScheduledPusch, tpc_command_for_scheduled_pusch, tpc_command),
    NRSCHED_FIELD(01, SrsResourceIndicator, srs_resource_indicator),
    NRSCHED_FIELD(01, AntennaPorts, antenna_ports),
    NRSCHED_FIELD(01, SrsRequest, srs_request),
    NRSCHED_FIELD(01, DmrsSequenceInitialization, dmrs_sequence_initialization),
    NRSCHED_FIELD(01, UlSchIndicator, ul_sch_indicator),
    NRSCHED_FIELD(01, MinimumApplicableSchedulingOffsetIndicator,
                  minimum_applicable_scheduling_offset_indicator),
    NRSCHED_FIELD(01, SecondDownlinkAssignmentIndex, second_downlink_assignment_index),
    NRSCHED_FIELD(01, CbgTransmissionInformation, cbg_transmission_information),
    NRSCHED_FIELD(01, TransformPrecoderIndicator, transform_precoder_indicator),
    NRSCHED_FIELD(01, PriorityIndicator, priority_indicator),
    NRSCHED_FIELD(01, Tb2ModulationAndCodingScheme, tb2_modulation_and_coding_scheme),
    NRSCHED_FIELD(01, Tb2NewDataIndicator, tb2_new_data_indicator),
    NRSCHED_FIELD(01, Tb2RedundancyVersion, tb2_redundancy_version),
    NRSCHED_FIELD(01, SrsOffsetIndicator, srs_offset_indicator),
    NRSCHED_FIELD(01, CsiRequest, csi_request),
    NRSCHED_FIELD(01, PtrsDmrsAssociation, ptrs_dmrs_association),
    NRSCHED_FIELD(01, CarrierIndicator, carrier_indicator),
    NRSCHED_FIELD(01, ThirdDownlinkAssignmentIndex, third_downlink_assignment_index),
    NRSCHED_FIELD(01, SrsResourceSetIndicator, srs_resource_set_indicator),
    NRSCHED_FIELD(01, SecondSrsResourceIndicator, second_srs_resource_indicator),
    NRSCHED_FIELD(01, SecondPrecodingInformation, second_precoding_information),
    NRSCHED_FIELD(01, SecondPtrsDmrsAssociation, second_ptrs_dmrs_association),
};

inline constexpr DciField<v1::DciFormat02> kFormat02[] = {
    NRSCHED_FIELD(02, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(02, BandwidthPartIndicator, bandwidth_part_indicator),
    NRSCHED_FIELD(02, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(02, FrequencyHoppingFlag, frequency_hopping_flag),
    NRSCHED_FIELD(02, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(02, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(02, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(02, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(02, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD_AS(02, TpcCommandForScheduledPusch, tpc_command_for_scheduled_pusch, tpc_command),
    NRSCHED_FIELD(02, SrsResourceIndicator, srs_resource_indicator),
    NRSCHED_FIELD(02, AntennaPorts, antenna_ports),
    NRSCHED_FIELD(02, UlSchIndicator, ul_sch_indicator),
    NRSCHED_FIELD(02, PriorityIndicator, priority_indicator),
};

inline constexpr DciField<v1::DciFormat10> kFormat10[] = {
    NRSCHED_FIELD(10, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(10, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(10, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD(10, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(10, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(10, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(10, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(10, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD_AS(10, TpcCommandForScheduledPucch, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(10, PucchResourceIndicator, pucch_resource_indicator),
    NRSCHED_FIELD(10, PdschToHarqFeedbackTimingIndicator, pdsch_to_harq_feedback_timing_indicator),
};

inline constexpr DciField<v1::DciFormat11> kFormat11[] = {
    NRSCHED_FIELD(11, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(11, BandwidthPartIndicator, bandwidth_part_indicator),
    NRSCHED_FIELD(11, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(11, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD_AS(11, Tb1ModulationAndCodingScheme, tb1_modulation_and_coding_scheme,
                     modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(11, Tb1NewDataIndicator, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(11, Tb1RedundancyVersion, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(11, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(11, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD_AS(11, TpcCommandForScheduledPucch, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(11, PucchResourceIndicator, pucch_resource_indicator),
    NRSCHED_FIELD(11, PdschToHarqFeedbackTimingIndicator, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(11, AntennaPorts, antenna_ports),
    NRSCHED_FIELD(11, SrsRequest, srs_request),
    NRSCHED_FIELD(11, DmrsSequenceInitialization, dmrs_sequence_initialization),
    NRSCHED_FIELD(11, PrbBundlingSizeIndicator, prb_bundling_size_indicator),
    NRSCHED_FIELD(11, RateMatchingIndicator, rate_matching_indicator),
    NRSCHED_FIELD(11, ZpCsiRsTrigger, zp_csi_rs_trigger),
    NRSCHED_FIELD(11, MinimumApplicableSchedulingOffsetIndicator,
                  minimum_applicable_scheduling_offset_indicator),
    NRSCHED_FIELD(11, TransmissionConfigurationIndication, transmission_configuration_indication),
    NRSCHED_FIELD(11, CbgTransmissionInformation, cbg_transmission_information),
    NRSCHED_FIELD(11, CbgFlushingOutInformation, cbg_flushing_out_information),
    NRSCHED_FIELD(11, Tb2ModulationAndCodingScheme, tb2_modulation_and_coding_scheme),
    NRSCHED_FIELD(11, Tb2NewDataIndicator, tb2_new_data_indicator),
    NRSCHED_FIELD(11, Tb2RedundancyVersion, tb2_redundancy_version),
    NRSCHED_FIELD(11, SrsOffsetIndicator, srs_offset_indicator),
    NRSCHED_FIELD(11, CarrierIndicator, carrier_indicator),
    NRSCHED_FIELD(11, TciSelection, tci_selection),
};

inline constexpr DciField<v1::DciFormat12> kFormat12[] = {
    NRSCHED_FIELD(12, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(12, BandwidthPartIndicator, bandwidth_part_indicator),
    NRSCHED_FIELD(12, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(12, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(12, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(12, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(12, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(12, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD_AS(12, TpcCommandForScheduledPucch, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(12, PucchResourceIndicator, pucch_resource_indicator),
    NRSCHED_FIELD(12, PdschToHarqFeedbackTimingIndicator, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(12, AntennaPorts, antenna_ports),
};

inline constexpr DciField<v1::DciFormat10Order> kFormat10Order[] = {
    NRSCHED_FIELD(10Order, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(10Order, RandomAccessPreambleIndex, random_access_preamble_index),
    NRSCHED_FIELD(10Order, SsPbchIndex, ss_pbch_index),
    NRSCHED_FIELD(10Order, PrachMaskIndex, prach_mask_index),
};

inline constexpr DciField<v1::DciFormat10Si> kFormat10Si[] = {
    NRSCHED_FIELD(10Si, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(10Si, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD(10Si, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(10Si, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(10Si, SystemInformationIndicator, system_information_indicator),
};

inline constexpr DciField<v1::DciFormat10Paging> kFormat10Paging[] = {
    NRSCHED_FIELD(10Paging, ShortMessagesIndicator, short_messages_indicator),
    NRSCHED_FIELD(10Paging, ShortMessages, short_messages),
    NRSCHED_FIELD(10Paging, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(10Paging, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD(10Paging, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(10Paging, TbScaling, tb_scaling),
};

inline constexpr DciField<v1::DciFormat10Response> kFormat10Response[] = {
    NRSCHED_FIELD(10Response, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(10Response, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD(10Response, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(10Response, TbScaling, tb_scaling),
    NRSCHED_FIELD(10Response, LsbsOfSfn, lsbs_of_sfn),
};

inline constexpr DciField<v1::DciFormat03> kFormat03[] = {
    NRSCHED_FIELD(03, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(03, BandwidthPartIndicator, bandwidth_part_indicator),
    NRSCHED_FIELD(03, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD_AS(03, FirstDownlinkAssignmentIndex, first_downlink_assignment_index,
                     downlink_assignment_index),
    NRSCHED_FIELD(03, SecondDownlinkAssignmentIndex, second_downlink_assignment_index),
    NRSCHED_FIELD(03, DmrsSequenceInitialization, dmrs_sequence_initialization),
    NRSCHED_FIELD(03, UlSchIndicator, ul_sch_indicator),
};

inline constexpr DciField<v1::DciFormat03_Block> kFormat03Block[] = {
    NRSCHED_FIELD(03_Block, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(03_Block, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(03_Block, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(03_Block, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD_AS(03_Block, TpcCommandForScheduledPusch, tpc_command_for_scheduled_pusch,
                     tpc_command),
    NRSCHED_FIELD(03_Block, SrsResourceIndicator, srs_resource_indicator),
    NRSCHED_FIELD(03_Block, AntennaPorts, antenna_ports),
    NRSCHED_FIELD(03_Block, PtrsDmrsAssociation, ptrs_dmrs_association),
};

inline constexpr DciField<v1::DciFormat13> kFormat13[] = {
    NRSCHED_FIELD(13, IdentifierForDciFormats, identifier_for_dci_formats),
    NRSCHED_FIELD(13, BandwidthPartIndicator, bandwidth_part_indicator),
    NRSCHED_FIELD(13, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(13, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD_AS(13, TpcCommandForScheduledPucch, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(13, PucchResourceIndicator, pucch_resource_indicator),
    NRSCHED_FIELD(13, PdschToHarqFeedbackTimingIndicator, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(13, DmrsSequenceInitialization, dmrs_sequence_initialization),
};

inline constexpr DciField<v1::DciFormat13_Block> kFormat13Block[] = {
    NRSCHED_FIELD_AS(13_Block, Tb1ModulationAndCodingScheme, tb1_modulation_and_coding_scheme,
                     modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(13_Block, Tb1NewDataIndicator, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(13_Block, Tb1RedundancyVersion, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(13_Block, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(13_Block, AntennaPorts, antenna_ports),
};

inline constexpr DciField<v1::DciFormat23_Block> kFormat23Block[] = {
    NRSCHED_FIELD(23_Block, SrsRequest, srs_request),
    NRSCHED_FIELD(23_Block, TpcCommand, tpc_command),
};

inline constexpr DciField<v1::DciFormat40> kFormat40[] = {
    NRSCHED_FIELD(40, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(40, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD(40, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(40, RedundancyVersion, redundancy_version),
};

inline constexpr DciField<v1::DciFormat41> kFormat41[] = {
    NRSCHED_FIELD(41, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD(41, VrbToPrbMapping, vrb_to_prb_mapping),
    NRSCHED_FIELD(41, ModulationAndCodingScheme, modulation_and_coding_scheme),
    NRSCHED_FIELD(41, NewDataIndicator, new_data_indicator),
    NRSCHED_FIELD(41, RedundancyVersion, redundancy_version),
    NRSCHED_FIELD(41, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(41, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD(41, PucchResourceIndicator, pucch_resource_indicator),
    NRSCHED_FIELD(41, PdschToHarqFeedbackTimingIndicator, pdsch_to_harq_feedback_timing_indicator),
};

inline constexpr DciField<v1::DciFormat42> kFormat42[] = {
    NRSCHED_FIELD(42, TimeDomainResourceAssignment, time_domain_resource_assignment),
    NRSCHED_FIELD_AS(42, Tb1ModulationAndCodingScheme, tb1_modulation_and_coding_scheme,
                     modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(42, Tb1NewDataIndicator, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(42, Tb1RedundancyVersion, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(42, HarqProcessNumber, harq_process_number),
    NRSCHED_FIELD(42, DownlinkAssignmentIndex, downlink_assignment_index),
    NRSCHED_FIELD(42, PucchResourceIndicator, pucch_resource_indicator),
    NRSCHED_FIELD(42, PdschToHarqFeedbackTimingIndicator, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(42, AntennaPorts, antenna_ports),
    NRSCHED_FIELD(42, DmrsSequenceInitialization, dmrs_sequence_initialization),
};

#undef NRSCHED_FIELD
#undef NRSCHED_FIELD_AS

}  // namespace nrsched::codec
