// Breaks the legal trace in each way that the judge has a rule for.

#include "tools/ue_model/rules.h"

#include <set>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/legal_trace_edits.h"
#include "tests/tools/ue_model/link_trace.h"

namespace nrsched::ue_model {
namespace {

using T = LegalTrace;

struct Mutation {
  // The rule must fire in this slot, for this RNTI, with this in its detail.
  Rule rule;
  int slot;
  int rnti;
  const char* detail;
  void (*apply)(T&);
};

constexpr int kA = kRntiA;
constexpr int kB = kRntiB;

// clang-format off
const Mutation kMutations[] = {
    {Rule::kTraceOrder, 0, 0, "no such cell", [](T& t) { t.slots[8].set_cell_id(5); }},
    {Rule::kConfiguration, 0, 0, "dmrs_type_a_position is 4", [](T& t) {
       Set(&t.cell, "serving_cell_config_common { dmrs_type_a_position: 4 }"); }},
    {Rule::kConfiguration, 0, kA, "starting_prb is 51", [](T& t) {
       PucchResourceOf(t.a, 0)->set_starting_prb(51); }},
    {Rule::kConfiguration, 0, kB, "another UE", [](T& t) {
       Set(&t.a, "physical_cell_group_config { mcs_c_rnti: 17922 }"); }},
    {Rule::kSlotSequence, 9, 0, "does not follow", [](T& t) { t.slots.erase(t.slots.begin() + 8); }},
    {Rule::kSlotSequence, 7, 0, "is past", [](T& t) { Set(&t.slots[8], "slot { index: 6 }"); }},
    {Rule::kSlotSequence, 7, 0, "does not exist", [](T& t) { Set(&t.slots[8], "slot { index: 20 }"); }},
    {Rule::kUnknownUe, 4, kB, "PDU", [](T& t) {
       Set(&t.slots[4], "ue_events { rnti: 17922 kind: UE_EVENT_KIND_REMOVED }"); }},
    {Rule::kUnknownUe, 0, 99, "scrambling", [](T& t) { t.dl(0)->set_scrambling_rnti(99); }},
    {Rule::kUnknownUe, 8, 99, "event", [](T& t) {
       Set(&t.slots[8], "ue_events { rnti: 99 kind: UE_EVENT_KIND_ADDED }"); }},

    {Rule::kPdcchCandidate, 0, kA, "no candidate", [](T& t) { SetCce(t.dl(0), 1); }},
    {Rule::kPdcchCandidate, 1, kA, "no candidate", [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0),
           "monitoring_slot_periodicity_and_offset { periodicity: 2 }"); }},
    {Rule::kPdcchCandidate, 0, kA, "SSB", [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0),
           "monitoring_symbols_within_slot: '001'");
       Set(t.dl(0), "symbols { start: 2 }"); }},
    {Rule::kPdcchCandidate, 0, kA, "search space 7", [](T& t) { t.dl(0)->set_search_space_id(7); }},
    // 2 + 4 x 7 common candidates leave 6 of 36, and the UE-specific ones count 2 x 4.
    {Rule::kPdcchOverbooking, 0, kA, "search space 2", [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->add_search_spaces_to_add_mod_list(),
           "search_space_id: 3 control_resource_set_id: 1 search_space_type: SEARCH_SPACE_TYPE_COMMON "
           "monitoring_slot_periodicity_and_offset { periodicity: 1 } "
           "monitoring_symbols_within_slot: '11111110' nrof_candidates { aggregation_level1: 4 }"); }},
    // 8 x 8 CCEs of 56.
    {Rule::kPdcchOverbooking, 0, kA, "search space 2", [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->add_search_spaces_to_add_mod_list(),
           "search_space_id: 3 control_resource_set_id: 1 search_space_type: SEARCH_SPACE_TYPE_COMMON "
           "monitoring_slot_periodicity_and_offset { periodicity: 1 } "
           "monitoring_symbols_within_slot: '01111111' nrof_candidates { aggregation_level8: 1 }"); }},
    {Rule::kPdcchResources, 0, kA, "PRBs", [](T& t) { t.dl(0)->mutable_prbs(0)->set_start(1); }},
    {Rule::kDciSize, 0, kA, "expects 43", [](T& t) { Set(t.dl(0), "dci { payload_bits: 44 }"); }},
    {Rule::kDciSize, 0, kA, "bytes", [](T& t) { Set(t.dl(0), "dci { payload: 'x' }"); }},
    {Rule::kDciFields, 0, kA, "harq_process_number is 5", [](T& t) {
       Set(t.dl(0), "dci { format_1_1 { harq_process_number: 5 } }"); }},
    {Rule::kDciFields, 0, kA, "format 1_1", [](T& t) { t.dl(0)->mutable_dci()->mutable_format_1_0(); }},
    {Rule::kDciContent, 0, kA, "SRS", [](T& t) { SetDci(t.dl(0), "srs_request: 1"); }},
    {Rule::kDciContent, 0, kA, "antenna ports", [](T& t) { SetDci(t.dl(0), "antenna_ports: 12"); }},
    {Rule::kDciContent, 1, kB, "interleaving", [](T& t) {
       v1::SearchSpace* space = Downlink(t.b)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0);
       space->set_search_space_type(v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK);
       Set(t.dl(1, 1), "search_space_id: 2 aggregation_level: 2");
       SetDci(t.dl(1, 1), "vrb_to_prb_mapping: 1"); }},
    {Rule::kDciContent, 2, kA, "precoding", [](T& t) {
       SetDci(t.ul(2), "precoding_information_and_number_of_layers: 9"); }},
    {Rule::kDciContent, 2, kA, "UL-SCH", [](T& t) { SetDci(t.ul(2), "ul_sch_indicator: 0"); }},
    {Rule::kDciContent, 6, kB, "padding", [](T& t) { t.ul(6)->mutable_dci()->mutable_payload()->back() |= 2; }},
    {Rule::kDcisPerSlot, 1, kA, "2 DCIs", [](T& t) {
       *t.slots[1].add_dl_pdcchs() = *t.dl(6);
       SetCce(t.dl(1, 2), 2); }},
    {Rule::kDcisPerSlot, 2, kA, "3 DCIs", [](T& t) {
       CopyGrant(t, 2, 2, "harq_process_number: 1");
       CopyGrant(t, 2, 4, "harq_process_number: 2"); }},
    {Rule::kDcisPerSlot, 2, kA, "2 DCIs", [](T& t) {
       RemoveTdd(t);
       CopyGrant(t, 2, 2, "harq_process_number: 1 time_domain_resource_assignment: 2"); }},

    {Rule::kTimeAllocation, 1, kB, "row 4", [](T& t) {
       SetDci(t.dl(1, 1), "time_domain_resource_assignment: 4"); }},
    {Rule::kTimeAllocation, 0, kA, "S = 3", [](T& t) {
       Set(Downlink(t.a)->mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list(0),
           "start_symbol: 3 length: 11"); }},
    {Rule::kTimeAllocation, 1, kA, "too late", [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0),
           "monitoring_symbols_within_slot: '0001'");
       Set(t.dl(1), "symbols { start: 3 }"); }},
    {Rule::kFrequencyAllocation, 0, kA, "1326", [](T& t) {
       SetDci(t.dl(0), "frequency_domain_resource_assignment: 1326"); }},
    {Rule::kSlotDirection, 3, kA, "PDSCH", [](T& t) {
       AssignInSpecialSlot(t, "time_domain_resource_assignment: 0"); }},
    {Rule::kSlotDirection, 2, kA, "PUSCH", [](T& t) {
       SetDci(t.ul(2), "time_domain_resource_assignment: 2"); }},
    {Rule::kSlotDirection, 5, kB, "PUCCH", [](T& t) {
       SetDci(t.dl(1, 1), "pdsch_to_harq_feedback_timing_indicator: 3"); }},
    {Rule::kDmrsPosition, 0, kA, "meets", [](T& t) {
       SetDci(t.dl(0), "frequency_domain_resource_assignment: 988"); }},
    {Rule::kDmrsPosition, 1, kA, "meets", [](T& t) { MoveCsiRs(t, 11); }},
    {Rule::kTransformPrecoding, 6, kB, "7 PRBs", [](T& t) {
       Set(&t.cell, "serving_cell_config_common { uplink_config_common { initial_uplink_bwp {"
                    "rach_config_common { msg3_transform_precoder: true } } } }");
       SetDci(t.ul(6), "frequency_domain_resource_assignment: 308"); }},
    {Rule::kRepetitionLayers, 2, kA, "K = 7", [](T& t) {
       SetDci(t.ul(2), "time_domain_resource_assignment: 4"); }},
    {Rule::kCapability, 0, kA, "3 PDSCH layers", [](T& t) { SetDci(t.dl(0), "antenna_ports: 9"); }},
    {Rule::kCapability, 2, kA, "2 layers", [](T& t) {
       Set(&t.a, "capability { max_number_mimo_layers_cb_pusch: 1 }"); }},
    {Rule::kCapability, 2, kA, "TPMI 1", [](T& t) {
       Set(&t.a, "capability { pusch_trans_coherence: CODEBOOK_SUBSET_NON_COHERENT }"); }},
    // A block of 5248 bits, in 20 PRBs of 48 - 2 REs at 64QAM.
    {Rule::kCodeRate, 1, kA, "5272 bits with CRC in 5520", [](T& t) {
       MoveCsiRs(t, 4);
       SetDci(t.dl(1), "time_domain_resource_assignment: 1 tb1_modulation_and_coding_scheme: 28"); }},
    // 5 symbols x 2 layers x 6 x 948/1024 x 612 x 0.86 are 29235.4 bits.
    {Rule::kDataRate, 5, kA, "PDSCH with a reserved MCS has 30728 bits in 5 symbols; the UE handles 29235", [](T& t) {
       ResendPdsch(t, 21); }},
    {Rule::kDataRate, 5, kA, "40975 bits in 5 symbols; the UE handles 38980", [](T& t) {
       ResendPdsch(t, 21, v1::MCS_TABLE_QAM256); }},
    {Rule::kDataRate, 5, kA, "the UE handles 48725", [](T& t) { ResendPdsch(t, 21, v1::MCS_TABLE_QAM1024); }},
    // 4 symbols x 2 layers x 6 x 948/1024 x 612 x 0.92 are 25020.1 bits.
    {Rule::kDataRate, 7, kA, "PUSCH with a reserved MCS has 25104 bits in 4 symbols; the UE handles 25020", [](T& t) {
       ResendPusch(t, 19); }},
    {Rule::kDataRate, 7, kA, "33815 bits in 4 symbols; the UE handles 33360", [](T& t) {
       ResendPusch(t, 19, v1::MCS_TABLE_QAM256); }},
    {Rule::kLogicalChannels, 0, kA, "438", [](T& t) { t.pdsch(0)->mutable_logical_channels(0)->set_bytes(435); }},
    {Rule::kLogicalChannels, 0, kA, "LCID 5", [](T& t) { t.pdsch(0)->mutable_logical_channels(0)->set_lcid(5); }},
    {Rule::kLogicalChannels, 5, kA, "room for 0", [](T& t) { Set(t.pdsch(5), "logical_channels { lcid: 4 bytes: 1 }"); }},
    {Rule::kPdschPrecoder, 0, kA, "power", [](T& t) { t.pdsch(0)->set_precoder(0, 1); }},
    {Rule::kPdschPrecoder, 0, kA, "3 weights", [](T& t) { Set(t.pdsch(0), "precoder: [0, 0]"); }},

    {Rule::kHarqProcess, 0, kA, "8 of 8", [](T& t) { SetDci(t.dl(0), "harq_process_number: 8"); }},
    {Rule::kHarqReuse, 1, kA, "before the HARQ-ACK", [](T& t) { SetDci(t.dl(1), "harq_process_number: 0"); }},
    {Rule::kHarqReuse, 4, kA, "before its HARQ-ACK ends", [](T& t) {
       RemoveTdd(t);
       *t.slots[4].add_dl_pdcchs() = *t.dl(5); }},
    {Rule::kHarqReuse, 3, kA, "same process", [](T& t) {
       CopyGrant(t, 3, 0, "time_domain_resource_assignment: 4 precoding_information_and_number_of_layers: 0"); }},
    {Rule::kReservedMcs, 5, kA, "MCS 30", [](T& t) { SetDci(t.dl(5), "tb1_new_data_indicator: 1"); }},
    {Rule::kReservedMcs, 2, kA, "MCS 29", [](T& t) { SetDci(t.ul(2), "modulation_and_coding_scheme: 29"); }},
    {Rule::kRetransmissionTbs, 5, kA, "had 3496", [](T& t) {
       SetDci(t.dl(5), "tb1_modulation_and_coding_scheme: 11"); }},
    {Rule::kOutOfOrder, 1, kA, "acknowledged", [](T& t) {
       SetDci(t.dl(0), "pdsch_to_harq_feedback_timing_indicator: 6"); }},
    {Rule::kOutOfOrder, 1, kA, "overtakes the PDSCH", [](T& t) {
       Downlink(t.a)->mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list(3)->set_k0(2);
       SetDci(t.dl(0), "time_domain_resource_assignment: 3"); }},
    {Rule::kOutOfOrder, 2, kA, "overtakes the PUSCH", [](T& t) {
       CopyGrant(t, 1, 2, "harq_process_number: 1 time_domain_resource_assignment: 3"); }},
    {Rule::kChannelsPerSlot, 1, kA, "PDSCH", [](T& t) { SetDci(t.dl(0), "time_domain_resource_assignment: 3"); }},
    {Rule::kChannelsPerSlot, 4, kA, "2 PUSCHs", [](T& t) { CopyGrant(t, 2, 2, "harq_process_number: 1"); }},
    // E is 2448 in slot 6: 2 x 4 x 18576, and 2 symbols of slot 5.
    {Rule::kLimitedBuffer, 6, kA, "184512 coded bits in the 14 symbols that end with the PDSCH; the UE handles 172164",
     [](T& t) { ResendBackToBack(t, 8, 4); }},
    // k_0 + E is past N_cb: 1 x 9 x 19129, and 1 symbol of slot 5.
    {Rule::kLimitedBuffer, 6, kA, "190113 coded bits", [](T& t) { ResendBackToBack(t, 4, 9); }},
    {Rule::kLimitedBuffer, 6, kA, "184512 coded bits", [](T& t) {
       ResendBackToBack(t, 8, 4);
       LimitLayers(t, 4, 2); }},
    // RV 2 starts at 9216: 2 x 4 x 11664 in each slot.
    {Rule::kLimitedBuffer, 6, kA, "186624 coded bits", [](T& t) {
       ResendBackToBack(t, 6, 4);
       for (const int slot : {5, 6}) SetDci(t.dl(slot), "tb1_redundancy_version: 2"); }},
    // Base graph 2 with C = 2 and Z_c = 352: 1 x 2 x (43 x 352 + 1224), and 3 x 3 x 17760 in slot 6.
    {Rule::kLimitedBuffer, 6, kA, "192560 coded bits", [](T& t) {
       ResendBackToBack(t, 1, 3);
       Set(Downlink(t.a)->mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list(2), "length: 2");
       SetDci(t.dl(0), "tb1_modulation_and_coding_scheme: 3");
       SetDci(t.dl(5), "tb1_modulation_and_coding_scheme: 29 tb1_redundancy_version: 3"); }},
    // N1 is 13, and d_1,1 is 2 for a PDSCH whose last symbol is 5.
    {Rule::kPdschProcessingTime, 4, kA, "8 symbols after the PDSCH of slot 3; needed: 15", [](T& t) {
       AssignInSpecialSlot(t); }},
    {Rule::kPdschProcessingTime, 9, kA, "14 symbols after the PDSCH of slot 7", [](T& t) {
       t.cell.set_max_timing_advance_us(37); }},
    // N2 + d_2,1 fits exactly without the timing advance.
    {Rule::kPuschPreparationTime, 3, kA, "needed: 13", [](T& t) {
       MoveGrant(t, 3, "time_domain_resource_assignment: 1");
       t.cell.set_max_timing_advance_us(1); }},
    // A symbol is 35.68 microseconds and N_Rx-Tx 13.02. A slot's first symbol is 0.52 longer.
    {Rule::kRxTxSwitching, 3, kA, "SRS on symbol 8 is 0 symbols", [](T& t) { SoundAfterPdsch(t, t.a, 7, 0); }},
    {Rule::kRxTxSwitching, 3, kA, "SRS on symbol 8 is 1 symbols", [](T& t) { SoundAfterPdsch(t, t.a, 6, 23); }},
    {Rule::kRxTxSwitching, 3, kA, "SRS on symbol 13 is 12 symbols", [](T& t) { GrantInSpecialSlot(t, 416); }},
    {Rule::kRxTxSwitching, 4, kA, "PUSCH on symbol 0 is 13 symbols", [](T& t) { GrantInSpecialSlot(t, 451); }},
    {Rule::kRxTxSwitching, 4, kB, "PUCCH on symbol 0 is 13 symbols", [](T& t) { LeaveOnlySr(t, 451); }},
    {Rule::kRxTxSwitching, 9, kA, "PUCCH on symbol 0 is 14 symbols after a reception of slot 7", [](T& t) {
       t.cell.set_max_timing_advance_us(487); }},
    // A PDCCH after the transmission does not hide the PDSCH before it.
    {Rule::kRxTxSwitching, 3, kA, "SRS on symbol 8 is 8 symbols after a reception of slot 2", [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list(0),
           "monitoring_symbols_within_slot: '1000000001'");
       SoundAfterPdsch(t, t.a, 5, 300);
       t.slots[2].mutable_dl_pdcchs()->Swap(t.slots[3].mutable_dl_pdcchs());
       SetDci(t.dl(2), "time_domain_resource_assignment: 0");
       MoveGrant(t, 3, "time_domain_resource_assignment: 1");
       Set(t.ul(3), "symbols { start: 9 }"); }},

    {Rule::kCounterDai, 4, kA, "DAI 2", [](T& t) { SetDci(t.dl(1), "downlink_assignment_index: 2"); }},
    {Rule::kUplinkDai, 4, kA, "5 bits for 2", [](T& t) { SetDci(t.ul(2), "first_downlink_assignment_index: 0"); }},
    {Rule::kUplinkDai, 4, kA, "2 bits for 0", [](T& t) {
       t.slots[0].clear_dl_pdcchs();
       t.slots[1].clear_dl_pdcchs(); }},
    {Rule::kPucchResource, 9, kA, "indicator 1", [](T& t) { SetDci(t.dl(7), "pucch_resource_indicator: 1"); }},
    {Rule::kPucchResource, 9, kA, "11 bits", [](T& t) {
       Uplink(t.a)->mutable_pucch_config()->mutable_resource_set_to_add_mod_list(1)->set_max_payload_size(8); }},
    {Rule::kPucchOverrideTime, 4, kA, "assignment of slot 3; needed: 10", [](T& t) {
       AssignInSpecialSlot(t);
       t.cell.set_max_timing_advance_us(110); }},
    {Rule::kPucchsPerSlot, 4, kB, "2 of them long", [](T& t) {
       Set(PucchResourceOf(t.b, 0), "format1 { nrof_symbols: 7 }");
       Set(PucchResourceOf(t.b, 1), "format1 { nrof_symbols: 7 starting_symbol_index: 7 }"); }},
    {Rule::kMultiplexingTime, 4, kA, "uplink grant of slot 3; needed: 14", [](T& t) {
       MoveGrant(t, 3, "time_domain_resource_assignment: 1"); }},
    // 14 symbols with one long cyclic prefix are 0.52 microseconds more than N1 + 1.
    {Rule::kMultiplexingTime, 9, kA, "PDSCH of slot 7; needed: 14", [](T& t) {
       t.cell.set_max_timing_advance_us(1); }},
    {Rule::kAssignmentAfterGrant, 4, kA, "granted in slot 0", [](T& t) {
       MoveGrant(t, 0, "time_domain_resource_assignment: 2"); }},
    {Rule::kSrsBeforePusch, 4, kA, "symbol 11", [](T& t) {
       Set(Uplink(t.a)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0),
           "resource_mapping { start_position: 2 } periodic { offset: 4 }"); }},

    {Rule::kSsbPdus, 0, 0, "not told", [](T& t) { t.slots[0].clear_ssbs(); }},
    {Rule::kCsiRsPdus, 2, 0, "no UE expects", [](T& t) { t.slots[2].add_csi_rs(); }},
    {Rule::kPdschPdus, 0, kA, "tbs_bits: 3496 -> 3624", [](T& t) { t.pdsch(0)->mutable_codewords(0)->set_tbs_bits(3624); }},
    {Rule::kPdschPdus, 1, kA, "rate_matched_csi_rs", [](T& t) { t.pdsch(1)->set_rate_matched_csi_rs(0); }},
    {Rule::kPdschPdus, 0, kA, "not told", [](T& t) { t.slots[0].clear_pdschs(); }},
    {Rule::kPdschPdus, 7, kA, "no UE expects", [](T& t) { t.slots[7].clear_dl_pdcchs(); }},
    {Rule::kPuschPdus, 4, kA, "tpmi", [](T& t) { t.pusch(4)->set_tpmi(2); }},
    {Rule::kPuschPdus, 9, kB, "csi_part1_bits", [](T& t) { t.pusch(9)->clear_uci(); }},
    {Rule::kPucchPdus, 4, kB, "not told", [](T& t) { t.slots[4].mutable_pucchs()->RemoveLast(); }},
    {Rule::kPucchPdus, 9, kA, "length: 2 -> 4", [](T& t) { Set(t.pucch(9), "prbs { length: 4 }"); }},
    {Rule::kSrsPdus, 3, kB, "not told", [](T& t) { t.slots[3].mutable_srs()->RemoveLast(); }},

    {Rule::kDownlinkCollision, 1, kB, "PDCCH meets the PDCCH", [](T& t) { SetCce(t.dl(1, 1), 0); }},
    {Rule::kDownlinkCollision, 1, kB, "PDSCH meets the PDSCH", [](T& t) {
       SetDci(t.dl(1, 1), "frequency_domain_resource_assignment: 478"); }},
    {Rule::kDownlinkCollision, 1, kA, "PDSCH meets the PDCCH of RNTI 17922", [](T& t) {
       SetDci(t.dl(1), "time_domain_resource_assignment: 2 frequency_domain_resource_assignment: 999"); }},
    {Rule::kDownlinkCollision, 1, kB, "PDSCH meets the CSI-RS", [](T& t) {
       t.b.mutable_serving_cells(0)->clear_csi_meas_config(); }},
    {Rule::kDownlinkCollision, 1, kA, "PDCCH meets the CSI-RS", [](T& t) { MoveCsiRs(t, 0); }},
    {Rule::kUplinkCollision, 4, kB, "PUCCH meets the PUSCH", [](T& t) { t.pusch(4)->mutable_prbs(0)->set_start(41); }},
    {Rule::kUplinkCollision, 4, kA, "PUCCH meets the PUCCH", [](T& t) { SharePucch(t, ""); }},
    {Rule::kUplinkCollision, 4, kA, "PUCCH meets the PUCCH", [](T& t) {
       SharePucch(t, "time_domain_occ: 2 symbols { length: 12 }"); }},
    {Rule::kUplinkCollision, 4, kA, "PUCCH meets the PUCCH", [](T& t) {
       SharePucch(t, "format: 0 initial_cyclic_shift: 9 sr_bits: 1 symbols { length: 2 }"); }},
    {Rule::kUplinkCollision, 3, kB, "SRS meets the SRS", [](T& t) { t.slots[3].mutable_srs(1)->set_cyclic_shift(4); }},
    {Rule::kUplinkCollision, 3, kB, "SRS meets the SRS", [](T& t) { Set(t.slots[3].mutable_srs(1), "prbs { length: 24 }"); }},
    {Rule::kDuplexCollision, 3, kB, "symbol 9", [](T& t) {
       Downlink(t.a)->mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list(1)->set_length(9);
       AssignInSpecialSlot(t);
       Set(t.slots[3].mutable_srs(1), "symbols { start: 9 }"); }},
};
// clang-format on

TEST(Rules, EachMutationBreaksItsRule) {
  for (const Mutation& mutation : kMutations) {
    const RuleText text = Describe(mutation.rule);
    bool fired = false;
    std::string all;
    for (const Violation& violation : ViolationsAfter(mutation.apply)) {
      all += ToString(violation) + "\n";
      fired |= violation.rule == text.name && violation.clause == text.clause &&
               violation.slot == mutation.slot && violation.rnti == mutation.rnti &&
               violation.detail.find(mutation.detail) != std::string::npos;
    }
    EXPECT_TRUE(fired) << text.name << " with '" << mutation.detail << "' is not among:\n" << all;
  }
}

TEST(Rules, EveryRuleHasAMutationAndItsOwnName) {
  std::set<Rule> broken = RulesBrokenInLinkTraces();
  broken.merge(RulesBrokenInRepetitionTraces());
  broken.merge(RulesBrokenInMimoTraces());
  broken.merge(RulesBrokenInMultiPointTraces());
  broken.merge(RulesBrokenInBroadcastTraces());
  for (const Mutation& mutation : kMutations) broken.insert(mutation.rule);
  std::set<std::string_view> names;
  for (int n = 0; n < kNumRules; ++n) {
    const RuleText text = Describe(static_cast<Rule>(n));
    // access_rules_test.cc has the others.
    EXPECT_TRUE(broken.contains(static_cast<Rule>(n)) ||
                static_cast<Rule>(n) >= Rule::kInactiveCell)
        << text.name;
    EXPECT_TRUE(names.insert(text.name).second) << text.name;
    EXPECT_FALSE(text.clause.empty()) << text.name;
  }
  EXPECT_EQ(Describe(static_cast<Rule>(kNumRules)).name, "") << "kNumRules leaves out a rule";
}

}  // namespace
}  // namespace nrsched::ue_model
