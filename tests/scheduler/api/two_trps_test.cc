// Two TRPs through the public API. The UE model judges every decision.
#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/scheduler/api/watched_cell.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

constexpr char kTrpsInFr1[] = "bandwidth_mhz: 20 pattern: 'fdd' expected_ues: 8 two_trps: true";
constexpr char kTrpsInFr2[] =
    "bandwidth_mhz: 100 scs_khz: 120 pattern: 'DDSUU' expected_ues: 8 two_trps: true";

// One UE, whose own beam is block 0 and whose other is block 1.
class TrpCell : public TestCell {
 public:
  TrpCell(const char* cell, const std::string& ue, bool reliable)
      : TestCell({.profile = cell, .ue_profile = ue, .ues = 0}) {
    v1::UeConfig config = *BuildUe(kFirstRnti);
    if (reliable) {
      *config.mutable_rlc_bearer_to_add_mod_list(0)->mutable_qos() =
          ParseText<v1::BearerQos>("packet_delay_budget_ms: 20 packet_error_rate: 0.001");
    }
    EXPECT_EQ(AddUe(config), absl::OkStatus());
    const auto& reports =
        config.serving_cells(0).csi_meas_config().csi_report_config_to_add_mod_list();
    const auto other = std::find_if(reports.rbegin(), reports.rend(),
                                    [](const auto& report) { return report.has_periodic(); });
    script = [this, timing = other->periodic().report_slot_config()](Rnti) {
      const bool second = (slot() + -1).count() % timing.periodicity() == timing.offset();
      return bench::UeScript{.rank = 2,
                             .cqi = cqi[second ? 1 : 0],
                             .nack_rate = error_rate,
                             .crc_error_rate = error_rate,
                             .ul_buffer_bytes = 1000,
                             .ul_snr_db = 15,
                             .srs_rx_ports = 1};
    };
  }

  // By beam.
  std::map<int, int> CountPdschs(int slots) {
    std::map<int, int> counts;
    for (int i = 0; i < slots; ++i) {
      for (const PdschPdu& pdsch : Step().pdschs) ++counts[pdsch.ssb_index];
    }
    return counts;
  }

  std::array<int, 2> cqi = {12, 12};
  double error_rate = 0;
};

struct TrpCase {
  const char* cell;
  const char* multi_trp;
  bool reliable;
  std::vector<std::string> features;
};

TEST(TwoTrps, EachSchemeIsChosenAndNeverUsesTheHeap) {
  const TrpCase cases[] = {
      {kTrpsInFr1, "sdm: true", false, {"tci", "mtrp_sdm"}},
      {kTrpsInFr1, "downlink: DOWNLINK_TRP_SCHEME_FDM_A", true, {"mtrp_fdm"}},
      {kTrpsInFr1,
       "downlink: DOWNLINK_TRP_SCHEME_FDM_B pdcch_repetition: true",
       true,
       {"mtrp_fdm", "pdcch_repetition"}},
      {kTrpsInFr1, "downlink: DOWNLINK_TRP_SCHEME_TDM_A", true, {"mtrp_tdm"}},
      {kTrpsInFr1,
       "downlink: DOWNLINK_TRP_SCHEME_INTER_SLOT uplink: UPLINK_TRP_SCHEME_REPETITION "
       "sequence_offset_for_rv: 2",
       true,
       {"mtrp_tdm", "mtrp_pusch"}},
      {kTrpsInFr1, "downlink: DOWNLINK_TRP_SCHEME_SFN_A", false, {"mtrp_sfn"}},
      {kTrpsInFr2, "sdm: true one_default_beam: true", false, {"mtrp_sdm"}},
      {kTrpsInFr2, "uplink: UPLINK_TRP_SCHEME_STXMP_SDM", false, {"unified_tci", "stxmp"}},
      {kTrpsInFr2,
       "uplink: UPLINK_TRP_SCHEME_STXMP_SFN downlink: DOWNLINK_TRP_SCHEME_SFN_B",
       true,
       {"stxmp", "mtrp_sfn"}},
      {kTrpsInFr2, "unified_tci: UNIFIED_TCI_STATE_TYPE_SEPARATE", false, {"unified_tci"}}};
  for (const TrpCase& one : cases) {
    SCOPED_TRACE(one.multi_trp);
    TrpCell cell(one.cell, absl::StrCat("multi_trp {", one.multi_trp, "}"), one.reliable);
    cell.error_rate = 0.05;
    cell.cqi = {11, 13};
    int64_t heap_calls = 0;
    WatchHeap(cell, heap_calls);
    cell.Run(600);
    EXPECT_EQ(heap_calls, 0);
    for (const std::string& feature : one.features) EXPECT_GT(cell.feature(feature), 0) << feature;
  }
}

TEST(TwoTrps, DoNotRepeatForAFlowWithoutATarget) {
  TrpCell cell(
      kTrpsInFr1,
      "multi_trp { downlink: DOWNLINK_TRP_SCHEME_FDM_B uplink: UPLINK_TRP_SCHEME_REPETITION }",
      false);
  cell.Run(400);
  EXPECT_GT(cell.feature("tci"), 0);
  EXPECT_EQ(cell.feature("mtrp_fdm"), 0);
  EXPECT_EQ(cell.feature("mtrp_pusch"), 0);
}

TEST(TwoTrps, ThePdschFollowsTheBetterOne) {
  for (const char* profile : {kTrpsInFr1, kTrpsInFr2}) {
    for (const char* states : {"", "unified_tci: UNIFIED_TCI_STATE_TYPE_JOINT",
                               "unified_tci: UNIFIED_TCI_STATE_TYPE_SEPARATE",
                               "unified_tci: UNIFIED_TCI_STATE_TYPE_JOINT tci_selection: true"}) {
      SCOPED_TRACE(absl::StrCat(profile, states));
      TrpCell cell(profile, absl::StrCat("multi_trp {", states, "}"), false);
      for (const int better : {1, 0, 1}) {
        cell.cqi[better] = 14;
        cell.cqi[1 - better] = 8;
        cell.Run(300);
        std::map<int, int> pdschs = cell.CountPdschs(50);
        EXPECT_GT(pdschs[better], 10);
        EXPECT_EQ(pdschs[1 - better], 0);
      }
    }
  }
}

TEST(TwoTrps, AUeWithoutDownlinkDataIsMovedToo) {
  TrpCell cell(kTrpsInFr2, "multi_trp { unified_tci: UNIFIED_TCI_STATE_TYPE_JOINT }", false);
  cell.dl_buffer_bytes = 0;
  cell.cqi = {7, 14};
  EXPECT_NE(cell.RunUntil([](const SlotDecision& decision) {
    return !decision.puschs.empty() && decision.puschs[0].ssb_index == 1;
  }),
            nullptr);
}

TEST(TwoTrps, TheSecondWaitsForAnAcknowledgedActivation) {
  TrpCell cell(kTrpsInFr1, "multi_trp {}", false);
  cell.cqi = {8, 14};
  cell.error_rate = 1;
  int activations = 0;
  for (int slot = 0; slot < 300; ++slot) {
    for (const PdschPdu& pdsch : cell.Step().pdschs) {
      EXPECT_EQ(pdsch.ssb_index, 0);
      activations += static_cast<int>(
          std::ranges::count(pdsch.mac_ces, MacCe::kTciStatesForPdsch, &MacCe::lcid));
    }
  }
  EXPECT_GT(activations, 1);
  cell.error_rate = 0;
  EXPECT_GT(cell.CountPdschs(200)[1], 100);
}

TEST(TwoTrps, ANewConfigurationIsActivatedAnew) {
  TrpCell cell(kTrpsInFr1, "multi_trp {}", false);
  cell.cqi = {11, 13};
  cell.error_rate = 0.1;
  cell.Run(200);
  ASSERT_EQ(cell.ReconfigureUe(kFirstRnti, "multi_trp { sdm: true }"), absl::OkStatus());
  cell.Run(20);
  EXPECT_EQ(cell.feature("mtrp_sdm"), 0);
  ASSERT_EQ(cell.scheduler().ConfirmUeConfig(Rnti{kFirstRnti}), absl::OkStatus());
  cell.Run(300);
  EXPECT_GT(cell.feature("mtrp_sdm"), 0);

  ASSERT_EQ(cell.ReconfigureUe(kFirstRnti, ""), absl::OkStatus());
  ASSERT_EQ(cell.scheduler().ConfirmUeConfig(Rnti{kFirstRnti}), absl::OkStatus());
  cell.Run(50);
  std::map<int, int> pdschs = cell.CountPdschs(100);
  EXPECT_GT(pdschs[0], 50);
  EXPECT_EQ(pdschs[1], 0);
}

}  // namespace
}  // namespace nrsched::test
