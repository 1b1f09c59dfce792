// A UE's SPS and configured grants. Each function takes a profile with its defaults, whose fields
// are within their ranges; those that add take one that has passed.
#pragma once

#include "scheduler/builder/type1_grants.h"

namespace nrsched::config {

int SlotsOfSpsBundle(const v1::SpsProfile& sps, const v1::UeProfile& ue);
// At most, from the first slot of a bundle.
int SlotsToSpsAck(const v1::SpsProfile& sps, const v1::UeProfile& ue, const CellPlan& plan);
// So many that none comes round before its HARQ-ACK; 0 if the UE has too few. They exceed the
// configuration's share of half of the UE's only where no fewer will do.
int SpsProcesses(const v1::SpsProfile& sps, const v1::UeProfile& ue, const CellPlan& plan);

void AddSps(const v1::UeProfile& ue, const CellPlan& plan, v1::BwpDownlinkDedicated& bwp);

// Returns the places of those of Type 1, which keep clear of the other UEs' in `taken`. `check` is
// that of the profile.
std::vector<Type1Place> AddConfiguredGrants(const Check& check, const v1::UeProfile& ue,
                                            const CellPlan& plan, Seat seat, const UplinkRows& rows,
                                            const Type1Places& taken, v1::BwpUplinkDedicated& bwp);

}  // namespace nrsched::config
