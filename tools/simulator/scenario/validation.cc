#include "tools/simulator/scenario/validation.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace nrsched::sim {
namespace {

constexpr double kMaxSlots = 100'000'000;
constexpr int kMaxUesInScenario = 65519;  // As many as there are C-RNTIs.

// The fields of one message. The first fault stays in the status that all share.
class Fields {
 public:
  Fields(std::string path, absl::Status& status) : path_(std::move(path)), status_(status) {}

  Fields In(const char* field) const { return {absl::StrCat(path_, field, "."), status_}; }
  Fields In(const char* field, int i) const {
    return {absl::StrCat(path_, field, "[", i, "]."), status_};
  }

  void Require(bool holds, absl::string_view field, absl::string_view complaint) const {
    if (!holds) status_.Update(absl::InvalidArgumentError(absl::StrCat(path_, field, complaint)));
  }

  // NaN is in no range.
  void Range(absl::string_view field, double value, double low, double high,
             absl::string_view why = "") const {
    // Fields are floats, so a bound must be met by the float nearest to it.
    const auto rounded = [](double x) { return static_cast<double>(static_cast<float>(x)); };
    if (value >= std::min(low, rounded(low)) && value <= high) return;
    Require(false, field,
            absl::StrCat(" is ", Text(value), "; allowed: ", Text(low), " to ", Text(high), why));
  }

  void RangeIf(bool present, const char* field, double value, double low, double high) const {
    if (present) Range(field, value, low, high);
  }

  void Enum(const char* field, int value, int highest) const {
    Range(field, value, 0, highest, ", or their names");
  }

  // One value for a group, or those of its first and last UE.
  void Ends(const char* field, const google::protobuf::RepeatedField<float>& values, double low,
            double high) const {
    Require(values.size() <= 2, field,
            absl::StrCat(" has ", values.size(),
                         " values; allowed: one, or those of the first and last UE"));
    for (int i = 0; i < values.size(); ++i) {
      Range(absl::StrCat(field, "[", i, "]"), values[i], low, high);
    }
  }

 private:
  static std::string Text(double x) {
    return x == std::floor(x) && std::abs(x) < 1e15 ? absl::StrFormat("%.0f", x) : absl::StrCat(x);
  }

  std::string path_;
  absl::Status& status_;
};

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
  f.Require(!fading.has_delay_spread_ns() || fading.model() >= v1::FADING_MODEL_TDL_A,
            "delay_spread_ns",
            absl::StrCat(" is ", fading.delay_spread_ns(), "; allowed only with a TDL model"));
  const bool fades = fading.model() >= v1::FADING_MODEL_FLAT;
  f.Require(
      !fading.has_max_doppler_hz() || fades, "max_doppler_hz",
      absl::StrCat(" is ", fading.max_doppler_hz(), "; allowed only with a model that fades"));
  f.Require(fading.correlation() == v1::ANTENNA_CORRELATION_UNSPECIFIED || fades, "correlation",
            absl::StrCat(" is ", v1::AntennaCorrelation_Name(fading.correlation()),
                         "; allowed only with a model that fades"));
}

void CheckFaults(const v1::UeFaults& faults, const Fields& f) {
  f.Range("fixed_cqi", faults.fixed_cqi(), 0, 15);
  f.RangeIf(faults.has_fixed_rank(), "fixed_rank", faults.fixed_rank(), 1, 4);
  f.Range("pdcch_loss", faults.pdcch_loss(), 0, 1);
  f.Range("pucch_loss", faults.pucch_loss(), 0, 1);
}

void CheckFlow(const v1::Flow& flow, const Fields& f) {
  f.Require(flow.kind_case() != v1::Flow::KIND_NOT_SET, "kind",
            " is absent; allowed: full_buffer, files or periodic");
  if (flow.has_files()) {
    f.In("files").Range("bytes", flow.files().bytes(), 1, 1e9);
    f.In("files").Range("per_second", flow.files().per_second(), 0.001, 10000);
  }
  if (flow.has_periodic()) {
    f.In("periodic").Range("bytes", flow.periodic().bytes(), 1, 1e9);
    f.In("periodic").Range("period_ms", flow.periodic().period_ms(), 0.1, 1e6);
  }
  f.Range("start_slot", flow.start_slot(), 0, kMaxSlots - 1);
  if (flow.has_stop_slot()) {
    f.Range("stop_slot", flow.stop_slot(), flow.start_slot() + 1.0, kMaxSlots,
            ", after start_slot");
  }
}

void CheckGroup(const v1::UeGroup& group, bool explicit_cell, const Fields& f) {
  f.RangeIf(group.has_count(), "count", group.count(), 1, 4096);
  if (explicit_cell) {
    f.Require(group.has_config(), "config", " is absent; a cell that is given by config needs it");
    f.Require(!group.has_count() || group.count() == 1, "count",
              absl::StrCat(" is ", group.count(), "; allowed with config: 1"));
  } else {
    f.Require(!group.has_config(), "config",
              " is present; a cell that is given by a profile takes only UE profiles");
  }
  f.RangeIf(group.has_rx_antennas(), "rx_antennas", group.rx_antennas(), 1, 8);
  CheckSnr(group.snr(), f.In("snr"));
  if (group.has_distance()) CheckDistance(group.distance(), f.In("distance"));
  for (int i = 0; i < group.snr_steps_size(); ++i) {
    const v1::SnrStep& step = group.snr_steps(i);
    const Fields s = f.In("snr_steps", i);
    s.Range("slot", step.slot(), i == 0 ? 0 : group.snr_steps(i - 1).slot() + 1.0, kMaxSlots,
            i == 0 ? "" : ", after the step before");
    s.Range("dl_offset_db", step.dl_offset_db(), -100, 100);
    s.Range("ul_offset_db", step.ul_offset_db(), -100, 100);
  }
  CheckFading(group.fading(), f.In("fading"));
  CheckFaults(group.faults(), f.In("faults"));
  for (int i = 0; i < group.downlink_size(); ++i) CheckFlow(group.downlink(i), f.In("downlink", i));
  for (int i = 0; i < group.uplink_size(); ++i) CheckFlow(group.uplink(i), f.In("uplink", i));
  f.Range("join_slot", group.join_slot(), 0, kMaxSlots - 1);
  if (group.has_leave_slot()) {
    f.Range("leave_slot", group.leave_slot(), group.join_slot() + 1.0, kMaxSlots,
            ", after join_slot");
  }
}

void CheckSimulatedCell(const v1::SimulatedCell& cell, const Fields& f) {
  f.RangeIf(cell.has_rx_antennas(), "rx_antennas", cell.rx_antennas(), 1, 64);
  for (int i = 0; i < cell.slice_steps_size(); ++i) {
    f.In("slice_steps", i)
        .Range("slot", cell.slice_steps(i).slot(),
               i == 0 ? 0 : cell.slice_steps(i - 1).slot() + 1.0, kMaxSlots,
               i == 0 ? "" : ", after the step before");
  }
  for (int i = 0; i < cell.dropped_slots_size(); ++i) {
    f.Range(absl::StrCat("dropped_slots[", i, "]"), cell.dropped_slots(i),
            i == 0 ? 0 : cell.dropped_slots(i - 1) + 1.0, kMaxSlots,
            i == 0 ? "" : ", after the one before");
  }
  f.Range("slot_drop_probability", cell.slot_drop_probability(), 0, 1);
}

}  // namespace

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
  f.Require(!scenario.cells().empty(), "cells", " is absent; allowed: one cell");
  if (!status.ok()) return status;
  if (scenario.cells_size() > 1) {
    return absl::UnimplementedError("cells[1] is present; more than one cell is not implemented");
  }

  const v1::SimulatedCell& cell = scenario.cells(0);
  CheckSimulatedCell(cell, f.In("cells", 0));
  int64_t ues = 0;
  for (int i = 0; i < scenario.ue_groups_size() && status.ok(); ++i) {
    const v1::UeGroup& group = scenario.ue_groups(i);
    CheckGroup(group, cell.has_config(), f.In("ue_groups", i));
    ues += group.has_count() ? group.count() : 1;
    f.In("ue_groups", i)
        .Require(ues <= kMaxUesInScenario, "count",
                 absl::StrCat(" brings the UEs to ", ues, "; allowed: ", kMaxUesInScenario));
  }
  return status;
}

}  // namespace nrsched::sim
