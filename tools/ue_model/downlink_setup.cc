// The downlink BWP of a UeSetup.

#include "phy_procs/tables/antenna_ports.h"
#include "tools/ue_model/link_setup.h"

namespace nrsched::ue_model {
namespace {

// TS 38.211 7.3.1.6 and TS 38.214 5.1.2.3.
void SetUpBundles(const v1::PdschConfig& pdsch, UeSetup& ue, DciParameters& dci,
                  Requirements& require) {
  const uint32_t size = pdsch.vrb_to_prb_interleaver();
  require.That(size == 0 || size == 2 || size == 4,
               absl::StrCat("vrb_to_prb_interleaver is ", size, "; allowed: 2, 4"));
  ue.vrb_bundle_size = size;
  ue.prb_bundling.fill(pdsch.static_bundling().bundle_size());
  if (pdsch.has_dynamic_bundling()) {
    ue.prb_bundling = {pdsch.dynamic_bundling().bundle_size_set2(),
                       pdsch.dynamic_bundling().bundle_size_set1()};
  }
  dci.interleaving_bits = size > 0 && ue.dl.full.frequency.type_1 ? 1 : 0;
  dci.bundling_bits = pdsch.has_dynamic_bundling() ? 1 : 0;
}

void SetUpDownlinkHarq(const v1::PdschServingCellConfig& per_cell, const v1::PdschConfig& pdsch,
                       UeSetup& ue, DciParameters& dci, Requirements& require) {
  LinkSetup& link = ue.dl;
  link.harq_processes =
      AtMost("nrof_harq_processes_for_pdsch", per_cell.nrof_harq_processes_for_pdsch(),
             kMaxHarqProcesses, require);
  if (link.harq_processes == 0) link.harq_processes = 8;
  const std::string& disabled = per_cell.downlink_harq_feedback_disabled();
  if (require.InRange("downlink_harq_feedback_disabled's length", disabled.size(), 0,
                      kMaxHarqProcesses)) {
    for (size_t n = 0; n < disabled.size(); ++n)
      ue.disabled_feedback |= (disabled[n] == '1' ? 1u : 0) << n;
  }
  // TS 38.213 9.1.3.1.
  const bool multi = !pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch().empty();
  require.That(!multi || link.cbgs == 0,
               "code_block_group_transmission comes with rows of several PDSCHs");
  ue.second_codebook_bits = multi ? MostChannels(link.full.rows) : link.cbgs;

  dci.dl_harq_bits = std::max(4, AtMost("harq_process_number_size_dci_1_1",
                                        pdsch.harq_process_number_size_dci_1_1(), 5, require));
  dci.dl_cbg_bits = link.cbgs;
  dci.cbg_flush_bits =
      per_cell.code_block_group_transmission().code_block_group_flush_indicator() ? 1 : 0;
  dci.pdschs = MostChannels(link.full.rows);
  dci.two_sub_codebooks = ue.second_codebook_bits > 0;
}

// TS 38.212 7.3.1.2.2.
int PdschPortsBits(phy::DmrsShape shape) {
  return CeilLog2(static_cast<int>(phy::PdschAntennaPortsTable(shape, 1).size()));
}

// Those that PUCCH-Config sets are left to the uplink.
CompactWidths Format12Widths(const v1::PdschConfig& pdsch, const FormatSetup& format,
                             Requirements& require) {
  return {.frequency = format.frequency.FieldBits(),
          .time = CeilLog2(static_cast<int>(format.rows.size())),
          .rv = AtMost("number_of_bits_for_rv_dci_1_2", pdsch.number_of_bits_for_rv_dci_1_2(), 2,
                       require),
          .harq_id = AtMost("harq_process_number_size_dci_1_2",
                            pdsch.harq_process_number_size_dci_1_2(), 5, require),
          .antenna_ports = pdsch.antenna_ports_field_presence_dci_1_2() ? 4 : 0};
}

}  // namespace

// TS 38.214 Tables 5.1.2.1.1-1 and -1A, and 5.1.2.1.
void SetUpPdschFormats(const Cell& cell, const v1::PdschConfig& pdsch, LinkSetup& link,
                       Requirements& require) {
  FormatSetup& fallback = link.fallback;
  fallback.frequency.bwp = link.bwp;
  fallback.rows =
      ConfiguredRows(cell, pdsch.pdsch_time_domain_allocation_list(), link.coreset_0_rows, require);
  fallback.mcs_tables.fill(pdsch.mcs_table());
  // TS 38.213 9.2.3.
  fallback.k1 = {1, 2, 3, 4, 5, 6, 7, 8};
  if (cell.mu == 5) fallback.k1 = {7, 8, 12, 16, 20, 24, 28, 32};
  if (cell.mu == 6) fallback.k1 = {13, 16, 24, 32, 40, 48, 56, 64};

  const int aggregation =
      std::max(1, AtMost("pdsch_aggregation_factor", pdsch.pdsch_aggregation_factor(), 8, require));
  FormatSetup& full = link.full;
  full.frequency = MakeFrequency(link.bwp, pdsch.resource_allocation(), pdsch.rbg_size());
  full.rows = ConfiguredRows(cell, pdsch.pdsch_time_domain_allocation_list_for_multi_pdsch(),
                             fallback.rows, require);
  SetUpDmrsAndPtrs(pdsch.dmrs_downlink_for_pdsch_mapping_type_a(),
                   pdsch.dmrs_downlink_for_pdsch_mapping_type_b(), link, require);
  link.two_blocks = pdsch.max_nrof_code_words_scheduled_by_dci() == 2;
  full.mcs_tables.fill(pdsch.mcs_table());
  full.aggregation_factor = MostChannels(full.rows) > 1 ? 1 : aggregation;

  FormatSetup& compact = link.compact;
  compact.frequency =
      MakeFrequency(link.bwp, pdsch.resource_allocation_dci_1_2(), pdsch.rbg_size(),
                    AtMost("resource_allocation_type1_granularity_dci_1_2",
                           pdsch.resource_allocation_type1_granularity_dci_1_2(), 16, require));
  compact.rows = ConfiguredRows(cell, pdsch.pdsch_time_domain_allocation_list_dci_1_2(),
                                fallback.rows, require);
  compact.additional_position =
      AdditionalPositions(pdsch.dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2(),
                          pdsch.dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2(), require);
  compact.mcs_tables.fill(pdsch.mcs_table_dci_1_2());
  compact.aggregation_factor = aggregation;
}

bool OnlyFrontLoaded(const v1::PdschConfig& pdsch, const LinkSetup& link) {
  const std::pair<bool, int> configs[] = {
      {pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a(), link.full.additional_position[0]},
      {pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b(), link.full.additional_position[1]},
      {pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2(),
       link.compact.additional_position[0]},
      {pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2(),
       link.compact.additional_position[1]}};
  bool any = false;
  for (const auto& [present, position] : configs) {
    if (present && position != 0) return false;
    any |= present;
  }
  return any;
}

std::pair<const v1::BwpDownlinkCommon&, const v1::BwpDownlinkDedicated&> DownlinkBwp(
    const Cell& cell, const v1::ServingCellConfig& serving, uint32_t id) {
  if (const auto* bwp =
          FindById(serving.downlink_bwp_to_add_mod_list(), &v1::BwpDownlink::bwp_id, id))
    return {bwp->bwp_common(), bwp->bwp_dedicated()};
  return {cell.common().downlink_config_common().initial_downlink_bwp(),
          serving.initial_downlink_bwp()};
}

void SetUpDownlink(const UeSetup* primary, const v1::ServingCellConfig& serving, UeSetup& ue,
                   DciParameters& dci, Requirements& require) {
  const Cell& cell = *ue.cell;
  const v1::BwpDownlinkCommon& initial =
      cell.common().downlink_config_common().initial_downlink_bwp();
  const auto& bwps = serving.downlink_bwp_to_add_mod_list();
  const uint32_t active = ue.dl_bwp_id;
  const v1::BwpDownlink* other = FindById(bwps, &v1::BwpDownlink::bwp_id, active);
  require.That(active == 0 || other != nullptr, "first_active_downlink_bwp_id names no BWP");
  const auto [common, dedicated] = DownlinkBwp(cell, serving, active);
  const v1::PdschConfig& pdsch = dedicated.pdsch_config();
  const Band bwp = require.Bwp(common.generic_parameters(), cell.dl_rbs);
  // An SCell that the SpCell schedules gives only numbers of candidates.
  if (primary == nullptr ||
      !(serving.cross_carrier_scheduling_config().has_other() ||
        std::ranges::any_of(primary->search_spaces, &SearchSpace::multi_cell))) {
    ue.search_spaces = MakeSearchSpaces(cell, common.pdcch_config_common(),
                                        dedicated.pdcch_config(), bwp, require);
  }
  if (primary != nullptr)
    std::erase_if(ue.search_spaces, [](const SearchSpace& space) { return !space.dedicated; });

  LinkSetup& link = ue.dl;
  link.bwp = bwp;
  link.bwp_indicator = BwpIndicator(bwps, active);
  link.bwps = bwps.size() + 1;
  // TS 38.214 Table 5.1.2.1.1-1.
  const auto& common_rows = common.pdsch_config_common().pdsch_time_domain_allocation_list();
  ue.default_coreset_0_rows = common_rows.empty();
  link.coreset_0_rows = ConfiguredRows(cell, common_rows, DefaultPdschRows(cell), require);
  SetUpPdschFormats(cell, pdsch, link, require);
  ue.front_loaded_dmrs = OnlyFrontLoaded(pdsch, link);
  for (const v1::SpsConfig& config : dedicated.sps_config_to_add_mod_list())
    ue.sps.push_back({config});

  const v1::PdschServingCellConfig& per_cell = serving.pdsch_serving_cell_config();
  SetUpServingCell(cell, per_cell, ue.capability.pdsch_processing_type2(), link, require);
  SetUpDownlinkHarq(per_cell, pdsch, ue, dci, require);
  ue.dl_max_layers = ue.capability.max_number_mimo_layers_pdsch();
  if (per_cell.max_mimo_layers() > 0) {
    ue.dl_max_layers = std::min<int64_t>(ue.dl_max_layers, per_cell.max_mimo_layers());
  }

  link.minimum_offsets = MinimumOffsets(pdsch.minimum_scheduling_offset_k0(), require);
  SetUpBundles(pdsch, ue, dci, require);
  SetUpRateMatching(serving, pdsch, ue, require);

  dci.fr2_2 = cell.mu >= 5;
  dci.initial_dl_rbs = require.Bwp(initial.generic_parameters(), cell.dl_rbs).size;
  if (initial.pdcch_config_common().has_control_resource_set_zero()) {
    const uint32_t rbs = initial.pdcch_config_common().control_resource_set_zero().nrof_rbs();
    if (require.InRange("control_resource_set_zero.nrof_rbs", rbs, 24, 96))
      dci.initial_dl_rbs = rbs;
  }
  dci.active_dl_rbs = bwp.size;
  dci.dl_bwp_bits = BwpIndicatorBits(bwps.size());
  dci.dl_frequency_bits = link.full.frequency.FieldBits();
  dci.dl_time_bits = CeilLog2(static_cast<int>(link.full.rows.size()));
  dci.dl_two_blocks = link.two_blocks;
  dci.dl_ports_bits = PdschPortsBits(link.full.dmrs);
  dci.rate_matching_bits = ue.rate_matching.indicator_bits;
  dci.zp_csi_rs_bits = CeilLog2(static_cast<int>(ue.rate_matching.aperiodic.size()) + 1);
  dci.dl_minimum_offset_bits = pdsch.minimum_scheduling_offset_k0().empty() ? 0 : 1;
  dci.dl_compact = Format12Widths(pdsch, link.compact, require);
}

}  // namespace nrsched::ue_model
