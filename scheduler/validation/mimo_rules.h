// The parts of validation about CSI, SRS, layers, DM-RS and PT-RS. Each takes the check of the
// message that it is named after.
#pragma once

#include "scheduler/validation/rules.h"

namespace nrsched::config {

inline constexpr const char* kCsiReports = "csi_report_config_to_add_mod_list";
inline constexpr const char* kAperiodicStates = "aperiodic_trigger_state_list";
inline constexpr const char* kSrsResources = "srs_resource_to_add_mod_list";
inline constexpr const char* kSrsSets = "srs_resource_set_to_add_mod_list";

// capability.cc
void CheckCapability(const Check& check, const v1::UeCapability& capability);
void CheckCapabilityInCell(const Check& check, const v1::UeCapability& capability,
                           const v1::CellConfig& cell);

// csi.cc, csi_timing.cc. They take the check of CsiMeasConfig, and expect the UE's BWPs to have
// passed. The second is for the SpCell, and expects the first to have passed on every cell. The
// third expects both, and CheckMimoCombinations(), to have passed too.
void CheckCsiSettings(const Check& check, const UeView& view);
void CheckCsiReports(const Check& check, const UeView& view);
void CheckCsiTiming(const Check& check, const UeView& view);

// csi_rs_sets.cc. The second takes the check of ServingCellConfig.
void CheckCsiRsSet(const Check& outer, const v1::NzpCsiRsResourceSet& set, const UeView& view);
void CheckMobility(const Check& check, const v1::ServingCellConfig& serving,
                   const v1::CellConfig& cell);

// csi_report.cc. UeView::CsiReports() is safe once the fields of all reports have passed. The
// view is of the cell that the report is on.
void CheckReportFields(const Check& check, const v1::CsiReportConfig& report, const UeView& view);
void CheckReportContent(const Check& check, const ReportSetting& report, const UeView& view);
// The member of report_config_type that is set.
const char* ReportTypeField(const v1::CsiReportConfig& report);

// dl_codebooks.cc. They take the checks of CodebookConfig, for 2 ports or more, of CsiReportConfig
// and of SchedulingOptions.
void CheckCodebookFields(const Check& check, const v1::CodebookConfig& config, int ports,
                         int max_layers);
void CheckDlCodebook(const Check& outer, const v1::CsiReportConfig& report, int ports,
                     const UeView& view);
void CheckCellPrecoding(const Check& check, const v1::CellConfig& cell);

// srs.cc. `usage` is that of the resource's set, or unspecified.
void CheckSrsResource(const Check& check, const v1::SrsResource& message, PrbInterval bwp,
                      const v1::CellConfig& cell);
void CheckSrsUsage(const Check& check, const v1::SrsResource& resource, v1::SrsUsage usage);
// The member of resource_type that is set.
const char* SrsTypeField(const v1::SrsResource& resource);

// srs_sets.cc, antenna_switching.cc, srs_timing.cc. They take the check of SrsConfig. SrsSetsOf()
// is safe after the first.
void CheckSrs(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
              const v1::UeCapability& capability, const v1::CellConfig& cell);
void CheckAntennaSwitching(const Check& check, const std::vector<SrsSet>& sets,
                           const v1::UeCapability& capability, const v1::CellConfig& cell);
void CheckSrsInBwps(const Check& check, const UeView& view);

// ul_codebooks.cc. The first takes the check of PuschConfig, and expects the SRS to have passed.
void CheckTxConfig(const Check& check, const v1::BwpUplinkDedicated& bwp,
                   const v1::UeCapability& capability);
void CheckUplinkLayers(const ActiveChecks& checks, const UeView& view);

// dmrs.cc
void CheckDmrs(const Check& check, const v1::PdschConfig& pdsch, const v1::CellConfig& cell);
void CheckDmrs(const Check& check, const v1::PuschConfig& pusch, const v1::CellConfig& cell);
// Of a configured grant or a format x_2.
void CheckPlainDmrs(const Check& check, const v1::DmrsConfig& dmrs, MappingType type, bool uplink,
                    const v1::CellConfig& cell);
// The field of PdschConfig or PuschConfig that UeView::Dmrs() reads for format 1_1 or 0_1.
std::string DmrsFieldOf(const UeView& view, DciFormat format);
void CheckDmrsInUse(const ActiveChecks& checks, const UeView& view);

// ptrs.cc. They take the check of PtrsConfig.
void CheckPtrsFields(const Check& check, const v1::PtrsConfig& ptrs, bool uplink,
                     v1::McsTable table = v1::MCS_TABLE_UNSPECIFIED);
void CheckUplinkPtrs(const Check& check, const UeView& view);

// combinations.cc
void CheckMimoCombinations(const ActiveChecks& checks, const UeView& view);

}  // namespace nrsched::config
