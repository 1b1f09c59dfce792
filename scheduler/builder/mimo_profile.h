// Fills in and checks the fields of a UE's profile for MIMO.
#pragma once

#include <string>
#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// For a profile whose layers, srs_ports, srs_resources and coherence are set.
void FillCsiDefaults(const CellPlan& plan, v1::UeProfile& ue);
void FillSrsDefaults(const CellPlan& plan, v1::UeProfile& ue);
void FillDmrsDefaults(const CellPlan& plan, v1::UeProfile& ue);

// The others take a profile with its defaults. Each check expects those before it to have passed.

// Ports, layers and precoding.
void CheckAntennasOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
void CheckDmrsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
void CheckCsiOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
void CheckSrsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
// What these need of the cell and of the other fields, and what they rule out.
void CheckMimoSettings(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);
// That a row leaves the time for the reports on the PUSCH.
void CheckReportRows(const Check& check, const v1::UeProfile& ue, const CellPlan& plan);

// As far as the cell has ports.
int DownlinkLayers(const v1::UeProfile& ue, const CellPlan& plan);
int UplinkLayers(const v1::UeProfile& ue);
inline bool NeedsTwoCodewords(int layers) { return layers > 4; }

// By SRI.
std::vector<int> PortsOfSrsResources(const v1::UeProfile& ue);

inline bool IsOnPusch(v1::CsiReporting reporting) {
  return reporting >= v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH;
}
int ReportsOnPucch(const v1::UeProfile& ue);
bool NeedsSpCsiRnti(const v1::UeProfile& ue);

// A rank restriction of so many bits.
std::string RanksUpTo(int rank, int bits);

// `own` is dl_dmrs or ul_dmrs, and `position` the dmrs-AdditionalPosition that it has otherwise.
v1::DmrsConfig DmrsOfUe(v1::DmrsConfig own, int position);

}  // namespace nrsched::config
