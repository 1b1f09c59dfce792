// A UE's CSI resources and reports. Each function takes a profile that has passed, with its
// defaults.
#pragma once

#include <optional>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

v1::CsiMeasConfig CsiOfUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat);

// The ID of the CSI-RS that the UE reports CQI on.
int CsiRsOfUe(const v1::UeProfile& ue, const CellPlan& plan);

// The periodic report on the UE's own beam again, for its other beam.
void AddReportOfOtherTrp(const v1::UeProfile& ue, const CellPlan& plan,
                         const v1::CsiReportConfig::Periodic& occasions, v1::CsiMeasConfig& csi);
// Moves the one report of an SCell to the SpCell's `csi`.
void MoveReport(const v1::CsiReportConfig::Periodic& occasions, v1::ServingCellConfig& serving,
                v1::CsiMeasConfig& csi);

void AddCsiCapability(const v1::UeProfile& ue, const CellPlan& plan, v1::UeCapability& capability);

// That of one panel over all ports of the CSI-RS, for ranks up to `layers`.
v1::CodebookConfig SinglePanelCodebook(const Panel& panel, int layers);

// The largest report on the PUCCH: of the UE, or 0 if it has none there; and of any UE that leaves
// codebook_mode and layer_indicator absent.
int ReportBitsOnPucch(const v1::UeProfile& ue, const CellPlan& plan);
int UsualReportBits(const CellPlan& plan);

// The longest Z of its reports on the PUSCH, in symbols (TS 38.214 5.4); empty if it has none.
std::optional<int> LongestCsiDelay(const v1::UeProfile& ue, const CellPlan& plan);

}  // namespace nrsched::config
