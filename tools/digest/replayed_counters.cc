#include "tools/digest/replayed_counters.h"

#include <utility>

#include "google/protobuf/util/message_differencer.h"
#include "scheduler/codec.h"
#include "tools/trace/measurements.h"

namespace nrsched::digest {
namespace {

v1::LinkMeasurements GrowthOf(const LinkCounters& before, const LinkCounters& now) {
  v1::LinkMeasurements link;
  link.set_delivered_bytes(now.acknowledged_bytes - before.acknowledged_bytes);
  link.set_first_transmissions(now.first_results - before.first_results);
  link.set_first_failures(now.first_failures - before.first_failures);
  *link.mutable_waits() = tools::WaitsBetween(before.waits, now.waits);
  return link;
}

}  // namespace

ReplayedCounters::ReplayedCounters(const v1::TraceHeader& header) {
  if (absl::StatusOr<tools::Driver> driver = tools::Driver::Create(header); driver.ok()) {
    driver_ = *std::move(driver);
  }
}

bool ReplayedCounters::DecidesAlike(const v1::SlotDecision& recorded) {
  const absl::StatusOr<Slot> slot = driver_->SlotOf(recorded.cell_id(), recorded.slot());
  if (!slot.ok()) return false;
  ToProto(driver_->scheduler().Schedule(static_cast<CellId>(recorded.cell_id()), *slot), decided_);
  return recorded.SerializeAsString() == decided_.SerializeAsString() ||
         google::protobuf::util::MessageDifferencer::Equivalent(recorded, decided_);
}

void ReplayedCounters::Apply(const v1::TraceRecord& record) {
  if (!faithful()) return;
  if (const auto ue = ues_.find(record.remove_ue().rnti()); ue != ues_.end()) {
    Read(ue->first, ue->second);
    ues_.erase(ue);
  }
  if (record.has_add_ue()) ues_[record.add_ue().rnti()] = {};
  if (!(record.has_decision() ? DecidesAlike(record.decision()) : driver_->Apply(record).ok())) {
    Stop();
  }
}

void ReplayedCounters::Read(uint32_t rnti, TrafficCounters& last) {
  const auto now = driver_->scheduler().UeCounters(static_cast<Rnti>(rnti));
  if (!now.ok()) return;
  v1::UeMeasurements& ue = *measurements_.add_ues();
  ue.set_index(rnti);
  ue.set_rnti(rnti);
  // The carrier's resource blocks grow whatever the UE does.
  const auto active = [](const LinkCounters& link) {
    return link.first_transmissions > 0 || link.waits != Waits();
  };
  if (active(now->downlink)) *ue.mutable_downlink() = GrowthOf(last.downlink, now->downlink);
  if (active(now->uplink)) *ue.mutable_uplink() = GrowthOf(last.uplink, now->uplink);
  last = *now;
}

v1::Measurements ReplayedCounters::TakeMeasurements() {
  if (!faithful()) return {};
  for (auto& [rnti, last] : ues_) Read(rnti, last);
  return std::exchange(measurements_, {});
}

}  // namespace nrsched::digest
