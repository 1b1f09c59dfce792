// The calls that change a scheduler, each of which also goes to the UE model's judge and the trace.
#pragma once

#include <cstdint>
#include <functional>

#include "absl/status/status.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/ue_model/judge.h"

namespace nrsched::sim {

// Slots are those of the run. A call that the scheduler refuses is not recorded.
class RecordedScheduler {
 public:
  using Trace = std::function<absl::Status(const v1::TraceRecord&)>;

  // Records the header. The trace may be empty.
  RecordedScheduler(const Plan& plan, Scheduler& scheduler, Trace trace);

  absl::Status AddUe(const v1::UeConfig& config);
  absl::Status ReconfigureUe(const v1::UeConfig& config);
  absl::Status ConfirmUeConfig(uint32_t rnti);
  absl::Status RemoveUe(uint32_t rnti);
  absl::Status SetSlices(const v1::SliceConfig& slices);
  // The scheduler counts a refusal, which so shows in the summary.
  void Push(const v1::Indication& indication);
  // Valid until the next call of it.
  const v1::SlotDecision& Schedule(int64_t slot);

  // Sets the cell and the slot of an indication.
  template <typename Message>
  Message& Stamp(Message& message, int64_t slot) const {
    message.set_cell_id(plan_.cell().cell_id());
    message.mutable_slot()->set_sfn(OnAir(slot).sfn());
    message.mutable_slot()->set_index(OnAir(slot).index());
    return message;
  }

  // Keeps the first failure of the run, after which the trace gets nothing.
  void Check(const absl::Status& status) { status_.Update(status); }
  const absl::Status& status() const { return status_; }

  CellId cell_id() const { return static_cast<CellId>(plan_.cell().cell_id()); }
  const Scheduler& scheduler() const { return scheduler_; }
  const ue_model::Judge& judge() const { return judge_; }

 private:
  Slot OnAir(int64_t slot) const {
    return Slot::FromCount(plan_.numerology, plan_.first_slot + slot);
  }
  void Record(const v1::TraceRecord& record);
  absl::Status RecordIfOk(absl::Status status, const v1::TraceRecord& record);

  const Plan& plan_;
  Scheduler& scheduler_;
  Trace trace_;
  ue_model::Judge judge_;
  absl::Status status_;
  v1::TraceRecord decision_record_;
  v1::TraceRecord indication_record_;
};

}  // namespace nrsched::sim
