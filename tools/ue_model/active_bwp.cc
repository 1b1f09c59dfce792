#include "tools/ue_model/active_bwp.h"

#include <algorithm>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {

ActiveBwp::ActiveBwp(const UeProfile& profile, const UeSetup& setup, int64_t slot)
    : profile_(&profile), setup_(&setup) {
  RestartTimer(slot);
}

void ActiveBwp::RestartTimer(int64_t slot) {
  expiry_.reset();
  if (setup_->fallback || profile_->default_bwp == nullptr || profile_->default_bwp == setup_)
    return;
  // It counts subframes, or their halves in FR2, and waits for the end of a switch.
  const int unit = setup_->cell->fr2() ? 4 : 1 << setup_->cell->mu;
  expiry_ = std::max((slot / unit + 1) * unit + profile_->bwp_inactivity_timer,
                     (change_.value_or(0) + unit - 1) / unit * unit);
}

bool ActiveBwp::Expire(int64_t slot) {
  if (!expiry_ || slot < *expiry_) return false;
  SwitchTo(*profile_->default_bwp, *expiry_ + profile_->bwp_switch_delay, 0);
  return true;
}

void ActiveBwp::SwitchTo(const UeSetup& setup, int64_t first_slot, int indicator) {
  setup_ = &setup;
  change_ = first_slot;
  expiry_.reset();
  old_indicator_ = indicator_ = indicator;
  indicator_from_ = 0;
}

int ActiveBwp::MinimumOffset(bool downlink, int64_t slot) const {
  const LinkSetup& link = downlink ? setup_->dl : setup_->ul;
  return link.minimum_offsets[slot < indicator_from_ ? old_indicator_ : indicator_];
}

bool ActiveBwp::IndicateMinimumOffset(const DetectedDci& dci) {
  const auto differs = [](const LinkSetup& link) {
    return link.minimum_offsets[0] != link.minimum_offsets[1];
  };
  if (dci.layout->Bits(&DciValues::minimum_offset) == 0 ||
      dci.values.minimum_offset == indicator_ || !(differs(setup_->dl) || differs(setup_->ul))) {
    return true;
  }
  const bool applied = dci.slot >= indicator_from_;
  const int z = phy::kMinimumOffsetZ[setup_->cell->mu] + (EndSymbol(dci.symbols) > 3 ? 1 : 0);
  const int delay = std::max(MinimumOffset(true, dci.slot), z);
  if (applied) old_indicator_ = indicator_;
  indicator_ = dci.values.minimum_offset;
  indicator_from_ = dci.slot + delay;
  return applied;
}

}  // namespace nrsched::ue_model
