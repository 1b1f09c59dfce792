// Answers the phone's questions for CSI reports, from the UE's channel.
#pragma once

#include <map>

#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/ue_channels.h"
#include "tools/simulator/radio/csi_search.h"
#include "tools/simulator/scenario/csi_setup.h"
#include "tools/ue_model/csi_values.h"

namespace nrsched::sim {

// What the constructor is given must outlive it.
class CsiReporter {
 public:
  CsiReporter(const Plan& plan, const v1::UeFaults& faults, const LinkBudget& budget,
              UeChannels& channels)
      : plan_(plan), faults_(faults), budget_(budget), channels_(channels) {}

  void Configure(const v1::UeConfig& config);

  ue_model::CsiValues Measure(const ue_model::CsiRequest& request);

 private:
  // Slots are those of the run.
  ue_model::CsiValues MeasureBeams(const ue_model::CsiFormat& format, int64_t slot);
  MeasuredBand MeasureBand(const ue_model::CsiFormat& format, int64_t slot);
  CsiSearch& SearchOf(const ue_model::CsiFormat& format);

  const Plan& plan_;
  const v1::UeFaults& faults_;
  const LinkBudget& budget_;
  UeChannels& channels_;
  CsiSetup setup_;
  std::map<int, CsiSearch> searches_;  // By the report's ID.
};

}  // namespace nrsched::sim
