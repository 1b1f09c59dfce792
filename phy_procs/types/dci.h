// Downlink control information (TS 38.212 7.3.1), as field values and as packed bits.
#pragma once

#include <array>
#include <cstdint>

namespace nrsched {

enum class DciFormat : uint8_t {
  kFormat0_0,
  kFormat0_1,
  kFormat1_0,
  kFormat1_1,
  kFormat0_2,
  kFormat1_2,
  kFormat0_3,
  kFormat1_3,
  kFormat2_3,
  kFormat4_0,
  kFormat4_1,
  kFormat4_2
};

// The raw contents of each field. One that the format lacks, or that has no bits, is 0.
struct DciFields {
  // With any dynamicSwitch bit and hopping bits.
  uint32_t frequency_domain_resource_assignment = 0;
  uint8_t identifier_for_dci_formats = 0;
  uint8_t bandwidth_part_indicator = 0;
  uint8_t time_domain_resource_assignment = 0;
  uint8_t modulation_and_coding_scheme = 0;
  // These two have a bit for each block of a DCI that schedules several, the last in bit 0.
  uint8_t new_data_indicator = 0;
  uint8_t redundancy_version = 0;
  uint8_t harq_process_number = 0;
  // In formats 0_1 and 0_3, the 1st downlink assignment index. With a total DAI, that is its low
  // bits.
  uint8_t downlink_assignment_index = 0;
  // For the scheduled PUCCH or PUSCH.
  uint8_t tpc_command = 0;
  uint8_t antenna_ports = 0;
  uint8_t srs_request = 0;
  uint8_t dmrs_sequence_initialization = 0;
  uint8_t minimum_applicable_scheduling_offset_indicator = 0;
  uint8_t cbg_transmission_information = 0;
  uint8_t tb2_modulation_and_coding_scheme = 0;
  uint8_t tb2_new_data_indicator = 0;
  uint8_t tb2_redundancy_version = 0;
  uint8_t srs_offset_indicator = 0;
  uint8_t carrier_indicator = 0;

  // Downlink formats.
  uint8_t vrb_to_prb_mapping = 0;
  uint8_t pucch_resource_indicator = 0;
  uint8_t pdsch_to_harq_feedback_timing_indicator = 0;
  uint8_t prb_bundling_size_indicator = 0;
  uint8_t rate_matching_indicator = 0;
  uint8_t zp_csi_rs_trigger = 0;
  uint8_t transmission_configuration_indication = 0;
  uint8_t cbg_flushing_out_information = 0;
  uint8_t tci_selection = 0;

  // Uplink formats.
  uint8_t frequency_hopping_flag = 0;
  uint8_t srs_resource_indicator = 0;
  uint16_t precoding_information_and_number_of_layers = 0;
  uint8_t ul_sch_indicator = 0;
  uint8_t second_downlink_assignment_index = 0;
  uint8_t transform_precoder_indicator = 0;
  uint8_t priority_indicator = 0;
  uint8_t csi_request = 0;
  uint8_t ptrs_dmrs_association = 0;
  uint8_t third_downlink_assignment_index = 0;
  uint8_t srs_resource_set_indicator = 0;
  uint8_t second_srs_resource_indicator = 0;
  uint8_t second_precoding_information = 0;
  uint8_t second_ptrs_dmrs_association = 0;

  // Format 1_0 with the SI-RNTI, P-RNTI, RA-RNTI or MsgB-RNTI.
  uint8_t system_information_indicator = 0;
  uint8_t short_messages_indicator = 0;
  uint8_t short_messages = 0;
  uint8_t tb_scaling = 0;
  uint8_t lsbs_of_sfn = 0;

  // A PDCCH order.
  uint8_t random_access_preamble_index = 0;
  uint8_t ss_pbch_index = 0;
  uint8_t prach_mask_index = 0;

  friend constexpr bool operator==(const DciFields&, const DciFields&) = default;
};

// The bits a_0 to a_(size-1), without CRC. a_0 is the most significant bit of words[0], and the
// bits past the end are 0.
struct DciPayload {
  std::array<uint64_t, 3> words{};
  uint8_t size = 0;

  // For 0 <= i < size.
  constexpr bool bit(int i) const { return ((words[i / 64] >> (63 - i % 64)) & 1) != 0; }

  friend constexpr bool operator==(const DciPayload&, const DciPayload&) = default;
};

}  // namespace nrsched
