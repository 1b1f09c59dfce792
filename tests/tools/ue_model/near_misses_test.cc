// The nearest cases on the legal side of each rule, in which it must be silent.
#include <utility>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/legal_trace_edits.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {
namespace {

using T = LegalTrace;

// clang-format off
const std::pair<Rule, void (*)(T&)> kNearMisses[] = {
    {Rule::kPdcchOverbooking, [](T& t) {
       Set(Downlink(t.a)->mutable_pdcch_config()->add_search_spaces_to_add_mod_list(),
           "search_space_id: 3 control_resource_set_id: 1 search_space_type: SEARCH_SPACE_TYPE_COMMON "
           "monitoring_slot_periodicity_and_offset { periodicity: 1 } "
           "monitoring_symbols_within_slot: '01111110' nrof_candidates { aggregation_level8: 1 }"); }},
    {Rule::kDcisPerSlot, [](T& t) { CopyGrant(t, 2, 2, "harq_process_number: 1"); }},
    {Rule::kCodeRate, [](T& t) {
       SetDci(t.dl(1), "time_domain_resource_assignment: 1 tb1_modulation_and_coding_scheme: 28"); }},
    // 29192, 38935, 24072 and 31752 bits.
    {Rule::kDataRate, [](T& t) { ResendPdsch(t, 20); }},
    {Rule::kDataRate, [](T& t) { ResendPdsch(t, 20, v1::MCS_TABLE_QAM256); }},
    {Rule::kDataRate, [](T& t) { ResendPusch(t, 18); }},
    {Rule::kDataRate, [](T& t) { ResendPusch(t, 18, v1::MCS_TABLE_QAM256); }},
    {Rule::kDataRate, [](T& t) {
       ResendPdsch(t, 21);
       LimitLayers(t, 4, 2); }},
    {Rule::kDataRate, [](T& t) {
       ResendPusch(t, 19);
       Set(&t.a, "capability { max_number_mimo_layers_cb_pusch: 4 }"); }},
    {Rule::kDataRate, [](T& t) {
       ResendPusch(t, 19);
       Uplink(t.a)->mutable_pusch_config()->set_mcs_table_transform_precoder(v1::MCS_TABLE_QAM256); }},
    // The carrier counts, not the BWP: 55 PRBs allow 31528 bits.
    {Rule::kDataRate, [](T& t) {
       ResendPdsch(t, 21);
       Set(&t.cell, "serving_cell_config_common { downlink_config_common { frequency_info_dl {"
                    "scs_specific_carrier { carrier_bandwidth: 55 } } } }"); }},
    // 30728 bits in 5 symbols, but with an MCS that is not reserved.
    {Rule::kDataRate, [](T& t) {
       Enlarge(t.dl(7), 51, 28);
       SetDci(t.dl(7), "time_domain_resource_assignment: 1 antenna_ports: 2"); }},
    // 166560 and 172161 bits.
    {Rule::kLimitedBuffer, [](T& t) { ResendBackToBack(t, 9, 4); }},
    {Rule::kLimitedBuffer, [](T& t) { ResendBackToBack(t, 5, 9); }},
    // 9 code blocks in 5 symbols count as 1 a symbol.
    {Rule::kLimitedBuffer, [](T& t) { ResendBackToBack(t, 7, 5); }},
    {Rule::kLimitedBuffer, [](T& t) {
       ResendBackToBack(t, 8, 4);
       LimitLayers(t, 4, 0); }},
    // New data forgets the process's F: 2 code blocks in 2 symbols add 2 x 5508, not 2 x 8976, to
    // the 3 x 3 x 17760 of slot 6.
    {Rule::kLimitedBuffer, [](T& t) {
       ResendBackToBack(t, 1, 3);
       Set(Downlink(t.a)->mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list(2), "length: 2");
       SetDci(t.dl(5), "tb1_new_data_indicator: 1 tb1_modulation_and_coding_scheme: 28 antenna_ports: 2"); }},
    {Rule::kRxTxSwitching, [](T& t) { SoundAfterPdsch(t, t.a, 6, 22); }},
    {Rule::kRxTxSwitching, [](T& t) { GrantInSpecialSlot(t, 415); }},
    {Rule::kRxTxSwitching, [](T& t) { LeaveOnlySr(t, 450); }},
    {Rule::kRxTxSwitching, [](T& t) { t.cell.set_max_timing_advance_us(486); }},
    // Another UE's reception, and paired spectrum.
    {Rule::kRxTxSwitching, [](T& t) { SoundAfterPdsch(t, t.b, 7, 0); }},
    {Rule::kRxTxSwitching, [](T& t) {
       SoundAfterPdsch(t, t.a, 7, 0);
       RemoveTdd(t); }},
    {Rule::kRetransmissionTbs, [](T& t) { SetDci(t.dl(5), "tb1_modulation_and_coding_scheme: 10"); }},
    {Rule::kPdschProcessingTime, [](T& t) { t.cell.set_max_timing_advance_us(36); }},
    {Rule::kPuschPreparationTime, [](T& t) { MoveGrant(t, 3, "time_domain_resource_assignment: 1"); }},
    {Rule::kPucchOverrideTime, [](T& t) {
       AssignInSpecialSlot(t);
       t.cell.set_max_timing_advance_us(106); }},
    {Rule::kAssignmentAfterGrant, [](T& t) {
       Uplink(t.a)->mutable_pusch_config()->mutable_pusch_time_domain_allocation_list_dci_0_1(0)->set_k2(3);
       MoveGrant(t, 1, ""); }},
    {Rule::kSrsBeforePusch, [](T& t) {
       Set(Uplink(t.a)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0),
           "resource_mapping { start_position: 1 } periodic { offset: 4 }"); }},
    {Rule::kPdschPdus, [](T& t) {
       t.pdsch(0)->mutable_prbs(0)->set_length(5);
       Set(t.pdsch(0), "prbs { start: 25 length: 15 }"); }},
    {Rule::kDownlinkCollision, [](T& t) { SetDci(t.dl(7), "time_domain_resource_assignment: 2"); }},
    {Rule::kUplinkCollision, [](T& t) { SharePucch(t, "time_domain_occ: 2"); }},
    {Rule::kUplinkCollision, [](T& t) { SharePucch(t, "initial_cyclic_shift: 7"); }},
    {Rule::kUplinkCollision, [](T& t) { SharePucch(t, "format: 0 initial_cyclic_shift: 9 symbols { length: 2 }"); }},
    {Rule::kUplinkCollision, [](T& t) { Set(t.slots[3].mutable_srs(1), "cyclic_shift: 0 comb_offset: 1"); }},
};
// clang-format on

TEST(Rules, NearMissesBreakNone) {
  for (const auto& [rule, apply] : kNearMisses) {
    for (const Violation& violation : ViolationsAfter(apply)) {
      EXPECT_NE(violation.rule, Describe(rule).name) << ToString(violation);
    }
  }
}

}  // namespace
}  // namespace nrsched::ue_model
