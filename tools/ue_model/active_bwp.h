// Which BWP a UE is on, and the minimum scheduling offsets that hold there (TS 38.213 12;
// TS 38.321 5.15.1; TS 38.214 5.3.1).
#pragma once

#include <cstdint>
#include <optional>

#include "tools/ue_model/pdcch.h"
#include "tools/ue_model/ue_profile.h"

namespace nrsched::ue_model {

class ActiveBwp {
 public:
  // The profile must outlive it, and the setup be one of the profile's.
  ActiveBwp(const UeProfile& profile, const UeSetup& setup, int64_t slot);

  // During a switch it is already the new one.
  const UeSetup& setup() const { return *setup_; }
  // The first slot after the latest switch.
  std::optional<int64_t> change() const { return change_; }
  // For a slot that is not before the start of the latest switch.
  bool Switching(int64_t slot) const { return change_ && slot < *change_; }

  // For the slot of an assignment or grant.
  void RestartTimer(int64_t slot);
  // Starts the switch to the default BWP if it is due by this slot, and tells whether it did.
  bool Expire(int64_t slot);
  // `indicator` is that of the minimum scheduling offset.
  void SwitchTo(const UeSetup& setup, int64_t first_slot, int indicator);

  // K0min or K2min for a DCI of the slot.
  int MinimumOffset(bool downlink, int64_t slot) const;
  // Takes the DCI's indicator, if it has one. False if an earlier change has not been applied yet.
  bool IndicateMinimumOffset(const DetectedDci& dci);

 private:
  const UeProfile* profile_;
  const UeSetup* setup_;
  std::optional<int64_t> change_;
  // The first slot of the switch that the running timer would start.
  std::optional<int64_t> expiry_;

  // The indicator before a slot, and from it on.
  int old_indicator_ = 0;
  int indicator_ = 0;
  int64_t indicator_from_ = 0;
};

}  // namespace nrsched::ue_model
