// Fills in and checks the fields of a UE's profile for two TRPs, SCells and multicast.
#pragma once

#include <algorithm>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// Of a UE; own limit of the scheduler.
inline constexpr int kMostCarriers = 4;

// Before all other defaults.
void FillMultipointDefaults(const CellPlan& plan, v1::UeProfile& ue);

// The others take a profile with its defaults.
void CheckTrpsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
// All that does not need the SCells themselves.
void CheckAggregationOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
void CheckGroupsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);

inline bool HasSchemeOfTwoTrps(const v1::MultiTrpProfile& trps) {
  return trps.downlink() != 0 || trps.sdm() || trps.uplink() != 0 || trps.pdcch_repetition();
}
inline bool HasTwoPools(const v1::UeProfile& ue) {
  return ue.multi_trp().downlink() == v1::DOWNLINK_TRP_SCHEME_MULTI_DCI;
}
inline bool HasSfn(const v1::UeProfile& ue) {
  return ue.multi_trp().downlink() == v1::DOWNLINK_TRP_SCHEME_SFN_A ||
         ue.multi_trp().downlink() == v1::DOWNLINK_TRP_SCHEME_SFN_B;
}
inline bool HasTwoSrsSets(const v1::UeProfile& ue) { return ue.multi_trp().uplink() != 0; }
inline bool HasCoresetPerTrp(const v1::UeProfile& ue) {
  return HasTwoPools(ue) || ue.multi_trp().pdcch_repetition();
}
// Whether one DCI can put a PDSCH on both TRPs.
inline bool HasTwoStatePdschs(const v1::UeProfile& ue) {
  return ue.multi_trp().sdm() || (ue.multi_trp().downlink() != 0 && !HasTwoPools(ue));
}

// Whether one of its SCells has that field.
inline bool HasCarrierWith(const v1::UeProfile& ue,
                           bool (v1::SecondaryCellProfile::*field)() const) {
  return std::ranges::any_of(ue.secondary_cells(), field);
}
inline bool HasCarrierIndicator(const v1::UeProfile& ue) {
  return !ue.multi_cell_dci() && HasCarrierWith(ue, &v1::SecondaryCellProfile::cross_carrier);
}

inline bool IsMember(const v1::UeProfile& ue, const v1::MulticastGroupProfile& group) {
  return std::ranges::count(ue.g_rntis(), group.g_rnti()) > 0;
}
bool HasMulticastFeedback(const v1::UeProfile& ue, const CellPlan& plan);

// The logical channel of the PTM bearer of the cell's n-th group; that for PTP is the next.
constexpr uint32_t PtmChannelOf(int n) { return 20 + 2 * n; }

}  // namespace nrsched::config
