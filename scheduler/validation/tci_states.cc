// A UE's TCI states, the beams that they stand for, and the CSI reports on those.

#include <algorithm>

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kTciClause = "TS 38.214 5.1.5";
constexpr const char* kUlStates = "ul_tci_state_list";
constexpr const char* kUnifiedType = "mimo_param.unified_tci_state_type";
constexpr const char* kSelectionField = "tci_selection_present_in_dci";

// `field` of state `position` of a list puts it on `beam`.
void CheckStateBeam(const Check& check, const char* field, uint32_t value, int position, int beam,
                    const UeView& view) {
  const v1::CellConfig& cell = view.cell();
  const std::string text = absl::StrCat(value, ", on the beam of SSB ", beam);
  const int own = view.Beam();
  if (position == 0) {
    if (beam == own) return;
    check.Unimplemented(field, text,
                        absl::StrCat("a first state on that of the UE's ssb_index, ", own, ","));
  } else if (TrpOf(cell, beam) == TrpOf(cell, own)) {
    check.Unimplemented(
        field, text,
        absl::StrCat("a second state that second_trp_ssb_indices puts on another TRP than SSB ",
                     own));
  } else if (IsFr2(cell) && PlaceOnTrp(cell, beam) != PlaceOnTrp(cell, own)) {
    check.Unimplemented(
        field, text,
        absl::StrCat("a beam with the place of SSB ", own, " among those of its TRP, in FR2,"));
  }
}

void CheckStateCount(const Check& check, const char* field, int size, int legal) {
  if (check.Size(field, size, 0, legal) && size > 2) {
    check.Unimplemented(field, absl::StrCat("a list of ", size), "a list of up to 2");
  }
}

// Takes the check of PdschConfig.
void CheckStateList(const Check& check, const char* field, const List<v1::TciState>& states,
                    const UeView& view) {
  CheckStateCount(check, field, states.size(), 128);
  std::set<uint32_t> ids;
  for (int i = 0; i < states.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, "TS 38.331 TCI-State");
    inner.NewId("tci_state_id", states[i].tci_state_id(), 0, 127, ids);
    if (states[i].qcl_type_d() && !IsFr2(view.cell())) {
      inner.Fail("qcl_type_d", "true", "false in FR1", kTciClause);
    } else if (!states[i].qcl_type_d() && IsFr2(view.cell())) {
      inner.Unimplemented("qcl_type_d", "false", "a state with Type D in FR2");
    }
    const v1::NzpCsiRsResource* signal =
        FindById(view.serving_cell().csi_meas_config().nzp_csi_rs_resource_to_add_mod_list(),
                 &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, states[i].csi_rs());
    if (signal == nullptr) {
      inner.Fail("csi_rs", states[i].csi_rs(),
                 "the ID of an entry of csi_meas_config.nzp_csi_rs_resource_to_add_mod_list");
      return;
    }
    CheckStateBeam(inner, "csi_rs", states[i].csi_rs(), i, BeamOf(*signal, view.cell()), view);
  }
}

// Takes the check of BwpUplinkDedicated.
void CheckUplinkStates(const Check& check, const UeView& view) {
  const List<v1::TciUlState>& states = view.uplink().dedicated->ul_tci_state_list();
  const bool separate = view.serving_cell().mimo_param().unified_tci_state_type() ==
                        v1::UNIFIED_TCI_STATE_TYPE_SEPARATE;
  check.Present(kUlStates, !states.empty() || !separate,
                "with separate unified states; TS 38.331 ServingCellConfig");
  check.Absent(kUlStates, !states.empty() && !separate,
               absl::StrCat("unless ", kUnifiedType, " is separate"),
               "TS 38.331 ServingCellConfig");
  CheckStateCount(check, kUlStates, states.size(), 64);
  const std::vector<TciBeam> downlink = view.TciStates();
  std::set<uint32_t> ids;
  for (int i = 0; i < states.size() && check.ok(); ++i) {
    const Check inner = check.At(kUlStates, i, "TS 38.331 TCI-UL-State");
    inner.NewId("tci_ul_state_id", states[i].tci_ul_state_id(), 0, 63, ids);
    const uint32_t beam = states[i].ssb_index();
    CheckSsbIndex(inner, beam, view.cell());
    if (i >= std::ssize(downlink) || static_cast<int>(beam) != downlink[i].ssb_index) {
      inner.Unimplemented("ssb_index", beam,
                          absl::StrCat("the beam of ", kUnifiedStates, "[", i, "]"));
    }
  }
}

void CheckUnified(const ActiveChecks& checks, const UeView& view) {
  const v1::MultiTrpCapability& capability = view.ue().capability().multi_trp();
  const v1::UnifiedTciStateType type = view.serving_cell().mimo_param().unified_tci_state_type();
  const v1::PdschConfig& pdsch = view.pdsch();
  const Check in_pdsch = checks.downlink.In("pdsch_config", "TS 38.331 PDSCH-Config");
  const bool unified = !pdsch.dl_or_joint_tci_state_list().empty();
  checks.serving.Enum(kUnifiedType, type, v1::UNIFIED_TCI_STATE_TYPE_UNSPECIFIED,
                      v1::UnifiedTciStateType_MAX);
  in_pdsch.Absent(kTciStates, unified && !pdsch.tci_states_to_add_mod_list().empty(),
                  absl::StrCat("with ", kUnifiedStates), kTciClause);
  in_pdsch.Absent(kUnifiedStates, unified && type == 0, absl::StrCat("without ", kUnifiedType));
  checks.serving.Absent(kUnifiedType, type != 0 && !unified,
                        absl::StrCat("without ", kUnifiedStates));
  if (unified) {
    if (std::ranges::count(capability.unified_tci_state_types(), type) == 0) {
      checks.serving.Fail(kUnifiedType, v1::UnifiedTciStateType_Name(type),
                          "one of capability.multi_trp.unified_tci_state_types", "TS 38.306 4.2.7");
    }
    in_pdsch.Present("beam_app_time", pdsch.beam_app_time() != 0,
                     "with unified states; TS 38.214 5.1.5");
  } else {
    in_pdsch.Absent("beam_app_time", pdsch.beam_app_time() != 0,
                    absl::StrCat("without ", kUnifiedStates));
  }
  if (!view.downlink().dedicated->tci_selection_present_in_dci()) return;
  checks.downlink.Absent(kSelectionField, pdsch.dl_or_joint_tci_state_list_size() < 2,
                         absl::StrCat("without two entries in ", kUnifiedStates), kTciClause);
  if (type != v1::UNIFIED_TCI_STATE_TYPE_JOINT) {
    checks.downlink.Unimplemented(kSelectionField, "true",
                                  absl::StrCat("a selection with a joint ", kUnifiedType));
  }
  CheckCapable(checks.downlink, kSelectionField, capability.two_indicated_tci_states(),
               "multi_trp.two_indicated_tci_states");
  checks.downlink.Absent(kSelectionField, !view.Monitors(DciFormat::kFormat1_1),
                         "without a search_space_type for DCI format 1_1", "TS 38.212 7.3.1.2.2");
}

void CheckDefaultStates(const Check& check, const UeView& view) {
  const char* field = "enable_two_default_tci_states";
  if (!view.serving_cell().enable_two_default_tci_states()) return;
  check.Absent(field, !IsFr2(view.cell()), "in FR1", "TS 38.306 4.2.7.2");
  check.Absent(field, view.pdsch().tci_states_to_add_mod_list_size() < 2,
               absl::StrCat("without two entries in ", kTciStates), kTciClause);
  CheckCapable(check, field, view.ue().capability().multi_trp().default_qcl_two_tci(),
               "multi_trp.default_qcl_two_tci");
}

// Takes the check of CsiMeasConfig.
void CheckReportsOfBeams(const Check& check, const UeView& view) {
  const std::vector<ReportSetting> reports = view.CsiReports();
  const std::vector<TciBeam> states = view.TciStates();
  for (int i = 0; i < std::ssize(reports); ++i) {
    const ReportSetting& report = reports[i];
    const Check inner = check.At(kCsiReports, i);
    const int beam = report.beams[0];
    if (std::ranges::count(states, beam, &TciBeam::ssb_index) == 0) {
      inner.Unimplemented("resources_for_channel_measurement",
                          absl::StrCat(report.message->resources_for_channel_measurement(),
                                       ", on the beam of SSB ", beam),
                          "a CSI-RS on that of a TCI state");
    }
    if (!report.on_pucch() && (view.PuschSrsSets().size() < 2 || beam != view.Beam())) {
      inner.Unimplemented(ReportTypeField(*report.message), "present with TCI states",
                          "such a report on the UE's own beam, with two SRS resource sets,");
    }
  }
  if (states.size() < 2) return;
  for (const TciBeam state : states) {
    if (std::ranges::any_of(reports, [&](const ReportSetting& report) {
          return report.on_pucch() && report.beams[0] == state.ssb_index;
        })) {
      continue;
    }
    check.Unimplemented(
        kCsiReports,
        absl::StrCat("a list without a periodic report on the beam of SSB ", state.ssb_index),
        "one with such a report for each TCI state");
  }
}

}  // namespace

bool CheckTwoStates(const Check& check, std::string_view field, const UeView& view) {
  check.Absent(field, view.TciStates().size() < 2,
               absl::StrCat("without two entries in ", kTciStates, " or ", kUnifiedStates),
               kTciClause);
  if (!view.pdsch().dl_or_joint_tci_state_list().empty() &&
      !view.downlink().dedicated->tci_selection_present_in_dci()) {
    check.Unimplemented(field, "present with unified states",
                        absl::StrCat("its use with ", kSelectionField));
  }
  return check.ok();
}

void CheckTciStates(const ActiveChecks& checks, const UeView& view) {
  const v1::PdschConfig& pdsch = view.pdsch();
  if (HasTciStates(pdsch)) {
    if (!view.serving_cell().has_ssb_index()) {
      checks.serving.Unimplemented("ssb_index", "absent",
                                   "a UE with TCI states that names its own beam");
    }
    checks.ue.Present(
        "capability.multi_trp.time_duration_for_qcl",
        !IsFr2(view.cell()) || view.ue().capability().multi_trp().time_duration_for_qcl() != 0,
        "with TCI states in FR2; TS 38.306 4.2.7.5");
  }
  CheckUnified(checks, view);
  const Check in_pdsch = checks.downlink.In("pdsch_config", "TS 38.331 PDSCH-Config");
  CheckStateList(in_pdsch, kTciStates, pdsch.tci_states_to_add_mod_list(), view);
  CheckStateList(in_pdsch, kUnifiedStates, pdsch.dl_or_joint_tci_state_list(), view);
  if (checks.ue.ok()) CheckUplinkStates(checks.uplink, view);
  CheckDefaultStates(checks.serving, view);
}

void CheckBeamMeasurements(const ActiveChecks& checks, const UeView& view) {
  const v1::PdschConfig& pdsch = view.pdsch();
  if (!HasTciStates(pdsch)) return;
  CheckReportsOfBeams(checks.serving.In("csi_meas_config"), view);
  std::set<uint32_t> sources;
  for (const ReportSetting& report : view.CsiReports()) {
    sources.insert(report.channels[0]->nzp_csi_rs_resource_id());
  }
  for (const TrsBurst& burst : view.Trs()) {
    for (const v1::NzpCsiRsResource* member : burst)
      sources.insert(member->nzp_csi_rs_resource_id());
  }
  const bool unified = pdsch.tci_states_to_add_mod_list().empty();
  const List<v1::TciState>& states =
      unified ? pdsch.dl_or_joint_tci_state_list() : pdsch.tci_states_to_add_mod_list();
  for (int i = 0; i < states.size(); ++i) {
    if (sources.contains(states[i].csi_rs())) continue;
    checks.downlink.In("pdsch_config")
        .At(unified ? kUnifiedStates : kTciStates, i)
        .Unimplemented("csi_rs", states[i].csi_rs(),
                       "a CSI-RS that is in a set with trs_info or has a report of CQI");
  }
}

}  // namespace nrsched::config
