// Situations in which other schedulers failed their users, in closed loop. Each test varies what
// makes the situation, so that it covers the kind of fault and not one instance.

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"
#include "tools/soak/config_edits.h"

namespace nrsched::sim {
namespace {

using absl::StrCat;
using absl::StrFormat;
using soak::ForEach;

v1::Scenario Explicit(const std::string& text) {
  v1::Scenario scenario = ScenarioOf(text);
  const absl::Status status = soak::MakeExplicit(scenario);
  EXPECT_TRUE(status.ok()) << status;
  return scenario;
}

void ExpectAllServed(const Summary& summary, int within_slots) {
  EXPECT_FALSE(summary.ues.empty());
  for (const UeSummary& ue : summary.ues) {
    for (const LinkSummary& link : {ue.dl, ue.ul}) {
      EXPECT_GT(link.delivered_bytes, 0) << ue.rnti;
      EXPECT_LE(link.longest_wait_slots, within_slots) << ue.rnti;
    }
  }
}

// The UE gets at most one transmission a slot. 0 dB carries MCS 5 of the 64QAM table.
TEST(FieldCase, AWrongCqiIsOutgrownAndTheMcsRecoversWithTheChannel) {
  for (const auto& [table, cqi, snr_db] :
       {std::tuple("QAM64", 15, 0), {"QAM256", 15, 0}, {"QAM1024", 15, 8}, {"QAM64", 2, 12}}) {
    SCOPED_TRACE(StrCat(table, " CQI ", cqi, " at ", snr_db, " dB"));
    v1::Scenario scenario = ScenarioOf(
        StrFormat("slots: 1500 warm_up_slots: 500"
                  " cells { profile { bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' dl_ports: 1 } }"
                  " ue_groups { profile { dl_mcs_table: MCS_TABLE_%s } rx_antennas: 1 snr { dl_db: "
                  "%d ul_db: 20 }"
                  "   snr_steps { slot: 1500 dl_offset_db: 40 } faults { fixed_cqi: %d }"
                  "   downlink { full_buffer {} } }",
                  table, snr_db, cqi));
    const Summary poor = RunCleanly(scenario);
    EXPECT_NEAR(poor.dl.bler, 0.1, 0.04);
    EXPECT_GT(poor.dl.mbps, 52 * 0.168 * std::log2(1 + std::pow(10, snr_db / 10.0)) / 3);

    scenario.set_slots(2300);
    scenario.set_warm_up_slots(2100);
    EXPECT_GT(RunCleanly(scenario).dl.mean_mcs, 25);
  }
}

// The lowest sr-TransMax is 4.
TEST(FieldCase, SchedulingRequestsAreServedAlthoughFewDcisFitASlot) {
  for (const auto& [policy, pattern] :
       {std::pair("proportional_fair", "DDDSU"), {"max_rate", "DDDSU"}, {"qos", "fdd"}}) {
    SCOPED_TRACE(policy);
    const Summary summary = RunCleanly(ScenarioOf(StrFormat(
        "slots: 1200 policy: '%s' cells { profile { bandwidth_mhz: 40 pattern: '%s' dl_ports: 1"
        "   scheduling_options { uplink { max_grants_per_slot: 4 } } } rx_antennas: 1 }"
        " ue_groups { count: 90 profile { srs_ports: 1 } rx_antennas: 1"
        "   uplink { periodic { bytes: 20 period_ms: 200 } stop_slot: 1000 } }"
        " ue_groups { count: 10 profile { srs_ports: 1 } rx_antennas: 1 uplink { full_buffer {} } "
        "}",
        policy, pattern)));
    EXPECT_GE(summary.most_sr_transmissions, 1);
    EXPECT_LE(summary.most_sr_transmissions, 4);
    double backlogged_mbps = 0;
    for (const UeSummary& ue : summary.ues) {
      if (ue.group_index == 0) {
        EXPECT_GE(ue.ul.packets, 2) << ue.rnti;
      } else {
        backlogged_mbps += ue.ul.mbps;
      }
    }
    EXPECT_GT(backlogged_mbps, 5);
  }
}

TEST(FieldCase, ABlockedUesResourceBlocksGoToAnother) {
  for (const auto& [pattern, candidates, policy] : {std::tuple("fdd", 4, "proportional_fair"),
                                                    {"fdd", 1, "round_robin"},
                                                    {"DDDSU", 2, "proportional_fair"},
                                                    {"DSUUU", 4, "round_robin"}}) {
    SCOPED_TRACE(StrCat(pattern, " with ", candidates, " candidates"));
    const auto cell = [&](int coreset_rbs) {
      return Explicit(
          StrFormat("slots: 500 warm_up_slots: 50 policy: '%s' cells { profile { bandwidth_mhz: 40 "
                    "pattern: '%s'"
                    " coreset_symbols: 2 coreset_rbs: %d } } ue_groups { count: 8 %s }",
                    policy, pattern, coreset_rbs, kBothWaysFull));
    };
    v1::Scenario narrow = cell(24);  // 8 CCEs.
    ForEach<v1::SearchSpace>(narrow, [&](v1::SearchSpace& space) {
      const bool common = space.search_space_type() == v1::SEARCH_SPACE_TYPE_COMMON;
      space.clear_nrof_candidates();
      space.mutable_nrof_candidates()->set_aggregation_level2(common ? 1 : candidates);
    });
    // Of the 106 resource blocks, in the slots that have grants at all.
    int slots = 0;
    int prbs = 0;
    const auto count = [&](const auto& pdus) {
      slots += pdus.empty() ? 0 : 1;
      for (const auto& pdu : pdus) prbs += pdu.prbs(0).length();
    };
    const Summary blocked = RunCleanly(narrow, [&](int slot, const v1::SlotDecision& decision) {
      if (slot < 50) return;
      count(decision.pdschs());
      count(decision.puschs());
    });
    EXPECT_GT(prbs, 0.85 * 106 * slots);
    ExpectAllServed(blocked, 100);
    // Four DCIs a slot cannot reach every slot of every pattern, but most.
    const Summary free = RunCleanly(cell(102));
    EXPECT_GT(blocked.dl.prb_share, 0.7 * free.dl.prb_share);
    EXPECT_GT(blocked.ul.prb_share, 0.7 * free.ul.prb_share);
  }
}

bool HasOnlyFactorsTwoThreeAndFive(int n) {
  for (const int factor : {2, 3, 5}) {
    while (n > 1 && n % factor == 0) n /= factor;
  }
  return n == 1;
}

// Moves the upper edge of every uplink BWP down, with the PUCCH there and the SRS.
void NarrowUplink(uint32_t prbs, v1::Scenario& scenario) {
  uint32_t cut = 0;
  ForEach<v1::BwpUplinkCommon>(scenario, [&](v1::BwpUplinkCommon& bwp) {
    cut = bwp.generic_parameters().nrof_rbs() - prbs;
    bwp.mutable_generic_parameters()->set_nrof_rbs(prbs);
  });
  if (cut == 0) return;
  ForEach<v1::PucchResource>(scenario, [&](v1::PucchResource& resource) {
    if (resource.starting_prb() >= prbs) resource.set_starting_prb(resource.starting_prb() - cut);
  });
  ForEach<v1::SrsResource>(scenario, [](auto& srs) { srs.mutable_freq_hopping()->set_c_srs(0); });
}

// With no HARQ-ACK to send, the whole BWP is free in most slots.
TEST(FieldCase, TransformPrecodingTakesTheMostResourceBlocksThatItCan) {
  const struct {
    int scs_khz, mhz, prbs, widest;
  } kCases[] = {
      {60, 10, 7, 6}, {60, 10, 11, 10}, {30, 20, 51, 50}, {30, 40, 106, 100}, {30, 100, 273, 270}};
  for (const auto& c : kCases) {
    for (const char* ue :
         {"transform_precoding: true", "dci_formats: DCI_FORMATS_FALLBACK_COMMON"}) {
      SCOPED_TRACE(StrCat(c.prbs, " PRBs, ", ue));
      v1::Scenario scenario = Explicit(StrFormat(
          "slots: 300 cells { profile { pattern: 'fdd' msg3_transform_precoder: true scs_khz: %d"
          " bandwidth_mhz: %d } }"
          " ue_groups { profile { %s } snr { dl_db: 20 ul_db: 3 } uplink { full_buffer {} } }",
          c.scs_khz, c.mhz, ue));
      NarrowUplink(c.prbs, scenario);
      int widest = 0;
      const Summary summary =
          RunCleanly(scenario, [&](int /*slot*/, const v1::SlotDecision& decision) {
            for (const v1::PuschPdu& pusch : decision.puschs()) {
              const int prbs = static_cast<int>(pusch.prbs(0).length());
              EXPECT_TRUE(pusch.transform_precoding() && pusch.prbs_size() == 1);
              EXPECT_TRUE(HasOnlyFactorsTwoThreeAndFive(prbs)) << prbs;
              widest = std::max(widest, prbs);
            }
          });
      EXPECT_EQ(widest, c.widest);
      EXPECT_GT(summary.ul.retransmissions, 0);
    }
  }
}

TEST(FieldCase, EveryUplinkSlotOfAnUplinkHeavyPatternCarriesPusch) {
  for (const auto& [scs_khz, pattern] : {std::pair<int, std::string>(30, "DSUUU"),
                                         {15, "DSUUU"},
                                         {30, "DSUU"},
                                         {30, "DDSUUUUUUU"},
                                         {30, "DSUUUDDSUU"}}) {
    SCOPED_TRACE(StrCat(pattern, " at ", scs_khz, " kHz"));
    int idle = 0;
    const Summary summary = RunCleanly(
        ScenarioOf(
            StrFormat("slots: 400 cells { profile { bandwidth_mhz: 20 scs_khz: %d pattern: '%s'"
                      " special_slot: '6:4:4' } } ue_groups { count: 6 snr { dl_db: 50 } %s }",
                      scs_khz, pattern, kBothWaysFull)),
        [&](int slot, const v1::SlotDecision& decision) {
          if (slot > 100 && pattern[slot % pattern.size()] == 'U' && decision.puschs().empty())
            ++idle;
        });
    EXPECT_EQ(idle, 0);
    // A PDSCH without a legal K1 would be a violation, or go unacknowledged and come again.
    EXPECT_EQ(summary.dl.retransmissions, 0);
    ExpectAllServed(summary, 100);
  }
}

TEST(FieldCase, ADownlinkSignalInUplinkSymbolsIsRefusedByName) {
  const v1::Scenario legal = Explicit("slots: 1 cells { profile { pattern: 'DSUUU' } }");
  const auto expect_refusal = [&](const char* field, auto edit) {
    v1::Scenario scenario = legal;
    edit(*scenario.mutable_cells(0)->mutable_config());
    const std::string error(Simulate(scenario).status().message());
    EXPECT_NE(error.find(field), std::string::npos) << error;
  };
  EXPECT_TRUE(Simulate(legal).ok());
  for (const int offset : {2, 4}) {
    expect_refusal("nzp_csi_rs_resources[0]", [&](v1::CellConfig& cell) {
      cell.mutable_nzp_csi_rs_resources(0)->mutable_periodicity_and_offset()->set_offset(offset);
    });
  }
  expect_refusal("ssb_positions_in_burst", [](v1::CellConfig& cell) {
    cell.mutable_serving_cell_config_common()->set_ssb_positions_in_burst("10001000");
  });
}

TEST(FieldCase, TheDefaultsOfANarrowCellLeaveRoomForPusch) {
  for (const auto& [scs_khz, mhz] : {std::pair(15, 5), {30, 10}, {60, 10}}) {
    for (const auto& [pattern, uplink_part] : {std::pair("fdd", 1.0), {"DDDSU", 0.2}}) {
      SCOPED_TRACE(StrCat(mhz, " MHz at ", scs_khz, " kHz, ", pattern));
      const Summary summary = RunCleanly(ScenarioOf(
          StrFormat("slots: 500 warm_up_slots: 100 cells { profile { bandwidth_mhz: %d scs_khz: %d"
                    " pattern: '%s' } } ue_groups { count: 4 %s }",
                    mhz, scs_khz, pattern, kBothWaysFull)));
      EXPECT_GT(summary.ul.prb_share, 0.5 * uplink_part);
      ExpectAllServed(summary, 100);
    }
  }
}

TEST(FieldCase, AUeRecoversEveryDciWhateverItsBwpBesideCoresetZero) {
  for (const auto& [scs_khz, mhz] : {std::pair(15, 10), {15, 20}, {30, 40}, {30, 100}}) {
    for (const char* initial : {"", "initial_bwp_rbs: 48"}) {
      SCOPED_TRACE(StrCat(mhz, " MHz at ", scs_khz, " kHz ", initial));
      std::string text = StrFormat(
          "slots: 250 cells { profile { bandwidth_mhz: %d scs_khz: %d coreset_zero_rbs: 48 %s } }",
          mhz, scs_khz, initial);
      for (const char* formats :
           {"NON_FALLBACK", "FALLBACK_COMMON", "FALLBACK_UE_SPECIFIC", "ALL"}) {
        text +=
            StrFormat(" ue_groups { profile { dci_formats: DCI_FORMATS_%s } snr { dl_db: 50 } %s }",
                      formats, kBothWaysFull);
      }
      std::map<int, std::set<int>> sizes;
      const Summary summary =
          RunCleanly(ScenarioOf(text), [&](int, const v1::SlotDecision& decision) {
            for (const auto* pdcchs : {&decision.dl_pdcchs(), &decision.ul_pdcchs()}) {
              for (const v1::PdcchPdu& pdcch : *pdcchs)
                sizes[pdcch.rnti()].insert(pdcch.dci().payload_bits());
            }
          });
      ExpectAllServed(summary, 100);
      EXPECT_EQ(summary.dl.retransmissions + summary.ul.retransmissions, 0);
      for (const auto& [rnti, seen] : sizes) EXPECT_LE(seen.size(), 3) << rnti;
    }
  }
}

TEST(FieldCase, FallbackDciCountsThreeDmrsSymbolsWhateverIsConfigured) {
  for (const int position : {0, 1, 3}) {
    int checked = 0;
    RunCleanly(
        ScenarioOf(
            StrFormat("slots: 150 cells { profile { bandwidth_mhz: 20 pattern: 'fdd' no_srs: true"
                      " dmrs_additional_position: %d } } ue_groups { uplink { full_buffer {} } }",
                      position)),
        [&](int /*slot*/, const v1::SlotDecision& decision) {
          for (const v1::PuschPdu& pusch : decision.puschs()) {
            const v1::Codeword& block = pusch.codewords(0);
            if (pusch.symbols().length() != 14 || !block.new_data() || block.tbs_bits() < 4000)
              continue;
            EXPECT_EQ(std::popcount(pusch.dmrs().symbol_mask()), 3);
            // Quantisation moves the size by up to 2%; a DM-RS symbol would by 9%.
            const double bits = 11 * 12.0 * pusch.prbs(0).length() * block.modulation_order() *
                                block.target_code_rate_x2048() / 2048;
            EXPECT_NEAR(block.tbs_bits() / bits, 1, 0.03);
            ++checked;
          }
        });
    EXPECT_GT(checked, 50) << position;
  }
}

// Every period divides 512 frames, so a run across the wrap must be that across SFN 511 in all
// else.
TEST(FieldCase, TheWrapOfTheSfnChangesNothing) {
  for (const auto& [scs_khz, pattern] :
       {std::pair(15, "fdd"), {30, "DDDDDDDSUU"}, {60, "DDDSUDDSUU"}}) {
    const auto run = [&](int sfn) {
      std::vector<std::string> decisions;
      const Summary summary = RunCleanly(
          ScenarioOf(StrFormat("slots: 400 first_slot { sfn: %d index: 3 } feedback_delay_slots: 5"
                               " cells { profile { bandwidth_mhz: 20 scs_khz: %d pattern: '%s' } }"
                               " ue_groups { count: 3 profile { pusch_aggregation_factor: 2 } snr "
                               "{ dl_db: [0, 15] } %s }"
                               " ue_groups { count: 3 faults { pdcch_loss: 0.1 pucch_loss: 0.2 }"
                               "   downlink { files { bytes: 9000 per_second: 90 } }"
                               "   uplink { periodic { bytes: 90 period_ms: 9 } } }",
                               sfn, scs_khz, pattern, kBothWaysFull)),
          [&](int /*slot*/, v1::SlotDecision decision) {
            decision.clear_slot();
            decisions.push_back(decision.SerializeAsString());
          });
      ExpectAllServed(summary, 200);
      return decisions;
    };
    EXPECT_TRUE(run(1019) == run(1019 - 512)) << pattern;
  }
}

TEST(FieldCase, APdschBeforeTheWrapIsAcknowledgedAfterIt) {
  v1::Scenario scenario = Explicit(
      "slots: 100 first_slot { sfn: 1020 } cells { profile { bandwidth_mhz: 20 pattern: 'fdd' } }"
      " ue_groups { snr { dl_db: 50 } downlink { full_buffer {} } }");
  ForEach<v1::PucchConfig>(scenario, [](v1::PucchConfig& pucch) {
    pucch.clear_dl_data_to_ul_ack();
    pucch.add_dl_data_to_ul_ack(4);
  });
  std::map<std::pair<int, int>, v1::SlotDecision> decisions;
  const Summary summary = RunCleanly(scenario, [&](int /*slot*/, const v1::SlotDecision& decision) {
    decisions[{decision.slot().sfn(), decision.slot().index()}] = decision;
  });
  EXPECT_EQ((decisions[{1023, 18}].pdschs_size()), 1);
  EXPECT_TRUE(std::ranges::any_of(decisions[{0, 2}].pucchs(),
                                  [](const v1::PucchPdu& p) { return p.harq_ack_bits() == 1; }));
  EXPECT_EQ(summary.dl.retransmissions, 0);
}

TEST(FieldCase, AUeAtTheLowestMcsAmongFastOnesGetsGrantsThatCarryData) {
  for (const auto& [mhz, policy, share] : {std::tuple(20, "proportional_fair", 8),
                                           {10, "round_robin", 8},
                                           {10, "proportional_fair", 32}}) {
    SCOPED_TRACE(StrCat(mhz, " MHz, ", policy, ", ", share, " UEs a slot"));
    const Summary summary = RunCleanly(ScenarioOf(StrFormat(
        "slots: 900 warm_up_slots: 300 policy: '%s' cells { rx_antennas: 1 profile { "
        "bandwidth_mhz: %d"
        " pattern: 'fdd' dl_ports: 1 scheduling_options { downlink { backlogged_ues_per_slot: %d }"
        " uplink { backlogged_ues_per_slot: %d } } } }"
        " ue_groups { profile { srs_ports: 1 } rx_antennas: 1 snr { dl_db: -5 } %s }"
        " ue_groups { count: 10 profile { srs_ports: 1 } snr { dl_db: 40 } %s }",
        policy, mhz, share, share, kBothWaysFull, kBothWaysFull)));
    ExpectAllServed(summary, 100);
    ASSERT_EQ(summary.ues.size(), 11);
    EXPECT_GT(summary.ues[1].dl.mean_mcs, 26);
    for (const LinkSummary& link : {summary.ues[0].dl, summary.ues[0].ul}) {
      EXPECT_LT(link.mean_mcs, 1);
      // More than the headers of RLC and PDCP.
      EXPECT_GT(link.delivered_bytes, 8 * link.first_transmissions);
    }
  }
}

}  // namespace
}  // namespace nrsched::sim
