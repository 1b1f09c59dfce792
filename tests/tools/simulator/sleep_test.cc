// DRX where its timers leave little room, in closed loop.

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "gtest/gtest.h"
#include "tests/tools/simulator/closed_loop.h"

namespace nrsched::sim {
namespace {

// Only the last downlink slots of a pattern reach the uplink, and no K1 of DCI 1_0 is above 8.
TEST(Drx, TheBuilderPutsAShortOnDurationWhereBothDirectionsCanBeGranted) {
  for (const auto& [cell, on_duration] :
       {std::pair("scs_khz: 15 pattern: 'DDDSU' special_slot: '2:1:11'", 2),
        {"scs_khz: 15 pattern: 'DDDDDDDDDDDDDDDDSUUU' special_slot: '6:2:6'", 2},
        {"pattern: 'DDDDDDDSUU' special_slot: '2:3:9' max_timing_advance_us: 35", 2},
        {"pattern: 'DDDDDDSUUUDDDDDDDSUU' special_slot: '0:3:11'", 5},
        {"pattern: 'DDDDDDDDDDDDDDDDSUUU'", 5}}) {
    SCOPED_TRACE(cell);
    const Summary summary = RunCleanly(ScenarioOf(
        absl::StrFormat("slots: 600 cells { profile { bandwidth_mhz: 20 dl_ports: 1 %s } }"
                        " ue_groups { count: 8 profile { drx { long_cycle: 40 on_duration: %d } }"
                        "   downlink { %s } uplink { %s } }",
                        cell, on_duration, "periodic { bytes: 50 period_ms: 100 }",
                        "periodic { bytes: 50 period_ms: 100 }")));
    EXPECT_EQ(summary.ues.size(), 8);
    for (const UeSummary& ue : summary.ues) {
      EXPECT_GT(std::min(ue.dl.delivered_bytes, ue.ul.delivered_bytes), 0) << ue.rnti;
    }
  }
}

// Its feedback comes after the configuration has taken effect. The UE model judges the Active Time.
TEST(Drx, ABlockFromBeforeTheConfigurationKeepsNobodyAwake) {
  const Summary summary = RunCleanly(ScenarioOf(absl::StrFormat(
      "slots: 500 feedback_delay_slots: 12 cells { profile { bandwidth_mhz: 20 pattern: 'DSUUU'"
      "   scheduling_options { downlink { bler_target: 0.3 } uplink { bler_target: 0.3 } } } }"
      " ue_groups { count: 8 snr { dl_db: 14 }"
      "   fading { model: FADING_MODEL_TDL_A max_doppler_hz: 400 }"
      "   reconfiguration_steps { slot: 200 profile { drx { on_duration: 2 } } } %s }",
      kBothWaysFull)));
  EXPECT_EQ(summary.access.reconfigurations, 8);
  EXPECT_GT(summary.features.at("drx"), 0);
}

}  // namespace
}  // namespace nrsched::sim
