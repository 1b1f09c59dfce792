// The setups of a UE's multicast groups (TS 38.213 18).

#include <algorithm>

#include "phy_procs/tables/antenna_ports.h"
#include "tools/ue_model/group_dci.h"
#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

// Its CORESET is one of the BWP's, unless the resource has its own.
SearchSpace MulticastSpace(const v1::UeConfig& config, const v1::BwpDownlinkDedicated& downlink,
                           const UeSetup& ue, Band cfr, Requirements& require) {
  v1::PdcchConfig pdcch = downlink.cfr_config_multicast().pdcch_config_multicast();
  const bool own_coreset = !pdcch.control_resource_set_to_add_mod_list().empty();
  if (!own_coreset)
    *pdcch.mutable_control_resource_set_to_add_mod_list() =
        downlink.pdcch_config().control_resource_set_to_add_mod_list();
  v1::PdcchConfigCommon common =
      DownlinkBwp(*ue.cell, config.serving_cells(0), ue.dl_bwp_id).first.pdcch_config_common();
  common.clear_common_search_space_list();
  const std::vector<SearchSpace> spaces =
      MakeSearchSpaces(*ue.cell, common, pdcch, own_coreset ? cfr : ue.dl.bwp, require);
  if (!require.That(spaces.size() == 1 && spaces[0].multicast() &&
                        (spaces[0].coreset.prbs() & ~cfr.prbs()).none(),
                    "pdcch_config_multicast does not have one search space for multicast within "
                    "its resource"))
    return {};
  return spaces[0];
}

void SetUpGroupSps(const v1::CfrConfigMulticast& cfr, const v1::MbsRntiSpecificConfig& own,
                   UeSetup& group, Requirements& require) {
  group.cs_rnti = AtMost("g_cs_rnti", own.g_cs_rnti(), 65519, require);
  if (group.cs_rnti == 0) return;
  const auto& all = cfr.sps_config_multicast_to_add_mod_list();
  const v1::SpsConfig* sps =
      FindById(all, &v1::SpsConfig::sps_config_index, own.sps_config_index());
  if (!require.That(sps != nullptr, "a group's sps_config_index names no configuration")) return;
  require.InRange("periodicity", sps->periodicity(), 1, 40960);
  require.InRange("nrof_harq_processes", sps->nrof_harq_processes(), 1, 16);
  require.InRange("harq_proc_id_offset", sps->harq_proc_id_offset(), 0, 15);
  require.InRange("pdsch_aggregation_factor", sps->pdsch_aggregation_factor(), 0, 8);
  group.sps.push_back({*sps});
  group.other_sps = all.size() > 1;
}

std::unique_ptr<UeSetup> MakeGroup(const v1::CfrConfigMulticast& config,
                                   const v1::MbsRntiSpecificConfig& own, const UeSetup& ue,
                                   Band cfr, const std::vector<int>& k1, Requirements& require) {
  const v1::PdschConfig& pdsch = config.pdsch_config_multicast();
  auto group = std::make_unique<UeSetup>();
  group->multicast = true;
  group->cell = ue.cell;
  group->cells = ue.cells;
  group->capability = ue.capability;
  group->search_spaces = ue.search_spaces;
  group->dl_max_layers = 1;
  group->disabled_feedback = own.harq_feedback_enabled() ? 0 : ~0u;
  require.InRange("g_rnti", own.g_rnti(), 1, 65519);
  group->rnti = static_cast<int>(own.g_rnti());

  LinkSetup& link = group->dl;
  link.bwp = cfr;
  link.harq_processes = ue.dl.harq_processes;
  link.max_qm = ue.dl.max_qm;
  link.coreset_0_rows = ue.dl.coreset_0_rows;
  SetUpPdschFormats(*ue.cell, pdsch, link, require);
  link.coreset_0_rows = link.fallback.rows;
  link.full.k1 = k1;
  link.full.aggregation_factor = link.fallback.aggregation_factor =
      std::max(1, AtMost("pdsch_aggregation_factor", own.pdsch_aggregation_factor(), 8, require));
  require.That(
      !link.two_blocks && !link.ptrs && MostChannels(link.full.rows) == 1 &&
          pdsch.vrb_to_prb_interleaver() == 0,
      "pdsch_config_multicast has two codewords, PT-RS, several PDSCHs a row or interleaving");
  group->front_loaded_dmrs = ue.front_loaded_dmrs && OnlyFrontLoaded(pdsch, link);
  SetUpGroupSps(config, own, *group, require);

  const DciParameters widths = {
      .dl_frequency_bits = link.full.frequency.FieldBits(),
      .dl_time_bits = CeilLog2(static_cast<int>(link.full.rows.size())),
      .feedback_timing_bits = CeilLog2(static_cast<int>(k1.size())),
      .dl_ports_bits =
          CeilLog2(static_cast<int>(phy::PdschAntennaPortsTable(link.full.dmrs, 1).size())),
      .multicast_dai = ue.dci.multicast_dai};
  const int size = AtMost("size_dci_4_2", pdsch.size_dci_4_2(), 140, require);
  const bool format_4_2 =
      std::ranges::count(ue.search_spaces, v1::SEARCH_SPACE_TYPE_MULTICAST, &SearchSpace::type) > 0;
  const DciLayout layout = format_4_2 ? Format42(widths, size) : Format41(ue.dci.initial_dl_rbs);
  if (format_4_2) require.InRange("size_dci_4_2", size, layout.size(), 140);
  group->dcis.multicast = {layout, layout};
  return group;
}

}  // namespace

void SetUpGroups(const v1::UeConfig& config, const v1::BwpDownlinkDedicated& downlink,
                 const v1::BwpUplinkDedicated& uplink, UeSetup& ue, Requirements& require) {
  const auto& groups = config.mac_cell_group_config().g_rnti_config_to_add_mod_list();
  if (groups.empty() || !require.InRange("the number of groups", groups.size(), 1, 4)) return;
  const v1::CfrConfigMulticast& own = downlink.cfr_config_multicast();
  const Band cfr = own.has_location_and_bandwidth_multicast()
                       ? require.Bwp(own.location_and_bandwidth_multicast(), ue.cell->dl_rbs)
                       : ue.dl.bwp;
  require.That((cfr.prbs() & ~ue.dl.bwp.prbs()).none(),
               "location_and_bandwidth_multicast is not within the BWP");
  ue.search_spaces.push_back(MulticastSpace(config, downlink, ue, cfr, require));
  SortSearchSpaces(ue.search_spaces);
  const auto with_feedback =
      std::ranges::count_if(groups, &v1::MbsRntiSpecificConfig::harq_feedback_enabled);
  require.That(ue.sps.empty() && !ue.tci.configured() && ue.dci.pdschs == 1 && !ue.cell->fr2_2() &&
                   ue.cell->koffset == 0,
               "a group comes with unicast SPS, TCI states, several PDSCHs a row, 480 or 960 kHz "
               "or a satellite");
  require.That(with_feedback == 0 || (with_feedback == 1 && !ue.type_1_codebook &&
                                      ue.first_codebook_bits == 1 && ue.second_codebook_bits == 0),
               "feedback is for several groups, or comes with the semi-static codebook, two "
               "codewords or CBGs");
  ue.dci.multicast_dai = with_feedback > 0;

  // TS 38.213 9.2.3.
  std::vector<int> k1 = ue.dl.full.k1;
  ue.multicast_pucch = ue.pucch;
  if (uplink.has_pucch_config_multicast1()) {
    ue.multicast_pucch =
        MakePucchSetup(*ue.cell, uplink.pucch_config_multicast1(), ue.ul.bwp, require);
    k1.clear();
    for (const uint32_t slots : uplink.pucch_config_multicast1().dl_data_to_ul_ack())
      k1.push_back(AtMost("dl_data_to_ul_ack", slots, 31, require));
    require.InRange("dl_data_to_ul_ack's length", k1.size(), 0, 8);
  }
  for (const v1::MbsRntiSpecificConfig& group : groups) {
    if (require.ok()) ue.groups.push_back(MakeGroup(own, group, ue, cfr, k1, require));
  }
}

}  // namespace nrsched::ue_model
