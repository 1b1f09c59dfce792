#include "scheduler/builder/ue_csi.h"

#include <algorithm>
#include <string>

#include "scheduler/builder/downlink_signals.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/repetition_rows.h"
#include "scheduler/builder/ue_pucch.h"
#include "scheduler/builder/ue_trps.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/measurements.h"

namespace nrsched::config {
namespace {

// Of resource settings, and of their sets but for the CSI-IM's. That of another beam's CSI-RS for
// CQI is the last plus the beam's place.
enum SettingId : uint8_t { kChannelId, kInterferenceId, kBeamsId, kTrsId, kOtherBeamsId };

// TS 38.214 5.2.2.1.
int CqiTableFor(v1::McsTable table) {
  switch (table) {
    case v1::MCS_TABLE_QAM256:
      return 2;
    case v1::MCS_TABLE_QAM64_LOW_SE:
      return 3;
    case v1::MCS_TABLE_QAM1024:
      return 4;
    default:
      return 1;
  }
}

// A report without its ID and its timing.
struct PlannedReport {
  v1::CsiReporting reporting = v1::CSI_REPORTING_PERIODIC;
  v1::CsiReportConfig message;
};

PlannedReport ChannelReport(const v1::CsiProfile& csi, v1::McsTable table) {
  PlannedReport report{csi.reporting()};
  v1::CsiReportConfig& message = report.message;
  message.set_csi_im_resources_for_interference(kInterferenceId);
  message.set_report_quantity(csi.layer_indicator() ? v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI
                                                    : v1::REPORT_QUANTITY_CRI_RI_PMI_CQI);
  message.set_cqi_table(CqiTableFor(table));
  if (csi.has_codebook()) *message.mutable_codebook_config() = csi.codebook();
  if (!csi.subband_cqi() && !csi.subband_pmi()) return report;
  message.set_subband_size(csi.subband_size());
  auto& bands = *message.mutable_report_freq_configuration();
  bands.set_subband_cqi(csi.subband_cqi());
  bands.set_subband_pmi(csi.subband_pmi());
  bands.set_csi_reporting_band(csi.csi_reporting_band());
  return report;
}

std::vector<PlannedReport> ReportsOf(const v1::UeProfile& ue, const CellPlan& plan) {
  std::vector<PlannedReport> reports = {ChannelReport(ue.csi(), ue.dl_mcs_table())};
  if (ue.csi().with_periodic_report()) {
    v1::CsiProfile periodic;
    periodic.set_reporting(v1::CSI_REPORTING_PERIODIC);
    if (plan.panel.ports > 1) {
      *periodic.mutable_codebook() = SinglePanelCodebook(plan.panel, DownlinkLayers(ue, plan));
    }
    reports.push_back(ChannelReport(periodic, ue.dl_mcs_table()));
  }
  if (ue.beam_report() == v1::CSI_REPORTING_UNSPECIFIED) return reports;
  v1::CsiReportConfig& beams = reports.emplace_back(PlannedReport{ue.beam_report()}).message;
  beams.set_resources_for_channel_measurement(kBeamsId);
  beams.set_report_quantity(plan.beam_csi_rs.empty() ? v1::REPORT_QUANTITY_SSB_INDEX_RSRP
                                                     : v1::REPORT_QUANTITY_CRI_RSRP);
  beams.set_nrof_reported_rs(plan.reported_beams);
  return reports;
}

phy::CsiLayout RsrpLayout(const CellPlan& plan) {
  return *phy::CsiLayout::Compile({.quantity = phy::CsiQuantity::kRsrp,
                                   .resources = static_cast<uint8_t>(plan.beams.size()),
                                   .reported_rsrps = static_cast<uint8_t>(plan.reported_beams)});
}

// With one subband in place of all, which changes neither Z nor a wideband report's size.
phy::CsiLayout LayoutOf(const PlannedReport& report, const CellPlan& plan) {
  const v1::CsiReportConfig& message = report.message;
  if (IsRsrp(message)) return RsrpLayout(plan);
  const bool layer = message.report_quantity() == v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI;
  return *phy::CsiLayout::Compile(
      {.quantity = layer ? phy::CsiQuantity::kCriRiLiPmiCqi : phy::CsiQuantity::kCriRiPmiCqi,
       .for_pusch = IsOnPusch(report.reporting),
       .subband_cqi = message.report_freq_configuration().subband_cqi(),
       .subband_pmi = message.report_freq_configuration().subband_pmi(),
       .reporting_band = 1,
       .codebook = ToDlCodebook(message.codebook_config(), plan.panel.ports)});
}

v1::CsiResourceConfig& AddSetting(int id, v1::CsiMeasConfig& csi) {
  v1::CsiResourceConfig& setting = *csi.add_csi_resource_config_to_add_mod_list();
  setting.set_csi_resource_config_id(id);
  return setting;
}

// `resources` are the cell's, whose IDs are their places.
void AddNzpSetting(int id, const std::vector<int>& resources, const v1::CellConfig& cell,
                   v1::CsiMeasConfig& csi) {
  v1::NzpCsiRsResourceSet& set = *csi.add_nzp_csi_rs_resource_set_to_add_mod_list();
  set.set_nzp_csi_resource_set_id(id);
  set.set_trs_info(id == kTrsId);
  for (const int resource : resources) {
    *csi.add_nzp_csi_rs_resource_to_add_mod_list() = cell.nzp_csi_rs_resources(resource);
    set.add_nzp_csi_rs_resources(resource);
  }
  AddSetting(id, csi).add_nzp_csi_rs_resource_set_list(id);
}

void AddCsiResources(const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
                     v1::CsiMeasConfig& csi) {
  const int own = CsiRsOfUe(ue, plan);
  AddNzpSetting(kChannelId, {own}, plan.cell, csi);
  *csi.add_csi_im_resource_to_add_mod_list() = CsiImOf(plan.cell);
  csi.add_csi_im_resource_set_to_add_mod_list()->add_csi_im_resources(0);
  AddSetting(kInterferenceId, csi).add_csi_im_resource_set_list(0);
  // Also for a UE that reports none, so that its PDSCHs need not keep clear of them.
  if (!plan.beam_csi_rs.empty()) {
    AddNzpSetting(kBeamsId, plan.beam_csi_rs, plan.cell, csi);
  } else if (ue.beam_report() != v1::CSI_REPORTING_UNSPECIFIED) {
    v1::CsiSsbResourceSet& set = *csi.add_csi_ssb_resource_set_to_add_mod_list();
    set.mutable_csi_ssb_resource_list()->Add(plan.beams.begin(), plan.beams.end());
    AddSetting(kBeamsId, csi).add_csi_ssb_resource_set_list(0);
  }
  if (!plan.trs.empty()) AddNzpSetting(kTrsId, plan.trs[seat.beam], plan.cell, csi);
  // In FR1 every UE has those of all beams, so that its PDSCHs need not keep clear of them.
  for (int beam = 0; plan.two_trps && beam < plan.MeasuredBeams(); ++beam) {
    const bool reported = ue.has_multi_trp() && beam == OtherBeamOf(ue, plan);
    if (beam == own || (plan.frame.fr2() && !reported)) continue;
    AddNzpSetting(kOtherBeamsId + beam, {beam}, plan.cell, csi);
  }
}

v1::CsiReportConfig& AddPeriodicReport(v1::CsiReportConfig report,
                                       const v1::CsiReportConfig::Periodic& occasions,
                                       v1::CsiMeasConfig& csi) {
  report.set_report_config_id(csi.csi_report_config_to_add_mod_list_size());
  *report.mutable_periodic() = occasions;
  return *csi.add_csi_report_config_to_add_mod_list() = std::move(report);
}

// Two reports take turns in the seat, each at twice its period.
void SetTurnOnPucch(const PucchPlan& pucch, Seat seat, int turn, int turns, PlannedReport& report) {
  v1::CsiReportConfig::Periodic& part = report.reporting == v1::CSI_REPORTING_PERIODIC
                                            ? *report.message.mutable_periodic()
                                            : *report.message.mutable_semi_persistent_on_pucch();
  part = CsiReportOfSeat(pucch, seat);
  v1::PeriodicityAndOffset& timing = *part.mutable_report_slot_config();
  timing.set_offset(timing.offset() + turn * timing.periodicity());
  timing.set_periodicity(turns * timing.periodicity());
}

void SetTimingOnPusch(const v1::UeProfile& ue, const CellPlan& plan, PlannedReport& report) {
  const UplinkRows rows = UplinkRowsOf(ue, plan);
  google::protobuf::RepeatedField<uint32_t> offsets;
  for (const TimeRow& row : rows.counted.empty() ? rows.single : rows.counted) {
    offsets.Add(row.allocation.slot_offset);
  }
  if (report.reporting == v1::CSI_REPORTING_APERIODIC) {
    *report.message.mutable_aperiodic()->mutable_report_slot_offset_list() = offsets;
    return;
  }
  auto& timing = *report.message.mutable_semi_persistent_on_pusch();
  timing.set_report_slot_config(plan.pucch.csi.period);
  *timing.mutable_report_slot_offset_list() = offsets;
}

// A state for each report on the PUSCH, and one for both aperiodic ones.
void AddTriggerStates(v1::CsiMeasConfig& csi) {
  v1::CsiAperiodicTriggerState all;
  for (const v1::CsiReportConfig& report : csi.csi_report_config_to_add_mod_list()) {
    const uint32_t id = report.report_config_id();
    if (report.has_semi_persistent_on_pusch()) {
      csi.add_semi_persistent_on_pusch_trigger_state_list(id);
      csi.set_report_trigger_size(1);
    } else if (report.has_aperiodic()) {
      csi.add_aperiodic_trigger_state_list()->add_associated_report_config_info_list(id);
      all.add_associated_report_config_info_list(id);
      csi.set_report_trigger_size(1);
    }
  }
  if (all.associated_report_config_info_list_size() < 2) return;
  *csi.add_aperiodic_trigger_state_list() = all;
  csi.set_report_trigger_size(2);
}

}  // namespace

v1::CsiMeasConfig CsiOfUe(const v1::UeProfile& ue, const CellPlan& plan, Seat seat) {
  v1::CsiMeasConfig csi;
  AddCsiResources(ue, plan, seat, csi);
  int turn = 0;
  for (PlannedReport& report : ReportsOf(ue, plan)) {
    report.message.set_report_config_id(csi.csi_report_config_to_add_mod_list_size());
    if (IsOnPusch(report.reporting)) {
      SetTimingOnPusch(ue, plan, report);
    } else {
      SetTurnOnPucch(plan.pucch, seat, turn++, ReportsOnPucch(ue), report);
    }
    *csi.add_csi_report_config_to_add_mod_list() = std::move(report.message);
  }
  AddTriggerStates(csi);
  return csi;
}

int CsiRsOfUe(const v1::UeProfile& ue, const CellPlan& plan) {
  return plan.MeasuredBeams() > 1 && ue.has_ssb_index() ? plan.PlaceOfBeam(ue.ssb_index()) : 0;
}

void AddReportOfOtherTrp(const v1::UeProfile& ue, const CellPlan& plan,
                         const v1::CsiReportConfig::Periodic& occasions, v1::CsiMeasConfig& csi) {
  AddPeriodicReport(*std::ranges::find_if(csi.csi_report_config_to_add_mod_list(),
                                          &v1::CsiReportConfig::has_periodic),
                    occasions, csi)
      .set_resources_for_channel_measurement(kOtherBeamsId + OtherBeamOf(ue, plan));
}

void MoveReport(const v1::CsiReportConfig::Periodic& occasions, v1::ServingCellConfig& serving,
                v1::CsiMeasConfig& csi) {
  AddPeriodicReport(serving.csi_meas_config().csi_report_config_to_add_mod_list(0), occasions, csi)
      .set_carrier(serving.serv_cell_index());
  serving.mutable_csi_meas_config()->clear_csi_report_config_to_add_mod_list();
}

void AddCsiCapability(const v1::UeProfile& ue, const CellPlan& plan, v1::UeCapability& capability) {
  const v1::CodebookConfig& codebook = ue.csi().codebook();
  capability.set_type1_multi_panel(codebook.has_type_i_multi_panel());
  capability.set_type2(codebook.has_type_ii());
  capability.set_type2_port_selection(codebook.has_type_ii_port_selection());
  if (ue.csi().with_periodic_report() && (ue.beam_report() != 0 || ue.has_multi_trp())) {
    capability.set_simultaneous_csi_reports_per_cc(3);
  }
  if (IsOnPusch(ue.beam_report())) {
    capability.set_beam_report_timing(BeamReportTimings(plan.frame.numerology).back());
  }
}

v1::CodebookConfig SinglePanelCodebook(const Panel& panel, int layers) {
  v1::CodebookConfig codebook;
  auto& single = *codebook.mutable_type_i_single_panel();
  single.set_ri_restriction(RanksUpTo(std::min(layers, panel.ports), phy::kMaxCsiRank));
  if (panel.ports < 8) return codebook;
  single.set_n1(panel.ng * panel.n1);
  single.set_n2(panel.n2);
  return codebook;
}

int ReportBitsOnPucch(const v1::UeProfile& ue, const CellPlan& plan) {
  int bits = 0;
  for (const PlannedReport& report : ReportsOf(ue, plan)) {
    if (!IsOnPusch(report.reporting)) bits = std::max(bits, LayoutOf(report, plan).part1_bits());
  }
  return bits;
}

int UsualReportBits(const CellPlan& plan) {
  const Panel& panel = plan.panel;
  const auto bits_of = [&panel](phy::DlCodebookType type, int n1) {
    const phy::DlCodebook codebook{type, static_cast<uint8_t>(panel.ports),
                                   static_cast<uint8_t>(n1), static_cast<uint8_t>(panel.n2)};
    return phy::CsiLayout::Compile({.codebook = codebook})->part1_bits();
  };
  return std::max({bits_of(phy::DlCodebookType::kSinglePanel, panel.ng * panel.n1),
                   panel.ng > 1 ? bits_of(phy::DlCodebookType::kMultiPanel, panel.n1) : 0,
                   plan.reported_beams > 0 ? RsrpLayout(plan).part1_bits() : 0});
}

std::optional<int> LongestCsiDelay(const v1::UeProfile& ue, const CellPlan& plan) {
  if (!IsOnPusch(ue.csi().reporting()) && !IsOnPusch(ue.beam_report())) return std::nullopt;
  v1::UeCapability capability;
  AddCsiCapability(ue, plan, capability);
  int longest = 0;
  for (const PlannedReport& report : ReportsOf(ue, plan)) {
    if (!IsOnPusch(report.reporting)) continue;
    const phy::CsiLoad load = phy::CsiLoadOf(LayoutOf(report, plan), plan.frame.numerology,
                                             ToCsiCapability(capability), /*alone=*/false);
    longest = std::max(longest, load.delay.z);
  }
  return longest;
}

}  // namespace nrsched::config
