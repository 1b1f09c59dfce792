#include "tests/tools/ue_model/repetition_examples.h"

#include "absl/strings/substitute.h"

namespace nrsched::ue_model::examples {
namespace {

template <typename Pdu>
Pdu* FillListed(Pdu* pdu, const Listed& listed, int tbs, const char* own) {
  Set(pdu, absl::Substitute(
               "rnti: 40000 scrambling_rnti: 40000 mapping_type: MAPPING_TYPE_A nrof_layers: 1 "
               "dmrs { symbol_mask: 0x204 port_mask: 1 cdm_groups_without_data: 2 } "
               "harq_id: $0 occasion: $1 nrof_occasions: $2 prbs { start: $3 length: 10 } $4 "
               "codewords { mcs_table: MCS_INDEX_TABLE_QAM64 mcs_index: 5 modulation_order: 2 "
               "target_code_rate_x2048: 758 new_data: true ldpc_base_graph: 2 redundancy_version: "
               "$5 tbs_bits: $6 }",
               listed.harq_id, listed.occasion, listed.occasions, listed.first_prb, own, listed.rv,
               listed.tbs > 0 ? listed.tbs : tbs));
  Set(pdu, listed.pdu);
  Set(pdu->mutable_codewords(0), listed.codeword);
  return pdu;
}

}  // namespace

v1::PdschPdu* ListPdsch(LinkTrace& t, int slot, const Listed& listed) {
  return FillListed(
      t.at(slot).add_pdschs(), listed, 808,
      "symbols { start: 1 length: 11 } precoder: [ 1, 0 ] prb_bundle_size: 2 dmrs_boost_db: 3");
}

v1::PuschPdu* ListPusch(LinkTrace& t, int slot, const Listed& listed) {
  return FillListed(t.at(slot).add_puschs(), listed, 888, "symbols { length: 12 } nrof_ports: 1");
}

v1::PdcchPdu* DownlinkDci(LinkTrace& t, int slot, const std::string& text) {
  return t.Dci(
      slot,
      "format_1_1 { identifier_for_dci_formats: 1 frequency_domain_resource_assignment: 468 "
      "tb1_modulation_and_coding_scheme: 5 antenna_ports: 3 tpc_command_for_scheduled_pucch: 1 "
      "pdsch_to_harq_feedback_timing_indicator: 3 " +
          text + " }");
}

v1::PdcchPdu* UplinkDci(LinkTrace& t, int slot, const std::string& text) {
  return t.Dci(
      slot,
      "format_0_1 { frequency_domain_resource_assignment: 468 modulation_and_coding_scheme: 5 "
      "antenna_ports: 2 tpc_command_for_scheduled_pusch: 1 ul_sch_indicator: 1 "
      "first_downlink_assignment_index: 3 " +
          text + " }");
}

void SetPuschRow(LinkTrace& t, const std::string& row) {
  PuschConfigOf(t)->clear_pusch_time_domain_allocation_list_dci_0_1();
  Set(PuschConfigOf(t)->add_pusch_time_domain_allocation_list_dci_0_1(), row);
  t.widths["time_domain_resource_assignment"] = 0;
}

// Four symbols with one DM-RS have 360 REs, and an N_info of 266.5.
Listed MiniSlot(int start, int length) {
  return {
      .tbs = 272,
      .pdu = absl::Substitute(
          "mapping_type: MAPPING_TYPE_B symbols { start: $0 length: $1 } dmrs { symbol_mask: $2 }",
          start, length, 1 << start)};
}

void UseTdd(LinkTrace& t) {
  Set(t.common(),
      "tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 5 "
      "nrof_downlink_slots: 2 nrof_uplink_slots: 3 } }");
}

// Of slots 1 to 8, the first, fifth and sixth are downlink slots. K1 counts from slot 8.
LinkTrace PdschAggregation() {
  LinkTrace t;
  UseTdd(t);
  t.pdsch_config()->set_pdsch_aggregation_factor(8);
  DownlinkDci(t, 0,
              "time_domain_resource_assignment: 1 pdsch_to_harq_feedback_timing_indicator: 0");
  ListPdsch(
      t, 1,
      {.rv = 0, .occasion = 0, .occasions = 3, .pdu = "logical_channels { lcid: 4 bytes: 99 }"});
  ListPdsch(t, 5, {.rv = 0, .occasion = 1, .occasions = 3});
  ListPdsch(t, 6, {.rv = 2, .occasion = 2, .occasions = 3});
  t.Ack(9);
  return t;
}

LinkTrace RepetitionNumber() {
  LinkTrace t;
  Set(Downlink(t.ue),
      "pdcch_config { control_resource_set_to_add_mod_list { control_resource_set_id: 1 "
      "frequency_domain_resources: '1111' duration: 1 tci_present_in_dci: true } } "
      "pdsch_config { pdsch_time_domain_allocation_list { start_symbol: 1 length: 11 "
      "repetition_number: 3 } }");
  t.widths = {{"time_domain_resource_assignment", 0}, {"transmission_configuration_indication", 3}};
  DownlinkDci(t, 0, "tb1_redundancy_version: 1");
  ListPdsch(t, 0, {.rv = 1, .occasion = 0, .occasions = 3});
  ListPdsch(t, 1, {.rv = 0, .occasion = 1, .occasions = 3});
  ListPdsch(t, 2, {.rv = 2, .occasion = 2, .occasions = 3});
  t.Ack(6);
  // Format 1_0 names no TCI state, and has one occasion.
  t.Assign(4, {.harq_id = 1, .fallback = true});
  t.Ack(8);
  return t;
}

// The third PDSCH, in an uplink slot, takes no process but has its bit. The codebook is that of the
// single PDSCH of slot 6, then four.
LinkTrace MultiPdsch() {
  LinkTrace t;
  UseTdd(t);
  for (const std::vector<int>& row : {std::vector{0}, std::vector{0, 1, 2, 5}}) {
    v1::MultiPdschTdra* entry =
        t.pdsch_config()->add_pdsch_time_domain_allocation_list_for_multi_pdsch();
    for (const int k0 : row)
      Set(entry->add_pdsch_tdra_list(), absl::Substitute("k0: $0 start_symbol: 1 length: 11", k0));
  }
  t.widths = {{"time_domain_resource_assignment", 1},
              {"tb1_new_data_indicator", 4},
              {"tb1_redundancy_version", 4}};
  DownlinkDci(t, 0,
              "time_domain_resource_assignment: 1 harq_process_number: 7 tb1_redundancy_version: 5 "
              "pdsch_to_harq_feedback_timing_indicator: 2");
  ListPdsch(t, 0, {.harq_id = 7});
  ListPdsch(t, 1, {.harq_id = 0, .rv = 2});
  ListPdsch(t, 5, {.harq_id = 1, .rv = 2});
  t.widths = {{"time_domain_resource_assignment", 1}, {"padding", 5}};
  t.Assign(6, {.k1 = 2, .harq_id = 2});
  t.Ack(8, 5);
  return t;
}

// The third PUSCH is in a downlink slot. The second DCI retransmits the block of process 0 alone.
LinkTrace MultiPusch() {
  LinkTrace t;
  UseTdd(t);
  v1::MultiPuschTdra* row =
      PuschConfigOf(t)->add_pusch_time_domain_allocation_list_for_multi_pusch();
  for (const int k2 : {3, 4, 5, 7})
    Set(row->add_pusch_allocation_list(), absl::Substitute("extended_k2: $0 length: 12", k2));
  t.widths = {{"time_domain_resource_assignment", 0},
              {"new_data_indicator", 4},
              {"redundancy_version", 4},
              {"ul_sch_indicator", 0}};
  UplinkDci(t, 0, "harq_process_number: 15 ul_sch_indicator: 0");
  UplinkDci(
      t, 10,
      "harq_process_number: 15 ul_sch_indicator: 0 new_data_indicator: 9 redundancy_version: 4");
  for (const int first : {0, 10}) {
    ListPusch(t, first + 3, {.harq_id = 15});
    ListPusch(t, first + 4,
              {.harq_id = 0, .rv = first / 5, .codeword = first == 0 ? "" : "new_data: false"});
    ListPusch(t, first + 7, {.harq_id = 1});
  }
  return t;
}

// The second slot of every four is monitored. The third K1 of format 1_0 is 12.
LinkTrace Fr2Part2() {
  LinkTrace t;
  t.SetSpacing(480);
  t.widths["fallback_padding"] = 2;  // TS 38.212 7.3.1.2.1 reserves them in a common search space.
  const char* group =
      "monitoring_slot_periodicity_and_offset { periodicity: 4 } "
      "monitoring_slots_within_slot_group: '0100'";
  Set(t.common()
          ->mutable_downlink_config_common()
          ->mutable_initial_downlink_bwp()
          ->mutable_pdcch_config_common()
          ->mutable_common_search_space_list(0),
      group);
  for (v1::SearchSpace& space :
       *Downlink(t.ue)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list())
    Set(&space, group);
  t.Assign(1, {.k1 = 8});
  t.Ack(9);
  t.Assign(5, {.k1 = 3, .harq_id = 1, .fallback = true});
  t.Ack(17);
  return t;
}

// 52 PRBs at MCS 20 have an N_info of 18,657.8 in the downlink and 20,730.9 in the uplink: three
// code blocks, and so three groups of at most four. Each retransmission has the second.
LinkTrace Cbgs() {
  LinkTrace t;
  const std::string cbgs =
      "code_block_group_transmission { max_code_block_groups_per_transport_block: 4 ";
  Set(t.serving(), "pdsch_serving_cell_config { " + cbgs +
                       "code_block_group_flush_indicator: true } } uplink_config { "
                       "pusch_serving_cell_config { " +
                       cbgs + "} } }");
  t.widths = {{"cbg_transmission_information", 4},
              {"cbg_flushing_out_information", 1},
              {"second_downlink_assignment_index", 2}};
  for (const int slot : {0, 6}) {
    const std::string dci = absl::Substitute(
        "frequency_domain_resource_assignment: 103 cbg_transmission_information: $0 ",
        slot == 0 ? 14 : 4);
    const std::string codeword = absl::Substitute(
        "mcs_index: 20 modulation_order: 6 target_code_rate_x2048: 1134 ldpc_base_graph: 1 $0",
        slot == 0 ? "" : "new_data: false omitted_cbgs: 5");
    DownlinkDci(t, slot, dci + "tb1_modulation_and_coding_scheme: 20");
    ListPdsch(t, slot, {.tbs = 18432, .codeword = codeword})->mutable_prbs(0)->set_length(52);
    UplinkDci(t, slot + 1,
              dci + "modulation_and_coding_scheme: 20 second_downlink_assignment_index: 3");
    ListPusch(t, slot + 5, {.tbs = 20496, .codeword = codeword})->mutable_prbs(0)->set_length(52);
  }
  t.Ack(4, 4);
  // Format 1_0 has one bit, in the first sub-codebook.
  t.Assign(8, {.k1 = 2, .harq_id = 1, .fallback = true});
  t.Ack(10, 5);
  return t;
}

// Formats x_0, 0_1, 1_1, 0_2 and 1_2 have 39, 36, 43, 25 and 23 bits, so 1_2 is padded to 25 and
// 0_1 to 43. Without the ports field one CDM group is empty: N_info is 1,012.6 and 932.7.
LinkTrace Compact() {
  LinkTrace t;
  t.AddCsi(20, 5);
  Downlink(t.ue)
      ->mutable_pdcch_config()
      ->mutable_search_spaces_to_add_mod_list(0)
      ->set_search_space_type(v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT);
  Set(t.pdsch_config(),
      "resource_allocation_type1_granularity_dci_1_2: 4 number_of_bits_for_rv_dci_1_2: 1 "
      "harq_process_number_size_dci_1_2: 2");
  t.pucch_config()->add_dl_data_to_ul_ack_dci_1_2(3);
  PuschConfigOf(t)->set_priority_indicator_dci_0_2(true);
  const std::string dmrs = "dmrs { symbol_mask: 0x244 cdm_groups_without_data: 1 } ";

  t.widths = {{"frequency_domain_resource_assignment", 7},
              {"redundancy_version", 1},
              {"harq_process_number", 2},
              {"padding", 2}};
  t.Dci(0,
        "format_1_2 { identifier_for_dci_formats: 1 frequency_domain_resource_assignment: 27 "
        "modulation_and_coding_scheme: 5 "
        "redundancy_version: 1 harq_process_number: 3 tpc_command_for_scheduled_pucch: 1 }");
  ListPdsch(t, 0,
            {.harq_id = 3, .rv = 3, .first_prb = 4, .tbs = 1032, .pdu = dmrs + "dmrs_boost_db: 0"})
      ->mutable_prbs(0)
      ->set_length(12);
  t.Ack(3);
  // It cancels the report.
  t.widths = {{"priority_indicator", 1}};
  t.Dci(1,
        "format_0_2 { frequency_domain_resource_assignment: 468 modulation_and_coding_scheme: 5 "
        "tpc_command_for_scheduled_pusch: 1 ul_sch_indicator: 1 priority_indicator: 1 }");
  ListPusch(t, 5, {.tbs = 928, .pdu = dmrs + "high_priority: true"});
  t.widths = {{"padding", 7}};
  t.Grant(2, {.harq_id = 1});
  return t;
}

// The PUCCH is N1 = 3 symbols after its PDSCH, and the PUSCH N2 = 5 after its DCI.
LinkTrace Capability2() {
  LinkTrace t;
  Set(t.ue.mutable_capability(), "pdsch_processing_type2: true pusch_processing_type2: true");
  Set(t.serving(),
      "pdsch_serving_cell_config { processing_type2_enabled: true } "
      "uplink_config { pusch_serving_cell_config { processing_type2_enabled: true } }");
  Set(t.pdsch_config(), "dmrs_downlink_for_pdsch_mapping_type_a { dmrs_additional_position: 0 }");
  t.pucch_config()
      ->mutable_resource_to_add_mod_list(0)
      ->mutable_format0()
      ->set_starting_symbol_index(1);
  DownlinkDci(t, 0, "pdsch_to_harq_feedback_timing_indicator: 0");
  ListPdsch(t, 0, {.tbs = 888, .pdu = "dmrs { symbol_mask: 4 }"});
  t.Ack(1)->mutable_symbols()->set_start(1);
  SetPuschRow(t, "k2: 0 mapping_type: MAPPING_TYPE_B start_symbol: 6 length: 4");
  UplinkDci(t, 2);
  ListPusch(t, 2, MiniSlot(6, 4));
  return t;
}

// Koffset is 478. Process 17 has no feedback: it does not count in the DAI, and comes again as soon
// as T_proc,1 allows.
LinkTrace Satellite() {
  LinkTrace t;
  t.common()->mutable_ntn_config()->set_cell_specific_koffset(478);
  t.cell.set_max_timing_advance_us(477000);
  Set(t.serving(),
      "pdsch_serving_cell_config { nrof_harq_processes_for_pdsch: 32 "
      "downlink_harq_feedback_disabled: '000000000000000001' } "
      "uplink_config { pusch_serving_cell_config { nrof_harq_processes_for_pusch: 32 } }");
  t.pdsch_config()->set_harq_process_number_size_dci_1_1(5);
  PuschConfigOf(t)->set_harq_process_number_size_dci_0_1(5);
  t.widths["harq_process_number"] = 5;
  t.Assign(0, {.harq_id = 17});
  t.Assign(1, {.k1 = 3, .harq_id = 20});
  t.Assign(2, {.harq_id = 17, .dci = "tb1_new_data_indicator: 1"});
  t.Grant(3, {.harq_id = 31});
  t.at(485);
  t.at(7).mutable_puschs()->Swap(t.at(485).mutable_puschs());
  t.Ack(482);
  return t;
}

const std::vector<RepetitionExample>& RepetitionExamples() {
  static const std::vector<RepetitionExample> all = {
      {"SlotCounting", SlotCounting, {{"available_slot_counting", 1}, {"pusch_repetition_a", 1}}},
      {"Tboms", Tboms, {{"tboms", 1}}},
      {"TypeB", TypeB, {{"pusch_repetition_b", 1}, {"frequency_hopping", 1}}},
      {"IntraSlotHopping", IntraSlotHopping, {{"frequency_hopping", 2}}},
      {"BundledHopping", BundledHopping, {{"frequency_hopping", 1}, {"pusch_repetition_a", 1}}},
      {"DynamicWaveform", DynamicWaveform, {{"dynamic_waveform", 1}}},
      {"PdschAggregation", PdschAggregation, {{"pdsch_aggregation", 1}}},
      {"RepetitionNumber", RepetitionNumber, {{"pdsch_repetition_number", 1}}},
      {"MultiPdsch", MultiPdsch, {{"multi_pdsch", 1}}},
      {"MultiPusch", MultiPusch, {{"multi_pusch", 2}}},
      {"Fr2Part2", Fr2Part2, {{"fr2_2", 2}}},
      {"Cbgs", Cbgs, {{"cbg", 2}}},
      {"Compact", Compact, {{"dci_x_2", 2}}},
      {"Capability2", Capability2, {{"processing_capability_2", 2}}},
      {"Satellite", Satellite, {{"ntn", 4}, {"harq_32", 4}}},
      {"Sps", Sps, {{"sps", 1}}},
      {"TwoSps", TwoSps, {{"sps", 2}, {"pdsch_aggregation", 1}}},
      {"SpsWithOtherUci", SpsWithOtherUci, {}},
      {"ConfiguredType1", ConfiguredType1, {{"configured_grant_1", 1}}},
      {"ConfiguredType2", ConfiguredType2, {{"configured_grant_2", 1}}},
  };
  return all;
}

}  // namespace nrsched::ue_model::examples
