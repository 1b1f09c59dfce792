#include "scheduler/builder/ue_multicast.h"

#include <bit>

#include "scheduler/builder/ack_sets.h"
#include "scheduler/builder/mbs_plan.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/ue_plan.h"

namespace nrsched::config {
namespace {

// Own choice. Without feedback, a process is free as soon as its block is decoded.
constexpr int kGroupSpsProcesses = 2;
constexpr int kProcessesOfGroupDci = 16;

// TS 38.212 7.3.1.5.3, with allocation type 1 and DM-RS of type 1 on single symbols.
int SizeOfFormat42(int rbs, const CellPlan& plan) {
  const auto bits = [](size_t values) { return static_cast<int>(std::bit_width(values - 1)); };
  // MCS, NDI, RV, HARQ process, DAI, PUCCH resource, antenna ports and DM-RS sequence.
  constexpr int kFixedBits = 5 + 1 + 2 + 4 + 2 + 3 + 4 + 1;
  return bits(rbs * (rbs + 1) / 2) + bits(plan.times.pdsch.size()) +
         bits(plan.times.k1.values.size()) + kFixedBits;
}

// The same in every member of any of the cell's groups.
v1::CfrConfigMulticast CfrOf(const CellPlan& plan) {
  const v1::MulticastProfile& multicast = plan.multicast;
  v1::CfrConfigMulticast cfr;
  int rbs = plan.active_bwp.length;
  if (multicast.cfr_rbs() != 0) {
    rbs = static_cast<int>(multicast.cfr_rbs());
    *cfr.mutable_location_and_bandwidth_multicast() =
        MakeBwp(PrbInterval::Of(plan.active_bwp.start, rbs), plan.frame.cp);
  }
  *cfr.mutable_pdcch_config_multicast()->add_search_spaces_to_add_mod_list() =
      TwinOfCommonSpace(plan.pdcch.dedicated_bwp, kMulticastSearchSpaceId,
                        multicast.fallback_format() ? v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK
                                                    : v1::SEARCH_SPACE_TYPE_MULTICAST);
  v1::PdschConfig& pdsch = *cfr.mutable_pdsch_config_multicast();
  pdsch.set_resource_allocation(v1::RESOURCE_ALLOCATION_TYPE1);
  AddRows(plan.times.pdsch, *pdsch.mutable_pdsch_time_domain_allocation_list());
  if (!multicast.fallback_format()) {
    // TS 38.211 7.4.1.1.2: beside LTE, the symbol of position 1 depends on each member's
    // capability.
    const bool differs = plan.dmrs_position == 1 && plan.common().has_lte_crs_to_match_around();
    pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_a()->set_dmrs_additional_position(
        differs ? 2 : plan.dmrs_position);
    *pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_b() =
        pdsch.dmrs_downlink_for_pdsch_mapping_type_a();
    pdsch.set_mcs_table(v1::MCS_TABLE_QAM256);
    pdsch.set_size_dci_4_2(SizeOfFormat42(rbs, plan));
  }
  int first_process = kProcessesOfGroupDci;
  for (int n = 0; n < multicast.groups_size(); ++n) {
    if (multicast.groups(n).g_cs_rnti() == 0) continue;
    first_process -= kGroupSpsProcesses;
    v1::SpsConfig& sps = *cfr.add_sps_config_multicast_to_add_mod_list();
    sps.set_sps_config_index(n);
    sps.set_periodicity(multicast.groups(n).sps_period_slots());
    sps.set_nrof_harq_processes(kGroupSpsProcesses);
    sps.set_harq_proc_id_offset(first_process);
  }
  return cfr;
}

void AddGroupBearer(uint32_t channel, uint32_t g_rnti, bool ptm, v1::UeConfig& config) {
  v1::RlcBearerConfig& bearer = *config.add_rlc_bearer_to_add_mod_list();
  bearer.set_logical_channel_identity(channel);
  bearer.mutable_mac_logical_channel_config()->set_priority(8);
  bearer.mutable_multicast_rlc_bearer_config()->set_g_rnti(g_rnti);
  bearer.mutable_multicast_rlc_bearer_config()->set_is_ptm_entity(ptm);
}

}  // namespace

void AddMulticast(const v1::UeProfile& ue, const CellPlan& plan, int member, v1::UeConfig& config) {
  if (ue.g_rntis().empty()) return;
  v1::ServingCellConfig& serving = *config.mutable_serving_cells(0);
  const v1::CfrConfigMulticast& cfr = *WorkingDownlink(serving).mutable_cfr_config_multicast() =
      CfrOf(plan);
  for (int n = 0; n < plan.multicast.groups_size(); ++n) {
    const v1::MulticastGroupProfile& group = plan.multicast.groups(n);
    if (!IsMember(ue, group)) continue;
    v1::MbsRntiSpecificConfig& own =
        *config.mutable_mac_cell_group_config()->add_g_rnti_config_to_add_mod_list();
    own.set_g_rnti(group.g_rnti());
    own.set_harq_feedback_enabled(group.members_with_feedback() != 0);
    own.set_pdsch_aggregation_factor(group.pdsch_aggregation_factor());
    own.set_g_cs_rnti(group.g_cs_rnti());
    if (group.g_cs_rnti() != 0) own.set_sps_config_index(n);
    AddGroupBearer(PtmChannelOf(n), group.g_rnti(), /*ptm=*/true, config);
    if (!group.ptm_only()) AddGroupBearer(PtmChannelOf(n) + 1, group.g_rnti(), false, config);
  }
  const bool feedback = HasMulticastFeedback(ue, plan);
  if (feedback) {
    v1::BwpUplinkDedicated& uplink = WorkingUplink(serving);
    *uplink.mutable_pucch_config_multicast1() =
        MulticastPucch(plan.pucch, member, uplink.pucch_config());
    if (plan.multicast.fallback_format())
      uplink.mutable_pucch_config_multicast1()->clear_dl_data_to_ul_ack();
  }
  v1::MulticastCapability& capability = *config.mutable_capability()->mutable_multicast();
  capability.set_dynamic_multicast(true);
  capability.set_dynamic_multicast_dci_format4_2(!plan.multicast.fallback_format());
  capability.set_ack_nack_feedback_for_multicast(feedback);
  capability.set_ptp_retx_multicast(feedback);
  capability.set_sps_multicast(!cfr.sps_config_multicast_to_add_mod_list().empty());
  capability.set_fdm_multicast_unicast(ue.fdm_multicast_unicast());
}

}  // namespace nrsched::config
