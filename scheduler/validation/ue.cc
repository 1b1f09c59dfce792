// A UE's identities, bearers and serving cell.

#include <algorithm>
#include <utility>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kMcsRntiField = "physical_cell_group_config.mcs_c_rnti";
constexpr const char* kCsRntiField = "physical_cell_group_config.cs_rnti";
constexpr const char* kSpCsiRntiField = "physical_cell_group_config.sp_csi_rnti";

void CheckServingCell(const Check& check, const v1::UeConfig& ue, const v1::CellConfig& cell) {
  const v1::ServingCellConfig& serving = ue.serving_cells(0);
  CheckServingLinks(check, ue, cell);
  if (serving.has_ssb_index()) {
    CheckSsbIndex(check, serving.ssb_index(), cell);
  } else if (IsFr2(cell) && SsbIndices(cell).size() > 1) {
    check.Present("ssb_index", false,
                  "in FR2 with several blocks in ssb_positions_in_burst; TS 38.214 5.1.5");
  }
  CheckRateMatching(check, serving, cell);
  CheckMobility(check, serving, cell);
  CheckBwpsOfUe(check, ue, cell);
}

// The rest take the check of the UE.
void CheckSpCsiRnti(const Check& check, const v1::UeConfig& ue) {
  const v1::PhysicalCellGroupConfig& group = ue.physical_cell_group_config();
  const uint32_t rnti = group.sp_csi_rnti();
  check.Range(kSpCsiRntiField, rnti, 0, kMaxRnti, "TS 38.321 Table 7.1-1");
  if (rnti != 0 && (rnti == ue.rnti() || rnti == group.mcs_c_rnti() || rnti == group.cs_rnti())) {
    check.Fail(kSpCsiRntiField, rnti, "other than rnti, mcs_c_rnti and cs_rnti", "TS 38.321 7.1");
  }
  const bool needed =
      std::ranges::any_of(ue.serving_cells(0).csi_meas_config().csi_report_config_to_add_mod_list(),
                          &v1::CsiReportConfig::has_semi_persistent_on_pusch);
  check.Present(kSpCsiRntiField, rnti != 0 || !needed,
                "with a report that is semi_persistent_on_pusch; TS 38.214 5.2.1.5.2");
  check.Absent(kSpCsiRntiField, rnti != 0 && !needed,
               "without a report that is semi_persistent_on_pusch");
}

void CheckFallback(const Check& check, const v1::CellConfig& cell) {
  const char* field = "starts_in_fallback";
  if (InitialDownlinkBwp(cell).pdcch_config_common().common_search_space_list().empty()) {
    check.Fail(field, "true", "false in a cell whose initial BWP has no common_search_space_list",
               "TS 38.213 10.1");
  }
  if (!InitialUplinkBwp(cell).has_pucch_config_common()) {
    check.Fail(field, "true", "false in a cell without pucch_config_common", "TS 38.213 9.2.1");
  }
}

void CheckNoResponseRnti(const Check& check, const v1::UeConfig& ue, const phy::PrachPlan& plan) {
  const std::vector<Rnti> taken = ResponseRntis(plan);
  for (const auto& [field, rnti] :
       {std::pair("rnti", ue.rnti()),
        std::pair(kMcsRntiField, ue.physical_cell_group_config().mcs_c_rnti()),
        std::pair(kCsRntiField, ue.physical_cell_group_config().cs_rnti()),
        std::pair(kSpCsiRntiField, ue.physical_cell_group_config().sp_csi_rnti())}) {
    if (!std::ranges::binary_search(taken, static_cast<Rnti>(rnti))) continue;
    check.Fail(field, rnti, "other than the RA-RNTIs and MsgB-RNTIs of rach_config_generic",
               "TS 38.321 5.1.3 and 7.1");
  }
}

void CheckUeInCell(const Check& check, const Check& in_serving, const v1::UeConfig& ue,
                   const v1::CellConfig& cell) {
  CheckCapabilityInCell(check.In("capability"), ue.capability(), cell);
  if (ue.starts_in_fallback()) CheckFallback(check, cell);
  CheckServingCell(in_serving, ue, cell);
  if (check.ok())
    CheckNtnAlignment(check, "mac_cell_group_config.time_alignment_timer",
                      ue.mac_cell_group_config().time_alignment_timer(), cell);
  if (!check.ok()) return;

  std::vector<Signal> access;
  if (const std::optional<phy::PrachPlan> plan = PrachPlanOf(cell)) {
    CheckNoResponseRnti(check, ue, *plan);
    access = AccessSignalsOf(*plan, cell);
  }
  std::vector<UeView> views;
  for (const BwpPair bwps : ActiveBwps(ue, cell)) {
    views.emplace_back(ue, cell, bwps);
    CheckActiveBwps(check, in_serving, views.back(), access);
    CheckReachable(check, views.back());
  }
  CheckSpCsiRnti(check, ue);
  if (check.ok() && views.size() == 2) CheckBwpSwitch(in_serving, views[0], views[1]);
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
  CheckRntis(check, ue.rnti(), kMcsRntiField, group.mcs_c_rnti());
  check.Range(kCsRntiField, group.cs_rnti(), 0, kMaxRnti, "TS 38.321 Table 7.1-1");
  if (group.cs_rnti() != 0 &&
      (group.cs_rnti() == ue.rnti() || group.cs_rnti() == group.mcs_c_rnti())) {
    check.Fail(kCsRntiField, group.cs_rnti(), "other than rnti and mcs_c_rnti", "TS 38.321 7.1");
  }
  check.In("physical_cell_group_config", "TS 38.331 PhysicalCellGroupConfig")
      .Enum("pdsch_harq_ack_codebook", group.pdsch_harq_ack_codebook(),
            v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC, v1::PdschHarqAckCodebook_MAX);
  CheckCapability(check.In("capability", "TS 38.306 4.2.7"), ue.capability());
  CheckTimers(check, ue);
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
    CheckUeInCell(check, in_serving, ue, **cell);
  } else {
    in_serving.Fail("cell_id", cell_id, "the ID of one of the scheduler's cells", "");
  }
}

}  // namespace nrsched::config
