// A UE's identities, bearers, serving cell and BWPs.

#include <algorithm>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kDownlinkBwps = "downlink_bwp_to_add_mod_list";
constexpr const char* kUplinkBwps = "uplink_bwp_to_add_mod_list";

// What the active BWPs need beyond being legal.
struct ActiveNeeds {
  bool active = false;
  bool non_fallback = false;
};

// Returns whether the BWP has a search space for formats 0_1 and 1_1.
bool CheckDedicated(const Check& check, const v1::BwpDownlinkDedicated& bwp,
                    const v1::BwpDownlinkCommon& common, const v1::CellConfig& cell, bool active) {
  if (!check.ok()) return false;
  CheckPdcch(check.In("pdcch_config", "TS 38.331 PDCCH-Config"), bwp.pdcch_config(), common, cell);
  if (bwp.has_pdsch_config()) {
    CheckPdsch(check.In("pdsch_config", "TS 38.331 PDSCH-Config"), bwp.pdsch_config(),
               ToPrbs(common.generic_parameters()), cell);
  }
  if (!check.ok() || !active) return false;
  const std::vector<SearchSpace> spaces = SearchSpacesOf(cell, common, bwp.pdcch_config());
  if (spaces.empty() || !spaces.front().common()) {
    check.Fail("pdcch_config.search_spaces_to_add_mod_list",
               absl::StrCat(bwp.pdcch_config().search_spaces_to_add_mod_list_size(),
                            " UE-specific search spaces"),
               "a list with a common one, as the active BWP has no other", "TS 38.213 12");
  }
  const bool non_fallback = !std::all_of(spaces.begin(), spaces.end(),
                                         [](const SearchSpace& space) { return space.fallback(); });
  if (non_fallback) {
    check.Present("pdsch_config", bwp.has_pdsch_config(),
                  "for DCI format 1_1; TS 38.212 7.3.1.2.2");
  }
  return non_fallback;
}

void CheckDedicated(const Check& check, const v1::BwpUplinkDedicated& bwp,
                    const v1::BwpUplinkCommon& common, const v1::UeConfig& ue,
                    const v1::CellConfig& cell, ActiveNeeds needs) {
  if (!check.ok()) return;
  const PrbInterval prbs = ToPrbs(common.generic_parameters());
  const Check in_pucch = check.In("pucch_config", "TS 38.331 PUCCH-Config");
  if (bwp.has_pucch_config()) CheckPucch(in_pucch, bwp.pucch_config(), prbs, cell);
  CheckSrs(check.In("srs_config", "TS 38.331 SRS-Config"), bwp.srs_config(), prbs, cell);
  if (check.ok() && bwp.has_pusch_config()) {
    CheckPusch(check.In("pusch_config", "TS 38.331 PUSCH-Config"), bwp, ue.capability(), cell);
  }
  if (!needs.active) return;
  if (!bwp.has_pucch_config()) {
    check.Unimplemented("pucch_config", "absent", "an active BWP with dedicated PUCCH resources");
  }
  if (!needs.non_fallback) return;
  check.Present("pusch_config", bwp.has_pusch_config(), "for DCI format 0_1; TS 38.212 7.3.1.1.2");
  in_pucch.Size("dl_data_to_ul_ack", bwp.pucch_config().dl_data_to_ul_ack_size(), 1, kMaxK1Values,
                "for DCI format 1_1; TS 38.213 9.2.3");
}

// The IDs and common parts of a list of BWPs, and the ID of the active one.
template <class Bwp>
void CheckBwpList(const Check& check, const char* field, const List<Bwp>& bwps,
                  const char* active_field, uint32_t active, const v1::CellConfig& cell) {
  std::set<uint32_t> ids;
  for (int i = 0; i < bwps.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i);
    inner.NewId("bwp_id", bwps[i].bwp_id(), 1, 4, ids);
    CheckBwp(inner.In("bwp_common"), bwps[i].bwp_common(), cell, /*initial=*/false);
  }
  if (active != 0) check.KnownId(active_field, active, ids, field);
  // With four others, the BWP indicator has no value for the initial BWP.
  if (active == 0 && bwps.size() == 4) {
    check.Fail(active_field, active, "1 to 4 with four dedicated BWPs", "TS 38.212 7.3.1.1.2");
  }
}

void CheckBwpsOfUe(const Check& check, const v1::UeConfig& ue, const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::ServingCellConfig& serving = ue.serving_cells(0);
  const v1::UplinkConfig& uplink = serving.uplink_config();
  const Check in_uplink = check.In("uplink_config");
  const List<v1::BwpDownlink>& downlinks = serving.downlink_bwp_to_add_mod_list();
  const List<v1::BwpUplink>& uplinks = uplink.uplink_bwp_to_add_mod_list();
  const uint32_t dl_id = serving.first_active_downlink_bwp_id();
  const uint32_t ul_id = uplink.first_active_uplink_bwp_id();
  CheckBwpList(check, kDownlinkBwps, downlinks, "first_active_downlink_bwp_id", dl_id, cell);
  CheckBwpList(in_uplink, kUplinkBwps, uplinks, "first_active_uplink_bwp_id", ul_id, cell);
  if (common.has_tdd_ul_dl_configuration_common() && ul_id != dl_id) {
    in_uplink.Fail("first_active_uplink_bwp_id", ul_id,
                   absl::StrCat("the downlink's ", dl_id, " in unpaired spectrum"), "TS 38.213 12");
  }

  bool non_fallback =
      CheckDedicated(check.In("initial_downlink_bwp"), serving.initial_downlink_bwp(),
                     common.downlink_config_common().initial_downlink_bwp(), cell, dl_id == 0);
  for (int i = 0; i < downlinks.size() && check.ok(); ++i) {
    const v1::BwpDownlink& bwp = downlinks[i];
    non_fallback |=
        CheckDedicated(check.At(kDownlinkBwps, i).In("bwp_dedicated"), bwp.bwp_dedicated(),
                       bwp.bwp_common(), cell, bwp.bwp_id() == dl_id);
  }
  CheckDedicated(in_uplink.In("initial_uplink_bwp"), uplink.initial_uplink_bwp(),
                 common.uplink_config_common().initial_uplink_bwp(), ue, cell,
                 {ul_id == 0, non_fallback});
  for (int i = 0; i < uplinks.size() && check.ok(); ++i) {
    const v1::BwpUplink& bwp = uplinks[i];
    const Check inner = in_uplink.At(kUplinkBwps, i);
    if (const v1::BwpDownlink* pair = FindById(downlinks, &v1::BwpDownlink::bwp_id, bwp.bwp_id())) {
      CheckPairedBwps(inner.In("bwp_common"), bwp.bwp_common().generic_parameters(),
                      pair->bwp_common().generic_parameters(), cell);
    }
    CheckDedicated(inner.In("bwp_dedicated"), bwp.bwp_dedicated(), bwp.bwp_common(), ue, cell,
                   {bwp.bwp_id() == ul_id, non_fallback});
  }
}

void CheckServingCell(const Check& check, const v1::UeConfig& ue, const v1::CellConfig& cell) {
  const v1::ServingCellConfig& serving = ue.serving_cells(0);
  const v1::PdschServingCellConfig& pdsch = serving.pdsch_serving_cell_config();
  const Check inner = check.In("pdsch_serving_cell_config", "TS 38.331 PDSCH-ServingCellConfig");
  inner.OneOf("x_overhead", pdsch.x_overhead(), kXOverheads);
  if (pdsch.nrof_harq_processes_for_pdsch() != 0) {
    inner.OneOf("nrof_harq_processes_for_pdsch", pdsch.nrof_harq_processes_for_pdsch(),
                kDownlinkHarqProcesses);
  }
  inner.Range("max_mimo_layers", pdsch.max_mimo_layers(), 0,
              ue.capability().max_number_mimo_layers_pdsch(),
              "the UE's capability; TS 38.306 4.2.7");
  check.OneOf("uplink_config.pusch_serving_cell_config.x_overhead",
              serving.uplink_config().pusch_serving_cell_config().x_overhead(), kXOverheads,
              "TS 38.331 PUSCH-ServingCellConfig");
  CheckBwpsOfUe(check, ue, cell);
  if (check.ok()) {
    CheckCsiMeas(check.In("csi_meas_config", "TS 38.331 CSI-MeasConfig"), UeView(ue, cell));
  }
}

}  // namespace

void CheckRntis(const Check& check, uint32_t rnti, const char* mcs_field, uint32_t mcs_c_rnti) {
  const char* clause = "TS 38.321 Table 7.1-1";
  check.Range("rnti", rnti, 1, kMaxRnti, clause);
  check.Range(mcs_field, mcs_c_rnti, 0, kMaxRnti, clause);
  if (mcs_c_rnti == rnti) check.Fail(mcs_field, rnti, "other than the C-RNTI", "TS 38.214 5.1.3.1");
}

void CheckBearers(const Check& check, const char* field, const List<v1::RlcBearerConfig>& bearers) {
  std::set<uint32_t> ids;
  uint32_t slice = 0;
  for (int i = 0; i < bearers.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, "TS 38.331 RLC-BearerConfig");
    inner.NewId("logical_channel_identity", bearers[i].logical_channel_identity(), 1, 32, ids);
    const v1::LogicalChannelConfig& channel = bearers[i].mac_logical_channel_config();
    const Check in_channel =
        inner.In("mac_logical_channel_config", "TS 38.331 LogicalChannelConfig");
    in_channel.Range("priority", channel.priority(), 1, 16);
    in_channel.Range("logical_channel_group", channel.logical_channel_group(), 0, 7);
    CheckBearerQos(inner, bearers[i], slice);
  }
}

void CheckUe(const Check& check, const v1::UeConfig& ue,
             std::span<const v1::CellConfig* const> cells) {
  const v1::PhysicalCellGroupConfig& group = ue.physical_cell_group_config();
  CheckRntis(check, ue.rnti(), "physical_cell_group_config.mcs_c_rnti", group.mcs_c_rnti());
  check.In("physical_cell_group_config", "TS 38.331 PhysicalCellGroupConfig")
      .Enum("pdsch_harq_ack_codebook", group.pdsch_harq_ack_codebook(),
            v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC, v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC);
  const v1::UeCapability& capability = ue.capability();
  const Check inner = check.In("capability", "TS 38.306 4.2.7");
  inner.Range("max_number_mimo_layers_pdsch", capability.max_number_mimo_layers_pdsch(), 1, 4, "");
  inner.Range("max_number_mimo_layers_cb_pusch", capability.max_number_mimo_layers_cb_pusch(), 1,
              4);
  inner.Enum("pusch_trans_coherence", capability.pusch_trans_coherence(),
             v1::CODEBOOK_SUBSET_UNSPECIFIED, v1::CodebookSubset_MAX);
  CheckBearers(check, "rlc_bearer_to_add_mod_list", ue.rlc_bearer_to_add_mod_list());

  if (ue.serving_cells_size() > 1) {
    check.Unimplemented("serving_cells", absl::StrCat("a list of ", ue.serving_cells_size()),
                        "one serving cell");
  }
  check.Size("serving_cells", ue.serving_cells_size(), 1, 1);
  if (!check.ok()) return;
  const Check in_serving = check.At("serving_cells", 0, "TS 38.331 ServingCellConfig");
  const uint32_t cell_id = ue.serving_cells(0).cell_id();
  if (const auto cell = std::ranges::find(cells, cell_id, &v1::CellConfig::cell_id);
      cell != cells.end()) {
    CheckServingCell(in_serving, ue, **cell);
  } else {
    in_serving.Fail("cell_id", cell_id, "the ID of one of the scheduler's cells", "");
  }
}

}  // namespace nrsched::config
