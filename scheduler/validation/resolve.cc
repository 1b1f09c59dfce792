#include "scheduler/validation/resolve.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace nrsched::config {
namespace {

template <class View, class Common, class Dedicated, class List>
View ActiveBwp(const Common& initial, const Dedicated& dedicated, const List& others, uint32_t id) {
  View view{.id = static_cast<int>(id),
            .dedicated_bwps = others.size(),
            .common = &initial,
            .dedicated = &dedicated};
  for (const auto& bwp : others) {
    if (bwp.bwp_id() <= id) ++view.position;
    if (bwp.bwp_id() != id) continue;
    view.common = &bwp.bwp_common();
    view.dedicated = &bwp.bwp_dedicated();
  }
  view.prbs = ToPrbs(view.common->generic_parameters());
  return view;
}

std::vector<TimeRow> RowsOfDefaultTable(const std::array<phy::TimeAllocation, 16>& table) {
  std::vector<TimeRow> rows;
  rows.reserve(table.size());
  for (const phy::TimeAllocation& allocation : table) rows.push_back({allocation});
  return rows;
}

template <class View, class Channel>
phy::DciLinkConfig DciLinkOf(const View& bwp, const Channel& channel, size_t rows) {
  return {.active_bwp = bwp.prbs,
          .dedicated_bwps = bwp.dedicated_bwps,
          .resource_allocation = ToResourceAllocation(channel.resource_allocation()),
          .rbg_configuration = RbgConfiguration(channel.rbg_size()),
          .time_allocations = static_cast<int>(rows)};
}

}  // namespace

std::optional<phy::Coreset> FindCoreset(const v1::CellConfig& cell,
                                        const v1::BwpDownlinkCommon& common,
                                        const v1::PdcchConfig& dedicated, uint32_t id) {
  if (id == 0) return CoresetZero(cell);
  const v1::ControlResourceSet* coreset =
      FindById(dedicated.control_resource_set_to_add_mod_list(),
               &v1::ControlResourceSet::control_resource_set_id, id);
  if (coreset == nullptr) coreset = &common.pdcch_config_common().common_control_resource_set();
  if (coreset->control_resource_set_id() != id) return std::nullopt;
  return ToCoreset(*coreset, common.generic_parameters().start_rb(),
                   cell.serving_cell_config_common().phys_cell_id());
}

std::vector<SearchSpace> SearchSpacesOf(const v1::CellConfig& cell,
                                        const v1::BwpDownlinkCommon& common,
                                        const v1::PdcchConfig& dedicated) {
  std::vector<SearchSpace> spaces;
  for (const auto* list : {&common.pdcch_config_common().common_search_space_list(),
                           &dedicated.search_spaces_to_add_mod_list()}) {
    for (const v1::SearchSpace& space : *list) {
      const phy::Coreset coreset =
          *FindCoreset(cell, common, dedicated, space.control_resource_set_id());
      const int first = std::countr_zero(LeftmostFirst(space.monitoring_symbols_within_slot()));
      const v1::PeriodicityAndOffset& timing = space.monitoring_slot_periodicity_and_offset();
      spaces.push_back({
          .id = static_cast<int>(space.search_space_id()),
          .type = space.search_space_type(),
          .coreset_id = static_cast<int>(space.control_resource_set_id()),
          .coreset = coreset,
          .symbols = {static_cast<uint8_t>(first), static_cast<uint8_t>(coreset.duration)},
          .period = static_cast<int>(timing.periodicity()),
          .offset = static_cast<int>(timing.offset()),
          .duration = std::max<int>(space.duration(), 1),
          .candidates = ToCandidates(space.nrof_candidates()),
      });
    }
  }
  std::sort(spaces.begin(), spaces.end(), [](const SearchSpace& a, const SearchSpace& b) {
    return std::pair(!a.common(), a.id) < std::pair(!b.common(), b.id);
  });
  return spaces;
}

bool UsesTransformPrecoding(const v1::PuschConfig& pusch, const v1::CellConfig& cell) {
  if (pusch.has_transform_precoder()) return pusch.transform_precoder();
  const v1::UplinkConfigCommon& common = cell.serving_cell_config_common().uplink_config_common();
  return common.initial_uplink_bwp().rach_config_common().msg3_transform_precoder();
}

UeView::UeView(const v1::UeConfig& ue, const v1::CellConfig& cell) : ue_(&ue), cell_(&cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::ServingCellConfig& serving = serving_cell();
  const v1::UplinkConfig& uplink = serving.uplink_config();
  downlink_ = ActiveBwp<DownlinkBwp>(
      common.downlink_config_common().initial_downlink_bwp(), serving.initial_downlink_bwp(),
      serving.downlink_bwp_to_add_mod_list(), serving.first_active_downlink_bwp_id());
  uplink_ = ActiveBwp<UplinkBwp>(common.uplink_config_common().initial_uplink_bwp(),
                                 uplink.initial_uplink_bwp(), uplink.uplink_bwp_to_add_mod_list(),
                                 uplink.first_active_uplink_bwp_id());
}

std::vector<SearchSpace> UeView::SearchSpaces() const {
  return SearchSpacesOf(*cell_, *downlink_.common, downlink_.dedicated->pdcch_config());
}

std::vector<TimeRow> UeView::PdschRows(const SearchSpace& space) const {
  const auto* list = &pdsch().pdsch_time_domain_allocation_list();
  if (list->empty() || (space.common() && space.coreset_id == 0)) {
    list = &downlink_.common->pdsch_config_common().pdsch_time_domain_allocation_list();
  }
  if (list->empty()) {
    return RowsOfDefaultTable(phy::DefaultPdschTimeAllocations(
        cell_->serving_cell_config_common().dmrs_type_a_position()));
  }
  std::vector<TimeRow> rows;
  for (const auto& row : *list) rows.push_back(ToTimeRow(row));
  return rows;
}

std::vector<TimeRow> UeView::PuschRows(const SearchSpace& space) const {
  const auto* list = &pusch().pusch_time_domain_allocation_list_dci_0_1();
  if (list->empty() || space.fallback()) list = &pusch().pusch_time_domain_allocation_list();
  if (list->empty() || (space.common() && space.coreset_id == 0)) {
    list = &uplink_.common->pusch_config_common().pusch_time_domain_allocation_list();
  }
  const int numerology = Numerology(*cell_);
  std::vector<TimeRow> rows;
  if (list->empty()) rows = RowsOfDefaultTable(phy::DefaultPuschTimeAllocations(numerology));
  for (const auto& row : *list) rows.push_back(ToTimeRow(row, numerology));
  // TS 38.214 6.1.2.1.
  if (!space.fallback() && pusch().pusch_aggregation_factor() > 0) {
    for (TimeRow& row : rows) row.repetitions = pusch().pusch_aggregation_factor();
  }
  return rows;
}

bool UeView::TransformPrecoding(bool fallback) const {
  return UsesTransformPrecoding(fallback ? v1::PuschConfig::default_instance() : pusch(), *cell_);
}

int UeView::MaxDownlinkLayers() const {
  const int configured = serving_cell().pdsch_serving_cell_config().max_mimo_layers();
  return configured > 0 ? configured : ue_->capability().max_number_mimo_layers_pdsch();
}

int UeView::DownlinkHarqProcesses() const {
  const int configured = serving_cell().pdsch_serving_cell_config().nrof_harq_processes_for_pdsch();
  return configured > 0 ? configured : 8;
}

phy::DciConfig UeView::DciConfig() const {
  const v1::ServingCellConfigCommon& common = cell_->serving_cell_config_common();
  const v1::BwpDownlinkCommon& initial = common.downlink_config_common().initial_downlink_bwp();
  phy::DciConfig config;
  config.coreset0_size = initial.pdcch_config_common().control_resource_set_zero().nrof_rbs();
  config.initial_dl_bwp_size = initial.generic_parameters().nrof_rbs();
  config.initial_ul_bwp_size =
      common.uplink_config_common().initial_uplink_bwp().generic_parameters().nrof_rbs();
  config.common_search_space = config.ue_specific_non_fallback = false;
  for (const SearchSpace& space : SearchSpaces()) {
    config.common_search_space |= space.common();
    config.ue_specific_fallback |= !space.common() && space.fallback();
    config.ue_specific_non_fallback |= !space.fallback();
  }

  const SearchSpace non_fallback{.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC};
  config.downlink.link = DciLinkOf(downlink_, pdsch(), PdschRows(non_fallback).size());
  config.downlink.dl_data_to_ul_ack_entries = pucch().dl_data_to_ul_ack_size();
  config.uplink.link = DciLinkOf(uplink_, pusch(), PuschRows(non_fallback).size());
  config.uplink.precoding.transform_precoding = TransformPrecoding(/*fallback=*/false);
  if (pusch().tx_config() == v1::TX_CONFIG_CODEBOOK) {
    const std::vector<const v1::SrsResource*> srs = SrsResources();
    config.uplink.srs_resources = static_cast<int>(srs.size());
    config.uplink.precoding.ports = srs.front()->nrof_srs_ports();
    config.uplink.precoding.max_rank = pusch().max_rank();
    config.uplink.precoding.subset = ToCodebookSubset(pusch().codebook_subset());
  }
  return config;
}

std::vector<const v1::ZpCsiRsResource*> UeView::ZpCsiRs() const {
  std::vector<const v1::ZpCsiRsResource*> resources;
  for (const uint32_t id : pdsch().p_zp_csi_rs_resource_set().zp_csi_rs_resource_id_list()) {
    resources.push_back(FindById(pdsch().zp_csi_rs_resource_to_add_mod_list(),
                                 &v1::ZpCsiRsResource::zp_csi_rs_resource_id, id));
  }
  return resources;
}

phy::PucchResource UeView::PucchResource(uint32_t id) const {
  return ToPucchResource(
      *FindById(pucch().resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id, id),
      uplink_.prbs.start);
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

}  // namespace nrsched::config
