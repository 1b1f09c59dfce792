// The examples of two TRPs.

#include "absl/strings/substitute.h"
#include "tests/tools/ue_model/multi_point_examples.h"

namespace nrsched::ue_model::examples {
namespace {

constexpr char kTciField[] = "transmission_configuration_indication";
constexpr char kCodepoint1[] = "transmission_configuration_indication: 1 ";

// State n is on beam n.
LinkTrace TwoTrpCell(bool unified = false) {
  LinkTrace t;
  t.cell.add_second_trp_ssb_indices(1);
  Set(t.common(),
      "ssb_positions_in_burst: '1100' ssb_periodicity_serving_cell: 160 downlink_config_common { "
      "frequency_info_dl { ssb_first_subcarrier: 384 ssb_pattern: SSB_PATTERN_CASE_A } }");
  for (const int n : {0, 1}) {
    Set(&t.at(0),
        absl::Substitute(
            "ssbs { ssb_index: $0 symbols { start: $1 length: 4 } prbs { start: 32 length: 20 } }",
            n, 2 + 6 * n));
    Set(CsiOf(t),
        absl::Substitute(
            "nzp_csi_rs_resource_to_add_mod_list { nzp_csi_rs_resource_id: $0 ssb_index: $0 "
            "resource_mapping { frequency_domain_allocation: '000000000001' nrof_ports: 1 "
            "freq_band { nrof_rbs: 52 } } "
            "periodicity_and_offset { periodicity: 640 offset: 63$0 } }",
            n));
    Set(unified ? t.pdsch_config()->add_dl_or_joint_tci_state_list()
                : t.pdsch_config()->add_tci_states_to_add_mod_list(),
        absl::Substitute("tci_state_id: $0 csi_rs: $0", n));
  }
  Set(PdcchOf(t),
      "control_resource_set_to_add_mod_list { control_resource_set_id: 1 "
      "frequency_domain_resources: '1111' duration: 1 tci_present_in_dci: true }");
  t.widths[kTciField] = 3;
  if (!unified) return t;
  Set(t.serving(), "mimo_param { unified_tci_state_type: UNIFIED_TCI_STATE_TYPE_JOINT }");
  t.pdsch_config()->set_beam_app_time(14);
  return t;
}

// The ACK is in slot 5, and 3 ms later is the end of slot 8.
void ActivateStates(LinkTrace& t, const std::string& ces) {
  t.Assign(1, {.harq_id = 7, .pdu = ces});
  t.Ack(5);
  t.reports[5] = "harq_ack: HARQ_ACK_ACK";
}

// Codepoint 0 has state 0, and codepoint 1 both.
void ActivatePair(LinkTrace& t) {
  ActivateStates(t, R"(mac_ces { lcid: 34 elcid: 250 bytes: 4 octets: '\0\0\x80\1' })");
}

LinkTrace WithRepetitionScheme(const char* scheme) {
  LinkTrace t = TwoTrpCell();
  Set(TrpCapability(t), absl::Substitute("repetition_schemes: REPETITION_SCHEME_$0", scheme));
  Set(t.pdsch_config(),
      absl::Substitute(
          "repetition_scheme_config { fdm_tdm { repetition_scheme: REPETITION_SCHEME_$0 } }",
          scheme));
  return t;
}

// Row 0 is the plain one.
void AddSecondRow(LinkTrace& t, const std::string& row) {
  Set(t.pdsch_config()->add_pdsch_time_domain_allocation_list(),
      "mapping_type: MAPPING_TYPE_A start_symbol: 1 length: 11");
  Set(t.pdsch_config()->add_pdsch_time_domain_allocation_list(), row);
  t.widths["time_domain_resource_assignment"] = 1;
}

// On PRBs 24 to 47 and beam 1, with search space 3.
void AddSecondCoreset(LinkTrace& t, int pool) {
  Set(PdcchOf(t),
      absl::Substitute("control_resource_set_to_add_mod_list { control_resource_set_id: 2 "
                       "frequency_domain_resources: '00001111' duration: 1 "
                       "tci_states_pdcch_to_add_list: 1 coreset_pool_index: $0 }",
                       pool));
  PdcchOf(t)->mutable_control_resource_set_to_add_mod_list(0)->clear_tci_present_in_dci();
  t.widths.erase(kTciField);
  const v1::SearchSpace first = PdcchOf(t)->search_spaces_to_add_mod_list(0);
  Set(&(*PdcchOf(t)->add_search_spaces_to_add_mod_list() = first),
      "search_space_id: 3 control_resource_set_id: 2");
}

void MoveToSecondCoreset(v1::PdcchPdu* pdcch, int cce) {
  Set(pdcch, "coreset_id: 2 search_space_id: 3 ssb_index: 1");
  SetCce(pdcch, cce);
  pdcch->mutable_prbs(0)->set_start(24 + 6 * cce);
}

LinkTrace WithTwoPools() {
  LinkTrace t = TwoTrpCell();
  AddSecondCoreset(t, 1);
  TrpCapability(t)->set_multi_dci_multi_trp(true);
  Set(&t.ue, "physical_cell_group_config { ack_nack_feedback_mode: ACK_NACK_FEEDBACK_MODE_JOINT }");
  t.widths["downlink_assignment_index"] = 4;
  return t;
}

void AddSecondSrsSet(LinkTrace& t, const std::string& beam) {
  const v1::SrsResource first = *SrsResourceOf(t);
  Set(&(*SrsOf(t)->add_srs_resource_to_add_mod_list() = first),
      "srs_resource_id: 1 periodic { offset: 2558 }");
  Set(SrsOf(t)->add_srs_resource_set_to_add_mod_list(),
      "srs_resource_set_id: 1 srs_resource_id_list: 1 " + beam);
}

// One codepoint with both joint states, which needs no DCI to apply.
LinkTrace WithTwoPanels() {
  LinkTrace t = TwoTrpCell(true);
  AddSecondSrsSet(t, "");
  TrpCapability(t)->set_two_indicated_tci_states(true);
  Downlink(t.ue)->set_tci_selection_present_in_dci(true);
  t.widths["tci_selection"] = 2;
  t.widths["srs_resource_set_indicator"] = 2;
  ActivateStates(t, R"(mac_ces { lcid: 34 elcid: 222 bytes: 5 octets: '\0\xc0\0\0\1' })");
  return t;
}

}  // namespace

LinkTrace ActivatedStates() {
  LinkTrace t = TwoTrpCell();
  ActivateStates(t, R"(mac_ces { lcid: 53 bytes: 2 octets: '\0\3' })");
  t.Assign(8, {.dci = kCodepoint1});
  t.Assign(9, {.harq_id = 1, .dci = kCodepoint1, .pdu = "ssb_index: 1"});
  for (const int slot : {12, 13}) t.Ack(slot);
  return t;
}

// The ACK for the DCI of slot 9 ends with symbol 11 of slot 13, so slot 15 is the first to start 14
// symbols later.
LinkTrace UnifiedStates() {
  LinkTrace t = TwoTrpCell(true);
  ActivateStates(t, R"(mac_ces { lcid: 34 elcid: 233 bytes: 5 octets: '\0\0\0\x80\x81' })");
  t.Assign(9, {.dci = kCodepoint1});
  t.Ack(13);
  t.reports[13] = "harq_ack: HARQ_ACK_ACK";
  t.Assign(14, {.harq_id = 1, .dci = kCodepoint1});
  t.Ack(18)->set_ssb_index(1);
  t.Assign(15, {.harq_id = 2, .dci = kCodepoint1, .pdu = "ssb_index: 1"});
  t.Ack(19)->set_ssb_index(1);
  t.Grant(15, {.offset = 2, .pdu = "ssb_index: 1"});
  t.at(15).mutable_dl_pdcchs(0)->set_ssb_index(1);
  t.at(15).mutable_ul_pdcchs(0)->set_ssb_index(1);
  return t;
}

// One codepoint, with downlink state 0 and uplink state 1.
LinkTrace SeparateStates() {
  LinkTrace t = TwoTrpCell(true);
  Set(t.serving(), "mimo_param { unified_tci_state_type: UNIFIED_TCI_STATE_TYPE_SEPARATE }");
  Set(Uplink(t.ue), "ul_tci_state_list {} ul_tci_state_list { tci_ul_state_id: 1 ssb_index: 1 }");
  ActivateStates(t, R"(mac_ces { lcid: 34 elcid: 233 bytes: 5 octets: '\0\0\x80\x80\1' })");
  t.Assign(9);
  t.Ack(13)->set_ssb_index(1);
  return t;
}

// Value 12 of Table 7.3.1.2.2-1A has ports 0, 2 and 3. Three layers have an N_info of 2398.4.
LinkTrace Sdm() {
  LinkTrace t = TwoTrpCell();
  t.cell.set_nrof_dl_ports(2);
  t.ue.mutable_capability()->set_max_number_mimo_layers_pdsch(4);
  TrpCapability(t)->set_single_dci_sdm_scheme(true);
  ActivatePair(t);
  SetWeights(t.at(1).mutable_pdschs(0), 2);
  DownlinkDci(t, 9, kCodepoint1)->mutable_dci()->mutable_format_1_1()->set_antenna_ports(12);
  SetWeights(ListPdsch(t, 9,
                       {.tbs = 2408,
                        .pdu = "nrof_layers: 3 dmrs { port_mask: 0xd } second_beam { use: "
                               "USE_LAYERS ssb_index: 1 nrof_layers: 2 }"}),
             2);
  t.Ack(13);
  return t;
}

// The block is that of all 10 PRBs.
LinkTrace FdmA() {
  LinkTrace t = WithRepetitionScheme("FDM_A");
  ActivatePair(t);
  t.Assign(9, {.dci = kCodepoint1,
               .pdu = "precoder: [ 1, 0 ] second_beam { use: USE_BUNDLES ssb_index: 1 }"});
  t.Ack(13);
  return t;
}

// The first state has the three even PRGs, whose 648 REs give an N_info of 479.7.
LinkTrace FdmB() {
  LinkTrace t = WithRepetitionScheme("FDM_B");
  ActivatePair(t);
  DownlinkDci(t, 9, kCodepoint1);
  for (const int state : {0, 1}) {
    v1::PdschPdu* pdu =
        ListPdsch(t, 9, {.rv = 2 * state, .occasion = state, .occasions = 2, .tbs = 480});
    pdu->set_ssb_index(state);
    pdu->clear_prbs();
    for (int prb = 2 * state; prb < 10; prb += 4)
      Set(pdu, absl::Substitute("prbs { start: $0 length: 2 }", prb));
  }
  t.Ack(13);
  return t;
}

// The block is that of one occasion. The second starts two symbols after the first ends.
LinkTrace TdmA() {
  LinkTrace t = WithRepetitionScheme("TDM_A");
  Set(t.pdsch_config(),
      "repetition_scheme_config { fdm_tdm { starting_symbol_offset_k: 2 } } "
      "dmrs_downlink_for_pdsch_mapping_type_b { dmrs_additional_position: 1 }");
  AddSecondRow(t, "mapping_type: MAPPING_TYPE_B start_symbol: 1 length: 4");
  ActivatePair(t);
  DownlinkDci(t, 9, std::string(kCodepoint1) + "time_domain_resource_assignment: 1");
  Set(ListPdsch(t, 9, MiniSlot(1, 4)), "nrof_occasions: 2");
  Set(ListPdsch(t, 9, MiniSlot(7, 4)), "nrof_occasions: 2 occasion: 1 ssb_index: 1");
  t.at(9).mutable_pdschs(1)->mutable_codewords(0)->set_redundancy_version(2);
  t.Ack(13);
  return t;
}

// The first state has the versions 0 and 2, and the second those plus 1.
LinkTrace InterSlot() {
  LinkTrace t = TwoTrpCell();
  TrpCapability(t)->set_support_inter_slot_tdm(true);
  Set(t.pdsch_config(),
      "repetition_scheme_config { slot_based { tci_mapping: BEAM_MAPPING_CYCLIC "
      "sequence_offset_for_rv: 1 } }");
  AddSecondRow(t, "mapping_type: MAPPING_TYPE_A start_symbol: 1 length: 11 repetition_number: 4");
  ActivatePair(t);
  DownlinkDci(t, 9, std::string(kCodepoint1) + "time_domain_resource_assignment: 1");
  for (int n = 0; n < 4; ++n)
    ListPdsch(t, 9 + n, {.rv = n, .occasion = n, .occasions = 4})->set_ssb_index(n % 2);
  t.Ack(16);
  return t;
}

// In BWP 1. The second MAC CE gives CORESET 1 both states.
LinkTrace Sfn() {
  LinkTrace t = TwoTrpCell();
  Set(TrpCapability(t), "sfn_schemes: SFN_SCHEME_A sfn_dynamic_switching: true");
  Set(t.serving(),
      "first_active_downlink_bwp_id: 1 mimo_param { sfn_scheme_pdcch: SFN_SCHEME_A "
      "sfn_scheme_pdsch: SFN_SCHEME_A }");
  Set(PdcchOf(t)->mutable_control_resource_set_to_add_mod_list(0),
      "tci_states_pdcch_to_add_list: [ 0, 1 ]");
  v1::BwpDownlink* bwp = t.serving()->add_downlink_bwp_to_add_mod_list();
  bwp->set_bwp_id(1);
  *bwp->mutable_bwp_common() = t.common()->downlink_config_common().initial_downlink_bwp();
  *bwp->mutable_bwp_dedicated() = *Downlink(t.ue);
  t.widths["bandwidth_part_indicator"] = 1;
  ActivateStates(t, R"(mac_ces { lcid: 34 elcid: 250 bytes: 4 octets: '\1\0\x80\1' }
                       mac_ces { lcid: 34 elcid: 236 bytes: 3 octets: '\0\x80\1' })");
  t.Assign(9, {.dci = kCodepoint1,
               .pdu = "precoder: [ 1, 0 ] second_beam { use: USE_SAME_SIGNAL ssb_index: 1 }"});
  t.at(9).mutable_dl_pdcchs(0)->set_second_ssb_index(1);
  for (const int slot : {1, 9}) Set(t.dl_dci(slot), "bandwidth_part_indicator: 1");
  t.Ack(13);
  return t;
}

// Two PDSCHs on the same REs, in CDM groups of their own. Both DCIs have a total DAI of 2.
LinkTrace TwoPools() {
  LinkTrace t = WithTwoPools();
  t.ue.mutable_capability()->set_max_number_mimo_layers_pdsch(2);
  TrpCapability(t)->set_overlap_pdschs_fully_freq_time(true);
  t.Assign(1, {.dci = "downlink_assignment_index: 1"});
  t.Assign(1, {.harq_id = 1,
               .dci = "downlink_assignment_index: 5 antenna_ports: 5",
               .pdu = "ssb_index: 1 coreset_pool_index: 1 dmrs { port_mask: 4 }"});
  MoveToSecondCoreset(t.at(1).mutable_dl_pdcchs(1), 0);
  t.Ack(5, 2);
  return t;
}

// In slot 1, Y is even for CORESET 1 and odd for CORESET 2: their first candidates are on CCEs 0
// and 2.
LinkTrace LinkedPdcchs() {
  LinkTrace t = TwoTrpCell();
  PdcchOf(t)->mutable_search_spaces_to_add_mod_list(0)->set_search_space_linking_id(0);
  AddSecondCoreset(t, 0);
  TrpCapability(t)->set_mtrp_pdcch_repetition(true);
  t.Assign(1);
  t.at(1).mutable_dl_pdcchs(0)->set_linked(true);
  const v1::PdcchPdu first = t.at(1).dl_pdcchs(0);
  MoveToSecondCoreset(&(*t.at(1).add_dl_pdcchs() = first), 2);
  t.Ack(5);
  return t;
}

// Indicator 3 starts with the second set, for two repetitions in turn. The set that starts has the
// versions 0 and 2, and the other those plus 1.
LinkTrace TwoSrsSets() {
  LinkTrace t = TwoTrpCell();
  AddSecondSrsSet(t, "ssb_index: 1");
  TrpCapability(t)->set_mtrp_pusch_repetition(true);
  Set(PuschConfigOf(t), "mapping_pattern: BEAM_MAPPING_SEQUENTIAL sequence_offset_for_rv: 1");
  SetPuschRow(t, "k2: 4 mapping_type: MAPPING_TYPE_A length: 12 number_of_repetitions: 4");
  t.widths["srs_resource_set_indicator"] = 2;
  UplinkDci(t, 1, "srs_resource_set_indicator: 3");
  constexpr int kVersions[] = {0, 2, 1, 3};
  for (int n = 0; n < 4; ++n) {
    ListPusch(t, 5 + n,
              {.rv = kVersions[n],
               .occasion = n,
               .occasions = 4,
               .pdu = n < 2 ? "srs_resource_set: 1 ssb_index: 1" : ""});
  }
  return t;
}

// A layer from each panel, on ports 0 and 2: an N_info of 1776.6. A PDSCH selects the second state.
LinkTrace PanelsSdm() {
  LinkTrace t = WithTwoPanels();
  TrpCapability(t)->set_stx2p_sdm(true);
  PuschConfigOf(t)->set_max_rank_sdm(1);
  UplinkDci(t, 9, "srs_resource_set_indicator: 2")
      ->mutable_dci()
      ->mutable_format_0_1()
      ->set_antenna_ports(3);
  ListPusch(t, 13,
            {.tbs = 1800,
             .pdu = "nrof_layers: 2 dmrs { port_mask: 5 } second_beam { use: USE_LAYERS ssb_index: "
                    "1 nrof_layers: 1 }"});
  t.Assign(10, {.dci = "tci_selection: 1", .pdu = "ssb_index: 1"});
  t.Ack(14);
  return t;
}

LinkTrace PanelsSfn() {
  LinkTrace t = WithTwoPanels();
  TrpCapability(t)->set_stx2p_sfn(true);
  PuschConfigOf(t)->set_max_rank_sfn(1);
  t.Grant(9, {.dci = "srs_resource_set_indicator: 2",
              .pdu = "second_beam { use: USE_SAME_SIGNAL ssb_index: 1 }"});
  return t;
}

LinkTrace PanelsByPool() {
  LinkTrace t = WithTwoPools();
  AddSecondSrsSet(t, "ssb_index: 1");
  TrpCapability(t)->set_stx2p_multi_dci(true);
  PuschConfigOf(t)->set_stx_2_panel(true);
  t.Grant(1);
  t.Grant(1, {.harq_id = 1,
              .first_prb = 10,
              .pdu = "ssb_index: 1 coreset_pool_index: 1 srs_resource_set: 1"});
  MoveToSecondCoreset(t.at(1).mutable_ul_pdcchs(1), 0);
  return t;
}

}  // namespace nrsched::ue_model::examples
