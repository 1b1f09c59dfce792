// C reads the PDUs of a decision where they lie, so the structs of both languages must be alike.
#include <cstddef>

#include "scheduler/c_types.h"
#include "scheduler/counters.h"
#include "scheduler/decision.h"
#include "scheduler/indications.h"

// The PDUs have base classes, none of them virtual.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Winvalid-offsetof"

// NOLINTBEGIN(bugprone-macro-parentheses, bugprone-sizeof-*)
// Each rescan checks one more member, and there are 64 of them.
#define NRSCHED_PARENS ()
#define NRSCHED_RESCAN4(...) __VA_ARGS__
#define NRSCHED_RESCAN3(...) \
  NRSCHED_RESCAN4(NRSCHED_RESCAN4(NRSCHED_RESCAN4(NRSCHED_RESCAN4(__VA_ARGS__))))
#define NRSCHED_RESCAN2(...) \
  NRSCHED_RESCAN3(NRSCHED_RESCAN3(NRSCHED_RESCAN3(NRSCHED_RESCAN3(__VA_ARGS__))))
#define NRSCHED_RESCAN(...) \
  NRSCHED_RESCAN2(NRSCHED_RESCAN2(NRSCHED_RESCAN2(NRSCHED_RESCAN2(__VA_ARGS__))))
#define NRSCHED_AGAIN() NRSCHED_MEMBERS
#define NRSCHED_MEMBERS(C, Cpp, member, ...)                                                    \
  static_assert(                                                                                \
      offsetof(C, member) == offsetof(Cpp, member) && sizeof(C::member) == sizeof(Cpp::member), \
      #member);                                                                                 \
  __VA_OPT__(NRSCHED_AGAIN NRSCHED_PARENS(C, Cpp, __VA_ARGS__))
#define NRSCHED_ALIKE(C, Cpp, ...) \
  NRSCHED_RESCAN(NRSCHED_MEMBERS(C, Cpp, __VA_ARGS__)) static_assert(sizeof(C) == sizeof(Cpp))

namespace nrsched {

static_assert(NRSCHED_DCI_FORMAT_4_2 == static_cast<int>(DciFormat::kFormat4_2));
static_assert(NRSCHED_MAPPING_TYPE_B == static_cast<int>(MappingType::kTypeB));
static_assert(NRSCHED_RNTI_TPC_SRS == static_cast<int>(RntiType::kTpcSrs));
static_assert(NRSCHED_MCS_TABLE_TRANSFORM_PRECODING_LOW_SE ==
              static_cast<int>(McsIndexTable::kTransformPrecodingLowSe));
static_assert(NRSCHED_SECOND_BEAM_SAME_SIGNAL == static_cast<int>(SecondBeam::Use::kSameSignal));
static_assert(NRSCHED_SRS_USAGE_ANTENNA_SWITCHING == static_cast<int>(SrsUsage::kAntennaSwitching));
static_assert(NRSCHED_PRACH_FORMAT_C2 == static_cast<int>(PrachFormat::kC2));
static_assert(NRSCHED_UE_EVENT_BETTER_BEAM == static_cast<int>(UeEvent::Kind::kBetterBeam));
static_assert(NRSCHED_HARQ_DTX == static_cast<int>(HarqAck::kDtx));

NRSCHED_ALIKE(nrsched_symbol_interval, SymbolInterval, start, length);

NRSCHED_ALIKE(nrsched_prb_interval, PrbInterval, start, length);

NRSCHED_ALIKE(nrsched_dci_fields, DciFields, frequency_domain_resource_assignment,
              identifier_for_dci_formats, bandwidth_part_indicator, time_domain_resource_assignment,
              modulation_and_coding_scheme, new_data_indicator, redundancy_version,
              harq_process_number, downlink_assignment_index, tpc_command, antenna_ports,
              srs_request, dmrs_sequence_initialization,
              minimum_applicable_scheduling_offset_indicator, cbg_transmission_information,
              tb2_modulation_and_coding_scheme, tb2_new_data_indicator, tb2_redundancy_version,
              srs_offset_indicator, carrier_indicator, vrb_to_prb_mapping, pucch_resource_indicator,
              pdsch_to_harq_feedback_timing_indicator, prb_bundling_size_indicator,
              rate_matching_indicator, zp_csi_rs_trigger, transmission_configuration_indication,
              cbg_flushing_out_information, tci_selection, frequency_hopping_flag,
              srs_resource_indicator, precoding_information_and_number_of_layers, ul_sch_indicator,
              second_downlink_assignment_index, transform_precoder_indicator, priority_indicator,
              csi_request, ptrs_dmrs_association, third_downlink_assignment_index,
              srs_resource_set_indicator, second_srs_resource_indicator,
              second_precoding_information, second_ptrs_dmrs_association,
              system_information_indicator, short_messages_indicator, short_messages, tb_scaling,
              lsbs_of_sfn, random_access_preamble_index, ss_pbch_index, prach_mask_index);

NRSCHED_ALIKE(nrsched_dci_payload, DciPayload, words, size);

NRSCHED_ALIKE(nrsched_pdcch_pdu, PdcchPdu, rnti, scrambling_rnti, rnti_type, ssb_index, pdcch_order,
              coreset_id, search_space_id, symbols, aggregation_level, cce_index, second_ssb_index,
              linked, format, fields, payload, blocks, prbs);

NRSCHED_ALIKE(nrsched_ssb_pdu, SsbPdu, ssb_index, symbols, prbs);

NRSCHED_ALIKE(nrsched_csi_rs_pdu, CsiRsPdu, zero_power, resource_id);

NRSCHED_ALIKE(nrsched_dmrs, Dmrs, symbol_mask, port_mask, cdm_groups_without_data, type2, enhanced,
              double_symbol);

NRSCHED_ALIKE(nrsched_ptrs, Ptrs, dmrs_port_mask, time_density, frequency_density,
              resource_element_offset, boost_centi_db, nrof_groups, samples_per_group,
              second_boost_centi_db);

NRSCHED_ALIKE(nrsched_codeword, Codeword, mcs_table, mcs_index, modulation_order,
              redundancy_version, target_code_rate_x2048, new_data, ldpc_base_graph, tbs_bits,
              omitted_cbgs, transport_block);

NRSCHED_ALIKE(nrsched_logical_channel_grant, LogicalChannelGrant, lcid, bytes, codeword);

NRSCHED_ALIKE(nrsched_mac_ce, MacCe, lcid, elcid, bytes, octets);

NRSCHED_ALIKE(nrsched_second_beam, SecondBeam, use, ssb_index, nrof_layers);

NRSCHED_ALIKE(nrsched_shared_channel_pdu, SharedChannelPdu, rnti, scrambling_rnti, rnti_type,
              ssb_index, second_beam, coreset_pool_index, harq_id, mapping_type, symbols, dmrs,
              ptrs, nrof_layers, x_overhead, nrof_codewords, occasion, nrof_occasions, configured,
              codewords, prbs);

NRSCHED_ALIKE(nrsched_pdsch_pdu, PdschPdu, rate_matched_csi_rs, rate_matched_coresets,
              rate_matched_patterns, rate_matched_lte_crs, vrb_bundle_size, prb_bundle_size,
              power_offset_db, dmrs_boost_db, nrof_ports, precoder_subband_size, precoder,
              logical_channels, mac_ces);

NRSCHED_ALIKE(nrsched_random_access_response, RandomAccessResponse, preamble, rnti, timing_advance,
              success, ul_grant, tpc_command, harq_feedback_timing_indicator,
              pucch_resource_indicator);

NRSCHED_ALIKE(nrsched_paging_record, PagingRecord, identity, full_i_rnti);

NRSCHED_ALIKE(nrsched_broadcast_pdu, BroadcastPdu, tb_scaling, si_message, si_version,
              paging_records, backoff_indicator, responses);

NRSCHED_ALIKE(nrsched_csi_part2_field, CsiPart2Sizes::Field, offset, bits);

NRSCHED_ALIKE(nrsched_csi_part2_sizes, CsiPart2Sizes, fields, sizes);

NRSCHED_ALIKE(nrsched_uci_on_pusch_pdu, UciOnPuschPdu, harq_ack_bits, csi_part1_bits,
              beta_offset_harq_ack, beta_offset_csi_part1, scaling_percent, beta_offsets_csi_part2,
              csi_part2_capacity, csi_part2);

NRSCHED_ALIKE(nrsched_pusch_pdu, PuschPdu, transform_precoding, nrof_ports, srs_resource_indicator,
              tpmi, srs_resource_mask, srs_resource_set, second_srs_resource_indicator, second_tpmi,
              second_hop_prb, tboms_slots, tboms_slot, nominal_symbols, continues_phase,
              high_priority, uci);

NRSCHED_ALIKE(nrsched_pucch_pdu, PucchPdu, rnti, format, symbols, prbs, second_hop_prb,
              initial_cyclic_shift, time_domain_occ, occ_length, occ_index, additional_dmrs,
              pi2_bpsk, ssb_index, harq_ack_bits, sr_bits, csi_part1_bits);

NRSCHED_ALIKE(nrsched_srs_pdu, SrsPdu, rnti, srs_resource_id, nrof_ports, symbols, prbs, comb_size,
              comb_offset, cyclic_shift, ssb_index, usage, ports8_tdm);

NRSCHED_ALIKE(nrsched_prach_pdu, PrachPdu, format, prach_slot, first_symbol, nrof_occasions,
              ssb_index, prbs);

NRSCHED_ALIKE(nrsched_ue_event, UeEvent, rnti, kind, ssb_index);

NRSCHED_ALIKE(nrsched_unicast_copy, UnicastCopy, g_rnti, bytes);

NRSCHED_ALIKE(nrsched_received_sdu, ReceivedSdu, lcid, bytes);

NRSCHED_ALIKE(nrsched_input_faults, InputFaults, queue_full, not_finite, malformed, unknown_ue,
              stale_slot, idle_harq, refused_slots);

NRSCHED_ALIKE(nrsched_waits, Waits, pdcch, pucch, harq, slice, drx, prbs);

NRSCHED_ALIKE(nrsched_link_counters, LinkCounters, first_transmissions, retransmissions,
              first_results, first_failures, acknowledged_bytes, abandoned_bytes, prbs,
              carrier_prbs, mcs_sum, layers_sum, delay_us_sum, waits);

NRSCHED_ALIKE(nrsched_traffic_counters, TrafficCounters, downlink, uplink);

NRSCHED_ALIKE(nrsched_common_channel_counters, CommonChannelCounters, preambles,
              unanswered_preambles, accesses, missing_msg3s, pdcch_orders, pages, dropped_pages,
              missed_system_information);

}  // namespace nrsched
// NOLINTEND(bugprone-macro-parentheses, bugprone-sizeof-*)

#pragma GCC diagnostic pop
