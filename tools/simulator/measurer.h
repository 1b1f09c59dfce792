// Adds to a trace what only the simulator knows, or what the scheduler counts and does not say in
// its decisions: v1::Measurements.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "nrsched/v1/trace.pb.h"
#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/loop/results.h"

namespace nrsched::sim {

class Measurer {
 public:
  // Without a trace it does nothing.
  Measurer(const Plan& plan, RecordedScheduler::Trace trace)
      : plan_(plan), trace_(std::move(trace)), reported_(plan.ues.size()) {}

  // Takes the records, and passes them on in their order. Empty without a trace.
  RecordedScheduler::Trace trace();

  // Whether measurements are due after this slot, so that EndSlot must be called.
  bool BeginSlot(int64_t slot);
  // Puts them on the slot's last record. `statistics` is as Plan::ues.
  absl::Status EndSlot(int64_t slot, std::span<const UeStatistics> statistics,
                       const CounterReadings& counters);

 private:
  // What earlier measurements have covered.
  struct Reported {
    // Writes what is new, and says whether anything is.
    bool Advance(const LinkStatistics& link, const Waits& now, double slot_ms,
                 v1::LinkMeasurements& out);

    int64_t delivered_bytes = 0;
    int64_t first_transmissions = 0;
    int64_t first_failures = 0;
    size_t packets = 0;
    Waits waits;
  };
  struct ReportedUe {
    Reported dl;
    Reported ul;
  };

  absl::Status Pass(const v1::TraceRecord& record);

  const Plan& plan_;
  RecordedScheduler::Trace trace_;
  std::vector<ReportedUe> reported_;  // As Plan::ues.
  int64_t slots_reported_ = 0;
  bool holding_ = false;
  std::optional<v1::TraceRecord> held_;
};

}  // namespace nrsched::sim
