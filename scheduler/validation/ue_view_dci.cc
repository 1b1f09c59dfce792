// UeView: what the fields of the DCI formats depend on.

#include <algorithm>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

template <class View, class Channel>
phy::DciLinkConfig DciLinkOf(const UeView& view, DciFormat format, const View& bwp,
                             const Channel& channel, bool multi_list) {
  const std::vector<TimeRow> rows = view.Rows({.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC}, format);
  size_t blocks = 0;
  for (const TimeRow& row : rows) blocks = std::max(blocks, 1 + row.further.size());
  return {.active_bwp = bwp.prbs,
          .dedicated_bwps = bwp.dedicated_bwps,
          .resource_allocation = ToResourceAllocation(channel.resource_allocation()),
          .rbg_configuration = RbgConfiguration(channel.rbg_size()),
          .time_allocations = static_cast<int>(rows.size()),
          .harq_process_number_bits = view.Parameters(format).harq_bits,
          .dmrs_mapping_type_a = ToDmrsShape(view.Dmrs(format)),
          .dmrs_mapping_type_b = ToDmrsShape(view.Dmrs(format)),
          .max_scheduled_blocks = multi_list ? static_cast<int>(blocks) : 0};
}

phy::CompactLinkConfig CompactLinkOf(const UeView& view, DciFormat format) {
  const FormatParameters parameters = view.Parameters(format);
  const SearchSpace space{.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_COMPACT};
  return {.resource_allocation = parameters.resource_allocation,
          .type1_granularity = parameters.granularity,
          .time_allocations = static_cast<int>(view.Rows(space, format).size()),
          .rv_bits = parameters.rv_bits,
          .harq_process_number_bits = parameters.harq_bits,
          .antenna_ports_field = parameters.antenna_ports};
}

template <class Config>
int CodeBlockGroupsOf(const Config& config) {
  return static_cast<int>(
      config.code_block_group_transmission().max_code_block_groups_per_transport_block());
}

phy::DownlinkDciConfig DownlinkDciOf(const UeView& view) {
  const v1::PdschConfig& pdsch = view.pdsch();
  const v1::PdschServingCellConfig& serving = view.serving_cell().pdsch_serving_cell_config();
  phy::DownlinkDciConfig config;
  config.link = DciLinkOf(view, DciFormat::kFormat1_1, view.downlink(), pdsch,
                          !pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch().empty());
  config.link.max_code_block_groups = CodeBlockGroupsOf(serving);
  config.link.minimum_scheduling_offset = !pdsch.minimum_scheduling_offset_k0().empty();
  config.tci_selection_present_in_dci = view.downlink().dedicated->tci_selection_present_in_dci();
  config.max_codewords = view.DownlinkCodewords();
  config.dl_data_to_ul_ack_entries = view.pucch().dl_data_to_ul_ack_size();
  config.vrb_to_prb_interleaver = pdsch.vrb_to_prb_interleaver() != 0;
  config.dynamic_prb_bundling = pdsch.has_dynamic_bundling();
  config.rate_match_pattern_groups =
      pdsch.has_rate_match_pattern_group1() + pdsch.has_rate_match_pattern_group2();
  config.aperiodic_zp_csi_rs_resource_sets =
      pdsch.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list_size();
  config.code_block_group_flush_indicator =
      serving.code_block_group_transmission().code_block_group_flush_indicator();
  const FormatParameters compact = view.Parameters(DciFormat::kFormat1_2);
  config.compact = {.link = CompactLinkOf(view, DciFormat::kFormat1_2),
                    .pucch_resource_indicator_bits = compact.pri_bits,
                    .dl_data_to_ul_ack_entries = std::max<int>(compact.k1.size(), 1)};
  return config;
}

phy::UlPrecodingConfig UlPrecodingOf(const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  phy::UlPrecodingConfig config;
  config.transform_precoding = view.TransformPrecoding(/*fallback=*/false);
  config.max_rank = view.Parameters(DciFormat::kFormat0_1).max_rank;
  if (pusch.tx_config() != v1::TX_CONFIG_CODEBOOK) return config;
  for (const v1::SrsResource* resource : view.SrsResources()) {
    config.ports = std::max<int>(config.ports, resource->nrof_srs_ports());
  }
  config.subset = ToCodebookSubset(pusch.codebook_subset());
  config.type = ToCodebookTypeUl(pusch.codebook_type_ul());
  config.full_power = ToFullPowerMode(pusch.ul_full_power_transmission());
  if (config.full_power == phy::FullPowerMode::kMode2) {
    config.full_power_groups = ToFullPowerGroups(view.ue().capability());
  }
  return config;
}

phy::UplinkDciConfig UplinkDciOf(const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  phy::UplinkDciConfig config;
  config.link = DciLinkOf(view, DciFormat::kFormat0_1, view.uplink(), pusch,
                          !pusch.pusch_time_domain_allocation_list_for_multi_pusch().empty());
  config.link.max_code_block_groups =
      CodeBlockGroupsOf(view.serving_cell().uplink_config().pusch_serving_cell_config());
  config.link.minimum_scheduling_offset = !pusch.minimum_scheduling_offset_k2().empty();
  const FormatParameters full = view.Parameters(DciFormat::kFormat0_1);
  config.precoding = UlPrecodingOf(view);
  config.non_codebook = pusch.tx_config() == v1::TX_CONFIG_NON_CODEBOOK;
  if (pusch.tx_config() != v1::TX_CONFIG_UNSPECIFIED) {
    config.srs_resources = static_cast<int>(view.SrsResources().size());
  }
  config.two_srs_resource_sets = view.PuschSrsSets().size() == 2 && !pusch.stx_2_panel();
  config.max_rank_sdm = static_cast<int>(pusch.max_rank_sdm());
  config.max_rank_sfn = static_cast<int>(pusch.max_rank_sfn());
  const phy::PtrsConfig ptrs = view.Ptrs(DciFormat::kFormat0_1);
  config.ptrs_ports = ptrs.configured ? ptrs.max_ports : 0;
  config.report_trigger_size =
      static_cast<int>(view.serving_cell().csi_meas_config().report_trigger_size());
  config.frequency_hopping = full.hopping != 0;
  config.dynamic_transform_precoder = full.dynamic_waveform;
  config.priority_indicator = full.priority_indicator;
  const FormatParameters compact = view.Parameters(DciFormat::kFormat0_2);
  config.compact = {.link = CompactLinkOf(view, DciFormat::kFormat0_2),
                    .max_rank = compact.max_rank,
                    .frequency_hopping = compact.hopping != 0,
                    .priority_indicator = compact.priority_indicator};
  return config;
}

bool HasGroupFeedback(const v1::UeConfig& ue) {
  return std::ranges::any_of(ue.mac_cell_group_config().g_rnti_config_to_add_mod_list(),
                             &v1::MbsRntiSpecificConfig::harq_feedback_enabled);
}

}  // namespace

std::vector<phy::UlCodebook> UeView::UplinkCodebooks() const {
  if (pusch().tx_config() == v1::TX_CONFIG_UNSPECIFIED) return {};
  const phy::UlPrecodingConfig config = UlPrecodingOf(*this);
  const std::vector<const v1::SrsResource*> resources = SrsResources();
  if (pusch().tx_config() == v1::TX_CONFIG_NON_CODEBOOK) {
    return {{.ports = static_cast<uint8_t>(resources.size()),
             .max_rank = static_cast<uint8_t>(config.max_rank),
             .transform_precoding = config.transform_precoding,
             .non_codebook = true}};
  }
  std::vector<phy::UlCodebook> codebooks;
  codebooks.reserve(resources.size());
  for (const v1::SrsResource* resource : resources) {
    codebooks.push_back(
        phy::CodebookOfResource(config, static_cast<int>(resource->nrof_srs_ports())));
  }
  return codebooks;
}

phy::DciConfig UeView::SingleCellDciConfig() const {
  const v1::ServingCellConfigCommon& common = cell_->serving_cell_config_common();
  const v1::BwpDownlinkCommon& initial = common.downlink_config_common().initial_downlink_bwp();
  phy::DciConfig config;
  config.coreset0_size = initial.pdcch_config_common().control_resource_set_zero().nrof_rbs();
  config.fr2_2 = IsFr2Part2(*cell_);
  config.initial_dl_bwp_size = initial.generic_parameters().nrof_rbs();
  config.initial_ul_bwp_size =
      common.uplink_config_common().initial_uplink_bwp().generic_parameters().nrof_rbs();
  config.dynamic_harq_ack_codebook = ue_->physical_cell_group_config().pdsch_harq_ack_codebook() !=
                                     v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC;
  const v1::CrossCarrierSchedulingConfig& cross = serving_cell().cross_carrier_scheduling_config();
  config.cif_presence = cross.has_other() || cross.own().cif_presence();
  config.dl_serving_cells = ue_->serving_cells_size();
  config.has_pusch = HasPusch();
  config.joint_ack_nack_feedback = ue_->physical_cell_group_config().ack_nack_feedback_mode() ==
                                   v1::ACK_NACK_FEEDBACK_MODE_JOINT;
  config.multi_cell_pdsch = !set_of_cells().scheduled_cell_list_dci_1_3().empty();
  config.multicast_harq_ack = HasGroupFeedback(*ue_);
  config.format_4_2_size = static_cast<int>(cfr().pdsch_config_multicast().size_dci_4_2());
  config.group_common_formats = std::ranges::any_of(
      GroupSearchSpaces(),
      [](const SearchSpace& space) { return !space.Has(DciFormat::kFormat4_2); });
  config.srs_available_slot_offsets = AvailableSlotOffsets();
  config.downlink = DownlinkDciOf(*this);
  config.uplink = UplinkDciOf(*this);
  config.common_search_space = config.ue_specific_non_fallback = false;
  for (const SearchSpace& space : SearchSpaces()) {
    const bool full = space.Has(DciFormat::kFormat1_1);
    config.common_search_space |= space.common();
    config.ue_specific_fallback |= !space.common() && space.fallback();
    config.ue_specific_non_fallback |= full;
    config.ue_specific_compact |= space.Has(DciFormat::kFormat1_2);
    config.downlink.tci_present_in_dci |= full && space.tci_present;
  }
  return config;
}

phy::DciConfig UeView::DciConfig() const {
  phy::DciConfig config = SingleCellDciConfig();
  if (secondary()) return config;
  config.format_0_3_size = MultiCellDci(DciFormat::kFormat0_3).size();
  config.format_1_3_size = MultiCellDci(DciFormat::kFormat1_3).size();
  return config;
}

phy::MultiCellLayout UeView::MultiCellDci(DciFormat format) const {
  const v1::McDciSetOfCells& set = set_of_cells();
  const bool uplink = IsUplinkFormat(format);
  std::vector<phy::DciConfig> cells;
  for (const uint32_t index :
       uplink ? set.scheduled_cell_list_dci_0_3() : set.scheduled_cell_list_dci_1_3()) {
    const int place = PlaceOfServingCell(*ue_, index);
    if (place < 0 || cells_[place] == nullptr) return {};
    cells.push_back(Serving(place).SingleCellDciConfig());
  }
  if (cells.empty()) return {};
  return uplink ? phy::Layout0_3(cells, set.tdra_field_index_list_dci_0_3_size())
                : phy::Layout1_3(cells, set.tdra_field_index_list_dci_1_3_size());
}

phy::MulticastDciConfig UeView::MulticastDci() const {
  const v1::PdschConfig& config = cfr().pdsch_config_multicast();
  DownlinkBwp resource = downlink_;
  resource.prbs = MulticastPrbs();
  return {
      .link = DciLinkOf(*this, DciFormat::kFormat4_2, resource, config, /*multi_list=*/false),
      .dynamic_harq_ack_codebook = HasGroupFeedback(*ue_),
      .dl_data_to_ul_ack_entries = static_cast<int>(Parameters(DciFormat::kFormat4_2).k1.size()),
      .size_dci_4_2 = static_cast<int>(config.size_dci_4_2())};
}

}  // namespace nrsched::config
