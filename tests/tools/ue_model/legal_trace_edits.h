// Changes to the legal trace, for cases on either side of a rule.
#pragma once

#include <string>
#include <vector>

#include "absl/strings/substitute.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/judge.h"

namespace nrsched::ue_model {

// Moves UE A's first uplink grant to another slot.
inline void MoveGrant(LegalTrace& t, int slot, const char* fields) {
  v1::PdcchPdu* pdcch = t.slots[slot].add_ul_pdcchs();
  *pdcch = *t.ul(2);
  t.slots[2].clear_ul_pdcchs();
  SetCce(pdcch, 2);
  SetDci(pdcch, fields);
}

inline void CopyGrant(LegalTrace& t, int slot, int cce, const char* fields) {
  const v1::PdcchPdu original = *t.ul(2);
  v1::PdcchPdu* pdcch = t.slots[slot].add_ul_pdcchs();
  *pdcch = original;
  SetCce(pdcch, cce);
  SetDci(pdcch, fields);
}

// A third assignment of UE A, in the special slot and to be acknowledged in the next.
inline void AssignInSpecialSlot(LegalTrace& t, const char* fields = "") {
  *t.slots[3].add_dl_pdcchs() = *t.dl(1);
  SetDci(t.dl(3),
         "time_domain_resource_assignment: 1 harq_process_number: 4 "
         "downlink_assignment_index: 2 pdsch_to_harq_feedback_timing_indicator: 1");
  SetDci(t.dl(3), fields);
}

inline void MoveCsiRs(LegalTrace& t, int symbol) {
  for (v1::NzpCsiRsResource* resource : {t.cell.mutable_nzp_csi_rs_resources(0),
                                         t.a.mutable_serving_cells(0)
                                             ->mutable_csi_meas_config()
                                             ->mutable_nzp_csi_rs_resource_to_add_mod_list(0)}) {
    resource->mutable_resource_mapping()->set_first_ofdm_symbol_in_time_domain(symbol);
  }
}

inline v1::PucchResource* PucchResourceOf(v1::UeConfig& ue, int id) {
  return Uplink(ue)->mutable_pucch_config()->mutable_resource_to_add_mod_list(id);
}

// A copy of one of UE B's PUCCHs, for UE A.
inline void SharePucch(LegalTrace& t, const char* fields) {
  const v1::PucchPdu original = *t.pucch(4);
  *t.slots[4].add_pucchs() = original;
  t.pucch(4, 2)->set_rnti(kRntiA);
  Set(t.pucch(4, 2), fields);
}

inline void RemoveTdd(LegalTrace& t) {
  t.cell.mutable_serving_cell_config_common()->clear_tdd_ul_dl_configuration_common();
}

// UE A's PDSCH in the special slot starts on symbol 1, and the UE's SRS is on symbol 8.
inline void SoundAfterPdsch(LegalTrace& t, v1::UeConfig& ue, int pdsch_length, int advance_us) {
  Downlink(t.a)->mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list(1)->set_length(
      pdsch_length);
  AssignInSpecialSlot(t);
  Set(Uplink(ue)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0),
      "resource_mapping { start_position: 5 }");
  t.cell.set_max_timing_advance_us(advance_us);
}

inline void GrantInSpecialSlot(LegalTrace& t, int advance_us) {
  MoveGrant(t, 3, "time_domain_resource_assignment: 1");
  t.cell.set_max_timing_advance_us(advance_us);
}

// UE B has a PDCCH in the special slot, no SRS, and in the next slot nothing but its SR occasion.
inline void LeaveOnlySr(LegalTrace& t, int advance_us) {
  t.slots[1].mutable_dl_pdcchs()->RemoveLast();
  *t.slots[3].add_ul_pdcchs() = *t.ul(6);
  Set(Uplink(t.b)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0),
      "periodic { periodicity: 20 offset: 13 }");
  t.cell.set_max_timing_advance_us(advance_us);
}

// So many PRBs from PRB 0 (TS 38.214 5.1.2.2.2).
inline void SetPrbs(v1::PdcchPdu* pdcch, int prbs) {
  SetDci(pdcch, absl::Substitute("frequency_domain_resource_assignment: $0",
                                 prbs <= 26 ? 51 * (prbs - 1) : 51 * (52 - prbs) + 50));
}

// Gives UE A's PDSCH 2 layers, of 132 REs a PRB where it has 13 symbols.
inline void Enlarge(v1::PdcchPdu* pdcch, int prbs, int mcs) {
  SetPrbs(pdcch, prbs);
  SetDci(pdcch, absl::Substitute("antenna_ports: 7 tb1_modulation_and_coding_scheme: $0", mcs));
}

// UE A's block of slot 1 has the table's last MCS with a rate, and comes again in 5 symbols of
// slot 5 with the first reserved one.
inline void ResendPdsch(LegalTrace& t, int prbs, v1::McsTable table = v1::MCS_TABLE_QAM64) {
  const int mcs = table == v1::MCS_TABLE_QAM1024 ? 26 : table == v1::MCS_TABLE_QAM256 ? 27 : 28;
  Downlink(t.a)->mutable_pdsch_config()->set_mcs_table(table);
  Enlarge(t.dl(1), prbs, mcs);
  Enlarge(t.dl(5), prbs, mcs + 1);
  SetDci(t.dl(5), "harq_process_number: 1 time_domain_resource_assignment: 1");
}

// The same for its PUSCH of slot 4, of 2 layers and 120 REs a PRB, in 4 symbols of slot 9.
inline void ResendPusch(LegalTrace& t, int prbs, v1::McsTable table = v1::MCS_TABLE_QAM64) {
  const int mcs = table == v1::MCS_TABLE_QAM256 ? 27 : 28;
  v1::PuschConfig& pusch = *Uplink(t.a)->mutable_pusch_config();
  pusch.set_mcs_table(table);
  Set(pusch.mutable_pusch_time_domain_allocation_list_dci_0_1(1), "k2: 2 length: 4");
  SetPrbs(t.ul(2), prbs);
  SetDci(t.ul(2), absl::Substitute("modulation_and_coding_scheme: $0", mcs));
  CopyGrant(t, 7, 2, "time_domain_resource_assignment: 1");
  SetDci(t.ul(7), absl::Substitute("modulation_and_coding_scheme: $0", mcs + 1));
}

// UE A's blocks of slots 0 and 1 have 75792 bits: C is 9 and Z_c 384. TBS_LBRM is 114776, so N_cb
// is 19129. The first comes again on symbols 10 to 13 of slot 5 with RV 0, and adds 2 x 8976 bits a
// symbol by the E of slot 0. The second comes again in slot 6 with RV 3, whose k_0 is 16128.
inline void ResendBackToBack(LegalTrace& t, int start, int length) {
  t.cell.mutable_serving_cell_config_common()->set_ssb_positions_in_burst("0000");
  v1::PdschConfig& pdsch = *Downlink(t.a)->mutable_pdsch_config();
  Set(pdsch.mutable_pdsch_time_domain_allocation_list(2), "start_symbol: 10 length: 4");
  Set(pdsch.mutable_pdsch_time_domain_allocation_list(1),
      absl::Substitute("mapping_type: MAPPING_TYPE_B start_symbol: $0 length: $1", start, length));
  for (const int slot : {0, 1, 5, 6}) Enlarge(t.dl(slot), 51, slot < 5 ? 28 : 31);
  SetDci(t.dl(5), "time_domain_resource_assignment: 2 tb1_redundancy_version: 0");
  SetDci(t.dl(6),
         "time_domain_resource_assignment: 1 tb1_redundancy_version: 3 harq_process_number: 1");
}

inline void LimitLayers(LegalTrace& t, int capability, int max_mimo_layers) {
  t.a.mutable_capability()->set_max_number_mimo_layers_pdsch(capability);
  t.a.mutable_serving_cells(0)->mutable_pdsch_serving_cell_config()->set_max_mimo_layers(
      max_mimo_layers);
}

inline std::vector<Violation> ViolationsAfter(void (*apply)(LegalTrace&)) {
  LegalTrace trace;
  apply(trace);
  Judge judge;
  for (const v1::TraceRecord& record : trace.Records()) judge.Observe(record);
  return judge.violations();
}

}  // namespace nrsched::ue_model
