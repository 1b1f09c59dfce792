// Runs scenarios for tests.
#pragma once

#include <algorithm>
#include <functional>
#include <string>

#include "gtest/gtest.h"
#include "nrsched/v1/scenario.pb.h"
#include "nrsched/v1/trace.pb.h"
#include "tests/support/text_proto.h"
#include "tools/simulator/simulator.h"

namespace nrsched::sim {

inline constexpr char kBothWaysFull[] = "downlink { full_buffer {} } uplink { full_buffer {} }";

inline v1::Scenario ScenarioOf(const std::string& text) {
  return test::ParseText<v1::Scenario>("format_version: 1 " + text);
}

// An error, a violation or an ignored indication fails the running test. `watch` gets each record
// with the slot of the run that is being decided.
inline Summary RunRecorded(const v1::Scenario& scenario,
                           const std::function<void(int, const v1::TraceRecord&)>& watch) {
  int slot = 0;
  SimulationOptions options;
  if (watch) {
    options.trace = [&](const v1::TraceRecord& record) {
      watch(slot, record);
      if (record.has_decision()) ++slot;
      return absl::OkStatus();
    };
  }
  const absl::StatusOr<Summary> summary = Simulate(scenario, options);
  EXPECT_TRUE(summary.ok()) << summary.status();
  if (!summary.ok()) return {};
  EXPECT_EQ(summary->violations, 0) << ToString(summary->first_violations.front());
  EXPECT_TRUE(summary->input_faults == InputFaults());
  return *summary;
}

// Likewise, for the decisions.
inline Summary RunCleanly(const v1::Scenario& scenario,
                          const std::function<void(int, const v1::SlotDecision&)>& watch = {}) {
  if (!watch) return RunRecorded(scenario, {});
  return RunRecorded(scenario, [&](int slot, const v1::TraceRecord& record) {
    if (record.has_decision()) watch(slot, record.decision());
  });
}

inline bool HasEvent(const v1::SlotDecision& decision, v1::UeEventKind kind) {
  return std::ranges::count(decision.ue_events(), kind, &v1::UeEvent::kind) > 0;
}

inline int PrbsOf(const auto& pdu) {
  uint32_t prbs = 0;
  for (const v1::PrbInterval& run : pdu.prbs()) prbs += run.length();
  return static_cast<int>(prbs);
}

}  // namespace nrsched::sim
