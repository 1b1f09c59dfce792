// The examples of several carriers, and of multicast.

#include "absl/strings/substitute.h"
#include "tests/tools/ue_model/multi_point_examples.h"

namespace nrsched::ue_model::examples {
namespace {

// An SCell like the SpCell, but for its subcarrier spacing.
LinkTrace WithSecondary(int khz) {
  LinkTrace t;
  Set(&t.cell, "carrier_group { carrier_group_id: 1 }");
  t.widths["downlink_assignment_index"] = 4;
  LinkTrace secondary = t;
  secondary.at(0).clear_ue_events();
  secondary.SetSpacing(khz);
  secondary.cell.set_cell_id(1);
  Set(secondary.serving(), "cell_id: 1 serv_cell_index: 1");
  t.secondaries.push_back(secondary);
  Set(t.ue.mutable_capability(),
      "carrier_aggregation { carriers_dl: 2 carriers_ul: 2 diff_numerology_within_pucch_group: "
      "true }");
  return t;
}

// Without an offset, slots 2 and 3 of the SCell lie in slot 1. The DAIs count the SpCell's PDSCH
// and that of slot 2 in one monitoring occasion. The SCell's PUSCH, of 5.0 to 5.43 ms, ends before
// the PUCCH of slot 5 starts; that of 6.5 to 6.93 ms takes the HARQ-ACK of slot 6.
LinkTrace CarriersOffsetBy(int offset) {
  LinkTrace t = WithSecondary(30);
  LinkTrace& s = t.secondaries[0];
  s.cell.mutable_carrier_group()->set_frame_offset_slots(offset);
  s.serving()->set_ca_slot_offset(offset);
  t.ue.mutable_capability()->mutable_carrier_aggregation()->set_inter_ca_non_aligned_frame(offset !=
                                                                                           0);
  t.Assign(1, {.dci = "downlink_assignment_index: 1"});
  s.Assign(2 - offset, {.dci = "downlink_assignment_index: 5"});
  s.Assign(3 - offset, {.harq_id = 1, .dci = "downlink_assignment_index: 10"});
  t.Ack(5, 3);
  s.Grant(6 - offset);
  t.Assign(2, {.harq_id = 1});
  s.Grant(9 - offset,
          {.harq_id = 1,
           .dci = "first_downlink_assignment_index: 0",
           .pdu = "uci { harq_ack_bits: 1 beta_offset_harq_ack: 11 scaling_percent: 100 }"});
  t.at(7);
  return t;
}

// Like search space 2, whose two candidates fill the CORESET.
v1::SearchSpace SpaceOfType(LinkTrace& t, int id, v1::SearchSpaceType type) {
  v1::SearchSpace space = PdcchOf(t)->search_spaces_to_add_mod_list(0);
  space.set_search_space_id(id);
  space.set_search_space_type(type);
  return space;
}

LinkTrace InGroup(v1::SearchSpaceType type) {
  LinkTrace t;
  Set(&t.ue,
      "mac_cell_group_config { g_rnti_config_to_add_mod_list { g_rnti: 50002 } } "
      "capability { multicast { dynamic_multicast: true } } rlc_bearer_to_add_mod_list { "
      "logical_channel_identity: 20 multicast_rlc_bearer_config { g_rnti: 50002 is_ptm_entity: "
      "true } }");
  *Downlink(t.ue)
       ->mutable_cfr_config_multicast()
       ->mutable_pdcch_config_multicast()
       ->add_search_spaces_to_add_mod_list() = SpaceOfType(t, 5, type);
  return t;
}

constexpr char kOfGroup[] = "rnti: 50002 scrambling_rnti: 50002 rnti_type: RNTI_TYPE_MULTICAST ";

}  // namespace

LinkTrace TwoCarriers() { return CarriersOffsetBy(0); }
LinkTrace UnalignedCarriers() { return CarriersOffsetBy(2); }

// K0 counts from slot 2 of the SCell, which starts with the PDCCH. N_pdsch leaves only slot 3.
LinkTrace CrossCarrier() {
  LinkTrace t = WithSecondary(30);
  LinkTrace& s = t.secondaries[0];
  Set(&t.ue, "capability { carrier_aggregation { cross_carrier_scheduling: true } }");
  Set(t.serving(), "cross_carrier_scheduling_config { own { cif_presence: true } }");
  Set(s.serving(), "cross_carrier_scheduling_config { other { cif_in_scheduling_cell: 3 } }");
  PdcchOf(s)->Clear();
  Set(PdcchOf(s),
      "search_spaces_to_add_mod_list { search_space_id: 2 nrof_candidates { aggregation_level2: 2 "
      "} }");
  Set(PdcchOf(t),
      "control_resource_set_to_add_mod_list { control_resource_set_id: 1 "
      "frequency_domain_resources: '1111' duration: 1 tci_present_in_dci: true }");
  t.widths["carrier_indicator"] = t.widths["transmission_configuration_indication"] = 3;
  DownlinkDci(t, 1, "carrier_indicator: 3 time_domain_resource_assignment: 1");
  ListPdsch(s, 3);
  t.Ack(5);
  return t;
}

// The first DCI has a bit for each cell, and K1 counts from its later PDSCH. The second schedules
// the SCell alone, and so is in the first sub-codebook.
LinkTrace MultiCellDci() {
  LinkTrace t = WithSecondary(15);
  LinkTrace& s = t.secondaries[0];
  Set(&t.ue,
      "capability { carrier_aggregation { multi_cell_pdsch_dci_1_3: true multi_cell_pusch_dci_0_3: "
      "true } }");
  Set(t.serving(), R"pb(mc_dci_set_of_cells {
                          scheduled_cell_list_dci_1_3: [ 0, 1 ]
                          scheduled_cell_list_dci_0_3: [ 0, 1 ]
                          tdra_field_index_list_dci_1_3 { rows: [ 0, 0 ] }
                          tdra_field_index_list_dci_1_3 { rows: [ 0, 1 ] }
                          tdra_field_index_list_dci_0_3 { rows: [ 0, 0 ] }
                          tdra_field_index_list_dci_0_3 { rows: [ 0, 1 ] }
                        })pb");
  PdcchOf(t)->mutable_search_spaces_to_add_mod_list(0)->set_search_space_type(
      v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL);
  PdcchOf(s)->Clear();
  constexpr char kDownlink[] =
      "format_1_3 { identifier_for_dci_formats: 1 tpc_command_for_scheduled_pucch: 1 "
      "time_domain_resource_assignment: $0 "
      "pdsch_to_harq_feedback_timing_indicator: $1 blocks { frequency_domain_resource_assignment: "
      "$2 "
      "tb1_modulation_and_coding_scheme: 5 antenna_ports: 3 } blocks { "
      "frequency_domain_resource_assignment: 470 "
      "tb1_modulation_and_coding_scheme: 5 antenna_ports: 3 harq_process_number: $3 } }";
  t.Dci(1, absl::Substitute(kDownlink, 1, 3, 468, 1));
  ListPdsch(t, 1);
  ListPdsch(s, 2, {.harq_id = 1, .first_prb = 2});
  t.Dci(3, absl::Substitute(kDownlink, 0, 2, 2047, 2));
  ListPdsch(s, 3, {.harq_id = 2, .first_prb = 2});
  t.Ack(6, 3);
  constexpr char kBlock[] =
      "frequency_domain_resource_assignment: 468 modulation_and_coding_scheme: 5 "
      "tpc_command_for_scheduled_pusch: 1 antenna_ports: 2";
  t.Dci(5,
        absl::Substitute(
            "format_0_3 { time_domain_resource_assignment: 1 first_downlink_assignment_index: 3 "
            "second_downlink_assignment_index: 3 ul_sch_indicator: 1 blocks { $0 } blocks { $0 } }",
            kBlock));
  ListPusch(t, 9);
  ListPusch(s, 7);
  return t;
}

// The second block of format 2_3 asks for the SRS of symbol 13 in slot 4. The 30 microseconds
// before it are within symbol 12, which the PUSCH leaves free.
LinkTrace CarrierSwitching() {
  LinkTrace t = WithSecondary(15);
  LinkTrace& s = t.secondaries[0];
  UseTdd(s);
  Set(&t.ue,
      "physical_cell_group_config { tpc_srs_rnti: 50004 } capability { srs_tx_port_switch_tx: 1 "
      "srs_tx_port_switch_rx: 1 carrier_aggregation { srs_switching_time_us: 30 } }");
  *PdcchOf(t)->add_search_spaces_to_add_mod_list() =
      SpaceOfType(t, 4, v1::SEARCH_SPACE_TYPE_SRS_SWITCHING);
  Uplink(s.ue)->clear_pusch_config();
  Set(s.serving(), "uplink_config { carrier_switching { starting_bit_of_format2_3: 5 } }");
  Set(SrsResourceOf(s), "aperiodic {}");
  Set(SrsOf(s)->mutable_srs_resource_set_to_add_mod_list(0),
      "usage: SRS_USAGE_ANTENNA_SWITCHING aperiodic_srs_resource_trigger: 1 slot_offset: 3");
  t.Grant(0);
  Set(t.Dci(1, "format_2_3 { blocks: [ {}, { srs_request: 1 }, {}, {}, {}, {}, {}, {} ] }"),
      "rnti: 50004 scrambling_rnti: 50004 rnti_type: RNTI_TYPE_TPC_SRS search_space_id: 4");
  Set(s.at(4).add_srs(),
      "rnti: 40000 nrof_ports: 1 symbols { start: 13 length: 1 } prbs { length: 4 } comb_size: 2 "
      "usage: SRS_USAGE_ANTENNA_SWITCHING");
  t.at(6);
  return t;
}

v1::PdcchPdu* GroupDci(LinkTrace& t, int slot, int first_prb, const std::string& text) {
  v1::PdcchPdu* pdcch =
      t.Dci(slot, absl::Substitute("format_4_2 { frequency_domain_resource_assignment: $0 "
                                   "tb1_modulation_and_coding_scheme: 5 antenna_ports: 3 "
                                   "pdsch_to_harq_feedback_timing_indicator: 3 }",
                                   468 + first_prb));
  Set(pdcch->mutable_dci()->mutable_format_4_2(), text);
  Set(pdcch, std::string(kOfGroup) + "search_space_id: 5");
  SetCce(pdcch, 2);
  return pdcch;
}

// The first block is acknowledged on the group's resource, and sent again by the C-RNTI. The second
// shares its slot with that, and their two bits are on the resource of unicast.
LinkTrace Multicast() {
  LinkTrace t = InGroup(v1::SEARCH_SPACE_TYPE_MULTICAST);
  t.ue.mutable_mac_cell_group_config()
      ->mutable_g_rnti_config_to_add_mod_list(0)
      ->set_harq_feedback_enabled(true);
  Set(&t.ue,
      "capability { multicast { dynamic_multicast_dci_format4_2: true "
      "ack_nack_feedback_for_multicast: true "
      "ptp_retx_multicast: true fdm_multicast_unicast: true } }");
  Set(Downlink(t.ue),
      "cfr_config_multicast { pdsch_config_multicast { size_dci_4_2: 40 "
      "dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 1 } } }");
  v1::PucchConfig& own = *Uplink(t.ue)->mutable_pucch_config_multicast1() = *t.pucch_config();
  own.mutable_resource_to_add_mod_list(0)->set_starting_prb(50);
  GroupDci(t, 1, 0, "harq_process_number: 3");
  ListPdsch(
      t, 1,
      {.harq_id = 3, .pdu = std::string(kOfGroup) + "logical_channels { lcid: 20 bytes: 99 }"});
  t.Ack(5)->mutable_prbs()->set_start(50);
  t.Assign(6, {.harq_id = 3, .new_data = false});
  GroupDci(t, 6, 10, "harq_process_number: 4");
  ListPdsch(t, 6, {.harq_id = 4, .first_prb = 10, .pdu = kOfGroup});
  t.Ack(10, 2);
  return t;
}

// Format 4_1 has the three DM-RS symbols of format 1_0. Slots 1 and 11 have processes 6 and 7.
LinkTrace MulticastSps() {
  LinkTrace t = InGroup(v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK);
  t.ue.mutable_mac_cell_group_config()->mutable_g_rnti_config_to_add_mod_list(0)->set_g_cs_rnti(
      kGCsRnti);
  Set(&t.ue, "capability { multicast { sps_multicast: true } }");
  Set(Downlink(t.ue),
      "cfr_config_multicast { sps_config_multicast_to_add_mod_list { periodicity: 10 "
      "nrof_harq_processes: 2 harq_proc_id_offset: 6 } }");
  v1::PdcchPdu* pdcch = t.Dci(
      1,
      "format_4_1 { frequency_domain_resource_assignment: 468 modulation_and_coding_scheme: 5 }");
  Set(pdcch, std::string(kOfGroup) + "search_space_id: 5");
  pdcch->set_scrambling_rnti(kGCsRnti);
  for (const int n : {0, 1}) {
    v1::PdschPdu* pdu = ListPdsch(t, 1 + 10 * n,
                                  {.harq_id = 6 + n,
                                   .tbs = 704,
                                   .pdu = std::string(kOfGroup) + "dmrs { symbol_mask: 0x244 }"});
    pdu->set_scrambling_rnti(kGCsRnti);
    pdu->set_configured(n > 0);
  }
  return t;
}

}  // namespace nrsched::ue_model::examples
