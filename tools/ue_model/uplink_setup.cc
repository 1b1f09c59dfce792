// The uplink BWP of a UeSetup.

#include "phy_procs/tables/uci_rates.h"
#include "tools/ue_model/link_setup.h"

namespace nrsched::ue_model {
namespace {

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

}  // namespace

void SetUpUplink(const v1::ServingCellConfig& serving, uint32_t bwp_id, UeSetup& ue,
                 DciParameters& dci, Requirements& require) {
  const Cell& cell = *ue.cell;
  const v1::UplinkConfig& uplink = serving.uplink_config();
  const v1::BwpUplinkCommon& initial = cell.common().uplink_config_common().initial_uplink_bwp();
  const auto& bwps = uplink.uplink_bwp_to_add_mod_list();
  const v1::BwpUplink* other = FindById(bwps, &v1::BwpUplink::bwp_id, bwp_id);
  require.That(bwp_id == 0 || other != nullptr, "first_active_uplink_bwp_id names no BWP");
  const v1::BwpUplinkCommon& common = other != nullptr ? other->bwp_common() : initial;
  const v1::BwpUplinkDedicated& dedicated =
      other != nullptr ? other->bwp_dedicated() : uplink.initial_uplink_bwp();
  const Band bwp = require.Bwp(common.generic_parameters(), cell.ul_rbs);
  ue.pusch = dedicated.pusch_config();
  const v1::PuschConfig& pusch = ue.pusch;

  LinkSetup& link = ue.ul;
  link.frequency = MakeFrequency(bwp, pusch);
  link.bwp_indicator = BwpIndicator(bwps, bwp_id);
  // TS 38.214 Tables 6.1.2.1.1-1 and -1A.
  link.coreset_0_rows =
      ConfiguredRows(cell, common.pusch_config_common().pusch_time_domain_allocation_list(),
                     DefaultPuschRows(cell), require);
  link.fallback_rows =
      ConfiguredRows(cell, pusch.pusch_time_domain_allocation_list(), link.coreset_0_rows, require);
  link.rows = ConfiguredRows(cell, pusch.pusch_time_domain_allocation_list_dci_0_1(),
                             link.fallback_rows, require);
  link.minimum_offsets = MinimumOffsets(pusch.minimum_scheduling_offset_k2(), require);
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
  ue.srs = MakeSrs(ue, dedicated.srs_config(), require);
  ue.pucch =
      MakePucchSetup(cell, dedicated.pucch_config(), serving.csi_meas_config(), bwp, require);

  dci.initial_ul_rbs = require.Bwp(initial.generic_parameters(), cell.ul_rbs).size;
  dci.active_ul_rbs = bwp.size;
  dci.ul_bwp_bits = BwpIndicatorBits(bwps.size());
  dci.ul_frequency_bits = link.frequency.FieldBits();
  dci.ul_time_bits = CeilLog2(static_cast<int>(link.rows.size()));
  dci.precoding_bits = SetUpPrecoding(ue, require);
  dci.sri_bits = ue.precoders.empty() ? 0 : CeilLog2(static_cast<int>(ue.srs.size()));
  dci.ul_minimum_offset_bits = pusch.minimum_scheduling_offset_k2().empty() ? 0 : 1;
  dci.transform_precoding = ue.transform_precoding;
  dci.feedback_timing_bits = CeilLog2(static_cast<int>(ue.pucch.k1.size()));
}

}  // namespace nrsched::ue_model
