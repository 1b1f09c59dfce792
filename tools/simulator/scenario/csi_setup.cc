#include "tools/simulator/scenario/csi_setup.h"

#include <algorithm>
#include <cstdint>
#include <string>

namespace nrsched::sim {
namespace {

// The default message if the list has none with that identity.
template <typename Message>
const Message& WithId(const google::protobuf::RepeatedPtrField<Message>& list,
                      uint32_t (Message::*id_of)() const, uint32_t id) {
  for (const Message& message : list) {
    if ((message.*id_of)() == id) return message;
  }
  return Message::default_instance();
}

unsigned RanksOf(const v1::CsiReportConfig& report) {
  const std::string& bits = report.codebook_config().type_i_single_panel().ri_restriction();
  unsigned ranks = bits.empty() ? 0xff : 0;
  for (const char bit : bits) ranks = 2 * ranks + (bit == '1' ? 1 : 0);
  return ranks;
}

}  // namespace

std::optional<CsiSetup> FindCsiSetup(const v1::UeConfig& ue) {
  if (ue.serving_cells().empty()) return std::nullopt;
  const v1::ServingCellConfig& cell = ue.serving_cells(0);
  const v1::CsiMeasConfig& csi = cell.csi_meas_config();
  if (csi.csi_report_config_to_add_mod_list().empty()) return std::nullopt;
  const v1::CsiReportConfig& report = csi.csi_report_config_to_add_mod_list(0);
  const v1::CsiResourceConfig& setting = WithId(csi.csi_resource_config_to_add_mod_list(),
                                                &v1::CsiResourceConfig::csi_resource_config_id,
                                                report.resources_for_channel_measurement());
  if (setting.nzp_csi_rs_resource_set_list().empty()) return std::nullopt;
  const v1::NzpCsiRsResourceSet& set = WithId(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                                              &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
                                              setting.nzp_csi_rs_resource_set_list(0));
  if (set.nzp_csi_rs_resources().empty()) return std::nullopt;
  const v1::NzpCsiRsResource& resource =
      WithId(csi.nzp_csi_rs_resource_to_add_mod_list(),
             &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, set.nzp_csi_rs_resources(0));

  CsiSetup setup{
      .ports = static_cast<int>(std::clamp(resource.resource_mapping().nrof_ports(), 1U, 4U)),
      .codebook_mode = report.codebook_config().type_i_single_panel().codebook_mode() == 2 ? 2 : 1,
      .cqi_table = static_cast<phy::CqiTable>(std::clamp(report.cqi_table(), 1U, 4U) - 1),
      .power_offset_db = resource.power_control_offset() + resource.power_control_offset_ss(),
      .band = resource.resource_mapping().freq_band(),
      .csi_rs = resource.periodicity_and_offset()};
  setup.allowed_ranks = (1U << setup.ports) - 1;
  // Each limit holds as far as it leaves a rank.
  const auto limit = [&setup](unsigned ranks) {
    if ((setup.allowed_ranks & ranks) != 0) setup.allowed_ranks &= ranks;
  };
  for (const v1::CsiReportConfig& each : csi.csi_report_config_to_add_mod_list()) {
    limit(RanksOf(each));
    setup.reports.push_back(each.periodic().report_slot_config());
  }
  for (const uint32_t layers : {ue.capability().max_number_mimo_layers_pdsch(),
                                cell.pdsch_serving_cell_config().max_mimo_layers()}) {
    limit((1U << std::min(layers, 8U)) - 1);
  }
  return setup;
}

}  // namespace nrsched::sim
