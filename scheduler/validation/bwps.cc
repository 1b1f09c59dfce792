// The fields of a UE's BWPs.

#include <algorithm>
#include <map>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

// What the active BWPs need beyond being legal.
struct ActiveNeeds {
  bool active = false;
  bool format_1_1 = false;
  bool format_1_2 = false;
};

// Returns what the BWP needs of its uplink.
ActiveNeeds CheckDedicated(const Check& check, const v1::BwpDownlinkDedicated& bwp,
                           const v1::BwpDownlinkCommon& common, const UeView& view, bool active) {
  if (!check.ok()) return {};
  const v1::CellConfig& cell = view.cell();
  const v1::ServingCellConfig& serving = view.serving_cell();
  const Check in_pdcch = check.In("pdcch_config", "TS 38.331 PDCCH-Config");
  if (serving.cross_carrier_scheduling_config().has_other()) {
    CheckCrossCarrierSpace(in_pdcch, bwp.pdcch_config(), view);
  } else {
    CheckPdcch(in_pdcch, bwp.pdcch_config(), common, cell);
  }
  if (check.ok() && bwp.has_pdsch_config()) {
    const Check inner = check.In("pdsch_config", "TS 38.331 PDSCH-Config");
    CheckPdsch(inner, bwp.pdsch_config(), ToPrbs(common.generic_parameters()), cell);
    CheckRateMatching(inner, bwp, common, serving, cell);
  }
  CheckSpsFields(check, kSpsList, bwp.sps_config_to_add_mod_list(),
                 serving.pdsch_serving_cell_config().nrof_harq_processes_for_pdsch(), cell);
  if (&bwp != view.downlink().dedicated) CheckIdleBwp(check, bwp);
  if (!check.ok() || !active || view.secondary()) return {};
  const std::vector<SearchSpace> spaces = SearchSpacesOf(cell, common, bwp.pdcch_config());
  if (spaces.empty() || !spaces.front().common()) {
    check.Fail("pdcch_config.search_spaces_to_add_mod_list",
               absl::StrCat(bwp.pdcch_config().search_spaces_to_add_mod_list_size(),
                            " UE-specific search spaces"),
               "a list with a common one, as the active BWP has no other", "TS 38.213 12");
  }
  // The DCIs of SCells need what format 1_1 needs.
  ActiveNeeds needs{.active = true, .format_1_1 = view.ue().serving_cells_size() > 1};
  for (const SearchSpace& space : spaces) {
    needs.format_1_1 |= space.Has(DciFormat::kFormat1_1);
    needs.format_1_2 |= space.Has(DciFormat::kFormat1_2);
  }
  check.Present("pdsch_config", bwp.has_pdsch_config() || !needs.format_1_1,
                "for DCI format 1_1; TS 38.212 7.3.1.2.2");
  check.Present("pdsch_config", bwp.has_pdsch_config() || !needs.format_1_2,
                "for DCI format 1_2; TS 38.212 7.3.1.2.3");
  return needs;
}

void CheckDedicated(const Check& check, const v1::BwpUplinkDedicated& bwp,
                    const v1::BwpUplinkCommon& common, const UeView& view, ActiveNeeds needs) {
  if (!check.ok()) return;
  const v1::UeConfig& ue = view.ue();
  const v1::CellConfig& cell = view.cell();
  if (const std::string field = FirstSetAmong(bwp, {"pucch_config", "pucch_config_multicast1"});
      view.secondary() && !field.empty()) {
    check.Unimplemented(field, "present", "that of the SpCell");
  }
  const PrbInterval prbs = ToPrbs(common.generic_parameters());
  const Check in_pucch = check.In("pucch_config", "TS 38.331 PUCCH-Config");
  if (bwp.has_pucch_config()) CheckPucch(in_pucch, bwp.pucch_config(), prbs, cell);
  CheckSrs(check.In("srs_config", "TS 38.331 SRS-Config"), bwp, prbs, ue.capability(), cell);
  CheckRedCapSrs(check.In("srs_config"), bwp.srs_config(), ue.capability());
  if (check.ok() && bwp.has_pusch_config()) {
    CheckPusch(check.In("pusch_config", "TS 38.331 PUSCH-Config"), bwp, prbs, ue.capability(),
               cell);
  }
  CheckGrantFields(check, bwp, cell);
  if (&bwp != view.uplink().dedicated) CheckIdleBwp(check, bwp);
  if (!needs.active) return;
  if (!bwp.has_pucch_config()) {
    check.Unimplemented("pucch_config", "absent", "an active BWP with dedicated PUCCH resources");
  }
  if (needs.format_1_1) {
    check.Present("pusch_config", bwp.has_pusch_config(),
                  "for DCI format 0_1; TS 38.212 7.3.1.1.2");
    in_pucch.Size("dl_data_to_ul_ack", bwp.pucch_config().dl_data_to_ul_ack_size(), 1, kMaxK1Values,
                  "for DCI format 1_1; TS 38.213 9.2.3");
  }
  if (needs.format_1_2) {
    check.Present("pusch_config", bwp.has_pusch_config(),
                  "for DCI format 0_2; TS 38.212 7.3.1.1.3");
    in_pucch.Size("dl_data_to_ul_ack_dci_1_2", bwp.pucch_config().dl_data_to_ul_ack_dci_1_2_size(),
                  1, kMaxK1Values, "for DCI format 1_2; TS 38.213 9.2.3");
  }
}

// The IDs and common parts of a list of BWPs, and the ID of the active one.
template <class Bwp>
void CheckBwpList(const Check& check, const char* field, const List<Bwp>& bwps,
                  const char* active_field, uint32_t active, const v1::UeCapability& capability,
                  const v1::CellConfig& cell) {
  std::set<uint32_t> ids;
  for (int i = 0; i < bwps.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i);
    inner.NewId("bwp_id", bwps[i].bwp_id(), 1, 4, ids);
    CheckBwp(inner.In("bwp_common"), bwps[i].bwp_common(), cell, /*initial=*/false);
    CheckRedCapBwp(inner.In("bwp_common"), bwps[i].bwp_common().generic_parameters(), capability,
                   cell);
  }
  if (active != 0) check.KnownId(active_field, active, ids, field);
  // With four others, the BWP indicator has no value for the initial BWP.
  if (active == 0 && bwps.size() == 4) {
    check.Fail(active_field, active, "1 to 4 with four dedicated BWPs", "TS 38.212 7.3.1.1.2");
  }
}

}  // namespace

void CheckBwpsOfUe(const Check& check, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::CellConfig& cell = view.cell();
  const v1::ServingCellConfig& serving = view.serving_cell();
  const v1::UplinkConfig& uplink = serving.uplink_config();
  const Check in_uplink = check.In("uplink_config");
  const List<v1::BwpDownlink>& downlinks = serving.downlink_bwp_to_add_mod_list();
  const List<v1::BwpUplink>& uplinks = uplink.uplink_bwp_to_add_mod_list();
  const uint32_t dl_id = serving.first_active_downlink_bwp_id();
  const uint32_t ul_id = uplink.first_active_uplink_bwp_id();
  CheckBwpList(check, kDownlinkBwps, downlinks, "first_active_downlink_bwp_id", dl_id,
               ue.capability(), cell);
  CheckBwpList(in_uplink, kUplinkBwps, uplinks, "first_active_uplink_bwp_id", ul_id,
               ue.capability(), cell);
  if (IsUnpaired(cell) && ul_id != dl_id && (!view.secondary() || serving.has_uplink_config())) {
    in_uplink.Fail("first_active_uplink_bwp_id", ul_id,
                   absl::StrCat("the downlink's ", dl_id, " in unpaired spectrum"), "TS 38.213 12");
  }
  if (check.ok() && !view.secondary()) CheckBwpTimer(check, ue, cell);
  if (!check.ok()) return;

  const std::vector<BwpPair> active = ActiveBwps(ue, cell, view.place());
  std::map<uint32_t, ActiveNeeds> needs;  // By uplink BWP.
  const auto check_downlink = [&](const Check& inner, const v1::BwpDownlinkDedicated& bwp,
                                  const v1::BwpDownlinkCommon& common, int id) {
    const auto pair = std::ranges::find(active, id, &BwpPair::downlink);
    const ActiveNeeds own = CheckDedicated(inner, bwp, common, view, pair != active.end());
    if (!own.active) return;
    ActiveNeeds& all = needs[pair->uplink];
    all = {true, all.format_1_1 || own.format_1_1, all.format_1_2 || own.format_1_2};
  };
  check_downlink(check.In("initial_downlink_bwp"), serving.initial_downlink_bwp(),
                 InitialDownlinkBwp(cell), 0);
  for (int i = 0; i < downlinks.size() && check.ok(); ++i) {
    const v1::BwpDownlink& bwp = downlinks[i];
    check_downlink(check.At(kDownlinkBwps, i).In("bwp_dedicated"), bwp.bwp_dedicated(),
                   bwp.bwp_common(), static_cast<int>(bwp.bwp_id()));
  }
  CheckDedicated(in_uplink.In("initial_uplink_bwp"), uplink.initial_uplink_bwp(),
                 InitialUplinkBwp(cell), view, needs[0]);
  for (int i = 0; i < uplinks.size() && check.ok(); ++i) {
    const v1::BwpUplink& bwp = uplinks[i];
    const Check inner = in_uplink.At(kUplinkBwps, i);
    if (const v1::BwpDownlink* pair = FindById(downlinks, &v1::BwpDownlink::bwp_id, bwp.bwp_id())) {
      CheckPairedBwps(inner.In("bwp_common"), bwp.bwp_common().generic_parameters(),
                      pair->bwp_common().generic_parameters(), cell);
    }
    CheckDedicated(inner.In("bwp_dedicated"), bwp.bwp_dedicated(), bwp.bwp_common(), view,
                   needs[bwp.bwp_id()]);
  }
}

}  // namespace nrsched::config
