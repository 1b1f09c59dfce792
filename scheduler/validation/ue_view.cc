// UeView: the BWPs, the shared channels and the DCIs.

#include <algorithm>

#include "phy_procs/csi/lte_crs.h"
#include "phy_procs/dmrs/port_choice.h"
#include "scheduler/validation/resolve.h"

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

std::array<const v1::CellConfig*, kMaxUeCells> CellsByPlace(const v1::UeConfig& ue,
                                                            CellList cells) {
  std::array<const v1::CellConfig*, kMaxUeCells> by_place{};
  for (int place = 0; place < ue.serving_cells_size(); ++place) {
    by_place[place] = FindCell(cells, ue.serving_cells(place).cell_id());
  }
  return by_place;
}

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

int MostDmrsPorts(phy::DmrsLink link, const v1::DmrsConfig& dmrs) {
  return phy::MaxDmrsRank(link, ToDmrsShape(dmrs), dmrs.has_phase_tracking_rs());
}

}  // namespace

UeView::UeView(const v1::UeConfig& ue, const v1::CellConfig& cell)
    : UeView(ue, cell, FirstActiveBwps(ue)) {}

UeView::UeView(const v1::UeConfig& ue, const v1::CellConfig& cell, BwpPair bwps)
    : UeView(ue, 0, bwps, {&cell}) {}

UeView::UeView(const v1::UeConfig& ue, CellList cells, int place)
    : UeView(ue, cells, place, FirstActiveBwps(ue, place)) {}

UeView::UeView(const v1::UeConfig& ue, CellList cells, int place, BwpPair bwps)
    : UeView(ue, place, bwps, CellsByPlace(ue, cells)) {}

UeView::UeView(const v1::UeConfig& ue, int place, BwpPair bwps, const Cells& cells)
    : ue_(&ue), cells_(cells), place_(place), cell_(cells[place]) {
  const v1::ServingCellConfig& serving = serving_cell();
  downlink_ = ActiveBwp<DownlinkBwp>(InitialDownlinkBwp(*cell_), serving.initial_downlink_bwp(),
                                     serving.downlink_bwp_to_add_mod_list(), bwps.downlink);
  const auto uplink_of = [&](int of, int id) {
    const v1::UplinkConfig& uplink = ue.serving_cells(of).uplink_config();
    return ActiveBwp<UplinkBwp>(InitialUplinkBwp(*cells[of]), uplink.initial_uplink_bwp(),
                                uplink.uplink_bwp_to_add_mod_list(), id);
  };
  uplink_ = uplink_of(place, bwps.uplink);
  pucch_bwp_ = secondary() ? uplink_of(0, FirstActiveBwps(ue).uplink) : uplink_;
}

UeView UeView::Serving(int place) const {
  return place == place_ ? *this : UeView(*ue_, place, FirstActiveBwps(*ue_, place), cells_);
}

bool UeView::Monitors(DciFormat format) const {
  return std::ranges::any_of(SearchSpaces(),
                             [format](const SearchSpace& space) { return space.Has(format); });
}

bool UeView::TransformPrecoding(bool fallback) const {
  return UsesTransformPrecoding(fallback ? v1::PuschConfig::default_instance() : pusch(), *cell_);
}

int UeView::MaxDownlinkLayers() const {
  const int configured = serving_cell().pdsch_serving_cell_config().max_mimo_layers();
  const int layers = configured > 0 ? configured : ue_->capability().max_number_mimo_layers_pdsch();
  return std::min({layers, 4 * DownlinkCodewords(),
                   MostDmrsPorts(phy::DmrsLink::kDownlink, Dmrs(DciFormat::kFormat1_1))});
}

int UeView::MaxUplinkLayers() const {
  int layers = 1;
  for (const phy::UlCodebook& codebook : UplinkCodebooks()) {
    layers = std::max(layers, codebook.ranks());
  }
  return std::min(layers, MostDmrsPorts(phy::DmrsLink::kUplink, Dmrs(DciFormat::kFormat0_1)));
}

int UeView::DownlinkCodewords() const {
  return std::max<int>(pdsch().max_nrof_code_words_scheduled_by_dci(), 1);
}

int UeView::UplinkCodewords() const {
  return Parameters(DciFormat::kFormat0_1).max_rank > 4 ? 2 : 1;
}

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

int UeView::DownlinkHarqProcesses() const {
  const int configured = serving_cell().pdsch_serving_cell_config().nrof_harq_processes_for_pdsch();
  return configured > 0 ? configured : 8;
}

int UeView::UplinkHarqProcesses() const {
  const int configured =
      serving_cell().uplink_config().pusch_serving_cell_config().nrof_harq_processes_for_pusch();
  return configured > 0 ? configured : 16;
}

uint32_t UeView::DisabledFeedback() const {
  return static_cast<uint32_t>(
      LeftmostFirst(serving_cell().pdsch_serving_cell_config().downlink_harq_feedback_disabled()));
}

int UeView::MaxPrbs() const {
  if (ue_->capability().red_cap() != v1::RED_CAP_R18) return kMaxPrbs;
  return Numerology(*cell_) == 0 ? 25 : 12;
}

int UeView::Beam() const {
  return serving_cell().has_ssb_index() ? static_cast<int>(serving_cell().ssb_index())
                                        : FirstSsb(*cell_);
}

bool UeView::AvoidsLteCrs() const {
  return serving_cell().has_lte_crs_to_match_around() && ue_->capability().additional_dmrs_dl_alt();
}

SymbolMask UeView::LteCrsSymbols() const {
  if (!serving_cell().has_lte_crs_to_match_around()) return 0;
  return phy::LteCrsSymbols(serving_cell().lte_crs_to_match_around().nrof_crs_ports());
}

phy::DciConfig UeView::DciConfig() const {
  const v1::ServingCellConfigCommon& common = cell_->serving_cell_config_common();
  const v1::BwpDownlinkCommon& initial = common.downlink_config_common().initial_downlink_bwp();
  phy::DciConfig config;
  config.coreset0_size = initial.pdcch_config_common().control_resource_set_zero().nrof_rbs();
  config.initial_dl_bwp_size = initial.generic_parameters().nrof_rbs();
  config.initial_ul_bwp_size =
      common.uplink_config_common().initial_uplink_bwp().generic_parameters().nrof_rbs();
  config.dynamic_harq_ack_codebook = ue_->physical_cell_group_config().pdsch_harq_ack_codebook() !=
                                     v1::PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC;
  const v1::CrossCarrierSchedulingConfig& cross = serving_cell().cross_carrier_scheduling_config();
  config.cif_presence = cross.has_other() || cross.own().cif_presence();
  config.dl_serving_cells = ue_->serving_cells_size();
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

}  // namespace nrsched::config
