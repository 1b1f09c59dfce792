// The examples of layers, DM-RS and PT-RS. A layer has 1,080 REs on a PDSCH and 1,200 on a PUSCH.

#include "tests/tools/ue_model/mimo_examples.h"

#include <cmath>

namespace nrsched::ue_model::examples {
namespace {

constexpr char kSecondCodeword[] =
    "mcs_table: MCS_INDEX_TABLE_QAM64 mcs_index: 6 modulation_order: 2 target_code_rate_x2048: 898 "
    "new_data: true ldpc_base_graph: 2 transport_block: 1 tbs_bits: ";

void AddSecondBlockFields(LinkTrace& t) {
  t.widths["tb2_modulation_and_coding_scheme"] = 5;
  t.widths["tb2_new_data_indicator"] = 1;
  t.widths["tb2_redundancy_version"] = 2;
}

// The same configuration, with its HARQ-ACK on PRB 50.
void AddOtherUe(LinkTrace& t) {
  t.other = t.ue;
  t.other->set_rnti(kOtherRnti);
  Uplink(*t.other)->mutable_pucch_config()->mutable_resource_to_add_mod_list(0)->set_starting_prb(
      50);
  Set(t.at(0).add_ue_events(), "rnti: 40001 kind: UE_EVENT_KIND_ADDED");
}

template <typename Pdu>
Pdu* ForOtherUe(Pdu* pdu) {
  pdu->set_rnti(kOtherRnti);
  pdu->set_scrambling_rnti(kOtherRnti);
  return pdu;
}

}  // namespace

void SetWeights(v1::PdschPdu* pdu, int ports, int matrices, double power) {
  const int floats = 2 * ports * static_cast<int>(pdu->nrof_layers());
  pdu->set_nrof_ports(ports);
  pdu->clear_precoder();
  pdu->mutable_precoder()->Resize(matrices * floats, static_cast<float>(std::sqrt(power / floats)));
}

// Two layers at MCS 5 have an N_info of 1598.9, and three at MCS 6 of 2841.3. The second block
// fails, and is sent again alone.
LinkTrace TwoCodewords() {
  LinkTrace t;
  t.cell.set_nrof_dl_ports(8);
  t.ue.mutable_capability()->set_max_number_mimo_layers_pdsch(8);
  t.pdsch_config()->set_max_nrof_code_words_scheduled_by_dci(2);
  DownlinkDmrs(t.ue)->set_dmrs_type(2);
  AddSecondBlockFields(t);
  t.widths["antenna_ports"] = 5;

  DownlinkDci(t, 0, "tb2_modulation_and_coding_scheme: 6")
      ->mutable_dci()
      ->mutable_format_1_1()
      ->set_antenna_ports(0);
  v1::PdschPdu* both = ListPdsch(
      t, 0,
      {.tbs = 1608,
       .pdu = "nrof_layers: 5 dmrs { port_mask: 0x1f cdm_groups_without_data: 3 type2: true } "
              "dmrs_boost_db: 5 logical_channels { lcid: 4 bytes: 199 } "
              "logical_channels { lcid: 4 bytes: 354 codeword: 1 }"});
  Set(both->add_codewords(), std::string(kSecondCodeword) + "2856");
  SetWeights(both, 8);
  t.Ack(4, 2);

  DownlinkDci(t, 5);
  Set(t.dl_dci(5),
      "tb1_modulation_and_coding_scheme: 26 tb1_redundancy_version: 1 antenna_ports: 11 "
      "tb2_modulation_and_coding_scheme: 29 tb2_redundancy_version: 2");
  v1::PdschPdu* again =
      ListPdsch(t, 5,
                {.rv = 2,
                 .tbs = 2856,
                 .pdu = "dmrs { cdm_groups_without_data: 3 type2: true } dmrs_boost_db: 5",
                 .codeword = "mcs_index: 29 target_code_rate_x2048: 898 transport_block: 1"});
  again->mutable_codewords(0)->set_new_data(false);
  SetWeights(again, 8);
  t.Ack(9, 2);
  return t;
}

// Port 4 on symbols 2, 3, 8 and 9 leaves 840 REs, and an N_info of 621.8.
LinkTrace DoubleSymbolDmrs() {
  LinkTrace t;
  DownlinkDmrs(t.ue)->set_max_length(2);
  t.widths["antenna_ports"] = 5;
  DownlinkDci(t, 0);
  Set(t.dl_dci(0), "antenna_ports: 16");
  ListPdsch(t, 0,
            {.tbs = 640, .pdu = "dmrs { symbol_mask: 0x30c port_mask: 0x10 double_symbol: true }"});
  t.Ack(4);
  return t;
}

// TPMI 0 has three layers on antenna ports 0, 1 and 2, so the first and the third share PT-RS port
// 0, and the association picks the third.
LinkTrace Ptrs() {
  LinkTrace t;
  Set(DownlinkDmrs(t.ue),
      "phase_tracking_rs { time_density: [ 2, 4, 10 ] frequency_density: [ 4, 8 ] "
      "resource_element_offset: 1 }");
  t.Assign(0, {.pdu = "ptrs { dmrs_port_mask: 1 time_density: 2 frequency_density: 4 "
                      "resource_element_offset: 1 }"});
  t.Ack(4);

  Set(UplinkDmrs(t.ue), "phase_tracking_rs { max_nrof_ports: 2 }");
  SrsResourceOf(t)->set_nrof_srs_ports(4);
  PuschConfigOf(t)->set_max_rank(4);
  t.ue.mutable_capability()->set_max_number_mimo_layers_cb_pusch(4);
  t.widths = {{"precoding_information_and_number_of_layers", 4}, {"ptrs_dmrs_association", 2}};
  UplinkDci(t, 1, "precoding_information_and_number_of_layers: 10 ptrs_dmrs_association: 2")
      ->mutable_dci()
      ->mutable_format_0_1()
      ->set_antenna_ports(0);
  ListPusch(t, 5,
            {.tbs = 2664,
             .pdu = "nrof_layers: 3 nrof_ports: 4 dmrs { port_mask: 7 } ptrs { dmrs_port_mask: 6 "
                    "time_density: 1 frequency_density: 2 boost_centi_db: 300 "
                    "second_boost_centi_db: 300 }"});
  return t;
}

LinkTrace PtrsWithTransformPrecoding() {
  LinkTrace t;
  PuschConfigOf(t)->set_transform_precoder(true);
  Set(UplinkDmrs(t.ue),
      "phase_tracking_rs { sample_density: [ 2, 8, 20, 40, 80 ] "
      "time_density_transform_precoding: true }");
  t.widths = {{"antenna_ports", 2}, {"dmrs_sequence_initialization", 0}};
  UplinkDci(t, 0);
  ListPusch(t, 4,
            {.pdu = "transform_precoding: true dmrs { port_mask: 4 } ptrs { dmrs_port_mask: 4 "
                    "time_density: 2 nrof_groups: 2 samples_per_group: 4 }",
             .codeword = "mcs_table: MCS_INDEX_TABLE_TRANSFORM_PRECODING"});
  return t;
}

// Ports 0 and 8 of enhanced type 1, each with half of the power.
LinkTrace SharedPdschs() {
  LinkTrace t;
  t.cell.set_nrof_dl_ports(4);
  DownlinkDmrs(t.ue)->set_dmrs_type_enh(true);
  AddOtherUe(t);
  t.widths["antenna_ports"] = 5;
  DownlinkDci(t, 0);
  SetWeights(ListPdsch(t, 0, {.pdu = "dmrs { enhanced: true }"}), 4, 1, 0.5);
  t.Ack(4);

  v1::PdcchPdu* pdcch = ForOtherUe(DownlinkDci(t, 0));
  SetCce(pdcch, 2);
  pdcch->mutable_dci()->mutable_format_1_1()->set_antenna_ports(15);
  SetWeights(ForOtherUe(ListPdsch(t, 0,
                                  {.pdu = "dmrs { port_mask: 0x100 enhanced: true } "
                                          "precoder_subband_size: 4"})),
             4, 3, 0.5);
  Set(t.Ack(4), "rnti: 40001 prbs { start: 50 }");
  return t;
}

// Ports 0 and 1, on PRBs 0 to 9 and 4 to 13.
LinkTrace SharedPuschs() {
  LinkTrace t;
  AddOtherUe(t);
  t.Grant(0);
  v1::PdcchPdu* pdcch = ForOtherUe(UplinkDci(t, 0));
  SetCce(pdcch, 0);
  Set(pdcch->mutable_dci(),
      "format_0_1 { frequency_domain_resource_assignment: 472 antenna_ports: 3 }");
  ForOtherUe(ListPusch(t, 4, {.first_prb = 4, .pdu = "dmrs { port_mask: 2 }"}));
  return t;
}

// The first TPMI of five layers of codebook 4: two at MCS 5 have an N_info of 1776.6, and three at
// MCS 6 of 3157.0. The PUSCH takes a HARQ-ACK.
LinkTrace EightPorts() {
  LinkTrace t;
  Set(t.ue.mutable_capability(),
      "max_number_mimo_layers_cb_pusch: 8 codebook_types_ul: CODEBOOK_TYPE_UL_CODEBOOK4");
  Set(PuschConfigOf(t), "max_rank: 8 codebook_type_ul: CODEBOOK_TYPE_UL_CODEBOOK4");
  UplinkDmrs(t.ue)->set_dmrs_type(2);
  Set(SrsResourceOf(t),
      "nrof_srs_ports: 8 ports8_tdm: true periodic { periodicity: 10 offset: 2 } "
      "resource_mapping { start_position: 1 nrof_symbols: 2 }");
  Set(t.at(2).add_srs(),
      "rnti: 40000 nrof_ports: 8 symbols { start: 12 length: 2 } "
      "prbs { length: 4 } comb_size: 2 ports8_tdm: true");
  t.Assign(0, {.k1 = 5});

  AddSecondBlockFields(t);
  t.widths["precoding_information_and_number_of_layers"] = 8;
  t.widths["antenna_ports"] = 4;
  v1::DciFormat01* dci =
      UplinkDci(
          t, 1,
          "precoding_information_and_number_of_layers: 162 tb2_modulation_and_coding_scheme: 6")
          ->mutable_dci()
          ->mutable_format_0_1();
  dci->set_antenna_ports(0);
  dci->set_first_downlink_assignment_index(0);
  v1::PuschPdu* pusch =
      ListPusch(t, 5,
                {.tbs = 1800,
                 .pdu = "nrof_layers: 5 nrof_ports: 8 tpmi: 162 "
                        "dmrs { port_mask: 0x1f cdm_groups_without_data: 3 type2: true } "
                        "uci { harq_ack_bits: 1 beta_offset_harq_ack: 11 scaling_percent: 100 }"});
  Set(pusch->add_codewords(), std::string(kSecondCodeword) + "3240");
  return t;
}

// Of five resources, value 9 of the SRI names the second and the third (Table 7.3.1.1.2-29B).
LinkTrace NonCodebook() {
  LinkTrace t;
  t.ue.mutable_capability()->set_max_number_mimo_layers_non_cb_pusch(2);
  PuschConfigOf(t)->set_tx_config(v1::TX_CONFIG_NON_CODEBOOK);
  v1::SrsResourceSet* set = SrsOf(t)->mutable_srs_resource_set_to_add_mod_list(0);
  set->set_usage(v1::SRS_USAGE_NON_CODEBOOK);
  for (int id = 1; id < 5; ++id) {
    set->add_srs_resource_id_list(id);
    (*SrsOf(t)->add_srs_resource_to_add_mod_list() = *SrsResourceOf(t)).set_srs_resource_id(id);
  }
  t.widths["srs_resource_indicator"] = 4;
  UplinkDci(t, 0, "srs_resource_indicator: 9");
  Set(t.ul_dci(0), "antenna_ports: 1");
  ListPusch(t, 4,
            {.tbs = 1800,
             .pdu = "nrof_layers: 2 nrof_ports: 2 srs_resource_mask: 6 dmrs { port_mask: 3 }"});
  return t;
}

// Value 4 of Table 7.3.1.1.2-3A is TPMI 13, which a non-coherent UE has in mode 1 alone.
LinkTrace FullPowerMode1() {
  LinkTrace t;
  t.ue.mutable_capability()->add_ul_full_power_modes(v1::UL_FULL_POWER_TRANSMISSION_MODE1);
  PuschConfigOf(t)->set_ul_full_power_transmission(v1::UL_FULL_POWER_TRANSMISSION_MODE1);
  SrsResourceOf(t)->set_nrof_srs_ports(4);
  t.widths["precoding_information_and_number_of_layers"] = 3;
  t.Grant(
      0, {.dci = "precoding_information_and_number_of_layers: 4", .pdu = "nrof_ports: 4 tpmi: 13"});
  t.Grant(1, {.harq_id = 1,
              .dci = "precoding_information_and_number_of_layers: 2",
              .pdu = "nrof_ports: 4 tpmi: 2"});
  return t;
}

const std::vector<RepetitionExample>& MimoExamples() {
  static const std::vector<RepetitionExample> examples = {
      {"TwoCodewords", TwoCodewords, {{"two_codewords", 1}, {"dmrs_type_2", 2}}},
      {"DoubleSymbolDmrs", DoubleSymbolDmrs, {{"dmrs_type_2", 1}}},
      {"Ptrs", Ptrs, {{"ptrs", 2}}},
      {"PtrsWithTransformPrecoding", PtrsWithTransformPrecoding, {{"ptrs", 1}}},
      {"SharedPdschs", SharedPdschs, {{"mu_mimo_dl", 2}, {"dmrs_enhanced", 2}}},
      {"SharedPuschs", SharedPuschs, {{"mu_mimo_ul", 2}}},
      {"EightPorts", EightPorts, {{"ul_8tx", 1}, {"dmrs_type_2", 1}}},
      {"NonCodebook", NonCodebook, {{"ul_non_codebook", 1}}},
      {"FullPowerMode1", FullPowerMode1, {{"ul_full_power", 1}}},
      {"WideCsiRs", WideCsiRs, {{"csi_type_1_32_ports", 1}, {"trs", 1}}},
      {"AperiodicCsi",
       AperiodicCsi,
       {{"csi_aperiodic", 4}, {"csi_type_2", 2}, {"csi_subband", 2}, {"beam_report", 2}}},
      {"CsiActivatedOnPucch",
       CsiActivatedOnPucch,
       {{"csi_semi_persistent", 2}, {"csi_multi_panel", 2}}},
      {"CsiActivatedOnPusch",
       CsiActivatedOnPusch,
       {{"csi_semi_persistent", 2}, {"csi_type_2_port_selection", 2}}},
      {"AntennaSwitching", AntennaSwitching, {{"srs_aperiodic", 1}, {"srs_antenna_switching", 1}}},
      {"HoppingSrs", HoppingSrs, {{"srs_semi_persistent", 2}, {"srs_hopping", 2}}},
  };
  return examples;
}

}  // namespace nrsched::ue_model::examples
