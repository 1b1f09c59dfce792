// UeView: CSI reports, their trigger states and the TRS.

#include <algorithm>
#include <utility>

#include "phy_procs/csi/subbands.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

const v1::CsiResourceConfig& ResourceSettingOf(const v1::CsiMeasConfig& csi, uint32_t id) {
  return *FindById(csi.csi_resource_config_to_add_mod_list(),
                   &v1::CsiResourceConfig::csi_resource_config_id, id);
}

void LinkResources(const v1::CsiMeasConfig& csi, const v1::CellConfig& cell,
                   ReportSetting& report) {
  const v1::CsiReportConfig& message = *report.message;
  const v1::CsiResourceConfig& setting =
      ResourceSettingOf(csi, message.resources_for_channel_measurement());
  if (setting.csi_ssb_resource_set_list().empty()) {
    report.channels = MembersOf(csi, *FindById(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                                               &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
                                               setting.nzp_csi_rs_resource_set_list(0)));
    for (const auto* channel : report.channels) report.beams.push_back(BeamOf(*channel, cell));
  } else {
    const auto& blocks = FindById(csi.csi_ssb_resource_set_to_add_mod_list(),
                                  &v1::CsiSsbResourceSet::csi_ssb_resource_set_id,
                                  setting.csi_ssb_resource_set_list(0))
                             ->csi_ssb_resource_list();
    report.beams.assign(blocks.begin(), blocks.end());
  }
  if (!message.has_csi_im_resources_for_interference()) return;
  const v1::CsiImResourceSet* set = FindById(
      csi.csi_im_resource_set_to_add_mod_list(), &v1::CsiImResourceSet::csi_im_resource_set_id,
      ResourceSettingOf(csi, message.csi_im_resources_for_interference())
          .csi_im_resource_set_list(0));
  report.interference = FindById(csi.csi_im_resource_to_add_mod_list(),
                                 &v1::CsiImResource::csi_im_resource_id, set->csi_im_resources(0));
}

void FillContent(PrbInterval bwp, ReportSetting& report) {
  const v1::CsiReportConfig& message = *report.message;
  phy::CsiConfig& config = report.config;
  config.for_pusch = !report.on_pucch();
  config.resources = static_cast<uint8_t>(report.beams.size());
  if (IsRsrp(message)) {
    config.quantity = phy::CsiQuantity::kRsrp;
    config.reported_rsrps = static_cast<uint8_t>(std::max(message.nrof_reported_rs(), 1U));
    return;
  }
  if (message.report_quantity() == v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI) {
    config.quantity = phy::CsiQuantity::kCriRiLiPmiCqi;
  }
  const auto ports = static_cast<int>(report.channels.front()->resource_mapping().nrof_ports());
  config.codebook = ToDlCodebook(message.codebook_config(), ports);
  const auto& frequency = message.report_freq_configuration();
  config.subband_cqi = frequency.subband_cqi();
  config.subband_pmi = frequency.subband_pmi();
  report.subbands = phy::CsiSubbandGrid(bwp, std::max<int>(message.subband_size(), 1));
  if (!report.subbands) return;
  config.reporting_band =
      frequency.csi_reporting_band().empty()
          ? (1U << report.subbands->count()) - 1
          : static_cast<uint32_t>(RightmostFirst(frequency.csi_reporting_band()));
}

}  // namespace

std::vector<const v1::NzpCsiRsResource*> MembersOf(const v1::CsiMeasConfig& csi,
                                                   const v1::NzpCsiRsResourceSet& set) {
  std::vector<const v1::NzpCsiRsResource*> members;
  for (const uint32_t id : set.nzp_csi_rs_resources()) {
    members.push_back(FindById(csi.nzp_csi_rs_resource_to_add_mod_list(),
                               &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, id));
  }
  return members;
}

TrsBurst ToTrsBurst(const v1::CsiMeasConfig& csi, const v1::NzpCsiRsResourceSet& set) {
  TrsBurst burst = MembersOf(csi, set);
  // A burst may start in the last slot of its period.
  const bool has_slot_0 = std::ranges::any_of(
      burst, [](const auto* member) { return member->periodicity_and_offset().offset() == 0; });
  std::ranges::stable_sort(burst, {}, [has_slot_0](const v1::NzpCsiRsResource* member) {
    const v1::PeriodicityAndOffset& timing = member->periodicity_and_offset();
    const bool before = has_slot_0 && timing.offset() + 1 == timing.periodicity();
    return std::pair(before ? -1 : static_cast<int>(timing.offset()),
                     member->resource_mapping().first_ofdm_symbol_in_time_domain());
  });
  return burst;
}

std::vector<ReportSetting> UeView::CsiReports() const {
  const v1::CsiMeasConfig& csi = serving_cell().csi_meas_config();
  std::vector<ReportSetting> reports;
  for (const v1::CsiReportConfig& message :
       ue_->serving_cells(0).csi_meas_config().csi_report_config_to_add_mod_list()) {
    if (message.carrier() != serving_cell().serv_cell_index()) continue;
    ReportSetting report{.message = &message, .type = ReportTypeOf(message)};
    if (const v1::CsiReportConfig::Periodic* part = PucchPartOf(message)) {
      report.timing = &part->report_slot_config();
      report.period = static_cast<int>(report.timing->periodicity());
      report.resource = PucchResource(part->pucch_resource());
    } else if (message.has_semi_persistent_on_pusch()) {
      const auto& states = csi.semi_persistent_on_pusch_trigger_state_list();
      report.period = static_cast<int>(message.semi_persistent_on_pusch().report_slot_config());
      report.csi_request =
          static_cast<int>(std::ranges::find(states, message.report_config_id()) - states.begin());
    }
    LinkResources(csi, *cell_, report);
    FillContent(downlink_.prbs, report);
    reports.push_back(std::move(report));
  }
  return reports;
}

std::vector<ReportSetting> UeView::AllCsiReports() const {
  std::vector<ReportSetting> reports;
  for (const v1::CsiReportConfig& message :
       ue_->serving_cells(0).csi_meas_config().csi_report_config_to_add_mod_list()) {
    const int place = PlaceOfServingCell(*ue_, message.carrier());
    if (cells_[place] == nullptr) continue;
    for (ReportSetting& report : Serving(place).CsiReports()) {
      if (report.message == &message) reports.push_back(std::move(report));
    }
  }
  return reports;
}

std::optional<ReportSetting> UeView::CsiReport() const {
  std::optional<ReportSetting> found;
  for (ReportSetting& report : CsiReports()) {
    if (!report.on_pucch() || report.is_rsrp()) continue;
    if (!found || report.beams[0] == Beam()) found = std::move(report);
  }
  return found;
}

std::vector<std::vector<int>> UeView::CsiTriggerStates() const {
  const std::vector<ReportSetting> reports = CsiReports();
  std::vector<std::vector<int>> states;
  for (const auto& message : serving_cell().csi_meas_config().aperiodic_trigger_state_list()) {
    std::vector<int>& state = states.emplace_back();
    const auto& ids = message.associated_report_config_info_list();
    for (int i = 0; i < std::ssize(reports); ++i) {
      if (std::ranges::count(ids, reports[i].message->report_config_id()) > 0) state.push_back(i);
    }
    std::ranges::sort(state, {}, [&reports](int i) { return reports[i].priority(); });
  }
  return states;
}

std::vector<TrsBurst> UeView::Trs() const {
  const v1::CsiMeasConfig& csi = serving_cell().csi_meas_config();
  std::vector<TrsBurst> bursts;
  for (const v1::NzpCsiRsResourceSet& set : csi.nzp_csi_rs_resource_set_to_add_mod_list()) {
    if (set.trs_info()) bursts.push_back(ToTrsBurst(csi, set));
  }
  return bursts;
}

}  // namespace nrsched::config
