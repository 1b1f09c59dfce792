#include "tools/simulator/measurer.h"

#include "tools/simulator/scenario/validation.h"
#include "tools/trace/measurements.h"

namespace nrsched::sim {
namespace {

constexpr int64_t kSlotsBetweenMeasurements = 100;

}  // namespace

bool Measurer::Reported::Advance(const LinkStatistics& link, const Waits& now, double slot_ms,
                                 v1::LinkMeasurements& out) {
  out.set_delivered_bytes(link.delivered_bytes - delivered_bytes);
  out.set_first_transmissions(link.first_transmissions - first_transmissions);
  out.set_first_failures(link.failed_first_transmissions - first_failures);
  for (const float delay : std::span(link.delay_slots).subspan(packets)) {
    out.add_packet_delays_ms(delay * static_cast<float>(slot_ms));
  }
  if (now != waits) *out.mutable_waits() = tools::WaitsBetween(waits, now);
  *this = {link.delivered_bytes, link.first_transmissions, link.failed_first_transmissions,
           link.delay_slots.size(), now};
  return out.ByteSizeLong() > 0;
}

RecordedScheduler::Trace Measurer::trace() {
  if (!trace_) return nullptr;
  return [this](const v1::TraceRecord& record) { return Pass(record); };
}

absl::Status Measurer::Pass(const v1::TraceRecord& record) {
  if (!holding_) return trace_(record);
  const std::optional<v1::TraceRecord> before = std::exchange(held_, record);
  absl::Status status = before ? trace_(*before) : absl::OkStatus();
  if (!status.ok()) held_.reset();
  return status;
}

bool Measurer::BeginSlot(int64_t slot) {
  const int64_t done = slot + 1;
  holding_ = trace_ && (done % kSlotsBetweenMeasurements == 0 || done == plan_.warm_up_slots ||
                        done == plan_.slots);
  return holding_;
}

absl::Status Measurer::EndSlot(int64_t slot, std::span<const UeStatistics> statistics,
                               const CounterReadings& counters) {
  holding_ = false;
  if (!held_) return absl::OkStatus();
  v1::TraceRecord record = *std::exchange(held_, std::nullopt);
  v1::Measurements& measurements = *record.mutable_measurements();
  const int64_t done = slot + 1;
  measurements.set_duration_ms(static_cast<double>(done - std::exchange(slots_reported_, done)) *
                               plan_.cells[0].slot_ms());
  measurements.set_warm_up(done <= plan_.warm_up_slots);
  for (size_t i = 0; i < statistics.size(); ++i) {
    const PlannedUe& planned = plan_.ues[i];
    const double slot_ms = plan_.cells[planned.cell].slot_ms();
    const TrafficCounters& counted = counters.ues[i];
    ReportedUe& reported = reported_[i];
    v1::UeMeasurements ue;
    const bool dl = reported.dl.Advance(statistics[i].dl, counted.downlink.waits, slot_ms,
                                        *ue.mutable_downlink());
    const bool ul =
        reported.ul.Advance(statistics[i].ul, counted.uplink.waits, slot_ms, *ue.mutable_uplink());
    // The statistics start again there, and the counters do not.
    if (done == plan_.warm_up_slots) {
      reported = {{.waits = reported.dl.waits}, {.waits = reported.ul.waits}};
    }
    const bool closing = done == plan_.slots && JoinSlot(*planned.group, planned.place) < done;
    if (!dl && !ul && !closing) continue;
    if (!dl && planned.downlink.empty()) ue.clear_downlink();
    if (!ul && planned.uplink.empty()) ue.clear_uplink();
    ue.set_index(i);
    ue.set_rnti(statistics[i].rnti);
    ue.set_group(planned.group->name());
    *measurements.add_ues() = std::move(ue);
  }
  return trace_(record);
}

}  // namespace nrsched::sim
