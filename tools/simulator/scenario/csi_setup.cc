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

// Null if it has none.
const v1::NzpCsiRsResource* ResourceOf(const v1::CsiMeasConfig& csi,
                                       const v1::CsiReportConfig& report) {
  const v1::CsiResourceConfig& setting = WithId(csi.csi_resource_config_to_add_mod_list(),
                                                &v1::CsiResourceConfig::csi_resource_config_id,
                                                report.resources_for_channel_measurement());
  if (setting.nzp_csi_rs_resource_set_list().empty()) return nullptr;
  const v1::NzpCsiRsResourceSet& set = WithId(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                                              &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
                                              setting.nzp_csi_rs_resource_set_list(0));
  if (set.nzp_csi_rs_resources().empty()) return nullptr;
  return &WithId(csi.nzp_csi_rs_resource_to_add_mod_list(),
                 &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, set.nzp_csi_rs_resources(0));
}

unsigned RanksUpTo(uint32_t layers) { return (1U << std::min(layers, 8U)) - 1; }

unsigned RanksOf(const v1::CodebookConfig& codebook) {
  const auto restricted = [](const auto& type, uint32_t most) {
    unsigned ranks = type.ri_restriction().empty() ? RanksUpTo(most) : 0;
    for (const char bit : type.ri_restriction()) ranks = 2 * ranks + (bit == '1' ? 1 : 0);
    return ranks;
  };
  if (codebook.has_type_i_multi_panel()) return restricted(codebook.type_i_multi_panel(), 4);
  if (codebook.has_type_ii()) return restricted(codebook.type_ii(), 2);
  if (codebook.has_type_ii_port_selection())
    return restricted(codebook.type_ii_port_selection(), 2);
  return restricted(codebook.type_i_single_panel(), 8);
}

}  // namespace

CsiSetup FindCsiSetup(const v1::UeConfig& ue, const v1::ServingCellConfig& cell) {
  CsiSetup setup;
  if (ue.serving_cells().empty()) return setup;
  const v1::CsiMeasConfig& csi = cell.csi_meas_config();
  for (const v1::NzpCsiRsResource& resource : csi.nzp_csi_rs_resource_to_add_mod_list()) {
    setup.csi_rs[static_cast<int>(resource.nzp_csi_rs_resource_id())] = resource;
  }
  for (const v1::CsiReportConfig& config :
       ue.serving_cells(0).csi_meas_config().csi_report_config_to_add_mod_list()) {
    if (config.carrier() != cell.serv_cell_index()) continue;
    const v1::NzpCsiRsResource* resource = ResourceOf(csi, config);
    if (resource == nullptr || config.report_quantity() == v1::REPORT_QUANTITY_CRI_RSRP) continue;
    CsiSetup::Report& report = setup.reports[static_cast<int>(config.report_config_id())];
    report.csi_rs = static_cast<int>(resource->nzp_csi_rs_resource_id());
    report.allowed_ranks = RanksUpTo(std::max(resource->resource_mapping().nrof_ports(), 1U));
    // Each limit holds as far as it leaves a rank.
    for (const unsigned ranks : {RanksOf(config.codebook_config()),
                                 RanksUpTo(ue.capability().max_number_mimo_layers_pdsch()),
                                 RanksUpTo(cell.pdsch_serving_cell_config().max_mimo_layers())}) {
      if ((report.allowed_ranks & ranks) != 0) report.allowed_ranks &= ranks;
    }
    const auto& bands = config.report_freq_configuration();
    if (!bands.subband_cqi() && !bands.subband_pmi() && bands.csi_reporting_band().empty()) {
      report.whole_band = resource->resource_mapping().freq_band();
    }
  }
  return setup;
}

}  // namespace nrsched::sim
