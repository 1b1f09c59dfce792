#include "tools/ue_model/ue_setup.h"

#include <algorithm>

#include "phy_procs/tables/resource_allocation.h"
#include "phy_procs/tables/uci_rates.h"

namespace nrsched::ue_model {
namespace {

using TimeRows = std::vector<TimeRow>;

TimeRows DefaultRows(std::span<const phy::DefaultTdraEntry> table, int j) {
  TimeRows rows;
  for (const phy::DefaultTdraEntry& entry : table) {
    rows.push_back({entry.slot_offset + j, entry.mapping_type == 'B', entry.s, entry.l});
  }
  return rows;
}

// The rows of `list`, or `otherwise` if it is empty.
template <typename Row>
TimeRows ConfiguredRows(const google::protobuf::RepeatedPtrField<Row>& list, int j,
                        const TimeRows& otherwise, Requirements& require) {
  require.InRange("a time domain allocation list's length", list.size(), 0, 64);
  TimeRows rows;
  for (const Row& config : list) {
    require.InRange("start_symbol", config.start_symbol(), 0, kSymbols - 1);
    require.InRange("length", config.length(), 1, kSymbols - int64_t{config.start_symbol()});
    TimeRow& row = rows.emplace_back();
    row.type_b = config.mapping_type() == v1::MAPPING_TYPE_B;
    row.start = config.start_symbol();
    row.length = config.length();
    if constexpr (requires { config.k0(); }) {
      row.slot_offset = config.k0();
    } else {
      row.slot_offset = config.has_k2() ? config.k2() : j;
      row.repetitions = config.number_of_repetitions();
    }
    require.InRange("k0 or k2", row.slot_offset, 0, 32);
    require.InRange("number_of_repetitions", row.repetitions, 0, 32);
  }
  return rows.empty() ? otherwise : rows;
}

int AdditionalPosition(const v1::DmrsConfig& config, Requirements& require) {
  require.InRange("dmrs_additional_position", config.dmrs_additional_position(), 0, 3);
  return config.has_dmrs_additional_position() ? config.dmrs_additional_position() : 2;
}

template <typename Config>
FrequencyConfig MakeFrequency(Band bwp, const Config& config) {
  const v1::ResourceAllocation type = config.resource_allocation();
  return {.bwp = bwp,
          .type_0 = type == v1::RESOURCE_ALLOCATION_TYPE0 ||
                    type == v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH,
          .type_1 = type != v1::RESOURCE_ALLOCATION_TYPE0,
          .rbg_config_2 = config.rbg_size() == v1::RBG_SIZE_CONFIG2};
}

// The bandwidth part indicator of TS 38.212 7.3.1.1.2 and 7.3.1.2.2.
int BwpIndicatorBits(int further_bwps) { return CeilLog2(std::min(further_bwps + 1, 4)); }

template <typename Bwps>
int BwpIndicator(const Bwps& bwps, uint32_t active) {
  const int up_to_active = static_cast<int>(std::count_if(
      bwps.begin(), bwps.end(), [&](const auto& bwp) { return bwp.bwp_id() <= active; }));
  return bwps.size() <= 3 ? up_to_active : up_to_active - 1;
}

int HighestQm(const v1::PdschConfig& pdsch) {
  if (pdsch.mcs_table() == v1::MCS_TABLE_QAM1024) return 10;
  return pdsch.mcs_table() == v1::MCS_TABLE_QAM256 ? 8 : 6;
}

int HighestQm(const v1::PuschConfig& pusch) {
  const bool qam256 = pusch.mcs_table() == v1::MCS_TABLE_QAM256 ||
                      pusch.mcs_table_transform_precoder() == v1::MCS_TABLE_QAM256;
  return qam256 ? 8 : 6;
}

// What TS 38.212 5.4.2.1 takes from all BWPs. Own choice: the initial one always counts.
void SurveyBwps(const v1::ServingCellConfig& serving, UeSetup& ue, Requirements& require) {
  const auto add_downlink = [&](const v1::BwpDownlinkCommon& common,
                                const v1::BwpDownlinkDedicated& dedicated) {
    const Band bwp = require.Bwp(common.generic_parameters(), ue.cell->dl_rbs);
    ue.widest_dl_bwp = std::max(ue.widest_dl_bwp, bwp.size);
    ue.dl.max_qm = std::max(ue.dl.max_qm, HighestQm(dedicated.pdsch_config()));
  };
  add_downlink(ue.cell->common().downlink_config_common().initial_downlink_bwp(),
               serving.initial_downlink_bwp());
  for (const v1::BwpDownlink& bwp : serving.downlink_bwp_to_add_mod_list()) {
    add_downlink(bwp.bwp_common(), bwp.bwp_dedicated());
  }
  ue.ul.max_qm = HighestQm(serving.uplink_config().initial_uplink_bwp().pusch_config());
  for (const v1::BwpUplink& bwp : serving.uplink_config().uplink_bwp_to_add_mod_list()) {
    ue.ul.max_qm = std::max(ue.ul.max_qm, HighestQm(bwp.bwp_dedicated().pusch_config()));
  }
}

void SetUpDownlink(const v1::ServingCellConfig& serving, UeSetup& ue, DciParameters& dci,
                   Requirements& require) {
  const Cell& cell = *ue.cell;
  const v1::BwpDownlinkCommon& initial =
      cell.common().downlink_config_common().initial_downlink_bwp();
  const auto& bwps = serving.downlink_bwp_to_add_mod_list();
  const uint32_t active = serving.first_active_downlink_bwp_id();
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
  const TimeRows default_rows =
      DefaultRows(cell.common().dmrs_type_a_position() == 2 ? phy::kDefaultPdschTdraAPos2
                                                            : phy::kDefaultPdschTdraAPos3,
                  0);
  link.coreset_0_rows = ConfiguredRows(
      common.pdsch_config_common().pdsch_time_domain_allocation_list(), 0, default_rows, require);
  link.rows =
      ConfiguredRows(pdsch.pdsch_time_domain_allocation_list(), 0, link.coreset_0_rows, require);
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

  // TS 38.211 7.3.1.5 and TS 38.214 5.1.4.2.
  for (const auto& nzp : serving.csi_meas_config().nzp_csi_rs_resource_to_add_mod_list()) {
    ue.csi_rs.push_back(MakeCsiRs(nzp, require));
  }
  for (const uint32_t id : pdsch.p_zp_csi_rs_resource_set().zp_csi_rs_resource_id_list()) {
    const v1::ZpCsiRsResource* zp = FindById(pdsch.zp_csi_rs_resource_to_add_mod_list(),
                                             &v1::ZpCsiRsResource::zp_csi_rs_resource_id, id);
    if (require.That(zp != nullptr, "zp_csi_rs_resource_id_list names no resource")) {
      ue.csi_rs.push_back(MakeCsiRs(*zp, require));
    }
  }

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
}

// Sets the UE's column of TS 38.212 Tables 7.3.1.1.2-2 to -5, and returns the field's width.
int SetUpPrecoding(UeSetup& ue, Requirements& require) {
  if (ue.pusch.tx_config() != v1::TX_CONFIG_CODEBOOK ||
      !require.That(!ue.srs.empty(), "tx_config is codebook, but there is no SRS resource")) {
    return 0;
  }
  const auto choose = [&](std::span<const phy::PrecodingInformationEntry> table,
                          const phy::PrecodingInformationColumns& columns) {
    phy::PrecodingInformationColumn column = columns.non_coherent;
    if (ue.pusch.codebook_subset() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT) {
      column = columns.partial_coherent;
    } else if (ue.pusch.codebook_subset() ==
               v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT) {
      column = columns.fully_coherent;
    }
    require.That(column.entries > 0, "codebook_subset is partially coherent with 2 SRS ports");
    ue.precoders = table.first(column.entries);
    return column.bits;
  };
  const bool rank_1 = ue.transform_precoding || ue.pusch.max_rank() <= 1;
  switch (ue.srs.front().pdu.nrof_ports()) {
    case 2:
      return rank_1 ? choose(phy::kPrecoding2PortsRank1, phy::kPrecoding2PortsRank1Columns)
                    : choose(phy::kPrecoding2Ports, phy::kPrecoding2PortsColumns);
    case 4:
      return rank_1 ? choose(phy::kPrecoding4PortsRank1, phy::kPrecoding4PortsRank1Columns)
                    : choose(phy::kPrecoding4Ports, phy::kPrecoding4PortsColumns);
    default:
      static constexpr phy::PrecodingInformationEntry kOnePort[] = {{1, 0}};
      ue.precoders = kOnePort;
      return 0;
  }
}

void RequireUciOnPusch(const v1::UciOnPusch& uci, Requirements& require) {
  const v1::BetaOffsets& beta = uci.semi_static();
  for (const uint32_t index : {beta.beta_offset_ack_index1(), beta.beta_offset_ack_index2(),
                               beta.beta_offset_ack_index3()}) {
    require.InRange("beta_offset_ack_index", index, 0, phy::kHarqAckBetaOffsetsX1000.size() - 1);
  }
  for (const uint32_t index :
       {beta.beta_offset_csi_part1_index1(), beta.beta_offset_csi_part1_index2()}) {
    require.InRange("beta_offset_csi_part1_index", index, 0, phy::kCsiBetaOffsetsX1000.size() - 1);
  }
  require.That(uci.scaling() >= 0 && uci.scaling() <= 1, "uci_on_pusch.scaling is not 0 to 1");
}

void SetUpUplink(const v1::ServingCellConfig& serving, UeSetup& ue, DciParameters& dci,
                 Requirements& require) {
  const Cell& cell = *ue.cell;
  const v1::UplinkConfig& uplink = serving.uplink_config();
  const v1::BwpUplinkCommon& initial = cell.common().uplink_config_common().initial_uplink_bwp();
  const auto& bwps = uplink.uplink_bwp_to_add_mod_list();
  const uint32_t active = uplink.first_active_uplink_bwp_id();
  const v1::BwpUplink* other = FindById(bwps, &v1::BwpUplink::bwp_id, active);
  require.That(active == 0 || other != nullptr, "first_active_uplink_bwp_id names no BWP");
  const v1::BwpUplinkCommon& common = other != nullptr ? other->bwp_common() : initial;
  const v1::BwpUplinkDedicated& dedicated =
      other != nullptr ? other->bwp_dedicated() : uplink.initial_uplink_bwp();
  const Band bwp = require.Bwp(common.generic_parameters(), cell.ul_rbs);
  ue.pusch = dedicated.pusch_config();
  const v1::PuschConfig& pusch = ue.pusch;

  LinkSetup& link = ue.ul;
  link.frequency = MakeFrequency(bwp, pusch);
  link.bwp_indicator = BwpIndicator(bwps, active);
  // TS 38.214 Tables 6.1.2.1.1-1 and -1A.
  const int j = phy::kPuschTdraJ[cell.mu];
  link.coreset_0_rows =
      ConfiguredRows(common.pusch_config_common().pusch_time_domain_allocation_list(), j,
                     DefaultRows(phy::kDefaultPuschTdraA, j), require);
  link.fallback_rows =
      ConfiguredRows(pusch.pusch_time_domain_allocation_list(), j, link.coreset_0_rows, require);
  link.rows = ConfiguredRows(pusch.pusch_time_domain_allocation_list_dci_0_1(), j,
                             link.fallback_rows, require);
  link.additional_position = {
      AdditionalPosition(pusch.dmrs_uplink_for_pusch_mapping_type_a(), require),
      AdditionalPosition(pusch.dmrs_uplink_for_pusch_mapping_type_b(), require)};
  link.x_overhead = uplink.pusch_serving_cell_config().x_overhead();
  require.InRange("the uplink's x_overhead", link.x_overhead, 0, 18);
  require.InRange("pusch_aggregation_factor", pusch.pusch_aggregation_factor(), 0, 8);
  RequireUciOnPusch(pusch.uci_on_pusch(), require);

  // TS 38.214 6.1.3.
  ue.fallback_transform_precoding = initial.rach_config_common().msg3_transform_precoder();
  ue.transform_precoding =
      pusch.has_transform_precoder() ? pusch.transform_precoder() : ue.fallback_transform_precoding;
  ue.srs = MakeSrs(dedicated.srs_config(), ue.rnti, bwp, require);
  ue.pucch = MakePucchSetup(dedicated.pucch_config(), serving.csi_meas_config(), bwp, require);

  dci.initial_ul_rbs = require.Bwp(initial.generic_parameters(), cell.ul_rbs).size;
  dci.active_ul_rbs = bwp.size;
  dci.ul_bwp_bits = BwpIndicatorBits(bwps.size());
  dci.ul_frequency_bits = link.frequency.FieldBits();
  dci.ul_time_bits = CeilLog2(static_cast<int>(link.rows.size()));
  dci.precoding_bits = SetUpPrecoding(ue, require);
  dci.sri_bits = ue.precoders.empty() ? 0 : CeilLog2(static_cast<int>(ue.srs.size()));
  dci.transform_precoding = ue.transform_precoding;
  dci.feedback_timing_bits = CeilLog2(static_cast<int>(ue.pucch.k1.size()));
}

}  // namespace

absl::StatusOr<std::unique_ptr<UeSetup>> UeSetup::Create(const Cell& cell,
                                                         const v1::UeConfig& config) {
  Requirements require;
  require.InRange("rnti", config.rnti(), 1, 65519);
  require.InRange("mcs_c_rnti", config.physical_cell_group_config().mcs_c_rnti(), 0, 65519);
  require.InRange("max_number_mimo_layers_pdsch",
                  config.capability().max_number_mimo_layers_pdsch(), 1, 4);
  if (!require.InRange("the number of serving_cells", config.serving_cells_size(), 1, 1)) {
    return require.status();
  }
  const v1::ServingCellConfig& serving = config.serving_cells(0);
  require.InRange("cell_id", serving.cell_id(), cell.config.cell_id(), cell.config.cell_id());

  auto ue = std::make_unique<UeSetup>();
  ue->cell = &cell;
  ue->rnti = config.rnti();
  ue->mcs_c_rnti = config.physical_cell_group_config().mcs_c_rnti();
  ue->capability = config.capability();
  for (const v1::RlcBearerConfig& bearer : config.rlc_bearer_to_add_mod_list()) {
    ue->lcids.push_back(bearer.logical_channel_identity());
  }
  DciParameters dci;
  SetUpDownlink(serving, *ue, dci, require);
  SetUpUplink(serving, *ue, dci, require);
  SurveyBwps(serving, *ue, require);
  if (!require.ok()) return require.status();
  for (const SearchSpace& space : ue->search_spaces) {
    dci.common |= space.common();
    dci.ue_fallback |= space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK;
    dci.ue_non_fallback |= space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC;
  }
  ue->dcis = AlignDcis(dci);
  return ue;
}

const DciPair& UeSetup::Formats(const SearchSpace& space) const {
  if (space.common()) return dcis.common;
  return space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC ? dcis.ue_non_fallback : dcis.ue_fallback;
}

}  // namespace nrsched::ue_model
