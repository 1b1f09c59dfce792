// The life of a UE through the public API, with scripted UEs.
#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/access_cell.h"

namespace nrsched::test {
namespace {

void AddInFallback(TestCell& cell) {
  v1::UeConfig ue = *cell.BuildUe(kNewcomer);
  ue.set_starts_in_fallback(true);
  ASSERT_TRUE(cell.AddUe(ue).ok());
}

// Up to the slot in which its CRC is pushed.
Slot SendMsg3(TestCell& cell, int rnti) {
  cell.Push(NextPreamble(cell, rnti));
  const SlotDecision* msg3 = cell.RunUntil([&](const SlotDecision& decision) {
    return std::ranges::count(decision.puschs, static_cast<Rnti>(rnti), &PuschPdu::rnti) > 0;
  });
  const Slot slot = msg3->slot;
  cell.Run(2);
  return slot;
}

TEST(Life, Msg4CarriesTheIdentityAndSrb0AndDataWaitsForTheConfirmation) {
  TestCell cell(AccessCell());
  cell.script = Flawless;
  SendMsg3(cell, kNewcomer);
  AddInFallback(cell);
  cell.Push(DlBufferIndication{.rnti = kNewcomerRnti, .lcid = 0, .bytes = 300});
  const PdschPdu* msg4 = NextPdsch(cell, kNewcomerRnti);
  ASSERT_NE(msg4, nullptr);
  EXPECT_EQ(msg4->rnti_type, RntiType::kTc);
  ASSERT_EQ(msg4->mac_ces.size(), 1);
  EXPECT_EQ(msg4->mac_ces[0].lcid, 62);
  ASSERT_EQ(msg4->logical_channels.size(), 1);
  EXPECT_EQ(msg4->logical_channels[0].bytes, 300);
  EXPECT_EQ(NextPdsch(cell, kNewcomerRnti, 100), nullptr);
  EXPECT_GE(cell.scheduler().UeCounters(kNewcomerRnti)->uplink.first_transmissions, 3);

  ASSERT_TRUE(cell.scheduler().ConfirmUeConfig(kNewcomerRnti).ok());
  ASSERT_TRUE(cell.RunUntilEvent(kNewcomer, Kind::kConfigured));
  EXPECT_EQ(NextPdsch(cell, kNewcomerRnti)->logical_channels[0].lcid, kLcid);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
}

TEST(Life, TheIdentityGoesAloneIfSrb0IsLate) {
  TestCell cell(AccessCell());
  cell.script = Flawless;
  SendMsg3(cell, kNewcomer);
  AddInFallback(cell);
  const PdschPdu* msg4 = NextPdsch(cell, kNewcomerRnti);
  ASSERT_NE(msg4, nullptr);
  EXPECT_EQ(msg4->mac_ces.size(), 1);
  EXPECT_TRUE(msg4->logical_channels.empty());
  cell.Push(DlBufferIndication{.rnti = kNewcomerRnti, .lcid = 0, .bytes = 1000});
  const PdschPdu* setup = NextPdsch(cell, kNewcomerRnti);
  ASSERT_NE(setup, nullptr);
  EXPECT_EQ(setup->rnti_type, RntiType::kC);
  EXPECT_EQ(setup->logical_channels[0].bytes, 1000);
}

TEST(Life, ASuccessRarNeedsNoMsg4) {
  TestCell cell(AccessCell());
  cell.script = Flawless;
  cell.Push(NextPreamble(cell, kNewcomer, true));
  AddInFallback(cell);
  cell.Push(DlBufferIndication{.rnti = kNewcomerRnti, .lcid = 0, .bytes = 100});
  const PdschPdu* setup = NextPdsch(cell, kNewcomerRnti);
  ASSERT_NE(setup, nullptr);
  EXPECT_EQ(setup->rnti_type, RntiType::kC);
  EXPECT_TRUE(setup->mac_ces.empty());
  EXPECT_GT(cell.feature("rach_2_step"), 0);
}

TEST(Life, ASuccessRarIsRepeatedUnlessItsUeHasBeenRemoved) {
  for (const bool removed : {false, true}) {
    TestCell cell(AccessCell());
    cell.script = Flawless;
    cell.heard = [](Rnti rnti) { return rnti != kNewcomerRnti; };
    cell.Push(NextPreamble(cell, kNewcomer, true));
    AddInFallback(cell);
    const auto responds = [](const SlotDecision& decision) {
      return std::ranges::count(decision.broadcasts, RntiType::kMsgB, &BroadcastPdu::rnti_type) > 0;
    };
    ASSERT_NE(cell.RunUntil(responds), nullptr);
    if (removed) cell.RemoveUe(kNewcomer);
    EXPECT_EQ(cell.RunUntil(responds, 100) == nullptr, removed);
  }
}

TEST(Life, TheRntiOfASuccessRarMayReturnOnAnotherBeamWithinItsWindow) {
  TestCell cell(AccessCell("ssb_beams: 2"));
  cell.script = Flawless;
  for (const int beam : {1, 0}) {
    RachIndication rach = NextPreamble(cell, kNewcomer, true);
    rach.preamble = 32 * beam + 31;
    cell.Push(rach);
    AddInFallback(cell);
    cell.Push(DlBufferIndication{.rnti = kNewcomerRnti, .lcid = 0, .bytes = 100});
    const PdschPdu* setup = NextPdsch(cell, kNewcomerRnti);
    ASSERT_NE(setup, nullptr);
    EXPECT_EQ(setup->ssb_index, beam);
    cell.RemoveUe(kNewcomer);
  }
}

TEST(Life, AnUnansweredCommandMayHaveStartedAShorterAlignmentTimer) {
  TestCell::Options options = AccessCell("time_alignment_timer: 10240");
  options.ue_profile = "time_alignment_timer: 500";
  TestCell cell(std::move(options));
  cell.script = Flawless;
  SendMsg3(cell, kNewcomer);
  AddInFallback(cell);
  ASSERT_TRUE(cell.scheduler().ConfirmUeConfig(kNewcomerRnti).ok());
  ASSERT_TRUE(cell.RunUntilEvent(kNewcomer, Kind::kConfigured));
  cell.Run(20);
  for (int i = 0; i < 3; ++i) {
    cell.Push(
        UciIndication{.slot = cell.slot() + -1, .rnti = kNewcomerRnti, .timing_offset_ns = 2000});
  }
  const PdschPdu* command = NextPdsch(cell, kNewcomerRnti);
  for (int i = 0; i < 100 && command != nullptr && command->mac_ces.empty(); ++i) {
    command = NextPdsch(cell, kNewcomerRnti);
  }
  ASSERT_TRUE(command != nullptr && !command->mac_ces.empty());
  cell.heard = [](Rnti rnti) { return rnti != kNewcomerRnti; };
  EXPECT_TRUE(cell.RunUntilEvent(kNewcomer, Kind::kOutOfSync, 1001));
}

TEST(Life, EveryAccessThatTheDuDoesNotTakeOverEndsWithAnEvent) {
  TestCell cell(AccessCell());
  cell.script = Flawless;
  cell.heard = [](Rnti rnti) { return static_cast<int>(rnti) % 2 == 0; };
  std::multiset<int> failed;
  cell.schedule = [&](Slot slot) -> const SlotDecision& {
    const SlotDecision& decision = cell.scheduler().Schedule(CellId{}, slot);
    for (const UeEvent& event : decision.ue_events) {
      if (event.kind == Kind::kAccessFailed) failed.insert(static_cast<int>(event.rnti));
    }
    return decision;
  };
  // More than a cell can have under way.
  std::multiset<int> pushed;
  for (int occasion = 0; occasion < 8; ++occasion) {
    RachIndication rach = NextPreamble(cell, 0);
    for (rach.preamble = 0; rach.preamble < 40; ++rach.preamble) {
      rach.tc_rnti = static_cast<Rnti>(*pushed.insert(kNewcomer + static_cast<int>(pushed.size())));
      cell.Push(rach);
    }
  }
  cell.Run(600);
  EXPECT_EQ(failed, pushed);
  const CommonChannelCounters counters = *cell.scheduler().CommonCounters(CellId{});
  EXPECT_EQ(counters.preambles, pushed.size());
  EXPECT_EQ(counters.unanswered_preambles + counters.missing_msg3s + counters.accesses,
            pushed.size());
  EXPECT_GT(std::min({counters.unanswered_preambles, counters.missing_msg3s, counters.accesses}),
            0);
}

TEST(Life, SignallingGoesBeforeAPolicyAndASliceThatAllowNothing) {
  struct Nobody : Policy {
    void Rank(const Candidates& /*candidates*/, const Ranking& ranking) override {
      std::ranges::fill(ranking.priority, -INFINITY);
    }
  };
  TestCell cell({.profile = "bandwidth_mhz: 20 expected_ues: 8 slice_config { slices { slice_id: 1 "
                            "rrm_policy_max_ratio: 0 } }",
                 .ues = 1,
                 .policy = std::make_unique<Nobody>(),
                 .edit_ue = [](v1::UeConfig& ue) {
                   ue.mutable_rlc_bearer_to_add_mod_list(0)->set_slice_id(1);
                 }});
  cell.script = Flawless;
  EXPECT_EQ(NextPdsch(cell, kFirstUe, 50), nullptr);
  cell.Push(DlBufferIndication{.rnti = kFirstUe, .lcid = 1, .bytes = 200});
  cell.Push(MacCeIndication{.rnti = kFirstUe, .lcid = 47});
  const PdschPdu* pdsch = NextPdsch(cell, kFirstUe, 10);
  ASSERT_NE(pdsch, nullptr);
  EXPECT_EQ(pdsch->mac_ces[0].lcid, 47);
  EXPECT_EQ(pdsch->mac_ces[0].bytes, 2);
  EXPECT_EQ(pdsch->logical_channels[0].lcid, 1);
  EXPECT_EQ(pdsch->logical_channels[0].bytes, 200);
}

TEST(Life, ALateUeIsAdvancedByItsOffset) {
  TestCell cell({.ues = 1});
  cell.script = Flawless;
  // A step at 30 kHz is 512 T_c, or 260.4 ns (TS 38.213 4.2).
  for (const auto& [offset_ns, command] : {std::pair(1302.0F, 36), std::pair(-781.0F, 28)}) {
    cell.Run(60);
    for (int i = 0; i < 3; ++i) {
      cell.Push(
          UciIndication{.slot = cell.slot() + -1, .rnti = kFirstUe, .timing_offset_ns = offset_ns});
    }
    const SlotDecision* decision = cell.RunUntil(
        [](const SlotDecision& d) { return !d.pdschs.empty() && !d.pdschs[0].mac_ces.empty(); },
        10);
    ASSERT_NE(decision, nullptr);
    EXPECT_EQ(decision->pdschs[0].mac_ces[0].lcid, 61);
    EXPECT_EQ(decision->pdschs[0].mac_ces[0].octets[0], command);
  }
}

TEST(Life, AUeThatFallsSilentLosesSyncAndComesBackByAnOrder) {
  TestCell cell(AccessCell("time_alignment_timer: 500"));
  cell.script = Flawless;
  EXPECT_FALSE(cell.RunUntilEvent(kFirstRnti, Kind::kOutOfSync, 1500));
  cell.heard = [](Rnti rnti) { return rnti != kFirstUe; };
  ASSERT_TRUE(cell.RunUntilEvent(kFirstRnti, Kind::kOutOfSync, 1000));
  ASSERT_NE(cell.RunUntil([](const SlotDecision& decision) {
    return std::ranges::any_of(decision.dl_pdcchs, &PdcchPdu::pdcch_order);
  }),
            nullptr);

  cell.heard = [](Rnti) { return true; };
  const Slot msg3 = SendMsg3(cell, kNewcomer);
  cell.Push(CrntiIndication{.slot = msg3, .tc_rnti = kNewcomerRnti, .rnti = kFirstUe});
  ASSERT_TRUE(cell.RunUntilEvent(kFirstRnti, Kind::kInSync, 1));
  EXPECT_NE(NextPdsch(cell, kFirstUe, 20), nullptr);
  ASSERT_TRUE(cell.ReconfigureUe(kFirstRnti, "").ok());
  ASSERT_TRUE(cell.scheduler().ConfirmUeConfig(kFirstUe).ok());
  ASSERT_TRUE(cell.RunUntilEvent(kFirstRnti, Kind::kConfigured));
  EXPECT_NE(cell.RunUntil([](const SlotDecision& decision) {
    return std::ranges::count(decision.srs, kFirstUe, &SrsPdu::rnti) > 0;
  }),
            nullptr);
}

// The builder puts the twin of the common search space last.
TEST(Life, WithoutTheTwinAnOrderNeedsAFallbackFormatInTheUesOwnSearchSpace) {
  for (const bool has_format_1_0 : {true, false}) {
    TestCell::Options options = AccessCell("time_alignment_timer: 500");
    options.ue_profile = has_format_1_0 ? "dci_formats: DCI_FORMATS_ALL" : "";
    options.edit_ue = [](v1::UeConfig& ue) {
      v1::BwpDownlinkDedicated& bwp = *ue.mutable_serving_cells(0)->mutable_initial_downlink_bwp();
      bwp.mutable_pdcch_config()->mutable_search_spaces_to_add_mod_list()->RemoveLast();
    };
    TestCell cell(std::move(options));
    cell.heard = [](Rnti rnti) { return rnti != kFirstUe; };
    ASSERT_TRUE(cell.RunUntilEvent(kFirstRnti, Kind::kOutOfSync, 1500));
    cell.Run(300);
    EXPECT_EQ(cell.scheduler().CommonCounters(CellId{})->pdcch_orders > 0, has_format_1_0);
  }
}

TEST(Life, BlocksUnderWayKeepTheirSizeThroughAReconfiguration) {
  TestCell cell({.ues = 1});
  cell.script = [](Rnti) { return bench::UeScript{.rank = 2, .cqi = 9, .nack_rate = 0.3}; };
  int carried_over = 0;
  for (const char* profile : {"dl_mcs_table: MCS_TABLE_QAM64 x_overhead: 6",
                              "dl_mcs_table: MCS_TABLE_QAM1024 semi_static_harq_ack: true", ""}) {
    std::map<int, uint32_t> sizes;
    bool configured = false;
    const auto follow = [&](const SlotDecision& decision) {
      configured |= !decision.ue_events.empty() && decision.ue_events[0].kind == Kind::kConfigured;
      for (const PdschPdu& pdsch : decision.pdschs) {
        const Codeword& codeword = pdsch.codewords[0];
        if (codeword.new_data) sizes.erase(pdsch.harq_id);
        if (!configured) sizes[pdsch.harq_id] = codeword.tbs_bits;
        if (!configured || !sizes.contains(pdsch.harq_id)) continue;
        EXPECT_EQ(codeword.tbs_bits, sizes[pdsch.harq_id]);
        ++carried_over;
      }
      return false;
    };
    cell.RunUntil(follow, 100);
    ASSERT_TRUE(cell.ReconfigureUe(kFirstRnti, profile).ok());
    ASSERT_TRUE(cell.scheduler().ConfirmUeConfig(kFirstUe).ok());
    cell.RunUntil(follow, 60);
    EXPECT_TRUE(configured);
  }
  EXPECT_GT(carried_over, 0);
}

}  // namespace
}  // namespace nrsched::test
