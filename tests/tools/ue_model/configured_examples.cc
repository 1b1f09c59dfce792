// The examples of SPS and configured grants.

#include "tests/tools/ue_model/repetition_examples.h"

namespace nrsched::ue_model::examples {
namespace {

constexpr char kByCsRnti[] = "scrambling_rnti: 50000 ";
constexpr char kRecurring[] = "scrambling_rnti: 50000 configured: true ";
constexpr char kAckOnPusch[] =
    "uci { beta_offset_harq_ack: 11 scaling_percent: 100 harq_ack_bits: ";

// Every 10 slots, on processes 2 and 3, with the PUCCH on PRB 47.
LinkTrace WithSps() {
  LinkTrace t;
  t.ue.mutable_physical_cell_group_config()->set_cs_rnti(kCsRnti);
  Set(Downlink(t.ue)->add_sps_config_to_add_mod_list(),
      "periodicity: 10 nrof_harq_processes: 2 harq_proc_id_offset: 2 n1_pucch_an: 2");
  return t;
}

void SpsAck(LinkTrace& t, int slot, int bits = 1) {
  t.Ack(slot, bits)->mutable_prbs()->set_start(47);
}

// Every 10 slots, on processes 6 and 7.
LinkTrace WithConfiguredGrant(const std::string& more) {
  LinkTrace t;
  t.ue.mutable_physical_cell_group_config()->set_cs_rnti(kCsRnti);
  Set(Uplink(t.ue)->add_configured_grant_config_to_add_mod_list(),
      "periodicity: 10 nrof_harq_processes: 2 harq_proc_id_offset2: 6 cg_dmrs_configuration { "
      "dmrs_additional_position: 1 } " +
          more);
  return t;
}

}  // namespace

//    1  the activation, whose DAI and resource indicator do not count
//   11  a block, acknowledged with the dynamic one of slot 12, and retransmitted in slot 16
//   21  empty, and answered all the same
//   31  taken by the DCI of slot 29
//   37  the release
LinkTrace Sps() {
  LinkTrace t = WithSps();
  UseCsRnti(DownlinkDci(t, 1, "downlink_assignment_index: 2 pucch_resource_indicator: 5"));
  ListPdsch(t, 1, {.harq_id = 2, .pdu = kByCsRnti});
  SpsAck(t, 5);
  ListPdsch(t, 11, {.harq_id = 3, .pdu = kRecurring});
  t.Assign(12, {.k1 = 3});
  t.Ack(15, 2);
  UseCsRnti(DownlinkDci(
      t, 16, "harq_process_number: 3 tb1_new_data_indicator: 1 tb1_redundancy_version: 2"));
  ListPdsch(t, 16, {.harq_id = 3, .rv = 2, .pdu = kByCsRnti, .codeword = "new_data: false"});
  t.Ack(20);
  SpsAck(t, 25);
  t.Assign(29, {.offset = 2, .harq_id = 1});
  t.Ack(35);
  UseCsRnti(DownlinkDci(
      t, 37, "frequency_domain_resource_assignment: 2047 tb1_modulation_and_coding_scheme: 31"));
  t.Ack(41);
  t.at(46);
  return t;
}

// The configuration of index 3 has two slots from 7, 12 and 17 on. It loses slot 13 to that of
// index 0, which has slots 3 and 13.
LinkTrace TwoSps() {
  LinkTrace t = WithSps();
  Set(Downlink(t.ue)->add_sps_config_to_add_mod_list(),
      "sps_config_index: 3 periodicity: 5 nrof_harq_processes: 2 harq_proc_id_offset: 4 "
      "n1_pucch_an: 0 pdsch_aggregation_factor: 2");
  UseCsRnti(DownlinkDci(t, 3, "pdsch_to_harq_feedback_timing_indicator: 1"));
  ListPdsch(t, 3, {.harq_id = 2, .pdu = kByCsRnti});
  SpsAck(t, 5);
  UseCsRnti(DownlinkDci(t, 7, "harq_process_number: 3 pdsch_to_harq_feedback_timing_indicator: 1"));
  ListPdsch(t, 7, {.harq_id = 5, .occasions = 2, .pdu = kByCsRnti});
  ListPdsch(t, 8, {.harq_id = 5, .rv = 2, .occasion = 1, .occasions = 2, .pdu = kByCsRnti});
  t.Ack(10);
  ListPdsch(t, 12, {.harq_id = 4, .pdu = kRecurring});
  ListPdsch(t, 13, {.harq_id = 3, .pdu = kRecurring});
  SpsAck(t, 15, 2);
  return t;
}

// The bit of slot 15 goes on the resource of the report, and that of slot 25 on a PUSCH whose DAI
// of 4 puts four NACKs before it.
LinkTrace SpsWithOtherUci() {
  LinkTrace t = WithSps();
  t.AddCsi(40, 15);
  t.pucch_config()->mutable_format2()->set_simultaneous_harq_ack_csi(true);
  Set(t.pucch_config()->mutable_resource_to_add_mod_list(3),
      "starting_prb: 44 format2 { starting_symbol_index: 9 nrof_prbs: 2 }");
  UseCsRnti(DownlinkDci(t, 1));
  ListPdsch(t, 1, {.harq_id = 2, .pdu = kByCsRnti});
  SpsAck(t, 5);
  Set(t.Ack(15), "format: 2 symbols { start: 9 } prbs { start: 44 length: 2 } csi_part1_bits: 4");
  t.Grant(21, {.pdu = std::string(kAckOnPusch) + "5 }"});
  return t;
}

// Two slots from slot 4 of every 10, which the network listens in from slot 40 on.
//
//   44  fails, and is retransmitted in slot 49
//   54  meets a HARQ-ACK in its second slot, and is skipped
//   64  is taken by the DCI of slot 60
LinkTrace ConfiguredType1() {
  LinkTrace t = WithConfiguredGrant(
      "rep_k: 2 rep_k_rv: REP_K_RV_S2_0303 rrc_configured_uplink_grant { time_domain_offset: 14 "
      "frequency_domain_allocation: 468 antenna_port: 2 mcs_and_tbs: 5 }");
  for (const int slot : {44, 54}) {
    const int harq_id = slot == 44 ? 6 : 7;
    ListPusch(t, slot, {.harq_id = harq_id, .occasions = 2, .pdu = kRecurring});
    ListPusch(t, slot + 1,
              {.harq_id = harq_id, .rv = 3, .occasion = 1, .occasions = 2, .pdu = kRecurring});
  }
  t.crcs[45] = "harq_id: 6 sinr_db: -3";
  UseCsRnti(UplinkDci(
      t, 47, "time_domain_resource_assignment: 1 harq_process_number: 6 new_data_indicator: 1"));
  ListPusch(t, 49, {.harq_id = 6, .pdu = kByCsRnti, .codeword = "new_data: false"});
  t.Assign(51);
  t.Ack(55);
  Set(t.at(55).mutable_puschs(0), std::string(kAckOnPusch) + "1 }");
  t.crcs[55] = "harq_id: 7";
  t.Grant(60);
  t.at(66);
  return t;
}

// Activated for slot 5, and released in slot 18. The block of slot 25 confirms that, and the
// network listens once more.
LinkTrace ConfiguredType2() {
  LinkTrace t = WithConfiguredGrant("");
  UseCsRnti(UplinkDci(t, 1));
  ListPusch(t, 5, {.harq_id = 6, .pdu = kByCsRnti});
  ListPusch(t, 15, {.harq_id = 7, .pdu = kRecurring});
  UseCsRnti(UplinkDci(
      t, 18, "frequency_domain_resource_assignment: 2047 modulation_and_coding_scheme: 31"));
  ListPusch(t, 25, {.harq_id = 6, .pdu = kRecurring});
  t.crcs[25] = "harq_id: 6 passed: true configured_grant_confirmation: true";
  ListPusch(t, 35, {.harq_id = 7, .pdu = kRecurring});
  t.at(46);
  return t;
}

}  // namespace nrsched::ue_model::examples
