// Answers the phone's questions for CSI reports, from the UE's channel to the TRP of each.
#pragma once

#include <map>
#include <span>

#include "tools/simulator/loop/neighbours.h"
#include "tools/simulator/loop/trp_link.h"
#include "tools/simulator/radio/csi_search.h"
#include "tools/simulator/scenario/csi_setup.h"
#include "tools/ue_model/csi_values.h"

namespace nrsched::sim {

// What the constructor is given must outlive it.
class CsiReporter {
 public:
  CsiReporter(const CellPlan& plan, const v1::UeFaults& faults, std::span<TrpLink> trps,
              const Neighbours& neighbours)
      : plan_(plan), faults_(faults), trps_(trps), neighbours_(neighbours) {}

  void Configure(const v1::UeConfig& config);

  ue_model::CsiValues Measure(const ue_model::CsiRequest& request);

 private:
  // Slots are those of the run.
  ue_model::CsiValues MeasureBeams(const ue_model::CsiFormat& format, int64_t slot);
  MeasuredBand MeasureBand(const ue_model::CsiFormat& format, int64_t slot);
  int BeamOf(const v1::NzpCsiRsResource& csi_rs) const;
  CsiSearch& SearchOf(const ue_model::CsiFormat& format);

  const CellPlan& plan_;
  const v1::UeFaults& faults_;
  std::span<TrpLink> trps_;
  const Neighbours& neighbours_;
  CsiSetup setup_;
  std::map<int, CsiSearch> searches_;  // By the report's ID.
};

}  // namespace nrsched::sim
