// A UE's SNRs before fading, from its place in the scenario.
#pragma once

#include <cstdint>

#include "tools/simulator/radio/random.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

class LinkBudget {
 public:
  LinkBudget(const Plan& plan, const PlannedUe& ue);

  // As placed.
  double dl_snr_db() const { return dl_snr_db_; }
  double ul_snr_db() const { return ul_snr_db_; }

  // Ratios of powers, with the SNR steps and the limit of the UE's power.
  double DlSnr(int64_t slot) const;
  double UlSnr(int64_t slot, int prbs) const;

 private:
  void PlaceByDistance(const Plan& plan, const PlannedUe& ue);
  const v1::SnrStep& StepAt(int64_t slot) const;

  const v1::UeGroup& group_;
  double dl_snr_db_ = 0;
  double ul_snr_db_ = 0;
  double ul_power_limit_prbs_ = 0;  // 0 for none.
};

// The parts of a UE that draw random numbers. Each has its own stream, so a change to one UE or to
// the schedule leaves the channels and the traffic of the others as they were.
enum class Stream { kShadowing, kDlFading, kUlFading, kDlTraffic, kUlTraffic, kReception };

Random RandomOf(const Plan& plan, const PlannedUe& ue, Stream stream);

}  // namespace nrsched::sim
