// The examples of CSI and SRS.

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"
#include "tests/tools/ue_model/mimo_examples.h"

namespace nrsched::ue_model::examples {
namespace {

// One that does not occur within the trace, in a set and a setting of the same ID.
void AddMeasured(LinkTrace& t, int id, const std::string& mapping) {
  Set(CsiOf(t),
      absl::Substitute("nzp_csi_rs_resource_to_add_mod_list { nzp_csi_rs_resource_id: $0 "
                       "resource_mapping { freq_band { nrof_rbs: 52 } $1 } "
                       "periodicity_and_offset { periodicity: 640 offset: 630 } } "
                       "nzp_csi_rs_resource_set_to_add_mod_list { nzp_csi_resource_set_id: $0 "
                       "nzp_csi_rs_resources: $0 } csi_resource_config_to_add_mod_list { "
                       "csi_resource_config_id: $0 nzp_csi_rs_resource_set_list: $0 }",
                       id, mapping));
}

constexpr char kRow6[] = "nrof_ports: 8 frequency_domain_allocation: '001111'";
constexpr char kRow2[] = "nrof_ports: 1 frequency_domain_allocation: '000000000001'";

void AddReport(LinkTrace& t, const std::string& text) {
  Set(CsiOf(t)->add_csi_report_config_to_add_mod_list(), text);
}

void ListReport(LinkTrace& t, int slot, int bits) {
  t.ListCsi(slot);
  t.at(slot).mutable_pucchs()->rbegin()->set_csi_part1_bits(bits);
}

// Part 1 ends with M_1 - 1 in two bits.
std::string Type2Uci(int part1_bits, int capacity, const char* sizes) {
  return absl::Substitute(
      "uci { csi_part1_bits: $0 beta_offset_harq_ack: 11 beta_offset_csi_part1: 13 "
      "scaling_percent: 100 "
      "beta_offsets_csi_part2: [ 13, 13 ] csi_part2_capacity: $1 "
      "csi_part2 { fields { offset: $2 bits: 2 } sizes: [ $3 ] } }",
      part1_bits, capacity, part1_bits - 2, sizes);
}

v1::PuschPdu* ListLoneCsi(LinkTrace& t, int slot, const std::string& uci) {
  v1::PuschPdu* pusch = ListPusch(t, slot, {.pdu = uci});
  pusch->mutable_codewords(0)->set_tbs_bits(0);
  return pusch;
}

// The PDSCH has the CE, and its ACK is reported four slots on.
void SendCe(LinkTrace& t, int slot, int harq_id, const std::string& ce) {
  t.Assign(slot, {.harq_id = harq_id, .pdu = "mac_ces { " + ce + " }"});
  t.Ack(slot + 4);
  t.reports[slot + 4] = "harq_ack: HARQ_ACK_ACK";
}

void ListSrs(LinkTrace& t, int slot, int symbol, int prb, const std::string& text) {
  Set(t.at(slot).add_srs(),
      absl::Substitute("rnti: 40000 nrof_ports: 1 symbols { start: $0 length: 1 } "
                       "prbs { start: $1 length: 4 } $2",
                       symbol, prb, text));
}

}  // namespace

// Row 17 takes 8 subcarriers of symbols 5, 6, 10 and 11, and the TRS 3 of symbols 4 and 8. The
// report has 4 + 4 + 2 bits of PMI, and the CQI.
LinkTrace WideCsiRs() {
  LinkTrace t;
  t.cell.set_nrof_dl_ports(64);
  AddMeasured(
      t, 0,
      "nrof_ports: 32 frequency_domain_allocation: '011011' cdm_type: CDM_TYPE_CDM4_FD2_TD2 "
      "first_ofdm_symbol_in_time_domain: 5 first_ofdm_symbol_in_time_domain2: 10");
  for (const int id : {1, 2, 3}) {
    AddMeasured(t, id,
                absl::StrCat("nrof_ports: 1 frequency_domain_allocation: '0001' "
                             "first_ofdm_symbol_in_time_domain: ",
                             4 * id));
  }
  for (v1::NzpCsiRsResource& resource : *CsiOf(t)->mutable_nzp_csi_rs_resource_to_add_mod_list()) {
    resource.mutable_periodicity_and_offset()->set_offset(1);
    *t.cell.add_nzp_csi_rs_resources() = resource;
    t.at(1).add_csi_rs()->set_resource_id(resource.nzp_csi_rs_resource_id());
  }
  Set(CsiOf(t)->mutable_nzp_csi_rs_resource_set_to_add_mod_list(1),
      "trs_info: true nzp_csi_rs_resources: 2");
  // The last, on symbol 12, is for mobility.
  *t.serving()->add_csi_rs_resource_list_mobility() = t.cell.nzp_csi_rs_resources(3);
  CsiOf(t)->mutable_nzp_csi_rs_resource_to_add_mod_list()->RemoveLast();
  AddReport(t,
            "periodic { report_slot_config { periodicity: 10 offset: 8 } pucch_resource: 3 } "
            "codebook_config { type_i_single_panel { n1: 4 n2: 4 ri_restriction: '00000001' } }");
  t.Assign(1, {.pdu = "rate_matched_csi_rs: 7 precoder_subband_size: 4"});
  SetWeights(t.at(1).mutable_pdschs(0), 32, 3);
  t.Ack(5);
  ListReport(t, 8, 14);
  return t;
}

// L1-RSRP has priority, and 1 + 7 bits. Type II has 4 + 2, then 2 + 3 + 2 + 9 of wideband PMI, and
// 2 (M_1 - 1) for each of 7 subbands.
//
// Beta is 6.25. With a code block of 960 bits, part 1 takes 157 of 1,200 REs, and the rest hold 133
// bits with CRC. Without one it takes 169, and 122 bits stay below R / beta.
LinkTrace AperiodicCsi() {
  LinkTrace t;
  Set(t.ue.mutable_capability(), "type2: true beam_report_timing: 8");
  AddMeasured(t, 0, kRow6);
  AddMeasured(t, 1, kRow2);
  AddMeasured(t, 2, kRow2);
  CsiOf(t)->mutable_nzp_csi_rs_resource_set_to_add_mod_list(1)->add_nzp_csi_rs_resources(2);
  AddReport(t,
            "report_config_id: 1 aperiodic { report_slot_offset_list: [ 4, 2 ] } subband_size: 2 "
            "report_freq_configuration { subband_pmi: true } codebook_config { type_ii { n1: 4 "
            "n2: 1 ri_restriction: '01' number_of_beams: 2 phase_alphabet_size: 4 } }");
  AddReport(t,
            "report_config_id: 2 aperiodic { report_slot_offset_list: [ 3, 2 ] } "
            "resources_for_channel_measurement: 1 report_quantity: REPORT_QUANTITY_CRI_RSRP");
  Set(CsiOf(t),
      "report_trigger_size: 2 "
      "aperiodic_trigger_state_list { associated_report_config_info_list: [ 1, 2 ] }");
  t.widths["csi_request"] = 2;
  constexpr char kSizes[] = "16, 0, 0, 16, 8, 6, 16, 16, 12, 16, 24, 18";
  t.Grant(0, {.dci = "csi_request: 1", .pdu = Type2Uci(14, 122, kSizes)});

  UplinkDci(t, 6, "csi_request: 1")->mutable_dci()->mutable_format_0_1()->set_ul_sch_indicator(0);
  ListLoneCsi(t, 10, Type2Uci(14, 111, kSizes));
  // A positive SR would take its place.
  t.AddSr(20, 10);
  t.ListSr(10);
  return t;
}

// Active in slots 8 to 18. Two panels have 3 + 2 + 2 bits of PMI.
LinkTrace CsiActivatedOnPucch() {
  LinkTrace t;
  t.ue.mutable_capability()->set_type1_multi_panel(true);
  AddMeasured(t, 0, kRow6);
  AddReport(t,
            "semi_persistent_on_pucch { report_slot_config { periodicity: 5 offset: 2 } "
            "pucch_resource: 3 } codebook_config { type_i_multi_panel { ng: 2 n1: 2 n2: 1 "
            "ri_restriction: '0001' } }");
  SendCe(t, 0, 0, "lcid: 51 bytes: 2 octets: '\\0\\1'");
  SendCe(t, 11, 1, "lcid: 51 bytes: 2");
  ListReport(t, 12, 11);
  ListReport(t, 17, 11);
  t.at(22);
  return t;
}

// Due in slots 4, 9 and 14, but data take slot 9. Part 2 has 1 + 2 + 9 + 2 (M_1 - 1) bits, and part
// 1 takes 51 REs.
LinkTrace CsiActivatedOnPusch() {
  LinkTrace t;
  Set(&t.ue,
      "physical_cell_group_config { sp_csi_rnti: 50001 } capability { type2_port_selection: true "
      "}");
  AddMeasured(t, 0, kRow6);
  AddReport(t,
            "semi_persistent_on_pusch { report_slot_config: 5 report_slot_offset_list: [ 4, 2 ] } "
            "codebook_config { type_ii_port_selection { ri_restriction: '01' number_of_beams: 2 "
            "phase_alphabet_size: 4 port_selection_sampling_size: 2 } }");
  CsiOf(t)->add_semi_persistent_on_pusch_trigger_state_list(0);
  for (const int slot : {0, 15}) UplinkDci(t, slot)->set_scrambling_rnti(kSpCsiRnti);
  Set(t.ul_dci(15), "modulation_and_coding_scheme: 31 frequency_domain_resource_assignment: 2047");
  for (const int slot : {4, 14}) {
    ListLoneCsi(t, slot, Type2Uci(6, 125, "12, 0, 0, 14, 0, 0, 16, 0, 0, 18, 0, 0"))
        ->set_scrambling_rnti(kSpCsiRnti);
  }
  t.Grant(5);
  t.at(24);
  return t;
}

// 1T2R in the second available slot, 3. Its guard symbol displaces the periodic SRS.
LinkTrace AntennaSwitching() {
  LinkTrace t;
  UseTdd(t);
  Set(t.ue.mutable_capability(), "srs_tx_port_switch_tx: 1 srs_tx_port_switch_rx: 2");
  for (const int id : {1, 2}) {
    Set(&(*SrsOf(t)->add_srs_resource_to_add_mod_list() = *SrsResourceOf(t)),
        absl::Substitute("srs_resource_id: $0 aperiodic {} resource_mapping { start_position: $1 }",
                         id, 4 - 2 * id));
  }
  Set(SrsResourceOf(t),
      "periodic { periodicity: 5 offset: 3 } resource_mapping { start_position: 1 }");
  Set(SrsOf(t),
      "srs_resource_set_to_add_mod_list { srs_resource_set_id: 1 srs_resource_id_list: [ 1, 2 ] "
      "usage: SRS_USAGE_ANTENNA_SWITCHING aperiodic_srs_resource_trigger: 1 "
      "available_slot_offset_list: [ 0, 1 ] }");
  t.widths["srs_offset_indicator"] = 1;
  t.Assign(0, {.dci = "srs_request: 1 srs_offset_indicator: 1"});
  t.Ack(4);
  ListSrs(t, 3, 11, 0, "comb_size: 2 srs_resource_id: 1 usage: SRS_USAGE_ANTENNA_SWITCHING");
  ListSrs(t, 3, 13, 0, "comb_size: 2 srs_resource_id: 2 usage: SRS_USAGE_ANTENNA_SWITCHING");
  ListSrs(t, 8, 12, 0, "comb_size: 2 usage: SRS_USAGE_CODEBOOK");
  return t;
}

// Active from slot 8. n_SRS of 2 to 5 gives the parts of 8 PRBs from 8, 24, 0 and 16, and the upper
// half turns to the lower after 4 hops. By the sequence of TS 38.211 5.2.1, bit by bit, f_coh is 0,
// 3, 3, 0 and f_csh is 7, 3, 0, 3.
LinkTrace HoppingSrs() {
  LinkTrace t;
  Set(SrsResourceOf(t),
      "semi_persistent { periodicity: 10 offset: 2 } freq_hopping { c_srs: 9 b_srs: 2 } "
      "transmission_comb { size: 4 comb_offset: 1 cyclic_shift: 6 } "
      "resource_mapping { start_position: 1 nrof_symbols: 2 } partial_freq_sounding { "
      "freq_scaling_factor: 2 start_rb_index: 1 enable_start_rb_hopping: true } "
      "comb_offset_hopping { hopping_id: 77 } "
      "cyclic_shift_hopping { hopping_id: 5 hopping_subset: '100100010000' }");
  SendCe(t, 0, 0, "lcid: 50 bytes: 3 octets: '\\x80'");
  ListSrs(t, 12, 12, 12, "comb_size: 4 comb_offset: 1 cyclic_shift: 1");
  ListSrs(t, 12, 13, 28, "comb_size: 4 comb_offset: 0 cyclic_shift: 9");
  ListSrs(t, 22, 12, 0, "comb_size: 4 comb_offset: 0 cyclic_shift: 6");
  ListSrs(t, 22, 13, 16, "comb_size: 4 comb_offset: 1 cyclic_shift: 9");
  SendCe(t, 23, 1, "lcid: 50 bytes: 2");
  t.at(32);
  return t;
}

}  // namespace nrsched::ue_model::examples
