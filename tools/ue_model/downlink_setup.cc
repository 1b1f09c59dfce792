// The downlink BWP of a UeSetup.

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
  dci.interleaving_bits = size > 0 && ue.dl.frequency.type_1 ? 1 : 0;
  dci.bundling_bits = pdsch.has_dynamic_bundling() ? 1 : 0;
}

}  // namespace

void SetUpDownlink(const v1::ServingCellConfig& serving, UeSetup& ue, DciParameters& dci,
                   Requirements& require) {
  const Cell& cell = *ue.cell;
  const v1::BwpDownlinkCommon& initial =
      cell.common().downlink_config_common().initial_downlink_bwp();
  const auto& bwps = serving.downlink_bwp_to_add_mod_list();
  const uint32_t active = ue.dl_bwp_id;
  const v1::BwpDownlink* other = FindById(bwps, &v1::BwpDownlink::bwp_id, active);
  require.That(active == 0 || other != nullptr, "first_active_downlink_bwp_id names no BWP");
  const v1::BwpDownlinkCommon& common = other != nullptr ? other->bwp_common() : initial;
  const v1::BwpDownlinkDedicated& dedicated =
      other != nullptr ? other->bwp_dedicated() : serving.initial_downlink_bwp();
  const v1::PdschConfig& pdsch = dedicated.pdsch_config();
  const Band bwp = require.Bwp(common.generic_parameters(), cell.dl_rbs);
  ue.search_spaces =
      MakeSearchSpaces(cell, common.pdcch_config_common(), dedicated.pdcch_config(), bwp, require);

  LinkSetup& link = ue.dl;
  link.frequency = MakeFrequency(bwp, pdsch);
  link.bwp_indicator = BwpIndicator(bwps, active);
  // TS 38.214 Table 5.1.2.1.1-1.
  const auto& common_rows = common.pdsch_config_common().pdsch_time_domain_allocation_list();
  ue.default_coreset_0_rows = common_rows.empty();
  link.coreset_0_rows = ConfiguredRows(cell, common_rows, DefaultPdschRows(cell), require);
  link.rows =
      ConfiguredRows(cell, pdsch.pdsch_time_domain_allocation_list(), link.coreset_0_rows, require);
  link.fallback_rows = link.rows;
  link.additional_position = {
      AdditionalPosition(pdsch.dmrs_downlink_for_pdsch_mapping_type_a(), require),
      AdditionalPosition(pdsch.dmrs_downlink_for_pdsch_mapping_type_b(), require)};
  const bool has_a = pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a();
  const bool has_b = pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b();
  ue.front_loaded_dmrs = (has_a || has_b) && (!has_a || link.additional_position[0] == 0) &&
                         (!has_b || link.additional_position[1] == 0);

  const v1::PdschServingCellConfig& per_cell = serving.pdsch_serving_cell_config();
  require.InRange("the downlink's x_overhead", per_cell.x_overhead(), 0, 18);
  require.InRange("nrof_harq_processes_for_pdsch", per_cell.nrof_harq_processes_for_pdsch(), 0, 16);
  link.x_overhead = per_cell.x_overhead();
  ue.dl_mcs_table = pdsch.mcs_table();
  if (per_cell.nrof_harq_processes_for_pdsch() > 0) {
    ue.dl_harq_processes = per_cell.nrof_harq_processes_for_pdsch();
  }
  ue.dl_max_layers = ue.capability.max_number_mimo_layers_pdsch();
  if (per_cell.max_mimo_layers() > 0) {
    ue.dl_max_layers = std::min<int64_t>(ue.dl_max_layers, per_cell.max_mimo_layers());
  }

  link.minimum_offsets = MinimumOffsets(pdsch.minimum_scheduling_offset_k0(), require);
  SetUpBundles(pdsch, ue, dci, require);
  SetUpRateMatching(serving, pdsch, ue, require);

  dci.initial_dl_rbs = require.Bwp(initial.generic_parameters(), cell.dl_rbs).size;
  if (initial.pdcch_config_common().has_control_resource_set_zero()) {
    const uint32_t rbs = initial.pdcch_config_common().control_resource_set_zero().nrof_rbs();
    if (require.InRange("control_resource_set_zero.nrof_rbs", rbs, 24, 96))
      dci.initial_dl_rbs = rbs;
  }
  dci.active_dl_rbs = bwp.size;
  dci.dl_bwp_bits = BwpIndicatorBits(bwps.size());
  dci.dl_frequency_bits = link.frequency.FieldBits();
  dci.dl_time_bits = CeilLog2(static_cast<int>(link.rows.size()));
  dci.rate_matching_bits = ue.rate_matching.indicator_bits;
  dci.zp_csi_rs_bits = CeilLog2(static_cast<int>(ue.rate_matching.aperiodic.size()) + 1);
  dci.dl_minimum_offset_bits = pdsch.minimum_scheduling_offset_k0().empty() ? 0 : 1;
}

}  // namespace nrsched::ue_model
