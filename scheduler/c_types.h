// The structs of the slot path in C. Each has the members of the C++ struct of its name, and
// decision.h, indications.h and counters.h say what they mean.
//
// No member has a default: set reported_groups of a BSR, and start the others at 0. Later releases
// add members and constants, so name members in initialisers, and recompile.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// NOLINTBEGIN(bugprone-macro-parentheses)
#define NRSCHED_SPAN(type) \
  struct {                 \
    const type* data;      \
    size_t size;           \
  }
#define NRSCHED_OPTIONAL(type) \
  struct {                     \
    type value;                \
    bool present;              \
  }
// NOLINTEND(bugprone-macro-parentheses)

typedef struct {
  uint8_t numerology;  // The cell's mu: 0 for 15 kHz, 1 for 30 kHz and so on.
  uint16_t sfn;        // Below 1,024.
  uint16_t index;      // Below 10 << numerology.
} nrsched_slot;

typedef struct {
  float real;
  float imag;
} nrsched_complex;

enum {
  NRSCHED_DCI_FORMAT_0_0,
  NRSCHED_DCI_FORMAT_0_1,
  NRSCHED_DCI_FORMAT_1_0,
  NRSCHED_DCI_FORMAT_1_1,
  NRSCHED_DCI_FORMAT_0_2,
  NRSCHED_DCI_FORMAT_1_2,
  NRSCHED_DCI_FORMAT_0_3,
  NRSCHED_DCI_FORMAT_1_3,
  NRSCHED_DCI_FORMAT_2_3,
  NRSCHED_DCI_FORMAT_4_0,
  NRSCHED_DCI_FORMAT_4_1,
  NRSCHED_DCI_FORMAT_4_2
};

enum { NRSCHED_MAPPING_TYPE_A, NRSCHED_MAPPING_TYPE_B };

enum {
  NRSCHED_RNTI_C,
  NRSCHED_RNTI_TC,
  NRSCHED_RNTI_SI,
  NRSCHED_RNTI_P,
  NRSCHED_RNTI_RA,
  NRSCHED_RNTI_MSG_B,
  NRSCHED_RNTI_MCCH,
  NRSCHED_RNTI_BROADCAST,
  NRSCHED_RNTI_MULTICAST,
  NRSCHED_RNTI_TPC_SRS
};

enum {
  NRSCHED_MCS_TABLE_QAM64,
  NRSCHED_MCS_TABLE_QAM256,
  NRSCHED_MCS_TABLE_QAM64_LOW_SE,
  NRSCHED_MCS_TABLE_QAM1024,
  NRSCHED_MCS_TABLE_TRANSFORM_PRECODING,
  NRSCHED_MCS_TABLE_TRANSFORM_PRECODING_LOW_SE
};

enum {
  NRSCHED_SECOND_BEAM_NONE,
  NRSCHED_SECOND_BEAM_LAYERS,
  NRSCHED_SECOND_BEAM_BUNDLES,
  NRSCHED_SECOND_BEAM_SAME_SIGNAL
};

enum {
  NRSCHED_SRS_USAGE_CODEBOOK,
  NRSCHED_SRS_USAGE_NON_CODEBOOK,
  NRSCHED_SRS_USAGE_ANTENNA_SWITCHING
};

enum {
  NRSCHED_PRACH_FORMAT_0,
  NRSCHED_PRACH_FORMAT_1,
  NRSCHED_PRACH_FORMAT_2,
  NRSCHED_PRACH_FORMAT_3,
  NRSCHED_PRACH_FORMAT_A1,
  NRSCHED_PRACH_FORMAT_A2,
  NRSCHED_PRACH_FORMAT_A3,
  NRSCHED_PRACH_FORMAT_B1,
  NRSCHED_PRACH_FORMAT_B2,
  NRSCHED_PRACH_FORMAT_B3,
  NRSCHED_PRACH_FORMAT_B4,
  NRSCHED_PRACH_FORMAT_C0,
  NRSCHED_PRACH_FORMAT_C2
};

enum {
  NRSCHED_UE_EVENT_ADDED,
  NRSCHED_UE_EVENT_REMOVED,
  NRSCHED_UE_EVENT_CONFIGURED,
  NRSCHED_UE_EVENT_ACCESS_FAILED,
  NRSCHED_UE_EVENT_OUT_OF_SYNC,
  NRSCHED_UE_EVENT_IN_SYNC,
  NRSCHED_UE_EVENT_BETTER_BEAM
};

enum { NRSCHED_HARQ_NACK, NRSCHED_HARQ_ACK, NRSCHED_HARQ_DTX };

typedef struct {
  uint8_t start;
  uint8_t length;
} nrsched_symbol_interval;

typedef struct {
  uint16_t start;
  uint16_t length;
} nrsched_prb_interval;

// Resource block n is bit n % 64 of words[n / 64].
typedef struct {
  uint64_t words[5];
} nrsched_prb_set;

typedef uint16_t nrsched_csi_part2_levels[3];

typedef struct {
  uint32_t frequency_domain_resource_assignment;
  uint8_t identifier_for_dci_formats;
  uint8_t bandwidth_part_indicator;
  uint8_t time_domain_resource_assignment;
  uint8_t modulation_and_coding_scheme;
  uint8_t new_data_indicator;
  uint8_t redundancy_version;
  uint8_t harq_process_number;
  uint8_t downlink_assignment_index;
  uint8_t tpc_command;
  uint8_t antenna_ports;
  uint8_t srs_request;
  uint8_t dmrs_sequence_initialization;
  uint8_t minimum_applicable_scheduling_offset_indicator;
  uint8_t cbg_transmission_information;
  uint8_t tb2_modulation_and_coding_scheme;
  uint8_t tb2_new_data_indicator;
  uint8_t tb2_redundancy_version;
  uint8_t srs_offset_indicator;
  uint8_t carrier_indicator;
  uint8_t vrb_to_prb_mapping;
  uint8_t pucch_resource_indicator;
  uint8_t pdsch_to_harq_feedback_timing_indicator;
  uint8_t prb_bundling_size_indicator;
  uint8_t rate_matching_indicator;
  uint8_t zp_csi_rs_trigger;
  uint8_t transmission_configuration_indication;
  uint8_t cbg_flushing_out_information;
  uint8_t tci_selection;
  uint8_t frequency_hopping_flag;
  uint8_t srs_resource_indicator;
  uint16_t precoding_information_and_number_of_layers;
  uint8_t ul_sch_indicator;
  uint8_t second_downlink_assignment_index;
  uint8_t transform_precoder_indicator;
  uint8_t priority_indicator;
  uint8_t csi_request;
  uint8_t ptrs_dmrs_association;
  uint8_t third_downlink_assignment_index;
  uint8_t srs_resource_set_indicator;
  uint8_t second_srs_resource_indicator;
  uint8_t second_precoding_information;
  uint8_t second_ptrs_dmrs_association;
  uint8_t system_information_indicator;
  uint8_t short_messages_indicator;
  uint8_t short_messages;
  uint8_t tb_scaling;
  uint8_t lsbs_of_sfn;
  uint8_t random_access_preamble_index;
  uint8_t ss_pbch_index;
  uint8_t prach_mask_index;
} nrsched_dci_fields;

typedef struct {
  uint64_t words[3];
  uint8_t size;
} nrsched_dci_payload;

typedef struct {
  uint16_t rnti;
  uint16_t scrambling_rnti;
  uint8_t rnti_type;  // NRSCHED_RNTI_*
  uint8_t ssb_index;
  bool pdcch_order;
  uint8_t coreset_id;
  uint8_t search_space_id;
  nrsched_symbol_interval symbols;
  uint8_t aggregation_level;
  uint8_t cce_index;
  NRSCHED_OPTIONAL(uint8_t) second_ssb_index;
  bool linked;
  uint8_t format;  // NRSCHED_DCI_*
  nrsched_dci_fields fields;
  nrsched_dci_payload payload;
  NRSCHED_SPAN(nrsched_dci_fields) blocks;
  nrsched_prb_set prbs;
} nrsched_pdcch_pdu;

typedef struct {
  uint8_t ssb_index;
  nrsched_symbol_interval symbols;
  nrsched_prb_interval prbs;
} nrsched_ssb_pdu;

typedef struct {
  bool zero_power;
  uint8_t resource_id;
} nrsched_csi_rs_pdu;

typedef struct {
  uint16_t symbol_mask;
  uint32_t port_mask;
  uint8_t cdm_groups_without_data;
  bool type2;
  bool enhanced;
  bool double_symbol;
} nrsched_dmrs;

typedef struct {
  uint32_t dmrs_port_mask;
  uint8_t time_density;
  uint8_t frequency_density;
  uint8_t resource_element_offset;
  uint16_t boost_centi_db;
  uint8_t nrof_groups;
  uint8_t samples_per_group;
  uint16_t second_boost_centi_db;
} nrsched_ptrs;

typedef struct {
  uint8_t mcs_table;  // NRSCHED_MCS_TABLE_*
  uint8_t mcs_index;
  uint8_t modulation_order;
  uint8_t redundancy_version;
  uint16_t target_code_rate_x2048;
  bool new_data;
  uint8_t ldpc_base_graph;
  uint32_t tbs_bits;
  uint8_t omitted_cbgs;
  uint8_t transport_block;
} nrsched_codeword;

typedef struct {
  uint8_t lcid;
  uint32_t bytes;
  uint8_t codeword;
} nrsched_logical_channel_grant;

typedef struct {
  uint8_t lcid;
  uint8_t elcid;
  uint8_t bytes;
  uint8_t octets[13];
} nrsched_mac_ce;

typedef struct {
  uint8_t use;  // NRSCHED_SECOND_BEAM_*
  uint8_t ssb_index;
  uint8_t nrof_layers;
} nrsched_second_beam;

typedef struct {
  uint16_t rnti;
  uint16_t scrambling_rnti;
  uint8_t rnti_type;  // NRSCHED_RNTI_*
  uint8_t ssb_index;
  nrsched_second_beam second_beam;
  uint8_t coreset_pool_index;
  uint8_t harq_id;
  uint8_t mapping_type;  // NRSCHED_MAPPING_*
  nrsched_symbol_interval symbols;
  nrsched_dmrs dmrs;
  nrsched_ptrs ptrs;
  uint8_t nrof_layers;
  uint8_t x_overhead;
  uint8_t nrof_codewords;
  uint8_t occasion;
  uint8_t nrof_occasions;
  bool configured;
  nrsched_codeword codewords[2];
  nrsched_prb_set prbs;
} nrsched_shared_channel_pdu;

typedef struct {
  nrsched_shared_channel_pdu channel;
  uint32_t rate_matched_csi_rs;
  uint16_t rate_matched_coresets;
  uint8_t rate_matched_patterns;
  bool rate_matched_lte_crs;
  uint8_t vrb_bundle_size;
  uint8_t prb_bundle_size;
  int8_t power_offset_db;
  uint8_t dmrs_boost_db;
  uint8_t nrof_ports;
  uint8_t precoder_subband_size;
  NRSCHED_SPAN(nrsched_complex) precoder;
  NRSCHED_SPAN(nrsched_logical_channel_grant) logical_channels;
  NRSCHED_SPAN(nrsched_mac_ce) mac_ces;
} nrsched_pdsch_pdu;

typedef struct {
  uint8_t preamble;
  uint16_t rnti;
  uint16_t timing_advance;
  bool success;
  uint32_t ul_grant;
  uint8_t tpc_command;
  uint8_t harq_feedback_timing_indicator;
  uint8_t pucch_resource_indicator;
} nrsched_random_access_response;

typedef struct {
  uint64_t identity;
  bool full_i_rnti;
} nrsched_paging_record;

typedef struct {
  nrsched_pdsch_pdu pdsch;
  uint8_t tb_scaling;
  uint8_t si_message;
  uint32_t si_version;
  NRSCHED_SPAN(nrsched_paging_record) paging_records;
  NRSCHED_OPTIONAL(uint8_t) backoff_indicator;
  NRSCHED_SPAN(nrsched_random_access_response) responses;
} nrsched_broadcast_pdu;

typedef struct {
  uint16_t offset;
  uint8_t bits;
} nrsched_csi_part2_field;

typedef struct {
  nrsched_csi_part2_field fields[3];
  NRSCHED_SPAN(nrsched_csi_part2_levels) sizes;
} nrsched_csi_part2_sizes;

typedef struct {
  uint16_t harq_ack_bits;
  uint16_t csi_part1_bits;
  uint8_t beta_offset_harq_ack;
  uint8_t beta_offset_csi_part1;
  uint8_t scaling_percent;
  uint8_t beta_offsets_csi_part2[2];
  uint16_t csi_part2_capacity;
  NRSCHED_SPAN(nrsched_csi_part2_sizes) csi_part2;
} nrsched_uci_on_pusch_pdu;

typedef struct {
  nrsched_shared_channel_pdu channel;
  bool transform_precoding;
  uint8_t nrof_ports;
  uint8_t srs_resource_indicator;
  uint16_t tpmi;
  uint8_t srs_resource_mask;
  uint8_t srs_resource_set;
  uint8_t second_srs_resource_indicator;
  uint8_t second_tpmi;
  NRSCHED_OPTIONAL(uint16_t) second_hop_prb;
  uint8_t tboms_slots;
  uint8_t tboms_slot;
  uint8_t nominal_symbols;
  bool continues_phase;
  bool high_priority;
  nrsched_uci_on_pusch_pdu uci;
} nrsched_pusch_pdu;

typedef struct {
  uint16_t rnti;
  uint8_t format;
  nrsched_symbol_interval symbols;
  nrsched_prb_interval prbs;
  NRSCHED_OPTIONAL(uint16_t) second_hop_prb;
  uint8_t initial_cyclic_shift;
  uint8_t time_domain_occ;
  uint8_t occ_length;
  uint8_t occ_index;
  bool additional_dmrs;
  bool pi2_bpsk;
  uint8_t ssb_index;
  uint16_t harq_ack_bits;
  uint8_t sr_bits;
  uint16_t csi_part1_bits;
} nrsched_pucch_pdu;

typedef struct {
  uint16_t rnti;
  uint8_t srs_resource_id;
  uint8_t nrof_ports;
  nrsched_symbol_interval symbols;
  nrsched_prb_interval prbs;
  uint8_t comb_size;
  uint8_t comb_offset;
  uint8_t cyclic_shift;
  uint8_t ssb_index;
  uint8_t usage;  // NRSCHED_SRS_USAGE_*
  bool ports8_tdm;
} nrsched_srs_pdu;

typedef struct {
  uint8_t format;  // NRSCHED_PRACH_FORMAT_*
  uint8_t prach_slot;
  uint8_t first_symbol;
  uint8_t nrof_occasions;
  uint8_t ssb_index;
  nrsched_prb_interval prbs;
} nrsched_prach_pdu;

typedef struct {
  uint16_t rnti;
  uint8_t kind;  // NRSCHED_UE_EVENT_*
  uint8_t ssb_index;
} nrsched_ue_event;

typedef struct {
  uint16_t g_rnti;
  uint32_t bytes;
} nrsched_unicast_copy;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  NRSCHED_SPAN(nrsched_ue_event) ue_events;
  NRSCHED_SPAN(nrsched_ssb_pdu) ssbs;
  NRSCHED_SPAN(nrsched_csi_rs_pdu) csi_rs;
  NRSCHED_SPAN(nrsched_pdcch_pdu) dl_pdcchs;
  NRSCHED_SPAN(nrsched_pdsch_pdu) pdschs;
  NRSCHED_SPAN(nrsched_broadcast_pdu) broadcasts;
  NRSCHED_SPAN(nrsched_pdcch_pdu) ul_pdcchs;
  NRSCHED_SPAN(nrsched_pusch_pdu) puschs;
  NRSCHED_SPAN(nrsched_pucch_pdu) pucchs;
  NRSCHED_SPAN(nrsched_srs_pdu) srs;
  NRSCHED_SPAN(nrsched_prach_pdu) prachs;
  NRSCHED_SPAN(nrsched_pusch_pdu) msg_a_puschs;
  NRSCHED_SPAN(nrsched_unicast_copy) unicast_copies;
} nrsched_slot_decision;

typedef struct {
  uint8_t lcid;
  uint32_t bytes;
} nrsched_received_sdu;

typedef struct {
  uint16_t rnti;
  uint8_t lcid;
  uint32_t bytes;
  uint32_t head_of_line_delay_us;
} nrsched_dl_buffer_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint16_t rnti;
  uint8_t reported_groups;
  uint32_t bytes[8];
} nrsched_bsr_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint16_t rnti;
  uint8_t harq_id;
  bool passed;
  NRSCHED_OPTIONAL(float) sinr_db;
  NRSCHED_OPTIONAL(float) timing_offset_ns;
  uint8_t failed_cbgs;
  NRSCHED_SPAN(nrsched_received_sdu) sdus;
  bool configured_grant_confirmation;
  bool second_passed;
} nrsched_crc_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint16_t rnti;
  bool scheduling_request;
  NRSCHED_SPAN(uint8_t) harq_ack;  // NRSCHED_HARQ_*
  NRSCHED_SPAN(uint8_t) csi_part1;
  NRSCHED_OPTIONAL(float) sinr_db;
  NRSCHED_OPTIONAL(float) timing_offset_ns;
  NRSCHED_SPAN(uint8_t) csi_part2;
} nrsched_uci_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint16_t rnti;
  uint8_t srs_resource_id;
  uint8_t nrof_rx_ports;
  uint8_t nrof_srs_ports;
  float noise_variance;
  NRSCHED_SPAN(nrsched_complex) channel;
  NRSCHED_OPTIONAL(float) timing_offset_ns;
  uint8_t usage;  // NRSCHED_SRS_USAGE_*
  nrsched_prb_interval prbs;
} nrsched_srs_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
} nrsched_dropped_slot_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint16_t rnti;
  float headroom_db;
} nrsched_phr_indication;

typedef struct {
  uint16_t rnti;
  uint8_t lcid;
} nrsched_mac_ce_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint8_t prach_slot;
  uint8_t first_symbol;
  uint8_t frequency_index;
  uint8_t preamble;
  uint16_t timing_advance;
  uint16_t tc_rnti;
  bool msg_a_decoded;
  NRSCHED_OPTIONAL(float) sinr_db;
} nrsched_rach_indication;

typedef struct {
  uint8_t cell_id;
  nrsched_slot slot;
  uint16_t tc_rnti;
  uint16_t rnti;
} nrsched_crnti_indication;

typedef struct {
  uint8_t cell_id;
  uint16_t ue_id;
  uint64_t identity;
  bool full_i_rnti;
  uint16_t paging_cycle;
} nrsched_paging_indication;

typedef struct {
  uint8_t cell_id;
  uint32_t version;
  uint16_t sib1_bytes;
  NRSCHED_SPAN(uint16_t) si_message_bytes;
  bool warning;
} nrsched_system_information_indication;

typedef struct {
  uint64_t queue_full;
  uint64_t not_finite;
  uint64_t malformed;
  uint64_t unknown_ue;
  uint64_t stale_slot;
  uint64_t idle_harq;
  uint64_t refused_slots;
} nrsched_input_faults;

typedef struct {
  uint64_t pdcch;
  uint64_t pucch;
  uint64_t harq;
  uint64_t slice;
  uint64_t drx;
  uint64_t prbs;
} nrsched_waits;

typedef struct {
  uint64_t first_transmissions;
  uint64_t retransmissions;
  uint64_t first_results;
  uint64_t first_failures;
  uint64_t acknowledged_bytes;
  uint64_t abandoned_bytes;
  uint64_t prbs;
  uint64_t carrier_prbs;
  uint64_t mcs_sum;
  uint64_t layers_sum;
  uint64_t delay_us_sum;
  nrsched_waits waits;
} nrsched_link_counters;

typedef struct {
  nrsched_link_counters downlink;
  nrsched_link_counters uplink;
} nrsched_traffic_counters;

typedef struct {
  uint64_t preambles;
  uint64_t unanswered_preambles;
  uint64_t accesses;
  uint64_t missing_msg3s;
  uint64_t pdcch_orders;
  uint64_t pages;
  uint64_t dropped_pages;
  uint64_t missed_system_information;
} nrsched_common_channel_counters;
