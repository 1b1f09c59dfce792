#include "tools/digest/digest.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "scheduler/codec.h"
#include "tools/digest/activity.h"
#include "tools/digest/grid_writer.h"
#include "tools/digest/outcomes.h"
#include "tools/digest/replayed_counters.h"
#include "tools/trace/cell_clocks.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::digest {
namespace {

constexpr double kSlotsPerMeasurement = 100;
constexpr double kLongestMeasurementMs = 1e9;

// All that needs the length of a slot, which the first decision gives.
struct Meters {
  explicit Meters(double slot_ms)
      : period_ms(kSlotsPerMeasurement * slot_ms),
        activity(slot_ms),
        measured(period_ms),
        replayed(period_ms),
        granted(period_ms) {}

  double period_ms;
  Activity activity;
  Outcomes measured;
  Outcomes replayed;
  Outcomes granted;
};

class Digester {
 public:
  Digester(const v1::TraceHeader& header, const std::function<void(const GridChunk&)>& take_chunk)
      : grid_(take_chunk), replay_(header) {
    digest_.policy = header.policy();
    v1::TraceRecord record;
    *record.mutable_header() = header;
    clocks_.Observe(record);
  }

  absl::Status Add(const v1::TraceRecord& record) {
    clocks_.Observe(record);
    if (record.has_add_cell()) rows_.erase(record.add_cell().cell_id());
    if (record.has_decision()) {
      if (absl::Status status = AddDecision(record.decision()); !status.ok()) return status;
    }
    replay_.Apply(record);
    if (!meters_) return absl::OkStatus();
    if (record.has_remove_ue()) meters_->activity.RemoveUe(record.remove_ue().rnti());
    if (!record.has_measurements()) return absl::OkStatus();
    const double ms = record.measurements().duration_ms();
    if (!(ms > 0 && ms <= kLongestMeasurementMs)) {
      return absl::InvalidArgumentError(
          absl::StrCat("measurements.duration_ms is ", ms, "; allowed: above 0, up to 1e9"));
    }
    replay_.Stop();
    meters_->measured.Add(record.measurements());
    return absl::OkStatus();
  }

  // Absent without a decision.
  std::optional<Digest> Finish() {
    if (!meters_) return std::nullopt;
    grid_.Finish();
    Measure(digest_.duration_ms);
    const auto [source, outcomes] = !meters_->measured.empty()
                                        ? std::pair("measurements", &meters_->measured)
                                    : replay_.faithful() ? std::pair("replay", &meters_->replayed)
                                                         : std::pair("grants", &meters_->granted);
    digest_.source = source;
    outcomes->Finish(digest_);
    meters_->activity.Finish(digest_);
    digest_.grid_groups = GridWriter::Groups();
    return std::move(digest_);
  }

 private:
  struct CellRow {
    int index = 0;
    int64_t first_slot = 0;
  };

  CellRow NewRow(uint32_t cell_id, double slot_ms) {
    const v1::ServingCellConfigCommon& cell =
        std::ranges::find(clocks_.config().cells(), cell_id, &v1::CellConfig::cell_id)
            ->serving_cell_config_common();
    const v1::DownlinkConfigCommon& dl = cell.downlink_config_common();
    const v1::FrequencyInfoUl& ul = cell.uplink_config_common().frequency_info_ul();
    const bool extended = dl.initial_downlink_bwp().generic_parameters().extended_cyclic_prefix();
    const double first_slot = std::floor(now_ms_ / slot_ms);
    Table& cells = digest_.tables["cells"];
    AddRow(cells, {{"cell_id", cell_id},
                   {"slot_ms", slot_ms},
                   {"symbols", extended ? 12 : 14},
                   {"tdd", cell.has_tdd_ul_dl_configuration_common()},
                   {"dl_prbs", dl.frequency_info_dl().scs_specific_carrier().carrier_bandwidth()},
                   {"ul_prbs", ul.scs_specific_carrier().carrier_bandwidth()},
                   {"first_slot", first_slot},
                   {"last_slot", first_slot}});
    return {static_cast<int>(cells["cell_id"].size()) - 1, static_cast<int64_t>(first_slot)};
  }

  absl::Status AddDecision(const v1::SlotDecision& decision) {
    const auto checked = OwnedSlotDecision::FromProto(decision, clocks_.config());
    if (!checked.ok()) return checked.status();
    const Slot slot = checked->decision().slot;
    const double slot_ms = std::ldexp(1.0, -slot.numerology());
    if (!meters_) meters_.emplace(slot_ms);
    if (!rows_.contains(decision.cell_id())) {
      rows_[decision.cell_id()] = NewRow(decision.cell_id(), slot_ms);
    }
    const CellRow& row = rows_[decision.cell_id()];
    const int64_t count = row.first_slot + clocks_.Advance(decision.cell_id(), slot).elapsed;
    double& last_slot = digest_.tables["cells"]["last_slot"][row.index];
    if (static_cast<double>(count) < last_slot) {
      return absl::InvalidArgumentError(
          absl::StrCat("slot is ", slot.sfn(), ".", decision.slot().index(),
                       "; allowed: one after the last of cell ", decision.cell_id()));
    }
    last_slot = static_cast<double>(count);
    const Moment moment{row.index, count, last_slot * slot_ms};
    if (moment.ms >= measured_ms_ + meters_->period_ms) Measure(moment.ms);
    now_ms_ = std::max(now_ms_, moment.ms);
    digest_.duration_ms = std::max(digest_.duration_ms, moment.ms + slot_ms);
    grid_.Add(moment, decision);
    meters_->activity.Add(moment, decision);
    return absl::OkStatus();
  }

  // For the case that the trace turns out to have no measurements.
  void Measure(double until_ms) {
    const double duration = until_ms - std::exchange(measured_ms_, until_ms);
    const auto add = [&](v1::Measurements measurements, Outcomes& outcomes) {
      measurements.set_duration_ms(duration);
      if (meters_->measured.empty()) outcomes.Add(measurements);
    };
    add(meters_->activity.TakeMeasurements(), meters_->granted);
    add(replay_.TakeMeasurements(), meters_->replayed);
  }

  Digest digest_;
  tools::CellClocks clocks_;
  std::map<uint32_t, CellRow> rows_;  // By cell ID.
  GridWriter grid_;
  ReplayedCounters replay_;
  std::optional<Meters> meters_;
  double now_ms_ = 0;
  double measured_ms_ = 0;
};

}  // namespace

absl::StatusOr<Digest> DigestTrace(const std::string& path,
                                   const std::function<void(const GridChunk&)>& take_chunk) {
  absl::StatusOr<tools::TraceReader> reader = tools::TraceReader::Open(path);
  if (!reader.ok()) return reader.status();
  Digester digester(reader->header(), take_chunk);
  for (v1::TraceRecord record; reader->Next(record);) {
    if (const absl::Status status = digester.Add(record); !status.ok()) {
      return absl::InvalidArgumentError(absl::StrCat(reader->Where(), ": ", status.message()));
    }
  }
  if (!reader->status().ok()) return reader->status();
  std::optional<Digest> digest = digester.Finish();
  if (!digest) return absl::InvalidArgumentError(path + ": the trace has no decision to report");
  digest->notice = reader->cut_off().value_or("");
  return *std::move(digest);
}

}  // namespace nrsched::digest
