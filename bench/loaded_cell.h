// A scheduler in closed loop with the scripted UEs of a workload.
//
//   cell.PushInputs();
//   const SlotDecision& decision = cell.Schedule();
//   cell.Account(decision);
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "bench/scripted_ues.h"
#include "bench/traffic.h"
#include "bench/workload.h"
#include "scheduler/config_builder.h"
#include "scheduler/scheduler.h"

namespace nrsched::bench {

// What the decisions so far have held.
struct CellTotals {
  int64_t slots = 0;
  int64_t pdschs = 0;
  int64_t puschs = 0;
  int64_t repetitions = 0;  // PDSCHs and PUSCHs that are not the first of their grant.
  int64_t retransmissions = 0;
  int64_t srs = 0;
  int64_t csi_reports = 0;
  int64_t downlink_bits = 0;  // Of new transport blocks.
  int64_t uplink_bits = 0;
  int64_t slots_with_pdschs = 0;
  int64_t layers = 0;  // The most on one resource block, summed over those slots.

  // A special slot counts as a downlink slot.
  double pdschs_per_downlink_slot() const { return static_cast<double>(pdschs) / (0.8 * slots); }
  double downlink_layers() const { return static_cast<double>(layers) / slots_with_pdschs; }
  double Mbps(int64_t bits) const { return static_cast<double>(bits) / (500.0 * slots); }
};

// Of the whole process.
size_t HeapBytesInUse();

// Each may be empty.
struct CellObserver {
  std::function<void(const v1::SchedulerConfig&)> cell;
  std::function<void(const v1::UeConfig&)> ue;
};

class LoadedCell {
 public:
  // Adds all the UEs, which then join within the first slots.
  static absl::StatusOr<std::unique_ptr<LoadedCell>> Create(Workload workload,
                                                            CellObserver observer = {});

  // `also` gets each of them too, unless it is empty.
  void PushInputs(const std::function<void(const AnyIndication&)>& also = {});
  const SlotDecision& Schedule() { return scheduler_->Schedule(CellId{}, slot_); }
  void Account(const SlotDecision& decision);

  // A UE leaves, and a new one takes its place. The scheduler ignores what is pushed between.
  absl::Status Remove(int index);
  absl::Status Add(int index);
  bool present(int index) const { return ues_[index].present; }
  size_t size() const { return ues_.size(); }

  const CellTotals& totals() const { return totals_; }
  const Traffic& traffic() const { return traffic_; }
  // An error if a UE with data was never served, or the scheduler ignored an input.
  absl::Status Verify() const;
  // For a measure of its memory. The cell is of no more use.
  std::unique_ptr<Scheduler> ReleaseScheduler() { return std::move(scheduler_); }

 private:
  struct UeState {
    UeScript script;
    bool present = false;
    bool served = false;
  };

  LoadedCell(Workload workload, CellObserver observer, ConfigBuilder builder,
             std::unique_ptr<Scheduler> scheduler);
  void Count(const SharedChannelPdu& pdu, int64_t& bits);

  const Workload workload_;
  const CellObserver observer_;
  ConfigBuilder builder_;
  std::unique_ptr<Scheduler> scheduler_;
  std::vector<UeState> ues_;
  Traffic traffic_;
  ScriptedUes answers_;
  Slot slot_;
  CellTotals totals_;
};

}  // namespace nrsched::bench
