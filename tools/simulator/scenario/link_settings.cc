#include "tools/simulator/scenario/link_settings.h"

#include <utility>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::sim {
namespace {

// Own choice: the base station is as quick as the UE. N1 and N2 each cover a reception and the
// transmission that answers it, so a packet takes half of N2 to encode and half of N1 to decode.
double ProcessingSlots(int numerology, bool capability_2) {
  double symbols = phy::kN1AdditionalDmrs[numerology] + phy::kN2[numerology];
  if (capability_2 && std::cmp_less(numerology, phy::kN1Capability2Halves.size())) {
    symbols = (phy::kN1Capability2Halves[numerology] + phy::kN2Capability2Halves[numerology]) / 2.0;
  }
  return symbols / 2 / 14;
}

}  // namespace

LinkSettings LinkSettingsOf(const CellPlan& plan, const PlannedUe& ue, const v1::UeConfig& config) {
  const auto direction = [&](const auto& channel) {
    return LinkSettings::Direction{
        .transit_slots = ProcessingSlots(plan.numerology, channel.processing_type2_enabled()) +
                         ue.round_trip_slots / 2,
        .max_code_block_groups = static_cast<int>(
            channel.code_block_group_transmission().max_code_block_groups_per_transport_block())};
  };
  // A configuration that the scheduler refuses may have no cell, and any logical channel.
  const v1::ServingCellConfig& cell = ServingCellOf(config, plan.cell_id());
  LinkSettings settings{.dl = direction(cell.pdsch_serving_cell_config()),
                        .ul = direction(cell.uplink_config().pusch_serving_cell_config()),
                        .cs_rnti = config.physical_cell_group_config().cs_rnti(),
                        .sp_csi_rnti = config.physical_cell_group_config().sp_csi_rnti()};
  for (const v1::RlcBearerConfig& bearer : config.rlc_bearer_to_add_mod_list()) {
    if (bearer.mac_logical_channel_config().logical_channel_sr_mask()) {
      settings.sr_masked_channels |= uint64_t{1} << bearer.logical_channel_identity() % 64;
    }
  }
  return settings;
}

}  // namespace nrsched::sim
