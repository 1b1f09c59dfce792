// Random access, paging and release in closed loop.

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

using absl::StrCat;
using absl::StrFormat;

// A slot is 1 ms. `cell` goes on from within the profile, which it must close.
v1::Scenario AccessCell(int slots, const std::string& groups, const std::string& cell = "}") {
  return ScenarioOf(StrFormat(
      "slots: %d cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' dl_ports: 1"
      "  system_information {} paging {} random_access { two_step: true } %s } %s",
      slots, cell, groups));
}

void ExpectAllAttachedAndServed(const Summary& summary) {
  EXPECT_GT(summary.access.powered_on, 0);
  EXPECT_EQ(summary.access.attached, summary.access.powered_on);
  for (const UeSummary& ue : summary.ues) {
    EXPECT_GT(ue.dl.delivered_bytes, 0) << ue.rnti;
    EXPECT_GT(ue.ul.delivered_bytes, 0) << ue.rnti;
  }
}

// The steps of a UE's way into the cell, each when it first shows in the trace.
std::vector<std::string> StepsOf(const v1::Scenario& scenario) {
  std::vector<std::string> steps;
  const auto note = [&](bool seen, const char* step) {
    if (seen && std::ranges::count(steps, step) == 0) steps.emplace_back(step);
  };
  ExpectAllAttachedAndServed(
      RunRecorded(scenario, [&](int /*slot*/, const v1::TraceRecord& record) {
        note(record.indication().has_rach(), "preamble");
        note(record.has_add_ue(), "add");
        note(record.has_confirm_ue_config(), "confirm");
        const v1::SlotDecision& decision = record.decision();
        note(HasEvent(decision, v1::UE_EVENT_KIND_CONFIGURED), "configured");
        for (const v1::BroadcastPdu& pdu : decision.broadcasts()) {
          note(pdu.pdsch().rnti_type() == v1::RNTI_TYPE_SI, "SIB1");
          for (const auto& response : pdu.responses())
            note(true, response.success() ? "success" : "RAR");
        }
        for (const v1::PuschPdu& pusch : decision.puschs())
          note(pusch.rnti_type() == v1::RNTI_TYPE_TC, "Msg3");
        for (const v1::PdschPdu& pdsch : decision.pdschs()) {
          note(pdsch.rnti_type() == v1::RNTI_TYPE_TC, "Msg4");
          for (const auto& grant : pdsch.logical_channels())
            note(true, grant.lcid() == 0 ? "setup" : "data");
        }
      }));
  return steps;
}

TEST(Access, TakesItsStepsInOrder) {
  using Steps = std::vector<std::string>;
  const auto steps = [](const char* connection, const char* faults) {
    return StepsOf(AccessCell(
        300, StrFormat("ue_groups { connection { starts_idle: true %s } faults { %s } %s }",
                       connection, faults, kBothWaysFull)));
  };
  const Steps four = {"SIB1", "preamble", "RAR",     "Msg3",       "add",
                      "Msg4", "setup",    "confirm", "configured", "data"};
  EXPECT_EQ(steps("", ""), four);
  EXPECT_EQ(steps("two_step: true", "msg_a_loss: 1"), four);
  EXPECT_EQ(steps("two_step: true", ""), (Steps{"SIB1", "preamble", "add", "success", "setup",
                                                "confirm", "configured", "data"}));
}

TEST(Access, TheProcessingDelayAddsToTheAttachTime) {
  const auto attach_ms = [](int delay) {
    return RunCleanly(AccessCell(300, StrFormat("ue_groups { connection { starts_idle: true"
                                                " processing_delay_ms: %d } }",
                                                delay)))
        .access.max_attach_ms;
  };
  // The UE is polled about every 10 ms.
  EXPECT_NEAR(attach_ms(100) - attach_ms(0), 100, 15);
}

TEST(Access, UesThatChooseTheSamePreambleAllGetIn) {
  for (const char* steps : {"", "two_step: true"}) {
    SCOPED_TRACE(steps);
    const Summary summary = RunCleanly(AccessCell(
        1500,
        StrFormat(
            "ue_groups { count: 60 connection { starts_idle: true %s } snr { dl_db: [30, 10] }"
            " downlink { periodic { bytes: 50 period_ms: 100 } }"
            " uplink { periodic { bytes: 50 period_ms: 100 } } }",
            steps)));
    ExpectAllAttachedAndServed(summary);
    EXPECT_GT(summary.access.attempts, summary.common_counters.preambles);
    EXPECT_GT(summary.access.lost_contentions + summary.access.two_step_successes, 0);
    std::set<int> rntis;
    for (const UeSummary& ue : summary.ues) rntis.insert(ue.rnti);
    EXPECT_EQ(rntis.size(), 60);
  }
}

TEST(Access, OutlastsTheLossOfAnyStep) {
  for (const char* fault : {"preamble_loss", "rar_loss", "msg3_loss", "msg4_loss", "msg_a_loss",
                            "pdcch_loss", "pucch_loss", "feedback_loss"}) {
    SCOPED_TRACE(fault);
    std::string groups;
    for (const char* steps : {"", "two_step: true msg_a_trans_max: 2"}) {
      groups += StrFormat(
          "ue_groups { count: 4 connection { starts_idle: true %s } faults { %s: 0.5 }"
          " downlink { periodic { bytes: 50 period_ms: 20 } }"
          " uplink { periodic { bytes: 50 period_ms: 20 } } }",
          steps, fault);
    }
    ExpectAllAttachedAndServed(RunCleanly(AccessCell(2500, groups)));
  }
}

TEST(Access, AUeOutOfCoverageKeepsTryingAndGetsInWhenItIsBack) {
  const Summary summary = RunCleanly(
      AccessCell(900, StrCat("ue_groups { connection { starts_idle: true preamble_trans_max: 3 }"
                             " snr_steps { ul_offset_db: -100 } snr_steps { slot: 600 }",
                             kBothWaysFull, "}")));
  ExpectAllAttachedAndServed(summary);
  EXPECT_GE(summary.access.failures, 3);
  EXPECT_EQ(summary.common_counters.preambles, 1);
  EXPECT_GT(summary.access.longest_access_slots, 600);
  EXPECT_LT(summary.dl.longest_wait_slots, 20);
}

TEST(Access, AnIdleUeIsReleasedAndPagedAndItsRntiIsUsedAgain) {
  std::map<uint32_t, int> uses;
  const Summary summary = RunRecorded(AccessCell(3000,
                                                 "ue_groups { count: 4 connection { starts_idle: "
                                                 "true release_after_ms: 30 } snr { dl_db: 40 }"
                                                 "  downlink { periodic { bytes: 1000 period_ms: "
                                                 "800 } start_slot: 100 stop_slot: 2500 } }",
                                                 "ssb_beams: 2 }"),
                                      [&](int /*slot*/, const v1::TraceRecord& record) {
                                        if (record.has_add_ue()) ++uses[record.add_ue().rnti()];
                                      });
  for (const UeSummary& ue : summary.ues) {
    EXPECT_EQ(ue.dl.delivered_bytes, 3000);
    EXPECT_GE(ue.access.pages, 2);
    EXPECT_EQ(ue.access.connections, ue.access.pages + 1);
    EXPECT_EQ(ue.access.releases, ue.access.connections);
    // The paging cycle is 320 ms.
    EXPECT_LE(ue.access.longest_page_slots, 330);
  }
  EXPECT_EQ(summary.common_counters.pages, summary.access.pages);
  EXPECT_LT(uses.size(), summary.access.connections / 2);
  EXPECT_LT(summary.awake_share, 0.25);
}

TEST(Access, AUeWhoseRequestsGoUnheardAsksByRandomAccess) {
  const Summary summary = RunCleanly(AccessCell(
      1300,
      "ue_groups { connection { sr_trans_max: 4 } faults { pucch_loss: 1 } snr { dl_db: 40 }"
      "  uplink { periodic { bytes: 20 period_ms: 300 } start_slot: 100 stop_slot: 1000 } }"));
  EXPECT_EQ(summary.most_sr_transmissions, 4);
  EXPECT_EQ(summary.access.recoveries, 3);
  EXPECT_EQ(summary.access.connections, 0);
  EXPECT_EQ(summary.ul.delivered_bytes, 3 * 20);
}

// No timing advance command gets through for longer than the timer runs.
TEST(Access, AUeThatHasLostTimeAlignmentComesBackForData) {
  for (const char* direction : {"downlink", "uplink"}) {
    SCOPED_TRACE(direction);
    std::vector<v1::UeEventKind> events;
    int reports = 0;
    const Summary summary = RunCleanly(
        AccessCell(
            1500,
            StrFormat(
                "ue_groups { snr_steps { slot: 50 dl_offset_db: -100 } snr_steps { slot: 800 }"
                " %s { full_buffer {} start_slot: 900 } }",
                direction),
            "time_alignment_timer: 500 }"),
        [&](int slot, const v1::SlotDecision& decision) {
          for (const v1::UeEvent& event : decision.ue_events()) events.push_back(event.kind());
          if (slot > 1200) reports += decision.srs_size();
        });
    EXPECT_EQ(events, (std::vector{v1::UE_EVENT_KIND_ADDED, v1::UE_EVENT_KIND_OUT_OF_SYNC,
                                   v1::UE_EVENT_KIND_IN_SYNC, v1::UE_EVENT_KIND_CONFIGURED}));
    EXPECT_EQ(summary.common_counters.pdcch_orders > 0, direction == std::string("downlink"));
    EXPECT_GT(summary.dl.delivered_bytes + summary.ul.delivered_bytes, 100000);
    EXPECT_GT(reports, 0);
  }
}

TEST(Access, AFloodOfPreamblesGetsBackOffAndDoesNotStarveConnectedUes) {
  const std::string groups =
      StrCat("ue_groups { count: 4 ", kBothWaysFull, "}",
             "ue_groups { count: 2 join_slot: 300 connection { starts_idle: true } }");
  const Summary calm = RunCleanly(AccessCell(800, groups));
  for (const int preambles : {24, 64}) {
    SCOPED_TRACE(preambles);
    const std::string flood =
        StrFormat("} preamble_floods { start_slot: 50 stop_slot: 800 preambles_per_occasion: %d }",
                  preambles);
    int backoffs = 0;
    const Summary flooded = RunCleanly(AccessCell(800, groups, flood),
                                       [&](int /*slot*/, const v1::SlotDecision& decision) {
                                         for (const v1::BroadcastPdu& pdu : decision.broadcasts())
                                           backoffs += pdu.has_backoff_indicator() ? 1 : 0;
                                       });
    EXPECT_GT(backoffs, 20);
    EXPECT_GT(flooded.common_counters.preambles, 1000);
    for (int i = 0; i < 4; ++i) {
      EXPECT_GT(flooded.ues[i].dl.mbps, 0.5 * calm.ues[i].dl.mbps);
      EXPECT_GT(flooded.ues[i].ul.mbps, 0.4 * calm.ues[i].ul.mbps);
      EXPECT_LT(
          std::max(flooded.ues[i].dl.longest_wait_slots, flooded.ues[i].ul.longest_wait_slots), 50);
    }
    EXPECT_EQ(
        RunCleanly(
            AccessCell(3500,
                       "ue_groups { count: 2 join_slot: 300 connection { starts_idle: true } }",
                       flood))
            .access.attached,
        2);
  }
}

TEST(Access, AMsg3ThatNeverComesFreesItsResources) {
  std::multiset<uint32_t> in_use;
  std::set<uint32_t> seen;
  int last_msg3 = 0;
  const Summary summary = RunRecorded(
      AccessCell(
          1600,
          StrCat("ue_groups { count: 10 connection { starts_idle: true } faults { msg3_loss: 1 }"
                 " leave_slot: 1200 }"
                 " ue_groups { join_slot: 1300 connection { starts_idle: true }",
                 kBothWaysFull, "}")),
      [&](int slot, const v1::TraceRecord& record) {
        if (slot >= 1300) return;
        if (record.indication().has_rach())
          seen.insert(*in_use.insert(record.indication().rach().tc_rnti()));
        for (const v1::UeEvent& event : record.decision().ue_events()) {
          EXPECT_EQ(event.kind(), v1::UE_EVENT_KIND_ACCESS_FAILED);
          EXPECT_EQ(in_use.erase(event.rnti()), 1);
        }
        if (!record.decision().puschs().empty()) last_msg3 = slot;
      });
  EXPECT_TRUE(in_use.empty());
  EXPECT_LT(last_msg3, 1280);
  const CommonChannelCounters& counters = summary.common_counters;
  EXPECT_GT(counters.missing_msg3s, 60);
  EXPECT_EQ(counters.missing_msg3s + counters.unanswered_preambles + 1, counters.preambles);
  EXPECT_LT(seen.size(), counters.preambles / 2);
  EXPECT_EQ(summary.access.attached, 1);
  EXPECT_GT(summary.ul.delivered_bytes, 0);
}

TEST(Access, NewSystemInformationGoesOnAir) {
  std::map<uint32_t, uint32_t> bits;  // Of SIB1, by version.
  RunCleanly(AccessCell(1500, "",
                        "} system_information_steps { slot: 100 sib1_bytes: 200 }"
                        " system_information_steps { slot: 1400 sib1_bytes: 300 warning: true }"),
             [&](int /*slot*/, const v1::SlotDecision& decision) {
               for (const v1::BroadcastPdu& pdu : decision.broadcasts()) {
                 bits[pdu.si_version()] = pdu.pdsch().codewords(0).tbs_bits();
               }
             });
  EXPECT_EQ(bits.size(), 3);
  for (const auto& [version, size] : bits) EXPECT_NEAR(size / 8.0, 100 * (version + 1) + 25, 25);
}

}  // namespace
}  // namespace nrsched::sim
