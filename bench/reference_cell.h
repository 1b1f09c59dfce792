// The workload of the slot benchmark, which docs/performance.md describes: a 100 MHz TDD cell whose
// UEs all report the best channel, and whose downlink buffers are set anew before every slot.
//
//   cell.PushInputs();
//   const SlotDecision& decision = cell.Schedule();  // The part that is timed.
//   cell.Account(decision);
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "bench/scripted_ues.h"
#include "scheduler/scheduler.h"

namespace nrsched::bench {

inline constexpr uint32_t kFullBufferBytes = 1'000'000;
inline constexpr uint32_t kSmallBufferBytes = 1'000;

class ReferenceCell {
 public:
  // Each may be empty.
  struct Observer {
    std::function<void(const v1::SchedulerConfig&)> cell;
    std::function<void(const v1::UeConfig&)> ue;
  };

  // Adds all the UEs, which then join within the first slots.
  static absl::StatusOr<ReferenceCell> Create(int ues, uint32_t buffer_bytes,
                                              const Observer& observer = {});

  // The same with 64 antennas, full buffers both ways, 5% errors, and UEs that switch antennas.
  static absl::StatusOr<ReferenceCell> CreateMassive(int ues, const Observer& observer = {});

  // `also` gets each of them too, unless it is empty.
  void PushInputs(const std::function<void(const AnyIndication&)>& also = {});
  const SlotDecision& Schedule() { return scheduler_->Schedule(CellId{}, slot_); }
  void Account(const SlotDecision& decision);

  // A special slot counts as a downlink slot.
  double pdschs_per_downlink_slot() const;
  // The most on one resource block, averaged over the slots that have PDSCHs.
  double downlink_layers() const;
  // Of transport blocks.
  double mbps() const;
  // An error if a UE was never served, or the scheduler ignored an input.
  absl::Status Verify() const;

 private:
  struct Workload;

  static absl::StatusOr<ReferenceCell> Create(const Workload& workload, const Observer& observer);
  ReferenceCell(std::unique_ptr<Scheduler> scheduler, const Workload& workload);

  std::unique_ptr<Scheduler> scheduler_;
  uint32_t buffer_bytes_;
  ScriptedUes ues_;
  Slot slot_;
  std::vector<bool> served_;
  int64_t slots_ = 0;
  int64_t pdschs_ = 0;
  int64_t bits_ = 0;
  int64_t slots_with_pdschs_ = 0;
  int64_t layers_ = 0;
};

}  // namespace nrsched::bench
