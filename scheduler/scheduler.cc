#include "scheduler/scheduler.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "scheduler/admission/admission.h"
#include "scheduler/cell/slot_path.h"
#include "scheduler/config/compile_cell.h"
#include "scheduler/validation/validate.h"

namespace nrsched {
namespace {

int MaxUes(const v1::SchedulerConfig& config) {
  return config.max_ues() != 0 ? static_cast<int>(config.max_ues()) : 1024;
}

size_t QueueBytes(const v1::SchedulerConfig& config) {
  return config.indication_queue_bytes() != 0 ? config.indication_queue_bytes() : size_t{4} << 20;
}

std::vector<mac::CellTables> CompileCells(const v1::SchedulerConfig& config) {
  std::vector<mac::CellTables> cells;
  for (const v1::CellConfig& cell : config.cells()) cells.push_back(mac::CompileCell(cell));
  return cells;
}

}  // namespace

class Scheduler::Impl {
 public:
  Impl(const v1::SchedulerConfig& config, std::unique_ptr<Policy> policy)
      : config_(config),
        policy_(std::move(policy)),
        cells_(CompileCells(config)),
        slot_path_(cells_, MaxUes(config), QueueBytes(config), *policy_),
        admission_(config_, cells_, MaxUes(config), slot_path_) {}

  mac::SlotPath& slot_path() { return slot_path_; }
  mac::Inbox& inbox() { return slot_path_.inbox(); }
  mac::Admission& admission() { return admission_; }

 private:
  const v1::SchedulerConfig config_;
  const std::unique_ptr<Policy> policy_;
  const std::vector<mac::CellTables> cells_;
  mac::SlotPath slot_path_;
  mac::Admission admission_;
};

absl::StatusOr<std::unique_ptr<Scheduler>> Scheduler::Create(const v1::SchedulerConfig& config,
                                                             std::unique_ptr<Policy> policy) {
  if (policy == nullptr) {
    return absl::InvalidArgumentError("policy is null; allowed: one of MakePolicy, or your own");
  }
  if (absl::Status status = config::ValidateScheduler(config); !status.ok()) return status;
  return std::unique_ptr<Scheduler>(
      new Scheduler(std::make_unique<Impl>(config, std::move(policy))));
}

Scheduler::Scheduler(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Scheduler::~Scheduler() = default;

absl::Status Scheduler::AddUe(const v1::UeConfig& config) { return impl_->admission().Add(config); }
absl::Status Scheduler::RemoveUe(Rnti rnti) { return impl_->admission().Remove(rnti); }

absl::Status Scheduler::SetSlices(CellId cell_id, const v1::SliceConfig& config) {
  return impl_->admission().SetSlices(cell_id, config);
}

Verdict Scheduler::Push(const DlBufferIndication& indication) {
  return impl_->inbox().Push(indication);
}
Verdict Scheduler::Push(const BsrIndication& indication) { return impl_->inbox().Push(indication); }
Verdict Scheduler::Push(const CrcIndication& indication) { return impl_->inbox().Push(indication); }
Verdict Scheduler::Push(const UciIndication& indication) { return impl_->inbox().Push(indication); }
Verdict Scheduler::Push(const SrsIndication& indication) { return impl_->inbox().Push(indication); }

Verdict Scheduler::Push(const DroppedSlotIndication& indication) {
  return impl_->inbox().Push(indication);
}

const SlotDecision& Scheduler::Schedule(CellId cell_id, Slot slot) {
  return impl_->slot_path().Schedule(cell_id, slot);
}

InputFaults Scheduler::input_faults() const { return impl_->inbox().faults(); }

absl::StatusOr<TrafficCounters> Scheduler::CellCounters(CellId cell_id) const {
  return impl_->admission().CountersOfSlices(cell_id, 0, mac::kNumSlices);
}

absl::StatusOr<TrafficCounters> Scheduler::SliceCounters(CellId cell_id, int slice_id) const {
  if (slice_id < 0 || slice_id >= mac::kNumSlices) {
    return absl::InvalidArgumentError(absl::StrCat("slice_id is ", slice_id, "; allowed: 0 to 15"));
  }
  return impl_->admission().CountersOfSlices(cell_id, slice_id, slice_id + 1);
}

absl::StatusOr<TrafficCounters> Scheduler::UeCounters(Rnti rnti) const {
  return impl_->admission().CountersOfUe(rnti);
}

}  // namespace nrsched
