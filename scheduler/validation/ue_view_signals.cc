// UeView: reference signals and PUCCH resources.

#include <algorithm>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {

std::vector<const v1::ZpCsiRsResource*> UeView::ZpCsiRs() const {
  return ZpCsiRs(pdsch().p_zp_csi_rs_resource_set());
}

std::vector<const v1::ZpCsiRsResource*> UeView::ZpCsiRs(
    const v1::PdschConfig::ZpCsiRsResourceSet& set) const {
  std::vector<const v1::ZpCsiRsResource*> resources;
  for (const uint32_t id : set.zp_csi_rs_resource_id_list()) {
    resources.push_back(FindById(pdsch().zp_csi_rs_resource_to_add_mod_list(),
                                 &v1::ZpCsiRsResource::zp_csi_rs_resource_id, id));
  }
  return resources;
}

phy::PucchResource UeView::PucchResource(uint32_t id) const {
  phy::PucchResource resource = ToPucchResource(
      *FindById(pucch().resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id, id),
      uplink_.prbs.start);
  const v1::PucchFormatConfig& format = FormatConfigOf(pucch(), resource.format);
  resource.additional_dmrs = format.additional_dmrs();
  resource.pi2_bpsk = format.pi2_bpsk();
  return resource;
}

std::optional<SchedulingRequest> UeView::Sr() const {
  if (pucch().scheduling_request_resource_to_add_mod_list().empty()) return std::nullopt;
  const auto& sr = pucch().scheduling_request_resource_to_add_mod_list(0);
  return SchedulingRequest{&sr.periodicity_and_offset(), PucchResource(sr.resource())};
}

std::optional<PeriodicCsiReport> UeView::CsiReport() const {
  const v1::CsiMeasConfig& csi = serving_cell().csi_meas_config();
  if (csi.csi_report_config_to_add_mod_list().empty()) return std::nullopt;
  const v1::CsiReportConfig& message = csi.csi_report_config_to_add_mod_list(0);
  const auto setting = [&csi](uint32_t id) {
    return FindById(csi.csi_resource_config_to_add_mod_list(),
                    &v1::CsiResourceConfig::csi_resource_config_id, id);
  };
  PeriodicCsiReport report{.message = &message,
                           .timing = &message.periodic().report_slot_config(),
                           .resource = PucchResource(message.periodic().pucch_resource())};
  const v1::NzpCsiRsResourceSet* channels = FindById(
      csi.nzp_csi_rs_resource_set_to_add_mod_list(),
      &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
      setting(message.resources_for_channel_measurement())->nzp_csi_rs_resource_set_list(0));
  report.channel =
      FindById(csi.nzp_csi_rs_resource_to_add_mod_list(),
               &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, channels->nzp_csi_rs_resources(0));
  if (message.has_csi_im_resources_for_interference()) {
    const v1::CsiImResourceSet* set = FindById(
        csi.csi_im_resource_set_to_add_mod_list(), &v1::CsiImResourceSet::csi_im_resource_set_id,
        setting(message.csi_im_resources_for_interference())->csi_im_resource_set_list(0));
    report.interference =
        FindById(csi.csi_im_resource_to_add_mod_list(), &v1::CsiImResource::csi_im_resource_id,
                 set->csi_im_resources(0));
  }

  const auto& codebook = message.codebook_config().type_i_single_panel();
  report.config.ports = report.channel->resource_mapping().nrof_ports();
  report.config.codebook_mode = std::max<int>(codebook.codebook_mode(), 1);
  if (!codebook.ri_restriction().empty()) {
    report.config.allowed_ranks = RightmostFirst(codebook.ri_restriction());
  }
  if (message.report_quantity() == v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI) {
    report.config.quantity = phy::CsiQuantity::kCriRiLiPmiCqi;
  }
  return report;
}

std::vector<const v1::SrsResource*> UeView::SrsResources() const {
  const v1::SrsConfig& srs = uplink_.dedicated->srs_config();
  std::vector<const v1::SrsResource*> resources;
  for (const v1::SrsResourceSet& set : srs.srs_resource_set_to_add_mod_list()) {
    for (const uint32_t id : set.srs_resource_id_list()) {
      resources.push_back(
          FindById(srs.srs_resource_to_add_mod_list(), &v1::SrsResource::srs_resource_id, id));
    }
  }
  return resources;
}

phy::SrsResource UeView::Srs(const v1::SrsResource& resource) const {
  return ToSrsResource(resource, uplink_.prbs.start, CyclicPrefixOf(*cell_));
}

}  // namespace nrsched::config
