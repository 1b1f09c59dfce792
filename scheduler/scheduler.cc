#include "scheduler/scheduler.h"

#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "nrsched/v1/trace.pb.h"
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

auto DescribeChange(CellId cell_id, v1::CellChange::Kind kind) {
  return [=](v1::TraceRecord& record) {
    record.mutable_change_cell()->set_cell_id(static_cast<uint32_t>(cell_id));
    record.mutable_change_cell()->set_kind(kind);
  };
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

  void Attach(std::shared_ptr<mac::Tap> tap) {
    tap_ = std::move(tap);
    inbox().set_tap(tap_.get());
  }

  // Calls a function of admission. `describe` makes its record, if the scheduler is recorded.
  template <class Describe, class Function, class... Arguments>
  absl::Status Admit(const Describe& describe, Function function, const Arguments&... arguments) {
    if (tap_ == nullptr) return (admission_.*function)(arguments...);
    v1::TraceRecord record;
    describe(record);
    const std::lock_guard lock(describing_);
    slot_path_.DescribeChanges(&record);
    return (admission_.*function)(arguments...);
  }

 private:
  std::shared_ptr<mac::Tap> tap_;
  std::mutex describing_;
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

void Scheduler::Attach(std::shared_ptr<mac::Tap> tap) { impl_->Attach(std::move(tap)); }

absl::Status Scheduler::AddCell(const v1::CellConfig& config) {
  if (absl::Status status = config::ValidateCell(config); !status.ok()) return status;
  return impl_->Admit([&](v1::TraceRecord& record) { *record.mutable_add_cell() = config; },
                      &mac::Admission::AddCell, config);
}

absl::Status Scheduler::DeactivateCell(CellId cell_id) {
  return impl_->Admit(DescribeChange(cell_id, v1::CellChange::KIND_DEACTIVATE),
                      &mac::Admission::SetActive, cell_id, false);
}

absl::Status Scheduler::ActivateCell(CellId cell_id) {
  return impl_->Admit(DescribeChange(cell_id, v1::CellChange::KIND_ACTIVATE),
                      &mac::Admission::SetActive, cell_id, true);
}

absl::Status Scheduler::RemoveCell(CellId cell_id) {
  return impl_->Admit(DescribeChange(cell_id, v1::CellChange::KIND_REMOVE),
                      &mac::Admission::RemoveCell, cell_id);
}

absl::Status Scheduler::AddUe(const v1::UeConfig& config) {
  return impl_->Admit([&](v1::TraceRecord& record) { *record.mutable_add_ue() = config; },
                      &mac::Admission::Add, config);
}

absl::Status Scheduler::ReconfigureUe(const v1::UeConfig& config) {
  return impl_->Admit([&](v1::TraceRecord& record) { *record.mutable_reconfigure_ue() = config; },
                      &mac::Admission::Reconfigure, config);
}

absl::Status Scheduler::ConfirmUeConfig(Rnti rnti) {
  const auto describe = [&](v1::TraceRecord& record) {
    record.mutable_confirm_ue_config()->set_rnti(static_cast<uint32_t>(rnti));
  };
  return impl_->Admit(describe, &mac::Admission::Confirm, rnti);
}

absl::Status Scheduler::RemoveUe(Rnti rnti) {
  const auto describe = [&](v1::TraceRecord& record) {
    record.mutable_remove_ue()->set_rnti(static_cast<uint32_t>(rnti));
  };
  return impl_->Admit(describe, &mac::Admission::Remove, rnti);
}

absl::Status Scheduler::SetSlices(CellId cell_id, const v1::SliceConfig& config) {
  const auto describe = [&](v1::TraceRecord& record) {
    record.mutable_set_slices()->set_cell_id(static_cast<uint32_t>(cell_id));
    *record.mutable_set_slices()->mutable_slice_config() = config;
  };
  return impl_->Admit(describe, &mac::Admission::SetSlices, cell_id, config);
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
