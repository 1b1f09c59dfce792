// The one beam of an FR2 cell on its PRACH and MsgA occasions.

#include <string>
#include <vector>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/access_trace.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/judge.h"

namespace nrsched::ue_model {
namespace {

// Row 135 of TS 38.211 Table 6.3.3.2-4 has format B4 on symbols 0 to 11 of slots 9, 19 and so on.
// They go to SSBs 0 and 1 in turn, and so do the MsgA occasions 5 slots later.
AccessTrace Fr2Access() {
  AccessTrace t;
  const auto msg_a = t.slots[4].msg_a_puschs();
  t.cell.clear_system_information();
  t.common()->clear_pdcch_config_sib1();
  t.common()->clear_si_scheduling_info();
  t.common()->mutable_downlink_config_common()->clear_pcch_config();
  Set(t.common(), R"pb(
    tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 0.625 } }
    downlink_config_common {
      frequency_info_dl {
        scs_specific_carrier { subcarrier_spacing: 120 }
        ssb_pattern: SSB_PATTERN_CASE_D
      }
    }
    uplink_config_common { frequency_info_ul { scs_specific_carrier { subcarrier_spacing: 120 } } }
  )pb");
  Set(t.uplink()->mutable_rach_config_common(),
      "rach_config_generic { prach_configuration_index: 135 msg1_fdm: 1 } "
      "msg1_subcarrier_spacing: 120 cb_preambles_per_ssb: 16");
  t.inputs.clear();
  t.slots.assign(20, {});
  for (int n = 0; n < 20; ++n) t.slots[n].mutable_slot()->set_index(n);
  Set(&t.slots[0],
      "ssbs { symbols { start: 4 length: 4 } prbs { start: 14 length: 20 } } "
      "ssbs { ssb_index: 1 symbols { start: 8 length: 4 } prbs { start: 14 length: 20 } }");
  for (const int slot : {9, 19}) {
    Set(t.slots[slot].add_prachs(),
        absl::Substitute("format: PRACH_FORMAT_B4 prach_slot: $0 ssb_index: $1 nrof_occasions: 1 "
                         "prbs { start: 3 length: 12 }",
                         slot, slot / 10));
  }
  for (const int slot : {4, 14}) {
    *t.slots[slot].mutable_msg_a_puschs() = msg_a;
    for (auto& pdu : *t.slots[slot].mutable_msg_a_puschs()) pdu.set_ssb_index(slot == 4 ? 1 : 0);
  }
  return t;
}

// One a line: those of a rule, or all.
std::string BrokenIn(const AccessTrace& trace, const std::string& rule = "") {
  Judge judge;
  for (const v1::TraceRecord& record : trace.Records()) judge.Observe(record);
  std::string text;
  for (const Violation& violation : judge.violations()) {
    if (!rule.empty() && violation.rule != rule && violation.rule != "configuration") continue;
    absl::SubstituteAndAppend(&text, "$0: $1\n", violation.slot, violation.detail);
  }
  return text;
}

std::string BeamConflictsOfPucch(int slot, int ssb, int symbol) {
  AccessTrace trace = Fr2Access();
  Set(trace.slots[slot].add_pucchs(),
      absl::Substitute("rnti: 9 ssb_index: $0 symbols { start: $1 length: 1 } prbs { length: 1 }",
                       ssb, symbol));
  return BrokenIn(trace, "one_beam");
}

TEST(AccessBeams, TheTraceIsLegal) { EXPECT_EQ(BrokenIn(Fr2Access()), ""); }

TEST(AccessBeams, APrachOccasionHoldsTheBeamOnItsSymbols) {
  EXPECT_EQ(BeamConflictsOfPucch(9, 1, 11),
            "9: symbol 11 has a PUCCH on SSB 1 and a PRACH on SSB 0\n");
  EXPECT_EQ(BeamConflictsOfPucch(19, 0, 0),
            "19: symbol 0 has a PUCCH on SSB 0 and a PRACH on SSB 1\n");
  EXPECT_EQ(BeamConflictsOfPucch(9, 0, 11), "");
  EXPECT_EQ(BeamConflictsOfPucch(9, 1, 12), "");
}

TEST(AccessBeams, EachTrpHasABeamOfItsOwn) {
  AccessTrace trace = Fr2Access();
  Set(trace.slots[9].add_pucchs(),
      "rnti: 9 ssb_index: 1 symbols { start: 11 length: 1 } prbs { length: 1 }");
  trace.cell.add_second_trp_ssb_indices(1);
  EXPECT_EQ(BrokenIn(trace, "one_beam"), "");
}

TEST(AccessBeams, AMsgAOccasionHoldsTheBeamOfItsPreambles) {
  EXPECT_EQ(BeamConflictsOfPucch(14, 1, 13),
            "14: symbol 13 has a PUCCH on SSB 1 and a MsgA PUSCH on SSB 0\n");
  EXPECT_EQ(BeamConflictsOfPucch(14, 0, 13), "");

  AccessTrace trace = Fr2Access();
  for (auto& pdu : *trace.slots[14].mutable_msg_a_puschs()) pdu.set_ssb_index(1);
  const std::string broken = BrokenIn(trace, "msg_a_pdus");
  EXPECT_TRUE(broken.starts_with("14: ")) << broken;
  EXPECT_NE(broken.find("ssb_index"), std::string::npos) << broken;
}

// Pairs of preambles go to the two PUSCH occasions in turn, so each of them gets both SSBs.
TEST(AccessBeams, TwoSsbsCannotShareTheSymbolsOfAnOccasion) {
  for (const char* change : {"ssb_per_rach_occasion: 2", "rach_config_generic { msg1_fdm: 2 }"}) {
    AccessTrace trace = Fr2Access();
    trace.slots.resize(10);
    Set(trace.uplink()->mutable_rach_config_common(), change);
    EXPECT_EQ(BrokenIn(trace, "one_beam"),
              "4: preambles of several SSBs share a MsgA PUSCH\n"
              "4: preambles of several SSBs share a MsgA PUSCH\n"
              "9: symbol 0 has a PRACH on SSB 1 and a PRACH on SSB 0\n")
        << change;
  }
}

TEST(AccessBeams, OneSsbMayHaveTwoOccasionsAtOnce) {
  AccessTrace trace = Fr2Access();
  Set(trace.uplink()->mutable_rach_config_common(),
      "ssb_per_rach_occasion: 0.5 rach_config_generic { msg1_fdm: 2 }");
  EXPECT_EQ(BrokenIn(trace, "one_beam"), "");
}

}  // namespace
}  // namespace nrsched::ue_model
