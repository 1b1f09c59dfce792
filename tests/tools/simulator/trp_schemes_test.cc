// What the scheduler's choice among TRPs and schemes gains, in closed loop.
#include <string>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

constexpr char kSchemesInFr1[] = "bandwidth_mhz: 40 pattern: 'DDSUU'";
constexpr char kSchemesInFr2[] = "bandwidth_mhz: 100 scs_khz: 120 pattern: 'DDSUU'";
constexpr char kTightBearer[] =
    " logical_channels { logical_channel_identity: 4 mac_logical_channel_config { priority: 2"
    " logical_channel_group: 1 } qos { packet_delay_budget_ms: 15 packet_error_rate: 0.001 } }";
constexpr char kBlockedPackets[] =
    " snr { dl_db: 15 ul_db: 15 } blockage { share: 0.1 mean_spell_ms: 20 loss_db: 40 }"
    " downlink { periodic { bytes: 60 period_ms: 2 } discard_late: true }"
    " uplink { periodic { bytes: 60 period_ms: 4 } discard_late: true }";

v1::Scenario TwoUesOnTrps(const std::string& cell, const std::string& profile,
                          const std::string& group, int slots) {
  return ScenarioOf(absl::StrCat(
      "slots: ", slots, " warm_up_slots: 400 policy: 'qos' cells { profile { ", cell,
      " dl_ports: 2 two_trps: true } rx_antennas: 2 } ue_groups { count: 2 profile { ", profile,
      " } fading { model: FADING_MODEL_TDL_A delay_spread_ns: 20 } ", group, " }"));
}

// One TRP loses at least the tenth of the packets that fall in its blockage.
TEST(TrpSchemes, RepetitionCarriesBothDirectionsThroughBlockage) {
  for (const char* cell : {kSchemesInFr1, kSchemesInFr2}) {
    for (const char* scheme : {"FDM_A", "FDM_B", "TDM_A", "INTER_SLOT"}) {
      SCOPED_TRACE(absl::StrCat(cell, scheme));
      const Summary summary = RunCleanly(TwoUesOnTrps(
          cell,
          absl::StrCat("multi_trp { pdcch_repetition: true uplink: UPLINK_TRP_SCHEME_REPETITION"
                       " downlink: DOWNLINK_TRP_SCHEME_",
                       scheme, " }", kTightBearer),
          kBlockedPackets, cell == std::string(kSchemesInFr1) ? 12000 : 40000));
      EXPECT_LT(summary.dl.packet_loss().value_or(1), 0.02);
      EXPECT_LT(summary.ul.packet_loss().value_or(1), 0.05);
    }
  }
}

TEST(TrpSchemes, BothTogetherCarryMoreThanOne) {
  const std::string load = absl::StrCat("snr { dl_db: 8 ul_db: 8 } ", kBothWaysFull);
  const Summary one = RunCleanly(TwoUesOnTrps(kSchemesInFr2, "", load, 2000));
  for (const char* schemes :
       {"sdm: true uplink: UPLINK_TRP_SCHEME_STXMP_SDM",
        "sdm: true one_default_beam: true uplink: UPLINK_TRP_SCHEME_STXMP_SDM",
        "downlink: DOWNLINK_TRP_SCHEME_SFN_A uplink: UPLINK_TRP_SCHEME_STXMP_SFN"}) {
    SCOPED_TRACE(schemes);
    const Summary two = RunCleanly(
        TwoUesOnTrps(kSchemesInFr2, absl::StrCat("multi_trp { ", schemes, " }"), load, 2000));
    EXPECT_GT(two.dl.mbps, 1.15 * one.dl.mbps);
    EXPECT_GT(two.ul.mbps, 1.15 * one.ul.mbps);
  }
}

TEST(TrpSchemes, SeparateStatesGiveEachDirectionItsBetterTrp) {
  int checked = 0;
  RunCleanly(
      TwoUesOnTrps(kSchemesInFr1, "multi_trp { unified_tci: UNIFIED_TCI_STATE_TYPE_SEPARATE }",
                   absl::StrCat("ssb_indices: 0 snr { dl_db: 10 ul_db: 15 } second_trp {"
                                " dl_offset_db: 8 ul_offset_db: -12 } ",
                                kBothWaysFull),
                   2000),
      [&](int slot, const v1::SlotDecision& decision) {
        if (slot < 1800) return;
        for (const v1::PdschPdu& pdsch : decision.pdschs()) EXPECT_EQ(pdsch.ssb_index(), 1);
        for (const v1::PuschPdu& pusch : decision.puschs()) EXPECT_EQ(pusch.ssb_index(), 0);
        checked += decision.puschs_size();
      });
  EXPECT_GT(checked, 50);
}

// In FR2, a UE that is looked for on the wrong state would get nothing from then on.
TEST(TrpSchemes, AUeIsFoundAgainWhenTheAckOfAnIndicationIsLost) {
  for (const char* type : {"JOINT", "SEPARATE"}) {
    const Summary summary = RunCleanly(TwoUesOnTrps(
        kSchemesInFr2,
        absl::StrCat("multi_trp { unified_tci: UNIFIED_TCI_STATE_TYPE_", type, " }", kTightBearer),
        absl::StrCat(kBlockedPackets,
                     " faults { pucch_loss: 0.1 feedback_loss: 0.05 pdcch_loss: 0.05 }"),
        20000));
    EXPECT_LT(summary.dl.packet_loss().value_or(1), 0.2) << type;
  }
}

TEST(TrpSchemes, AperiodicCsiGoesOnARepetitionOfEachSet) {
  for (const char* type_b : {"false", "true"}) {
    int reports[2] = {0, 0};
    RunCleanly(
        TwoUesOnTrps(
            kSchemesInFr1,
            absl::StrCat("multi_trp { uplink: UPLINK_TRP_SCHEME_REPETITION } csi { reporting:"
                         " CSI_REPORTING_APERIODIC with_periodic_report: true }"
                         " pusch_repetition_type_b: ",
                         type_b, kTightBearer),
            "snr { dl_db: 15 } downlink { periodic { bytes: 60 period_ms: 10 } }", 2000),
        [&](int, const v1::SlotDecision& decision) {
          for (const v1::PuschPdu& pusch : decision.puschs()) {
            if (pusch.nrof_occasions() == 2 && pusch.uci().csi_part1_bits() > 0) {
              ++reports[pusch.srs_resource_set()];
            }
          }
        });
    EXPECT_GT(reports[0], 10) << type_b;
    EXPECT_NEAR(reports[1], reports[0], 2) << type_b;
  }
}

}  // namespace
}  // namespace nrsched::sim
