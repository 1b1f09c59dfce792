// Which features a UE's configuration turns on, and the names of the fields that do it.
#pragma once

#include <vector>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {

inline constexpr const char* kPdschRows = "pdsch_time_domain_allocation_list";
inline constexpr const char* kPdschRows12 = "pdsch_time_domain_allocation_list_dci_1_2";
inline constexpr const char* kMultiPdschRows = "pdsch_time_domain_allocation_list_for_multi_pdsch";
inline constexpr const char* kPuschRows = "pusch_time_domain_allocation_list";
inline constexpr const char* kPuschRows01 = "pusch_time_domain_allocation_list_dci_0_1";
inline constexpr const char* kPuschRows02 = "pusch_time_domain_allocation_list_dci_0_2";
inline constexpr const char* kMultiPuschRows = "pusch_time_domain_allocation_list_for_multi_pusch";
inline constexpr const char* kRepType01 = "pusch_rep_type_indicator_dci_0_1";
inline constexpr const char* kRepType02 = "pusch_rep_type_indicator_dci_0_2";
inline constexpr const char* kSpsList = "sps_config_to_add_mod_list";
inline constexpr const char* kGrantList = "configured_grant_config_to_add_mod_list";

// Each of these three gives the first such field, or null.
// An indicator that is set to Type B.
const char* TypeBIndicatorOf(const v1::PuschConfig& pusch);
// A list with a row of more than one slot.
const char* TbomsListOf(const v1::PuschConfig& pusch);
// The format's own list, whose rows have numberOfRepetitions.
const char* CountedListOf(const v1::PuschConfig& pusch, DciFormat format);

// The first row with a repetition_number; -1 if there is none.
int FirstRepeatedRow(const v1::PdschConfig& pdsch);

bool HasTciStates(const v1::PdschConfig& pdsch);
bool HasTwoPools(const v1::PdcchConfig& pdcch);

// Whether the UE monitors format 0_1 or 1_1, or the format x_3 that takes its settings.
bool MonitorsSettingsOf(const UeView& view, DciFormat format);

// Those of the first search space with the format or with its x_3; none without either.
std::vector<TimeRow> MonitoredRows(const UeView& view, DciFormat format);

// Why the UE is never sent format 0_1, as "without ..."; null if it can be.
const char* LackOfFormat01(const UeView& view);

// "0_1" and so on.
const char* FormatName(DciFormat format);

}  // namespace nrsched::config
