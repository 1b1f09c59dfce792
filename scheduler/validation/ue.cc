// A UE's identities, bearers and serving cells.

#include <algorithm>
#include <utility>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kMcsRntiField = "physical_cell_group_config.mcs_c_rnti";
constexpr const char* kCsRntiField = "physical_cell_group_config.cs_rnti";
constexpr const char* kSpCsiRntiField = "physical_cell_group_config.sp_csi_rnti";

// Takes the check of the UE.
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

void CheckServingCell(const ActiveChecks& checks, const UeView& view) {
  const v1::UeConfig& ue = view.ue();
  const v1::CellConfig& cell = view.cell();
  const v1::ServingCellConfig& serving = view.serving_cell();
  const Check& check = checks.serving;
  check.Range("csi_meas_config.report_trigger_size",
              serving.csi_meas_config().report_trigger_size(), 0, 6, "TS 38.331 CSI-MeasConfig");
  if (view.secondary()) {
    CheckSecondaryFields(check, view);
  } else {
    CheckCapabilityInCell(checks.ue.In("capability"), ue.capability(), cell);
    if (ue.starts_in_fallback()) CheckFallback(checks.ue, cell);
  }
  CheckServingLinks(check, view);
  if (serving.has_ssb_index()) {
    CheckSsbIndex(check, serving.ssb_index(), cell);
  } else if (IsFr2(cell) && SsbIndices(cell).size() > 1) {
    check.Present("ssb_index", false,
                  "in FR2 with several blocks in ssb_positions_in_burst; TS 38.214 5.1.5");
  }
  CheckRateMatching(check, serving, cell);
  CheckMobility(check, serving, cell);
  CheckBwpsOfUe(check, view);
  if (!check.ok()) return;
  CheckNtnAlignment(checks.ue, "mac_cell_group_config.time_alignment_timer",
                    ue.mac_cell_group_config().time_alignment_timer(), cell);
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

// Returns the occasions of the cell's random access.
std::vector<Signal> CheckAccessOf(const Check& check, const UeView& view) {
  const std::optional<phy::PrachPlan> plan = PrachPlanOf(view.cell());
  if (!plan) return {};
  CheckNoResponseRnti(check, view.ue(), *plan);
  return AccessSignalsOf(*plan, view.cell());
}

void CheckOnActiveBwps(const Check& check, CellList cells, const UeView& first) {
  const std::vector<Signal> access = CheckAccessOf(check, first);
  std::vector<UeView> views;
  for (const BwpPair bwps : ActiveBwps(first.ue(), first.cell(), first.place())) {
    views.emplace_back(first.ue(), cells, first.place(), bwps);
    CheckActiveBwps(check, views.back(), access);
    CheckReachable(check, views.back());
  }
  if (first.secondary()) return;
  CheckSpCsiRnti(check, first.ue());
  if (check.ok() && views.size() == 2)
    CheckBwpSwitch(ActiveChecksOf(check, first).serving, views[0], views[1]);
}

// Each step expects the steps before it to have passed on every cell.
void CheckUeInCells(const Check& check, const v1::UeConfig& ue, CellList cells) {
  const auto for_each_cell = [&](const auto& step) {
    for (int place = 0; place < ue.serving_cells_size() && check.ok(); ++place) {
      const UeView view(ue, cells, place);
      step(ActiveChecksOf(check, view), view);
    }
  };
  for_each_cell(CheckServingCell);
  for_each_cell(CheckPointCombinations);
  for_each_cell([](const ActiveChecks& checks, const UeView& view) {
    if (view.secondary()) {
      CheckSecondaryCell(checks, view);
      CheckCsiSettings(checks.serving.In("csi_meas_config", "TS 38.331 CSI-MeasConfig"), view);
      return;
    }
    CheckMulticast(checks, view);
    CheckCarrierSwitching(checks, view);
    CheckSetOfCells(checks, view);
  });
  for_each_cell(
      [&](const ActiveChecks&, const UeView& view) { CheckOnActiveBwps(check, cells, view); });
  for_each_cell(CheckPdcchBudget);
}

}  // namespace

void CheckFreeRnti(const Check& check, const char* field, uint32_t rnti,
                   const std::vector<uint32_t>& taken, const v1::CellConfig& cell) {
  if (!check.Range(field, rnti, 1, kMaxRnti, "TS 38.321 Table 7.1-1")) return;
  if (std::ranges::count(taken, rnti) > 0) {
    check.Fail(field, rnti, "other than every other RNTI of the configuration", "TS 38.321 7.1");
  }
  if (std::ranges::binary_search(ResponseRntis(cell), static_cast<Rnti>(rnti))) {
    check.Fail(field, rnti, "other than the RA-RNTIs and MsgB-RNTIs of rach_config_generic",
               "TS 38.321 5.1.3 and 7.1");
  }
}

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

  CheckServingCellList(check, ue, cells);
  if (check.ok()) CheckUeInCells(check, ue, cells);
}

}  // namespace nrsched::config
