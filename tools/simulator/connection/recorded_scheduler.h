// The calls that change a scheduler, each of which also goes to the UE model's judge and the trace.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "absl/status/status.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/ue_model/judge.h"

namespace nrsched::sim {

inline CellId IdOf(const CellPlan& cell) { return static_cast<CellId>(cell.cell_id()); }

// Slots are each cell's own. A call that the scheduler refuses is not recorded.
class RecordedScheduler {
 public:
  using Trace = std::function<absl::Status(const v1::TraceRecord&)>;

  // Records the header. The trace may be empty.
  RecordedScheduler(const Plan& plan, Scheduler& scheduler, Trace trace);

  absl::Status AddUe(const v1::UeConfig& config);
  absl::Status ReconfigureUe(const v1::UeConfig& config);
  absl::Status ConfirmUeConfig(uint32_t rnti);
  absl::Status RemoveUe(uint32_t rnti);
  absl::Status SetSlices(const CellPlan& cell, const v1::SliceConfig& slices);
  absl::Status DeactivateCell(const CellPlan& cell);
  // The scheduler counts a refusal, which so shows in the summary.
  void Push(const v1::Indication& indication);
  // Valid until the next call for that cell.
  const v1::SlotDecision& Schedule(const CellPlan& cell, int64_t slot);

  // Keeps the first failure of the run, after which the trace gets nothing.
  void Check(const absl::Status& status) { status_.Update(status); }
  const absl::Status& status() const { return status_; }

  const Scheduler& scheduler() const { return scheduler_; }
  const ue_model::Judge& judge() const { return judge_; }

 private:
  void Record(const v1::TraceRecord& record);
  absl::Status RecordIfOk(absl::Status status, const v1::TraceRecord& record);

  const Plan& plan_;
  Scheduler& scheduler_;
  Trace trace_;
  ue_model::Judge judge_;
  absl::Status status_;
  std::vector<v1::TraceRecord> decision_records_;  // As Plan::cells.
  v1::TraceRecord indication_record_;
};

}  // namespace nrsched::sim
