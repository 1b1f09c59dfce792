// The scheduler's counters against what the simulator counts on air, and slots that the PHY drops.

#include <map>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

using absl::StrCat;
using absl::StrFormat;

double Quotient(uint64_t part, uint64_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

void ExpectCountsAgree(const LinkSummary& link, double carrier_prbs) {
  const LinkCounters& c = link.counters;
  ASSERT_GT(link.retransmissions, 0);
  EXPECT_EQ(c.first_transmissions, link.first_transmissions);
  EXPECT_EQ(c.first_results, link.first_transmissions);
  EXPECT_EQ(c.retransmissions, link.retransmissions);
  EXPECT_NEAR(Quotient(c.first_failures, c.first_results), link.bler, 0.01);
  EXPECT_DOUBLE_EQ(Quotient(c.mcs_sum, c.first_transmissions), link.mean_mcs);
  EXPECT_DOUBLE_EQ(Quotient(c.layers_sum, c.first_transmissions), link.mean_layers);
  EXPECT_EQ(c.prbs, link.prbs);
  EXPECT_NEAR(static_cast<double>(c.carrier_prbs) / carrier_prbs, 1, 0.02);
  EXPECT_GT(c.acknowledged_bytes, link.delivered_bytes);
}

// The traffic stops early, so that nothing is in flight at the end.
TEST(Counters, AgreeWithTheAirByUeSliceAndCell) {
  std::string groups;
  for (const int slice : {0, 3, 15}) {
    absl::StrAppendFormat(
        &groups,
        " ue_groups { count: 2 snr { dl_db: [22, 12] } fading { model: FADING_MODEL_TDL_A }"
        "   profile { logical_channels { logical_channel_identity: 4 slice_id: %d"
        "     mac_logical_channel_config { priority: 8 } } }"
        "   downlink { full_buffer {} stop_slot: 800 } uplink { full_buffer {} stop_slot: 800 } }",
        slice);
  }
  std::map<int, uint64_t> dl_bytes;  // By RNTI.
  std::map<int, uint64_t> ul_bytes;
  const auto add = [](const auto& pdus, std::map<int, uint64_t>& bytes) {
    for (const auto& pdu : pdus) {
      if (pdu.codewords(0).new_data()) bytes[pdu.rnti()] += pdu.codewords(0).tbs_bits() / 8;
    }
  };
  const Summary summary =
      RunCleanly(ScenarioOf("slots: 1200 cells { profile { bandwidth_mhz: 20 pattern: 'DDDSU'"
                            "  scheduling_options { downlink { max_harq_transmissions: 2 } } } }" +
                            groups),
                 [&](int /*slot*/, const v1::SlotDecision& decision) {
                   add(decision.pdschs(), dl_bytes);
                   add(decision.puschs(), ul_bytes);
                 });
  const auto expect = [](const auto& result) {
    // The special slot carries data both ways.
    ExpectCountsAgree(result.dl, 51 * 1200 * 4 / 5.0);
    ExpectCountsAgree(result.ul, 51 * 1200 * 2 / 5.0);
  };
  expect(summary);
  ASSERT_EQ(summary.slices.size(), 3);
  for (const SliceSummary& slice : summary.slices) expect(slice);
  for (const UeSummary& ue : summary.ues) {
    expect(ue);
    EXPECT_EQ(ue.dl.counters.acknowledged_bytes + ue.dl.counters.abandoned_bytes,
              dl_bytes[ue.rnti]);
    EXPECT_EQ(ue.ul.counters.acknowledged_bytes + ue.ul.counters.abandoned_bytes,
              ul_bytes[ue.rnti]);
  }
}

// Msg3s are of no UE: only the scheduler counts them, and only for the cell.
TEST(Counters, AgreeWithTheAirOverAllConnectionsOfAUe) {
  const std::string flow = "periodic { bytes: 30000 period_ms: 400 } stop_slot: 1300";
  LinkSummary msg3s;
  const Summary summary = RunCleanly(
      ScenarioOf(
          StrFormat("slots: 2000 cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd'"
                    "   system_information {} paging {} random_access {} } }"
                    " ue_groups { count: 3 connection { starts_idle: true release_after_ms: 50 }"
                    "   snr { dl_db: 10 } fading { model: FADING_MODEL_TDL_A } downlink { %s } "
                    "uplink { %s } }",
                    flow, flow)),
      [&](int /*slot*/, const v1::SlotDecision& decision) {
        for (const v1::PuschPdu& pusch : decision.puschs()) {
          if (pusch.rnti_type() != v1::RNTI_TYPE_TC) continue;
          ++(pusch.codewords(0).new_data() ? msg3s.first_transmissions : msg3s.retransmissions);
          msg3s.prbs += PrbsOf(pusch);
        }
      });
  const auto expect_counts = [](const LinkSummary& link, const LinkSummary& more) {
    EXPECT_EQ(link.counters.first_transmissions,
              link.first_transmissions + more.first_transmissions);
    EXPECT_EQ(link.counters.retransmissions, link.retransmissions + more.retransmissions);
    EXPECT_EQ(link.counters.prbs, link.prbs + more.prbs);
  };
  const auto expect = [&](const auto& result, const LinkSummary& more_uplink) {
    EXPECT_GE(result.access.connections, 3);
    EXPECT_EQ(result.access.releases, result.access.connections);
    expect_counts(result.dl, {});
    expect_counts(result.ul, more_uplink);
  };
  expect(summary, msg3s);
  for (const UeSummary& ue : summary.ues) expect(ue, {});
  EXPECT_EQ(summary.common_counters.accesses, summary.access.connections);
}

// A packet is sent whole and decoded in the slot of its grant, whose PDSCH ends 14 symbols later,
// or for the fifth that go in the special slot 6. Processing takes half of N1 + N2, which is 12.5
// symbols.
TEST(Counters, TheDelayIsThatOfThePackets) {
  const Summary summary = RunCleanly(ScenarioOf(
      "slots: 1500 warm_up_slots: 200 cells { profile { bandwidth_mhz: 20 pattern: 'DSUUU' } }"
      " ue_groups { snr { dl_db: 50 } downlink { periodic { bytes: 50 period_ms: 7.1 } } }"));
  const LinkCounters& c = summary.dl.counters;
  EXPECT_GT(summary.dl.mean_delay_ms, 0.9);
  EXPECT_NEAR(
      Quotient(c.delay_us_sum, c.first_transmissions) / 1000 + (0.8 * 14 + 0.2 * 6 + 12.5) / 28,
      summary.dl.mean_delay_ms, 0.02);
}

TEST(Counters, NameTheReasonForWaiting) {
  const auto waits = [](const std::string& cell, int ues, const std::string& profile) {
    const Summary summary = RunCleanly(ScenarioOf(StrFormat(
        "slots: 600 warm_up_slots: 300 cells { profile { bandwidth_mhz: 20 dl_ports: 1 %s } }"
        " ue_groups { count: %d profile { srs_ports: 1 %s } %s }",
        cell, ues, profile, kBothWaysFull)));
    return std::pair(summary.dl.counters.waits, summary.ul.counters.waits);
  };
  const auto most = [](const Waits& w, uint64_t Waits::* reason) {
    return 2 * (w.*reason) > w.pdcch + w.pucch + w.harq + w.slice + w.drx + w.prbs;
  };
  const auto prbs = waits(
      "pattern: 'fdd' scheduling_options { downlink { backlogged_ues_per_slot: 1 }"
      "  uplink { backlogged_ues_per_slot: 1 } }",
      5, "");
  EXPECT_TRUE(most(prbs.first, &Waits::prbs));
  EXPECT_TRUE(most(prbs.second, &Waits::prbs));
  // Four of the five wait in each of the 300 slots, but for those that share one with a
  // retransmission.
  EXPECT_NEAR(prbs.first.prbs + prbs.first.harq, 4 * 300, 100);

  const auto slice =
      waits("pattern: 'fdd' slice_config { slices { slice_id: 1 rrm_policy_max_ratio: 1 } }", 1,
            "logical_channels { logical_channel_identity: 4 slice_id: 1"
            "  mac_logical_channel_config { priority: 8 } }");
  EXPECT_TRUE(most(slice.first, &Waits::slice));
  EXPECT_TRUE(most(slice.second, &Waits::slice));

  EXPECT_TRUE(most(waits("pattern: 'DDDDDDDSUU'", 1, "dl_harq_processes: 2").first, &Waits::harq));
  const auto pdcch = waits("pattern: 'fdd' coreset_rbs: 6 coreset_symbols: 2", 4, "");
  EXPECT_GT(pdcch.first.pdcch, 0);
  EXPECT_GT(pdcch.second.pdcch, 0);

  // No HARQ-ACK may join a PUSCH that is already granted, and each is granted for 8 slots.
  const auto repeated = waits("pattern: 'fdd'", 1, "pusch_aggregation_factor: 8");
  EXPECT_TRUE(most(repeated.first, &Waits::pucch));
  EXPECT_TRUE(most(repeated.second, &Waits::harq));
}

// The channel is perfect, so only a dropped slot can cost anything.
TEST(DroppedSlots, CostRetransmissionsAndNoData) {
  for (const char* pattern : {"fdd", "DDDSU", "DSUUU"}) {
    for (const char* drops : {"dropped_slots: [200, 251, 302, 353, 404]",
                              "dropped_slots: [300, 301, 302, 303, 304, 305, 306, 307, 308, 309, "
                              "310, 311, 312, 313, 314, 315, 316, 317, 318, 319]",
                              "slot_drop_probability: 0.05"}) {
      SCOPED_TRACE(StrCat(pattern, ", ", drops));
      const std::string flow =
          "periodic { bytes: 300 period_ms: 1 } start_slot: 100 stop_slot: 600";
      const Summary summary = RunCleanly(ScenarioOf(StrFormat(
          "slots: 900 cells { %s profile { bandwidth_mhz: 20 pattern: '%s' scheduling_options {"
          "  downlink { max_harq_transmissions: 1 } uplink { max_harq_transmissions: 1 } } } }"
          " ue_groups { count: 3 snr { dl_db: 55 } downlink { %s } uplink { %s } }",
          drops, pattern, flow, flow)));
      EXPECT_GE(summary.dropped_slots, 5);
      for (const LinkSummary& link : {summary.dl, summary.ul}) {
        EXPECT_GT(link.retransmissions, 0);
        EXPECT_EQ(link.delivered_bytes, 3 * 250 * 300);
        EXPECT_EQ(link.counters.first_failures, 0);
      }
    }
  }
}

}  // namespace
}  // namespace nrsched::sim
