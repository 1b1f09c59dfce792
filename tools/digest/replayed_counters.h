// Gets the scheduler's counters for a trace that has no Measurements, by replaying it.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "nrsched/v1/trace.pb.h"
#include "tools/driver/driver.h"

namespace nrsched::digest {

class ReplayedCounters {
 public:
  explicit ReplayedCounters(const v1::TraceHeader& header);

  // For each record after the header.
  void Apply(const v1::TraceRecord& record);
  // Whether the scheduler has taken all the calls and made the same decisions.
  bool faithful() const { return driver_.has_value(); }
  void Stop() { driver_.reset(); }

  // Since the last call. The delivered bytes are those acknowledged, with headers and padding.
  v1::Measurements TakeMeasurements();

 private:
  bool DecidesAlike(const v1::SlotDecision& recorded);
  void Read(uint32_t rnti, TrafficCounters& last);

  std::optional<tools::Driver> driver_;
  v1::SlotDecision decided_;
  std::map<uint32_t, TrafficCounters> ues_;  // As last read.
  v1::Measurements measurements_;
};

}  // namespace nrsched::digest
