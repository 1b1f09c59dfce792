#include "tools/simulator/scenario/validation.h"

#include <cstdint>
#include <utility>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario/cell_plan.h"
#include "tools/simulator/scenario/fields.h"
#include "tools/simulator/scenario/layout.h"
#include "tools/simulator/scenario/logs.h"
#include "tools/simulator/scenario/multi_point_checks.h"

namespace nrsched::sim {
namespace {

constexpr int kMaxUesInScenario = 65519;  // As many as there are C-RNTIs.

void CheckSnr(const v1::SnrPlacement& snr, const Fields& f) {
  f.Ends("dl_db", snr.dl_db(), -30, 60);
  f.Ends("ul_db", snr.ul_db(), -30, 60);
  f.RangeIf(snr.has_ul_power_limit_prbs(), "ul_power_limit_prbs", snr.ul_power_limit_prbs(), 1,
            275);
}

void CheckDistance(const v1::DistancePlacement& d, const Fields& f) {
  f.Require(!d.meters().empty(), "meters", " is absent; allowed: 10 to 5000");
  f.Ends("meters", d.meters(), 10, 5000);
  f.Enum("model", d.model(), v1::PathLossModel_MAX);
  f.RangeIf(d.has_carrier_ghz(), "carrier_ghz", d.carrier_ghz(), 0.5, 100);
  f.Range("extra_loss_db", d.extra_loss_db(), -50, 100);
  f.RangeIf(d.has_cell_power_dbm(), "cell_power_dbm", d.cell_power_dbm(), -10, 70);
  f.RangeIf(d.has_ue_power_dbm(), "ue_power_dbm", d.ue_power_dbm(), -10, 40);
  f.RangeIf(d.has_ul_target_snr_db(), "ul_target_snr_db", d.ul_target_snr_db(), -30, 60);
}

void CheckFading(const v1::Fading& fading, const Fields& f) {
  f.Enum("model", fading.model(), v1::FadingModel_MAX);
  f.Enum("correlation", fading.correlation(), v1::AntennaCorrelation_MAX);
  f.RangeIf(fading.has_delay_spread_ns(), "delay_spread_ns", fading.delay_spread_ns(), 1, 1000);
  f.RangeIf(fading.has_max_doppler_hz(), "max_doppler_hz", fading.max_doppler_hz(), 0, 2000);
  f.Require(
      !fading.has_delay_spread_ns() || fading.model() >= v1::FADING_MODEL_TDL_A, "delay_spread_ns",
      absl::StrCat(" is ", fading.delay_spread_ns(), "; allowed only with a TDL or CDL model"));
  const bool fades = fading.model() >= v1::FADING_MODEL_FLAT;
  f.Require(
      !fading.has_max_doppler_hz() || fades, "max_doppler_hz",
      absl::StrCat(" is ", fading.max_doppler_hz(), "; allowed only with a model that fades"));
  f.Require(fading.correlation() == v1::ANTENNA_CORRELATION_UNSPECIFIED || fades, "correlation",
            absl::StrCat(" is ", v1::AntennaCorrelation_Name(fading.correlation()),
                         "; allowed only with a model that fades"));
  const bool spatial = fading.model() >= v1::FADING_MODEL_CDL_A;
  f.Require(fading.correlation() == v1::ANTENNA_CORRELATION_UNSPECIFIED || !spatial, "correlation",
            absl::StrCat(" is ", v1::AntennaCorrelation_Name(fading.correlation()),
                         "; not allowed with a CDL model, whose angles give it"));
  f.Ends("azimuth_deg", fading.azimuth_deg(), -90, 90);
  f.RangeIf(fading.has_azimuth_spread_deg(), "azimuth_spread_deg", fading.azimuth_spread_deg(), 1,
            90);
  f.Require(spatial || (fading.azimuth_deg().empty() && !fading.has_azimuth_spread_deg()),
            fading.azimuth_deg().empty() ? "azimuth_spread_deg" : "azimuth_deg",
            " is present; allowed only with a CDL model");
}

void CheckFaults(const v1::UeFaults& faults, const Fields& f) {
  f.Range("fixed_cqi", faults.fixed_cqi(), 0, 15);
  f.RangeIf(faults.has_fixed_rank(), "fixed_rank", faults.fixed_rank(), 1, 8);
  for (const auto& [field, chance] : {std::pair("pdcch_loss", faults.pdcch_loss()),
                                      {"pucch_loss", faults.pucch_loss()},
                                      {"preamble_loss", faults.preamble_loss()},
                                      {"msg_a_loss", faults.msg_a_loss()},
                                      {"rar_loss", faults.rar_loss()},
                                      {"msg3_loss", faults.msg3_loss()},
                                      {"msg4_loss", faults.msg4_loss()},
                                      {"bwp_switch_loss", faults.bwp_switch_loss()},
                                      {"feedback_loss", faults.feedback_loss()},
                                      {"malformed_csi", faults.malformed_csi()}}) {
    f.Range(field, chance, 0, 1);
  }
  f.Range("failed_msg4s", faults.failed_msg4s(), 0, 1000);
  for (int i = 0; i < faults.feedback_gaps_size(); ++i) {
    f.In("feedback_gaps", i).StepSlot(faults.feedback_gaps(), i);
    f.In("feedback_gaps", i).Range("reports", faults.feedback_gaps(i).reports(), 1, 1e6);
  }
}

void CheckConnection(const v1::Connection& c, const Fields& f) {
  f.RangeIf(c.has_preamble_trans_max(), "preamble_trans_max", c.preamble_trans_max(), 3, 200);
  f.RangeIf(c.has_msg_a_trans_max(), "msg_a_trans_max", c.msg_a_trans_max(), 1, 200);
  f.Require(!c.has_msg_a_trans_max() || c.two_step(), "msg_a_trans_max",
            absl::StrCat(" is ", c.msg_a_trans_max(), "; allowed only with two_step"));
  if (c.has_sr_trans_max()) f.OneOf("sr_trans_max", c.sr_trans_max(), {4, 8, 16, 32, 64});
  f.Range("processing_delay_ms", c.processing_delay_ms(), 0, 100);
  f.RangeIf(c.has_release_after_ms(), "release_after_ms", c.release_after_ms(), 10, 1e6);
  if (c.paging_cycle() != 0) f.OneOf("paging_cycle", c.paging_cycle(), {32, 64, 128, 256});
}

// When the UEs of a group come, change and go.
void CheckTimes(const v1::UeGroup& group, bool explicit_cell, const Fields& f) {
  f.Range("join_slot", group.join_slot(), 0, kMaxSlots - 1);
  f.Range("join_spread_slots", group.join_spread_slots(), 0, kMaxSlots - group.join_slot());
  const auto last_join = static_cast<double>(JoinSlot(group, CountOf(group) - 1));
  if (group.has_leave_slot()) {
    f.Range("leave_slot", group.leave_slot(), last_join + 1, kMaxSlots,
            ", after the last UE has joined");
  }
  for (int i = 0; i < group.reconfiguration_steps_size(); ++i) {
    const v1::ReconfigurationStep& step = group.reconfiguration_steps(i);
    const Fields s = f.In("reconfiguration_steps", i);
    s.StepSlot(group.reconfiguration_steps(), i, last_join);
    s.Require(!group.has_leave_slot() || step.slot() < group.leave_slot(), "slot",
              absl::StrCat(" is ", step.slot(), "; allowed: before leave_slot"));
    s.Require(!step.has_config() || explicit_cell, "config",
              " is present; a cell that is given by a profile takes only UE profiles");
    s.Require(!step.has_profile() || !explicit_cell, "profile",
              " is present; a cell that is given by config takes only UE configs");
  }
  for (int i = 0; i < group.beam_steps_size(); ++i)
    f.In("beam_steps", i).StepSlot(group.beam_steps(), i);
  f.Require(group.beam_steps().empty() || group.reconfiguration_steps().empty(), "beam_steps[0]",
            " is present; allowed only without reconfiguration_steps");
}

void CheckFlow(const v1::Flow& flow, const Fields& f) {
  f.Require(flow.kind_case() != v1::Flow::KIND_NOT_SET, "kind",
            " is absent; allowed: full_buffer, files, periodic or packets");
  if (flow.has_packets()) CheckLog(flow.packets().log(), f.In("packets").In("log"));
  if (flow.has_files()) {
    f.In("files").Range("bytes", flow.files().bytes(), 1, 1e9);
    f.In("files").Range("per_second", flow.files().per_second(), 0.001, 10000);
  }
  if (flow.has_periodic()) {
    f.In("periodic").Range("bytes", flow.periodic().bytes(), 1, 1e9);
    f.In("periodic").Range("period_ms", flow.periodic().period_ms(), 0.1, 1e6);
    if (flow.periodic().mean_talk_ms() != 0 || flow.periodic().mean_silence_ms() != 0) {
      f.In("periodic")
          .Range("mean_talk_ms", flow.periodic().mean_talk_ms(), 1, 1e6, ", with mean_silence_ms");
      f.In("periodic")
          .Range("mean_silence_ms", flow.periodic().mean_silence_ms(), 1, 1e6,
                 ", with mean_talk_ms");
    }
  }
  f.Require(!flow.discard_late() || !flow.has_full_buffer(), "discard_late",
            " is true; allowed only with files, periodic or packets");
  f.Range("start_slot", flow.start_slot(), 0, kMaxSlots - 1);
  if (flow.has_stop_slot()) {
    f.Range("stop_slot", flow.stop_slot(), flow.start_slot() + 1.0, kMaxSlots,
            ", after start_slot");
  }
}

void CheckGroup(const v1::UeGroup& group, bool explicit_cell, const Fields& f) {
  f.RangeIf(group.has_count(), "count", group.count(), 1, 4096);
  if (explicit_cell && !group.listens_only()) {
    f.Require(group.has_config(), "config", " is absent; a cell that is given by config needs it");
    f.Require(!group.has_count() || group.count() == 1, "count",
              absl::StrCat(" is ", group.count(), "; allowed with config: 1"));
  } else if (!explicit_cell) {
    f.Require(!group.has_config(), "config",
              " is present; a cell that is given by a profile takes only UE profiles");
  }
  f.RangeIf(group.has_rx_antennas(), "rx_antennas", group.rx_antennas(), 1, 8);
  CheckSnr(group.snr(), f.In("snr"));
  if (group.has_distance()) CheckDistance(group.distance(), f.In("distance"));
  if (group.has_channel_log()) CheckChannelLog(group.channel_log(), f.In("channel_log"));
  for (int i = 0; i < group.snr_steps_size(); ++i) {
    const v1::SnrStep& step = group.snr_steps(i);
    const Fields s = f.In("snr_steps", i);
    s.StepSlot(group.snr_steps(), i);
    s.Range("dl_offset_db", step.dl_offset_db(), -100, 100);
    s.Range("ul_offset_db", step.ul_offset_db(), -100, 100);
  }
  CheckFading(group.fading(), f.In("fading"));
  CheckFaults(group.faults(), f.In("faults"));
  for (int i = 0; i < group.downlink_size(); ++i) CheckFlow(group.downlink(i), f.In("downlink", i));
  for (int i = 0; i < group.uplink_size(); ++i) CheckFlow(group.uplink(i), f.In("uplink", i));
  CheckTimes(group, explicit_cell, f);
  CheckConnection(group.connection(), f.In("connection"));
  f.In("timing").Range("initial_offset_ns", group.timing().initial_offset_ns(), -1e4, 1e4);
  f.In("timing").Range("ns_per_second", group.timing().ns_per_second(), -1e5, 1e5);
  if (group.phr_period_ms() != 0) {
    f.OneOf("phr_period_ms", group.phr_period_ms(), {10, 20, 50, 100, 200, 500, 1000});
  }
}

void CheckInterference(const v1::Interference& interference, const Fields& f) {
  f.Range("probability", interference.probability(), 0, 1);
  f.Range("symbols", interference.symbols(), 1, 12);
  f.Range("dl_noise_rise_db", interference.dl_noise_rise_db(), 0, 60);
  f.Range("ul_noise_rise_db", interference.ul_noise_rise_db(), 0, 60);
}

void CheckSession(const v1::Session& session, const Fields& f) {
  f.Require(!session.flow().has_packets(), "flow.packets",
            " is present; allowed in a session: full_buffer, files or periodic");
  CheckFlow(session.flow(), f.In("flow"));
  f.Require(session.flow().logical_channel() == 0, "flow.logical_channel",
            absl::StrCat(" is ", session.flow().logical_channel(),
                         "; allowed: none, as the session has its own"));
  f.RangeIf(session.has_delay_budget_ms(), "delay_budget_ms", session.delay_budget_ms(), 0.1, 1e5);
}

void CheckSimulatedCell(const v1::SimulatedCell& cell, const Fields& f) {
  if (cell.has_interference()) CheckInterference(cell.interference(), f.In("interference"));
  f.RangeIf(cell.has_rx_antennas(), "rx_antennas", cell.rx_antennas(), 1, 64);
  const v1::AntennaArray& array = cell.antenna_array();
  f.In("antenna_array").RangeIf(array.panels() != 0, "panels", array.panels(), 1, 4);
  f.In("antenna_array").RangeIf(array.columns() != 0, "columns", array.columns(), 1, 32);
  f.In("antenna_array").RangeIf(array.rows() != 0, "rows", array.rows(), 1, 32);
  for (int i = 0; i < cell.slice_steps_size(); ++i) {
    f.In("slice_steps", i).StepSlot(cell.slice_steps(), i);
  }
  for (int i = 0; i < cell.dropped_slots_size(); ++i) {
    f.Range(absl::StrCat("dropped_slots[", i, "]"), cell.dropped_slots(i),
            i == 0 ? 0 : cell.dropped_slots(i - 1) + 1.0, kMaxSlots,
            i == 0 ? "" : ", after the one before");
  }
  f.Range("slot_drop_probability", cell.slot_drop_probability(), 0, 1);
  for (int i = 0; i < cell.system_information_steps_size(); ++i) {
    const v1::SystemInformationStep& step = cell.system_information_steps(i);
    const Fields s = f.In("system_information_steps", i);
    s.StepSlot(cell.system_information_steps(), i);
    s.RangeIf(step.sib1_bytes() != 0, "sib1_bytes", step.sib1_bytes(), 1, 372);
    for (int n = 0; n < step.si_message_bytes_size(); ++n) {
      s.Range(absl::StrCat("si_message_bytes[", n, "]"), step.si_message_bytes(n), 1, 372);
    }
  }
  for (int i = 0; i < cell.sessions_size(); ++i)
    CheckSession(cell.sessions(i), f.In("sessions", i));
  for (int i = 0; i < cell.preamble_floods_size(); ++i) {
    const v1::PreambleFlood& flood = cell.preamble_floods(i);
    const Fields s = f.In("preamble_floods", i);
    s.Range("start_slot", flood.start_slot(), i == 0 ? 0 : cell.preamble_floods(i - 1).stop_slot(),
            kMaxSlots - 1, i == 0 ? "" : ", from the end of the flood before");
    s.Range("stop_slot", flood.stop_slot(), flood.start_slot() + 1.0, kMaxSlots,
            ", after start_slot");
    s.Range("preambles_per_occasion", flood.preambles_per_occasion(), 1, 64);
  }
}

}  // namespace

std::vector<uint32_t> BroadcastRntisOf(const v1::SimulatedCell& cell) {
  const auto& listed = cell.profile().mbs_broadcast().g_rntis();
  std::vector<uint32_t> rntis(listed.begin(), listed.end());
  for (const auto& session : cell.config().mbs_broadcast_config().mbs_session_info_list()) {
    rntis.push_back(session.g_rnti());
  }
  return rntis;
}

int SpCellOf(const v1::Scenario& scenario, const v1::UeGroup& group) {
  const auto is_its_cell = [&](const v1::SimulatedCell& cell) {
    if (group.listens_only()) {
      return !group.broadcast_g_rntis().empty() &&
             std::ranges::count(BroadcastRntisOf(cell), group.broadcast_g_rntis(0)) > 0;
    }
    const auto& serving = group.config().serving_cells();
    if (!serving.empty()) return serving[0].cell_id() == CellIdOf(cell);
    return group.profile().has_cell_id() && group.profile().cell_id() == CellIdOf(cell);
  };
  for (int i = 0; i < scenario.cells_size(); ++i) {
    if (is_its_cell(scenario.cells(i))) return i;
  }
  return 0;
}

absl::Status ValidateScenario(const v1::Scenario& scenario) {
  absl::Status status;
  const Fields f("", status);
  f.Require(scenario.format_version() != 0, "format_version", " is absent or 0; allowed: 1");
  f.Require(scenario.format_version() <= kScenarioFormatVersion, "format_version",
            absl::StrCat(" is ", scenario.format_version(), "; this release reads 1"));
  const uint32_t slots = scenario.has_slots() ? scenario.slots() : kDefaultSlots;
  f.Range("slots", slots, 1, kMaxSlots);
  f.Range("warm_up_slots", scenario.warm_up_slots(), 0, slots - 1.0, ", fewer than slots");
  f.In("first_slot").Range("sfn", scenario.first_slot().sfn(), 0, 1023);
  f.Require(!scenario.cells().empty(), "cells",
            absl::StrCat(" is absent; allowed: 1 to ", kMaxListedCells, " cells"));
  f.Require(scenario.cells_size() <= kMaxListedCells, absl::StrCat("cells[", kMaxListedCells, "]"),
            absl::StrCat(" is present; allowed: 1 to ", kMaxListedCells, " cells"));
  if (!status.ok()) return status;

  CheckLayout(scenario, f);
  for (int i = 0; i < scenario.cells_size(); ++i) {
    CheckSimulatedCell(scenario.cells(i), f.In("cells", i));
    CheckCellAmongOthers(scenario, i, f.In("cells", i));
  }
  int64_t ues = 0;
  for (int i = 0; i < scenario.ue_groups_size() && status.ok(); ++i) {
    const v1::UeGroup& group = scenario.ue_groups(i);
    CheckGroup(group, scenario.cells(0).has_config(), f.In("ue_groups", i));
    CheckLinksOfGroup(scenario, group, f.In("ue_groups", i));
    ues += CountOf(group);
    f.In("ue_groups", i)
        .Require(ues <= kMaxUesInScenario, "count",
                 absl::StrCat(" brings the UEs to ", ues, "; allowed: ", kMaxUesInScenario));
  }
  return status;
}

}  // namespace nrsched::sim
