#include "tests/tools/ue_model/link_examples.h"

#include "absl/strings/str_cat.h"

namespace nrsched::ue_model::examples {
namespace {

constexpr char kAcked[] = "harq_ack: HARQ_ACK_ACK";

LinkTrace InFallback() {
  LinkTrace t;
  t.ue.set_starts_in_fallback(true);
  Set(t.common(),
      "uplink_config_common { initial_uplink_bwp { pucch_config_common { pucch_resource_common: 11 "
      "} } }");
  return t;
}

// Three HARQ-ACK bits in slot 6, on a resource of that format.
LinkTrace OnLongPucch(const std::string& resource, const std::string& config,
                      const std::string& pdu) {
  LinkTrace t;
  Set(t.pucch_config()->mutable_resource_to_add_mod_list(1), resource);
  Set(t.pucch_config(), config);
  for (const int n : {0, 1, 2}) {
    t.Assign(n, {.k1 = 6 - n, .harq_id = n, .dci = absl::StrCat("downlink_assignment_index: ", n)});
  }
  Set(t.Ack(6, 3), pdu);
  return t;
}

}  // namespace

LinkTrace Plain() {
  LinkTrace t;
  t.Assign(0);
  t.Ack(4);
  t.Grant(1);
  return t;
}

// The SR is not there before slot 6.
LinkTrace Fallback() {
  LinkTrace t = InFallback();
  t.AddSr(5, 2);
  t.Assign(0, {.fallback = true, .pdu = "logical_channels { lcid: 1 bytes: 86 }"});
  t.CommonAck(4);
  t.Grant(1, {.fallback = true});
  t.Event(6, "CONFIGURED");
  // The block of slot 0 again, in the other format.
  t.Assign(6, {.new_data = false, .dci = "tb1_modulation_and_coding_scheme: 29"});
  Set(t.at(6).mutable_pdschs(0)->mutable_codewords(0), "mcs_index: 29 tbs_bits: 704");
  t.ListSr(7);
  t.Ack(10);
  return t;
}

// Msg4 twice, and then a block with the same process and NDI.
LinkTrace Msg4() {
  LinkTrace t = InFallback();
  t.AddRandomAccess();
  t.access = {.awaits_msg4 = true};
  t.Assign(
      0,
      {.k1 = 3,
       .fallback = true,
       .pdu =
           "rnti_type: RNTI_TYPE_TC mac_ces { lcid: 62 bytes: 6 } logical_channels { bytes: 79 }"});
  t.CommonAck(3);
  t.reports[3] = "harq_ack: HARQ_ACK_DTX";
  t.Assign(4, {.fallback = true, .new_data = false, .pdu = "rnti_type: RNTI_TYPE_TC"});
  t.CommonAck(8);
  t.reports[8] = kAcked;
  for (const int slot : {0, 4}) t.at(slot).mutable_dl_pdcchs(0)->set_rnti_type(v1::RNTI_TYPE_TC);
  t.Assign(9, {.fallback = true});
  t.CommonAck(13);
  return t;
}

// The command of slot 3 keeps the UE aligned through slot 13. The SR is gone from slot 14 to 26.
LinkTrace OutOfSync() {
  LinkTrace t;
  t.AddRandomAccess();
  Set(&t.ue, "mac_cell_group_config { time_alignment_timer: 10 }");
  t.AddSr(5, 3);
  t.Grant(0, {.harq_id = 1});
  t.Assign(3, {.pdu = "mac_ces { lcid: 61 bytes: 1 octets: '\\x21' }"});
  t.Ack(7);
  for (const int slot : {3, 8, 13, 28}) t.ListSr(slot);
  t.Event(14, "OUT_OF_SYNC");
  t.Order(15);
  t.crnti_slot = 22;
  t.Event(23, "IN_SYNC");
  // New data, though the NDI is the same.
  t.Grant(23, {.offset = 2, .harq_id = 1, .fallback = true});
  t.Event(26, "CONFIGURED");
  return t;
}

LinkTrace PowerControl() {
  LinkTrace t;
  t.AddCsi(80, 79);
  Set(t.serving()->mutable_csi_meas_config()->mutable_nzp_csi_rs_resource_to_add_mod_list(0),
      "power_control_offset: -5 power_control_offset_ss: 3");
  t.Assign(0, {.dci = "tpc_command_for_scheduled_pucch: 0", .pdu = "power_offset_db: -2"});
  t.Ack(4);
  t.Grant(1, {.dci = "tpc_command_for_scheduled_pusch: 3"});
  t.Grant(2, {.harq_id = 1});
  t.Grant(3, {.harq_id = 2, .dci = "tpc_command_for_scheduled_pusch: 2"});
  return t;
}

// Each DCI after the first is in the last slot that one timer allows, or follows the SR of slot 13.
LinkTrace Sleeping() {
  LinkTrace t;
  Set(t.ue.mutable_mac_cell_group_config()->mutable_drx_config(), R"pb(
    drx_long_cycle: 40
    drx_on_duration_timer: 2
    drx_inactivity_timer: 2
    drx_harq_rtt_timer_dl: 14
    drx_retransmission_timer_dl: 2
    drx_harq_rtt_timer_ul: 14
    drx_retransmission_timer_ul: 2)pb");
  t.AddSr(20, 13);
  t.Assign(1);
  t.Assign(3, {.harq_id = 1});
  t.Assign(8, {.new_data = false});
  for (const int slot : {5, 7, 12}) t.Ack(slot);
  t.reports[5] = "harq_ack: HARQ_ACK_NACK";
  t.ListSr(13);
  t.reports[13] = "scheduling_request: true";
  t.Grant(15);
  t.Grant(22, {.new_data = false});
  return t;
}

// The DCI of slot 1 is known 4 ms before the reports of slots 5 to 10. Only some are listened for.
LinkTrace SleepingWithCsi() {
  LinkTrace t;
  Set(t.ue.mutable_mac_cell_group_config()->mutable_drx_config(),
      "drx_long_cycle: 40 drx_on_duration_timer: 2 drx_inactivity_timer: 10");
  t.AddCsi(1, 0);
  t.Assign(1, {.k1 = 2});
  t.Ack(3);
  for (const int slot : {0, 5, 10}) t.ListCsi(slot);
  t.at(12);
  return t;
}

// Slots 6 to 9 overlap the gap.
LinkTrace MeasurementGaps() {
  LinkTrace t;
  Set(&t.ue, "meas_gap_config { gap_offset: 6 mgl: 3.5 mgrp: 20 }");
  t.AddSr(2, 0);
  for (const int slot : {0, 2, 4, 10, 12}) t.ListSr(slot);
  t.Assign(1);
  t.Ack(5);
  t.Assign(10, {.k1 = 3, .harq_id = 1});
  t.Ack(13);
  return t;
}

// Up from 24 PRBs by the DCI of slot 0. After that of slot 4 the timer runs through slot 8, and the
// switch back takes slots 9 to 11.
LinkTrace TwoBwps() {
  LinkTrace t;
  v1::BwpDownlinkCommon* initial =
      t.common()->mutable_downlink_config_common()->mutable_initial_downlink_bwp();
  v1::BwpDownlink* wide = t.serving()->add_downlink_bwp_to_add_mod_list();
  wide->set_bwp_id(1);
  *wide->mutable_bwp_common() = *initial;
  *wide->mutable_bwp_dedicated() = *Downlink(t.ue);
  initial->mutable_generic_parameters()->set_nrof_rbs(24);
  t.serving()->set_bwp_inactivity_timer(4);
  t.ue.mutable_capability()->set_bwp_switching_delay(2);

  t.widths = {{"bandwidth_part_indicator", 1}, {"frequency_domain_resource_assignment", 9}};
  t.Assign(0, {.offset = 3, .k1 = 2, .first_prb = 40, .dci = "bandwidth_part_indicator: 1"});
  t.widths["frequency_domain_resource_assignment"] = 11;
  t.Assign(4, {.harq_id = 1, .first_prb = 42, .dci = "bandwidth_part_indicator: 1"});
  t.widths["frequency_domain_resource_assignment"] = 9;
  t.riv_rbs = 24;
  t.Assign(12, {.harq_id = 2});
  for (const int slot : {5, 8, 16}) t.Ack(slot);
  return t;
}

// The change of slot 1 applies K0min = 2 slots later.
LinkTrace MinimumOffsets() {
  LinkTrace t;
  t.pdsch_config()->add_minimum_scheduling_offset_k0(2);
  Uplink(t.ue)->mutable_pusch_config()->add_minimum_scheduling_offset_k2(4);
  t.widths = {{"minimum_applicable_scheduling_offset_indicator", 1}};
  const std::string loaded = "minimum_applicable_scheduling_offset_indicator: 1";
  t.Assign(0, {.offset = 2, .k1 = 6});
  t.Assign(1, {.offset = 2, .k1 = 6, .harq_id = 1, .dci = loaded});
  t.Grant(3, {.offset = 2, .dci = loaded});
  t.Assign(4, {.k1 = 6, .harq_id = 2, .dci = loaded});
  for (const int slot : {8, 9, 10}) t.Ack(slot);
  return t;
}

// Of 13 bundles of 4, those from 0 go to 0, 6 and 1. In a common search space, of 26 bundles of 2,
// they go to 0, 13, 1, 14 and 2.
LinkTrace Interleaved() {
  LinkTrace t;
  Set(t.pdsch_config(), R"pb(
    vrb_to_prb_interleaver: 4
    dynamic_bundling {
      bundle_size_set1: PRB_BUNDLE_SIZE_N4_WIDEBAND
      bundle_size_set2: PRB_BUNDLE_SIZE_WIDEBAND
    })pb");
  t.widths = {{"vrb_to_prb_mapping", 1}, {"prb_bundling_size_indicator", 1}};
  const std::string upper = " prbs { start: 24 length: 4 }";
  t.Assign(0, {.dci = "vrb_to_prb_mapping: 1 prb_bundling_size_indicator: 1",
               .pdu = "vrb_bundle_size: 4 prb_bundle_size: 4" + upper});
  t.Assign(1, {.harq_id = 1,
               .fallback = true,
               .dci = "vrb_to_prb_mapping: 1",
               .pdu = "vrb_bundle_size: 2 prbs { start: 26 length: 4 }"});
  for (const int slot : {0, 1}) t.at(slot).mutable_pdschs(0)->mutable_prbs(0)->set_length(6);
  t.Assign(2, {.harq_id = 2, .pdu = "prb_bundle_size: 0"});
  for (const int slot : {4, 5, 6}) t.Ack(slot);
  return t;
}

// Group 1 is PRBs 2 and 3 on symbols 4 and 5, and group 2 the CORESET.
LinkTrace Patterns() {
  LinkTrace t;
  const std::string bitmaps =
      R"pb(bitmaps { resource_blocks: "0011" symbols_in_resource_block: "00001100000000" })pb";
  Set(t.cell.add_rate_match_patterns(), "rate_match_pattern_id: 5 " + bitmaps);
  Set(t.serving()->add_rate_match_pattern_to_add_mod_list(), bitmaps);
  Set(t.pdsch_config(), R"pb(
    rate_match_pattern_to_add_mod_list { control_resource_set: 1 }
    rate_match_pattern_group1 { cell_level: 0 }
    rate_match_pattern_group2 { bwp_level: 0 })pb");
  Set(t.common()
          ->mutable_downlink_config_common()
          ->mutable_initial_downlink_bwp()
          ->mutable_pdsch_config_common()
          ->mutable_pdsch_time_domain_allocation_list(1),
      "start_symbol: 0 length: 12");
  t.widths = {{"rate_matching_indicator", 2}};
  t.Assign(0, {.dci = "rate_matching_indicator: 2", .pdu = "rate_matched_patterns: 32"});
  t.Assign(1, {.harq_id = 1, .fallback = true, .pdu = "rate_matched_patterns: 32"});
  t.Assign(2, {.offset = 1,
               .harq_id = 2,
               .first_prb = 20,
               .dci = "rate_matching_indicator: 3",
               .pdu = "rate_matched_coresets: 2 symbols { start: 0 length: 12 }"});
  t.at(3).mutable_pdschs(0)->mutable_codewords(0)->set_tbs_bits(888);
  for (const int slot : {4, 5, 7}) t.Ack(slot);
  return t;
}

// The cell keeps one RE of each PRB empty in slots 1 and 9: first triggered, then activated.
LinkTrace ZpCsiRs() {
  LinkTrace t;
  const std::string mapping = R"pb(
    resource_mapping {
      frequency_domain_allocation: "000000000001"
      nrof_ports: 1
      first_ofdm_symbol_in_time_domain: 5
      freq_band { nrof_rbs: 52 }
    })pb";
  Set(t.cell.add_zp_csi_rs_resources(),
      mapping + " periodicity_and_offset { periodicity: 8 offset: 1 }");
  *t.pdsch_config()->add_zp_csi_rs_resource_to_add_mod_list() = t.cell.zp_csi_rs_resources(0);
  Set(t.pdsch_config()->add_zp_csi_rs_resource_to_add_mod_list(),
      mapping + " zp_csi_rs_resource_id: 1");
  Set(t.pdsch_config(), R"pb(
    aperiodic_zp_csi_rs_resource_sets_to_add_mod_list {
      zp_csi_rs_resource_set_id: 1
      zp_csi_rs_resource_id_list: 1
    }
    sp_zp_csi_rs_resource_sets_to_add_mod_list {
      zp_csi_rs_resource_set_id: 2
      zp_csi_rs_resource_id_list: 0
    })pb");
  t.widths = {{"zp_csi_rs_trigger", 1}};
  t.Assign(1, {.dci = "zp_csi_rs_trigger: 1",
               .pdu = "rate_matched_csi_rs: 1 mac_ces { lcid: 48 bytes: 2 octets: '\\x80\\x02' }"});
  t.Assign(9, {.harq_id = 1, .pdu = "rate_matched_csi_rs: 1"});
  for (const int slot : {1, 9}) t.at(slot).add_csi_rs()->set_zero_power(true);
  for (const int slot : {5, 13}) t.Ack(slot);
  t.reports[5] = kAcked;
  return t;
}

// The LTE carrier starts with PRB 26.
LinkTrace LteCrs() {
  LinkTrace t;
  Set(t.common()->mutable_lte_crs_to_match_around(),
      "carrier_freq_dl: 462 carrier_bandwidth_dl: 25 nrof_crs_ports: 2");
  *t.serving()->mutable_lte_crs_to_match_around() = t.common()->lte_crs_to_match_around();
  t.Assign(0, {.first_prb = 22, .pdu = "rate_matched_lte_crs: true"});
  t.Assign(1, {.harq_id = 1, .first_prb = 16});
  for (const int slot : {4, 5}) t.Ack(slot);
  return t;
}

// Three bits on PUCCH, one for a lone DCI format 1_0, and three on PUSCH.
LinkTrace Type1() {
  LinkTrace t;
  Set(&t.ue,
      "physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC "
      "}");
  t.pucch_config()->clear_dl_data_to_ul_ack();
  Set(t.pucch_config(), "dl_data_to_ul_ack: [ 3, 2, 4 ]");
  t.widths = {{"downlink_assignment_index", 0},
              {"first_downlink_assignment_index", 1},
              {"pdsch_to_harq_feedback_timing_indicator", 2}};
  t.Assign(0);
  t.Assign(1, {.k1 = 3, .harq_id = 1});
  t.Ack(4, 3);
  t.Assign(5, {.harq_id = 2, .fallback = true});
  t.Ack(9);
  t.Assign(7, {.harq_id = 3});
  t.Grant(7, {.dci = "first_downlink_assignment_index: 1",
              .pdu = "uci { harq_ack_bits: 3 beta_offset_harq_ack: 11 scaling_percent: 100 }"});
  return t;
}

// A PRB takes 12 x 3 x 0.08 = 2.88 bits.
LinkTrace Format3() {
  return OnLongPucch("format3 { nrof_prbs: 4 nrof_symbols: 4 }",
                     "format3 { max_code_rate: 0.08 pi2_bpsk: true }",
                     "format: 3 symbols { start: 0 length: 4 } prbs { length: 2 } pi2_bpsk: true");
}

LinkTrace Format4() {
  return OnLongPucch(
      "format4 { nrof_symbols: 14 occ_length: 4 occ_index: 3 }",
      "format4 { max_code_rate: 0.25 additional_dmrs: true }",
      "format: 4 symbols { start: 0 length: 14 } occ_length: 4 occ_index: 3 additional_dmrs: true");
}

// The PDSCH of slot 3 is assigned early enough to cancel that slot's SR.
LinkTrace HalfDuplexRedCap() {
  LinkTrace t;
  Set(t.ue.mutable_capability(), "red_cap: RED_CAP_R18 half_duplex_fdd_type_a_red_cap: true");
  t.AddSr(5, 3);
  t.Assign(0, {.offset = 3});
  t.Ack(7);
  t.ListSr(8);
  return t;
}

// The SRS is on the last of 12 symbols.
LinkTrace ExtendedCp() {
  LinkTrace t;
  t.SetSpacing(60);
  Set(t.common(), R"pb(
    downlink_config_common {
      initial_downlink_bwp { generic_parameters { extended_cyclic_prefix: true } }
    }
    uplink_config_common {
      initial_uplink_bwp { generic_parameters { extended_cyclic_prefix: true } }
    })pb");
  Uplink(t.ue)
      ->mutable_srs_config()
      ->mutable_srs_resource_to_add_mod_list(0)
      ->mutable_periodic()
      ->set_offset(1);
  Set(t.at(1).add_srs(),
      "rnti: 40000 nrof_ports: 1 symbols { start: 11 length: 1 } prbs { length: 4 } comb_size: 2");
  // 22 symbols of 2560 samples are more than N1 = 20 of 2192.
  t.Assign(0, {.k1 = 2});
  t.Ack(2);
  return t;
}

// DDDSU, and the UE on the second of two beams.
LinkTrace Fr2() {
  LinkTrace t;
  t.SetSpacing(120);
  t.common()->set_ssb_positions_in_burst("11" + std::string(62, '0'));
  Set(t.common(), R"pb(
    ssb_periodicity_serving_cell: 20
    downlink_config_common { frequency_info_dl { ssb_pattern: SSB_PATTERN_CASE_D } }
    tdd_ul_dl_configuration_common {
      pattern1 {
        dl_ul_transmission_periodicity: 0.625
        nrof_downlink_slots: 3
        nrof_uplink_slots: 1
        nrof_uplink_symbols: 4
      }
    })pb");
  t.serving()->set_ssb_index(1);
  Set(&t.at(0), R"pb(
    ssbs {
      symbols { start: 4 length: 4 }
      prbs { length: 20 }
    }
    ssbs {
      ssb_index: 1
      symbols { start: 8 length: 4 }
      prbs { length: 20 }
    })pb");
  // 26 symbols for N1 = 24.
  t.Assign(2, {.k1 = 2, .pdu = "ssb_index: 1"});
  t.at(2).mutable_dl_pdcchs(0)->set_ssb_index(1);
  t.Ack(4)->set_ssb_index(1);
  return t;
}

}  // namespace nrsched::ue_model::examples
