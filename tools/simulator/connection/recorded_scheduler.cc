#include "tools/simulator/connection/recorded_scheduler.h"

#include <utility>

#include "scheduler/codec.h"
#include "scheduler/recording/trace_format.h"

namespace nrsched::sim {

RecordedScheduler::RecordedScheduler(const Plan& plan, Scheduler& scheduler, Trace trace)
    : plan_(plan),
      scheduler_(scheduler),
      trace_(std::move(trace)),
      decision_records_(plan.cells.size()) {
  v1::TraceRecord record;
  record.mutable_header()->set_format_version(recording::kTraceFormatVersion);
  *record.mutable_header()->mutable_config() = plan.config;
  record.mutable_header()->set_policy(plan.policy);
  Record(record);
}

void RecordedScheduler::Record(const v1::TraceRecord& record) {
  judge_.Observe(record);
  if (trace_ && status_.ok()) status_ = trace_(record);
}

absl::Status RecordedScheduler::RecordIfOk(absl::Status status, const v1::TraceRecord& record) {
  if (status.ok()) Record(record);
  return status;
}

absl::Status RecordedScheduler::AddUe(const v1::UeConfig& config) {
  v1::TraceRecord record;
  *record.mutable_add_ue() = config;
  return RecordIfOk(scheduler_.AddUe(config), record);
}

absl::Status RecordedScheduler::ReconfigureUe(const v1::UeConfig& config) {
  v1::TraceRecord record;
  *record.mutable_reconfigure_ue() = config;
  return RecordIfOk(scheduler_.ReconfigureUe(config), record);
}

absl::Status RecordedScheduler::ConfirmUeConfig(uint32_t rnti) {
  v1::TraceRecord record;
  record.mutable_confirm_ue_config()->set_rnti(rnti);
  return RecordIfOk(scheduler_.ConfirmUeConfig(static_cast<Rnti>(rnti)), record);
}

absl::Status RecordedScheduler::RemoveUe(uint32_t rnti) {
  v1::TraceRecord record;
  record.mutable_remove_ue()->set_rnti(rnti);
  return RecordIfOk(scheduler_.RemoveUe(static_cast<Rnti>(rnti)), record);
}

absl::Status RecordedScheduler::SetSlices(const CellPlan& cell, const v1::SliceConfig& slices) {
  v1::TraceRecord record;
  record.mutable_set_slices()->set_cell_id(cell.cell_id());
  *record.mutable_set_slices()->mutable_slice_config() = slices;
  return RecordIfOk(scheduler_.SetSlices(IdOf(cell), slices), record);
}

absl::Status RecordedScheduler::DeactivateCell(const CellPlan& cell) {
  v1::TraceRecord record;
  record.mutable_change_cell()->set_cell_id(cell.cell_id());
  record.mutable_change_cell()->set_kind(v1::CellChange::KIND_DEACTIVATE);
  return RecordIfOk(scheduler_.DeactivateCell(IdOf(cell)), record);
}

void RecordedScheduler::Push(const v1::Indication& indication) {
  const bool accepted = PushIndication(indication, plan_.config, scheduler_).ok();
  // The judge has no use for these, which are the most and the largest.
  const bool judged = !indication.has_dl_buffer() && !indication.has_bsr() && !indication.has_srs();
  if (!accepted || (!judged && !trace_)) return;
  *indication_record_.mutable_indication() = indication;
  Record(indication_record_);
}

const v1::SlotDecision& RecordedScheduler::Schedule(const CellPlan& cell, int64_t slot) {
  v1::TraceRecord& record = decision_records_[cell.index];
  ToProto(scheduler_.Schedule(IdOf(cell), Slot::FromCount(cell.numerology, cell.first_slot + slot)),
          *record.mutable_decision());
  Record(record);
  return record.decision();
}

}  // namespace nrsched::sim
