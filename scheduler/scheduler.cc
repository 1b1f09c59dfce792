#include "scheduler/scheduler.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "scheduler/admission/admission.h"
#include "scheduler/cell/slot_path.h"
#include "scheduler/validation/validate.h"

namespace nrsched {
namespace {

int MaxUes(const v1::SchedulerConfig& config) {
  return config.max_ues() != 0 ? static_cast<int>(config.max_ues()) : 1024;
}

size_t QueueBytes(const v1::SchedulerConfig& config) {
  return config.indication_queue_bytes() != 0 ? config.indication_queue_bytes() : size_t{4} << 20;
}

}  // namespace

class Scheduler::Impl {
 public:
  Impl(const v1::SchedulerConfig& config, std::unique_ptr<Policy> policy)
      : policy_(std::move(policy)),
        slot_path_(MaxUes(config), QueueBytes(config), *policy_),
        admission_(MaxUes(config), slot_path_) {}

  mac::SlotPath& slot_path() { return slot_path_; }
  mac::Inbox& inbox() { return slot_path_.inbox(); }
  mac::Admission& admission() { return admission_; }

 private:
  const std::unique_ptr<Policy> policy_;
  mac::SlotPath slot_path_;
  mac::Admission admission_;
};

absl::StatusOr<std::unique_ptr<Scheduler>> Scheduler::Create(const v1::SchedulerConfig& config,
                                                             std::unique_ptr<Policy> policy) {
  if (policy == nullptr) {
    return absl::InvalidArgumentError("policy is null; allowed: one of MakePolicy, or your own");
  }
  if (absl::Status status = config::ValidateScheduler(config); !status.ok()) return status;
  auto impl = std::make_unique<Impl>(config, std::move(policy));
  for (int i = 0; i < config.cells_size(); ++i) {
    if (const absl::Status status = impl->admission().AddCell(config.cells(i)); !status.ok()) {
      return absl::Status(status.code(), absl::StrCat("cells[", i, "].", status.message()));
    }
  }
  impl->slot_path().ApplyQueue();
  return std::unique_ptr<Scheduler>(new Scheduler(std::move(impl)));
}

Scheduler::Scheduler(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Scheduler::~Scheduler() = default;

absl::Status Scheduler::AddCell(const v1::CellConfig& config) {
  if (absl::Status status = config::ValidateCell(config); !status.ok()) return status;
  return impl_->admission().AddCell(config);
}
absl::Status Scheduler::DeactivateCell(CellId cell_id) {
  return impl_->admission().SetActive(cell_id, false);
}
absl::Status Scheduler::ActivateCell(CellId cell_id) {
  return impl_->admission().SetActive(cell_id, true);
}
absl::Status Scheduler::RemoveCell(CellId cell_id) {
  return impl_->admission().RemoveCell(cell_id);
}

absl::Status Scheduler::AddUe(const v1::UeConfig& config) { return impl_->admission().Add(config); }
absl::Status Scheduler::ReconfigureUe(const v1::UeConfig& config) {
  return impl_->admission().Reconfigure(config);
}
absl::Status Scheduler::ConfirmUeConfig(Rnti rnti) { return impl_->admission().Confirm(rnti); }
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

Verdict Scheduler::Push(const PhrIndication& indication) { return impl_->inbox().Push(indication); }
Verdict Scheduler::Push(const MacCeIndication& indication) {
  return impl_->inbox().Push(indication);
}
Verdict Scheduler::Push(const RachIndication& indication) {
  return impl_->inbox().Push(indication);
}
Verdict Scheduler::Push(const CrntiIndication& indication) {
  return impl_->inbox().Push(indication);
}
Verdict Scheduler::Push(const PagingIndication& indication) {
  return impl_->inbox().Push(indication);
}
Verdict Scheduler::Push(const SystemInformationIndication& indication) {
  return impl_->inbox().Push(indication);
}

const SlotDecision& Scheduler::Schedule(CellId cell_id, Slot slot) {
  return impl_->slot_path().Schedule(cell_id, slot);
}

InputFaults Scheduler::input_faults() const { return impl_->inbox().faults(); }

absl::StatusOr<TrafficCounters> Scheduler::CellCounters(CellId cell_id) const {
  return impl_->admission().CountersOfSlices(cell_id, 0, mac::kNumSlices);
}

absl::StatusOr<CommonChannelCounters> Scheduler::CommonCounters(CellId cell_id) const {
  return impl_->admission().CommonCounters(cell_id);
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
