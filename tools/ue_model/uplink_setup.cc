// The uplink BWP of a UeSetup.

#include "phy_procs/tables/uci_rates.h"
#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/two_srs_sets.h"

namespace nrsched::ue_model {
namespace {

// `max_rank` is not above `most`.
void SetUpPrecoding(const UeSetup& ue, v1::CodebookSubset subset, uint32_t max_rank, uint32_t most,
                    FormatSetup& format, Requirements& require) {
  format.max_rank = static_cast<int>(std::clamp(max_rank, 1u, most));
  const uint32_t widest = std::max({max_rank, ue.pusch.max_rank_sdm(), ue.pusch.max_rank_sfn()});
  format.precoders = {
      MakePrecoders(ue, subset, static_cast<int>(std::clamp(widest, 1u, most)), false, require),
      MakePrecoders(ue, subset, format.max_rank, true, require)};
}

// maxRank, or L_max of TS 38.212 7.3.1.1.2.
uint32_t UplinkRank(const UeSetup& ue, const v1::PuschServingCellConfig& per_cell) {
  if (ue.pusch.tx_config() != v1::TX_CONFIG_NON_CODEBOOK) return ue.pusch.max_rank();
  return per_cell.max_mimo_layers() > 0 ? per_cell.max_mimo_layers()
                                        : ue.capability.max_number_mimo_layers_non_cb_pusch();
}

// TS 38.212 7.3.1.1.2.
int PuschPortsBits(phy::DmrsShape shape, bool transform_precoding) {
  if (transform_precoding) return 2 * shape.max_length;
  return 1 + shape.type + shape.max_length + (shape.enhanced ? 1 : 0);
}

// TS 38.214 6.3.1 and 6.3.2.
void SetUpHopping(v1::FrequencyHopping mode,
                  const google::protobuf::RepeatedField<uint32_t>& offsets, FormatSetup& format,
                  Requirements& require) {
  if (mode == v1::FREQUENCY_HOPPING_UNSPECIFIED) return;
  require.That(mode == v1::FREQUENCY_HOPPING_INTER_SLOT ||
                   mode == (format.repetition_b ? v1::FREQUENCY_HOPPING_INTER_REPETITION
                                                : v1::FREQUENCY_HOPPING_INTRA_SLOT),
               "the kind of frequency hopping does not suit the type of repetition");
  require.InRange("the number of frequency hopping offsets", offsets.size(), 1, 4);
  format.hopping = mode;
  for (const uint32_t offset : offsets) {
    format.hopping_offsets.push_back(
        AtMost("a frequency hopping offset", offset, kMaxRbs - 1, require));
  }
}

// TS 38.214 Tables 6.1.2.1.1-1 and -1A, and 6.1.3.
void SetUpFormats00And01(bool msg3_transform_precoder, uint32_t max_rank, UeSetup& ue,
                         Requirements& require) {
  const Cell& cell = *ue.cell;
  const v1::PuschConfig& pusch = ue.pusch;
  FormatSetup& fallback = ue.ul.fallback;
  fallback.frequency.bwp = ue.ul.bwp;
  fallback.rows = ConfiguredRows(cell, pusch.pusch_time_domain_allocation_list(),
                                 ue.ul.coreset_0_rows, require);
  fallback.mcs_tables = {pusch.mcs_table(), pusch.mcs_table_transform_precoder()};
  fallback.transform_precoding = msg3_transform_precoder;
  SetUpHopping(pusch.frequency_hopping(), pusch.frequency_hopping_offset_lists(), fallback,
               require);

  FormatSetup& full = ue.ul.full;
  full.frequency = MakeFrequency(ue.ul.bwp, pusch.resource_allocation(), pusch.rbg_size());
  full.repetition_b = pusch.pusch_rep_type_indicator_dci_0_1() == v1::PUSCH_REP_TYPE_B;
  require.That(
      !full.repetition_b || pusch.pusch_time_domain_allocation_list_for_multi_pusch().empty(),
      "repetition Type B comes with rows of several PUSCHs");
  full.rows = ConfiguredRows(cell, pusch.pusch_time_domain_allocation_list_for_multi_pusch(),
                             ConfiguredRows(cell, pusch.pusch_time_domain_allocation_list_dci_0_1(),
                                            fallback.rows, require, full.repetition_b),
                             require);
  SetUpDmrsAndPtrs(pusch.dmrs_uplink_for_pusch_mapping_type_a(),
                   pusch.dmrs_uplink_for_pusch_mapping_type_b(), ue.ul, require);
  full.mcs_tables = fallback.mcs_tables;
  if (!full.repetition_b && MostChannels(full.rows) == 1) {
    full.aggregation_factor = std::max(1u, pusch.pusch_aggregation_factor());
  }
  full.transform_precoding =
      pusch.has_transform_precoder() ? pusch.transform_precoder() : msg3_transform_precoder;
  SetUpHopping(full.repetition_b ? pusch.frequency_hopping_dci_0_1() : pusch.frequency_hopping(),
               pusch.frequency_hopping_offset_lists(), full, require);
  SetUpPrecoding(ue, pusch.codebook_subset(), max_rank, 8, full, require);
  ue.ul.two_blocks = full.max_rank > 4;
  require.That(!ue.ul.two_blocks || (ue.ul.cbgs == 0 && MostChannels(full.rows) == 1),
               "two uplink codewords come with CBGs or rows of several PUSCHs");
}

// TS 38.214 Table 6.1.2.1.1-1B. Returns its widths.
CompactWidths SetUpFormat02(UeSetup& ue, Requirements& require) {
  const v1::PuschConfig& pusch = ue.pusch;
  FormatSetup& format = ue.ul.compact;
  format.frequency =
      MakeFrequency(ue.ul.bwp, pusch.resource_allocation_dci_0_2(), pusch.rbg_size(),
                    AtMost("resource_allocation_type1_granularity_dci_0_2",
                           pusch.resource_allocation_type1_granularity_dci_0_2(), 16, require));
  format.repetition_b = pusch.pusch_rep_type_indicator_dci_0_2() == v1::PUSCH_REP_TYPE_B;
  format.rows = ConfiguredRows(*ue.cell, pusch.pusch_time_domain_allocation_list_dci_0_2(),
                               ue.ul.fallback.rows, require, format.repetition_b);
  format.additional_position =
      AdditionalPositions(pusch.dmrs_uplink_for_pusch_mapping_type_a_dci_0_2(),
                          pusch.dmrs_uplink_for_pusch_mapping_type_b_dci_0_2(), require);
  format.mcs_tables = {pusch.mcs_table_dci_0_2(), pusch.mcs_table_transform_precoder_dci_0_2()};
  if (!format.repetition_b)
    format.aggregation_factor = std::max(1u, pusch.pusch_aggregation_factor());
  format.transform_precoding = ue.ul.full.transform_precoding;
  SetUpHopping(pusch.frequency_hopping_dci_0_2(), pusch.frequency_hopping_offset_lists_dci_0_2(),
               format, require);
  const bool own_subset = pusch.codebook_subset_dci_0_2() != v1::CODEBOOK_SUBSET_UNSPECIFIED;
  SetUpPrecoding(ue, own_subset ? pusch.codebook_subset_dci_0_2() : pusch.codebook_subset(),
                 pusch.max_rank_dci_0_2(), 4, format, require);

  const int ports_bits = format.transform_precoding ? 2 : 3;
  return {.frequency = format.frequency.FieldBits(),
          .time = CeilLog2(static_cast<int>(format.rows.size())),
          .rv = AtMost("number_of_bits_for_rv_dci_0_2", pusch.number_of_bits_for_rv_dci_0_2(), 2,
                       require),
          .harq_id = AtMost("harq_process_number_size_dci_0_2",
                            pusch.harq_process_number_size_dci_0_2(), 5, require),
          .antenna_ports = pusch.antenna_ports_field_presence_dci_0_2() ? ports_bits : 0,
          .hopping = format.hopping_offsets.empty() ? 0 : 1,
          .precoding = format.precoders[format.transform_precoding ? 1 : 0].bits,
          .priority = pusch.priority_indicator_dci_0_2() ? 1 : 0};
}

void SetFormat01Widths(const UeSetup& ue, DciParameters& dci, Requirements& require) {
  const v1::PuschConfig& pusch = ue.pusch;
  const FormatSetup& format = ue.ul.full;
  dci.ul_frequency_bits = format.frequency.FieldBits();
  dci.ul_time_bits = CeilLog2(static_cast<int>(format.rows.size()));
  dci.hopping_bits = format.frequency.type_1 && !format.hopping_offsets.empty() ? 1 : 0;
  dci.transform_precoding = format.transform_precoding;
  dci.dynamic_waveform = pusch.dynamic_transform_precoder_field_presence_dci_0_1();
  dci.precoding_bits = dci.dynamic_waveform
                           ? std::max(format.precoders[0].bits, format.precoders[1].bits)
                           : format.precoders[format.transform_precoding ? 1 : 0].bits;
  dci.sri_bits = CeilLog2(static_cast<int>(format.precoders[0].entries.size()));
  dci.ul_two_blocks = ue.ul.two_blocks;
  const bool only_dft = format.transform_precoding && !dci.dynamic_waveform;
  dci.ul_ports_bits = PuschPortsBits(format.dmrs, only_dft);
  if (ue.ul.ptrs && !only_dft && format.max_rank > 1)
    dci.ptrs_bits = ue.ul.two_blocks && ue.ul.ptrs->max_nrof_ports() == 2 ? 4 : 2;
  dci.srs_offset_bits = CeilLog2(ue.srs.slot_offsets);
  dci.csi_request_bits = ue.csi.request_bits;
  dci.ul_harq_bits = std::max(4, AtMost("harq_process_number_size_dci_0_1",
                                        pusch.harq_process_number_size_dci_0_1(), 5, require));
  dci.ul_cbg_bits = ue.ul.cbgs;
  dci.priority_bits = pusch.priority_indicator_dci_0_1() ? 1 : 0;
  dci.ul_minimum_offset_bits = pusch.minimum_scheduling_offset_k2().empty() ? 0 : 1;
  dci.puschs = MostChannels(format.rows);
}

// What PUCCH-Config says of formats 1_1 and 1_2.
void SetUpFeedbackFields(const v1::PucchConfig& config, UeSetup& ue, DciParameters& dci,
                         Requirements& require) {
  const auto take = [&](const google::protobuf::RepeatedField<uint32_t>& list,
                        FormatSetup& format) {
    require.InRange("dl_data_to_ul_ack's length", list.size(), 0, 8);
    for (const uint32_t k1 : list) {
      format.k1.push_back(AtMost("dl_data_to_ul_ack", k1, ue.cell->fr2_2() ? 127 : 31, require));
    }
    return CeilLog2(list.size());
  };
  dci.feedback_timing_bits = take(config.dl_data_to_ul_ack(), ue.dl.full);
  dci.dl_compact.feedback_timing = take(config.dl_data_to_ul_ack_dci_1_2(), ue.dl.compact);
  dci.dl_compact.pucch_resource =
      AtMost("number_of_bits_for_pucch_resource_indicator_dci_1_2",
             config.number_of_bits_for_pucch_resource_indicator_dci_1_2(), 3, require);
}

void RequireUciOnPusch(const v1::UciOnPusch& uci, Requirements& require) {
  const v1::BetaOffsets& beta = uci.semi_static();
  for (const uint32_t index : {beta.beta_offset_ack_index1(), beta.beta_offset_ack_index2(),
                               beta.beta_offset_ack_index3()}) {
    require.InRange("beta_offset_ack_index", index, 0, phy::kHarqAckBetaOffsetsX1000.size() - 1);
  }
  for (const uint32_t index :
       {beta.beta_offset_csi_part1_index1(), beta.beta_offset_csi_part1_index2(),
        beta.beta_offset_csi_part2_index1(), beta.beta_offset_csi_part2_index2()}) {
    require.InRange("a beta offset index of CSI", index, 0, phy::kCsiBetaOffsetsX1000.size() - 1);
  }
  require.That(uci.scaling() >= 0 && uci.scaling() <= 1, "uci_on_pusch.scaling is not 0 to 1");
}

}  // namespace

std::pair<const v1::BwpUplinkCommon&, const v1::BwpUplinkDedicated&> UplinkBwp(
    const Cell& cell, const v1::ServingCellConfig& serving, uint32_t id) {
  const v1::UplinkConfig& uplink = serving.uplink_config();
  if (const auto* bwp = FindById(uplink.uplink_bwp_to_add_mod_list(), &v1::BwpUplink::bwp_id, id))
    return {bwp->bwp_common(), bwp->bwp_dedicated()};
  return {cell.common().uplink_config_common().initial_uplink_bwp(), uplink.initial_uplink_bwp()};
}

void SetUpUplink(const v1::UeConfig& config, uint32_t bwp_id, UeSetup& ue, DciParameters& dci,
                 Requirements& require) {
  const v1::ServingCellConfig& serving = config.serving_cells(ue.place);
  const Cell& cell = *ue.cell;
  const v1::UplinkConfig& uplink = serving.uplink_config();
  const v1::BwpUplinkCommon& initial = cell.common().uplink_config_common().initial_uplink_bwp();
  const auto& bwps = uplink.uplink_bwp_to_add_mod_list();
  const v1::BwpUplink* other = FindById(bwps, &v1::BwpUplink::bwp_id, bwp_id);
  require.That(bwp_id == 0 || other != nullptr, "first_active_uplink_bwp_id names no BWP");
  const auto [common, dedicated] = UplinkBwp(cell, serving, bwp_id);
  const Band bwp = require.Bwp(common.generic_parameters(), cell.ul_rbs);
  ue.pusch = dedicated.pusch_config();
  const v1::PuschConfig& pusch = ue.pusch;

  LinkSetup& link = ue.ul;
  link.bwp = bwp;
  link.bwp_indicator = BwpIndicator(bwps, bwp_id);
  link.bwps = bwps.size() + 1;
  link.coreset_0_rows =
      ConfiguredRows(cell, common.pusch_config_common().pusch_time_domain_allocation_list(),
                     DefaultPuschRows(cell), require);
  link.minimum_offsets = MinimumOffsets(pusch.minimum_scheduling_offset_k2(), require);
  const v1::PuschServingCellConfig& per_cell = uplink.pusch_serving_cell_config();
  SetUpServingCell(cell, per_cell, ue.capability.pusch_processing_type2(), link, require);
  link.harq_processes =
      std::max(16, AtMost("nrof_harq_processes_for_pusch", per_cell.nrof_harq_processes_for_pusch(),
                          kMaxHarqProcesses, require));
  require.InRange("pusch_aggregation_factor", pusch.pusch_aggregation_factor(), 0, 8);
  const v1::DmrsBundlingPuschConfig& bundling = pusch.dmrs_bundling_pusch_config();
  require.InRange("pusch_time_domain_window_length", bundling.pusch_time_domain_window_length(),
                  pusch.has_dmrs_bundling_pusch_config() ? 2 : 0, 32);
  require.InRange("pusch_frequency_hopping_interval", bundling.pusch_frequency_hopping_interval(),
                  0, 20);
  RequireUciOnPusch(pusch.uci_on_pusch(), require);

  ue.srs = MakeSrsSetup(cell, uplink, dedicated.srs_config(), bwp, require);
  ue.pucch = MakePucchSetup(cell, dedicated.pucch_config(), bwp, require);
  SetUpCsi(config, dedicated.pucch_config(), ue, require);
  SetUpFormats00And01(initial.rach_config_common().msg3_transform_precoder(),
                      UplinkRank(ue, per_cell), ue, require);
  dci.ul_compact = SetUpFormat02(ue, require);
  if (link.full.repetition_b || link.compact.repetition_b) {
    ue.invalid_symbols = MakeInvalidSymbols(cell, pusch, require);
  }
  SetUpConfigured(dedicated, ue, require);

  dci.initial_ul_rbs = require.Bwp(initial.generic_parameters(), cell.ul_rbs).size;
  dci.active_ul_rbs = bwp.size;
  dci.ul_bwp_bits = BwpIndicatorBits(bwps.size());
  SetFormat01Widths(ue, dci, require);
  if (ue.srs.PuschSet(1) != nullptr) SetUpSecondSrsSet(ue, require);
  SetUpFeedbackFields(dedicated.pucch_config(), ue, dci, require);
}

}  // namespace nrsched::ue_model
