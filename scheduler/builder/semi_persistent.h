// A UE's SPS and configured grants. Each function takes a profile that has passed, with its
// defaults.
#pragma once

#include "scheduler/builder/type1_grants.h"

namespace nrsched::config {

void AddSps(const v1::UeProfile& ue, const CellPlan& plan, v1::BwpDownlinkDedicated& bwp);

// Returns the places of those of Type 1, which keep clear of the other UEs' in `taken`. `check` is
// that of the profile.
std::vector<Type1Place> AddConfiguredGrants(const Check& check, const v1::UeProfile& ue,
                                            const CellPlan& plan, const UplinkRows& rows,
                                            const Type1Places& taken, v1::BwpUplinkDedicated& bwp);

}  // namespace nrsched::config
