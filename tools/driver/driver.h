// Makes the calls on a scheduler that the records of a trace stand for.
//
//   absl::StatusOr<Driver> driver = Driver::Create(header);
//   absl::Status status = driver->Apply(record);
//   absl::StatusOr<Slot> slot = driver->SlotOf(cell_id, slot_message);
#pragma once

#include <cstdint>
#include <memory>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/recorder.h"
#include "scheduler/scheduler.h"

namespace nrsched::tools {

// One thread at a time may use it. Others may beside it change UEs and slices, and read counters.
class Driver {
 public:
  // The policy is a built-in one; proportional fair if the header names none.
  static absl::StatusOr<Driver> Create(const v1::TraceHeader& header, Recorder* recorder = nullptr);

  // For any record but a header or a decision.
  absl::Status Apply(const v1::TraceRecord& record);
  absl::Status Push(const v1::Indication& indication);

  // InvalidArgument for a cell that the scheduler does not have, or a slot outside its frames.
  absl::StatusOr<Slot> SlotOf(uint32_t cell_id, const v1::Slot& slot) const;

  Scheduler& scheduler() { return *scheduler_; }

 private:
  Driver(v1::SchedulerConfig config, std::unique_ptr<Scheduler> scheduler)
      : config_(std::move(config)), scheduler_(std::move(scheduler)) {}

  absl::Status Change(const v1::CellChange& change);

  // With the cells that have been added since.
  v1::SchedulerConfig config_;
  std::unique_ptr<Scheduler> scheduler_;
};

}  // namespace nrsched::tools
