#include "tools/driver/driver.h"

#include <algorithm>
#include <bit>

#include "absl/strings/str_cat.h"
#include "scheduler/codec.h"
#include "tools/driver/ids.h"

namespace nrsched::tools {

absl::StatusOr<Driver> Driver::Create(const v1::TraceHeader& header, Recorder* recorder) {
  absl::StatusOr<std::unique_ptr<Policy>> policy =
      MakePolicy(header.policy().empty() ? "proportional_fair" : header.policy());
  if (!policy.ok()) return policy.status();
  absl::StatusOr<std::unique_ptr<Scheduler>> scheduler =
      recorder != nullptr ? recorder->CreateScheduler(header.config(), *std::move(policy))
                          : Scheduler::Create(header.config(), *std::move(policy));
  if (!scheduler.ok()) return scheduler.status();
  return Driver(header.config(), *std::move(scheduler));
}

absl::Status Driver::Push(const v1::Indication& indication) {
  return PushIndication(indication, config_, *scheduler_);
}

absl::Status Driver::Change(const v1::CellChange& change) {
  return WithId<CellId>("change_cell.cell_id", change.cell_id(), [&](CellId cell) {
    if (change.kind() == v1::CellChange::KIND_ACTIVATE) return scheduler_->ActivateCell(cell);
    if (change.kind() == v1::CellChange::KIND_DEACTIVATE) return scheduler_->DeactivateCell(cell);
    if (change.kind() != v1::CellChange::KIND_REMOVE) {
      return absl::InvalidArgumentError(
          absl::StrCat("change_cell.kind is ", change.kind(),
                       "; allowed: KIND_ACTIVATE, KIND_DEACTIVATE, KIND_REMOVE"));
    }
    absl::Status status = scheduler_->RemoveCell(cell);
    if (status.ok()) {
      config_.mutable_cells()->erase(
          std::ranges::find(config_.cells(), change.cell_id(), &v1::CellConfig::cell_id));
    }
    return status;
  });
}

absl::Status Driver::Apply(const v1::TraceRecord& record) {
  switch (record.kind_case()) {
    case v1::TraceRecord::kIndication:
      return Push(record.indication());
    case v1::TraceRecord::kAddUe:
      return scheduler_->AddUe(record.add_ue());
    case v1::TraceRecord::kReconfigureUe:
      return scheduler_->ReconfigureUe(record.reconfigure_ue());
    case v1::TraceRecord::kConfirmUeConfig:
      return WithId<Rnti>("confirm_ue_config.rnti", record.confirm_ue_config().rnti(),
                          [&](Rnti rnti) { return scheduler_->ConfirmUeConfig(rnti); });
    case v1::TraceRecord::kRemoveUe:
      return WithId<Rnti>("remove_ue.rnti", record.remove_ue().rnti(),
                          [&](Rnti rnti) { return scheduler_->RemoveUe(rnti); });
    case v1::TraceRecord::kSetSlices:
      return WithId<CellId>("set_slices.cell_id", record.set_slices().cell_id(), [&](CellId cell) {
        return scheduler_->SetSlices(cell, record.set_slices().slice_config());
      });
    case v1::TraceRecord::kAddCell: {
      absl::Status status = scheduler_->AddCell(record.add_cell());
      if (status.ok()) *config_.add_cells() = record.add_cell();
      return status;
    }
    case v1::TraceRecord::kChangeCell:
      return Change(record.change_cell());
    case v1::TraceRecord::kHeader:
    case v1::TraceRecord::kDecision:
    case v1::TraceRecord::KIND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError(
      "kind is absent, a header or a decision; allowed: add_ue, reconfigure_ue, confirm_ue_config, "
      "remove_ue, add_cell, change_cell, set_slices, indication");
}

absl::StatusOr<Slot> Driver::SlotOf(uint32_t cell_id, const v1::Slot& slot) const {
  const auto cell = std::ranges::find(config_.cells(), cell_id, &v1::CellConfig::cell_id);
  if (cell == config_.cells().end()) {
    return absl::InvalidArgumentError(
        absl::StrCat("cell_id is ", cell_id, "; allowed: one of the scheduler's cells"));
  }
  const int numerology = std::countr_zero(cell->serving_cell_config_common()
                                              .downlink_config_common()
                                              .frequency_info_dl()
                                              .scs_specific_carrier()
                                              .subcarrier_spacing() /
                                          15);
  const uint32_t slots = SlotsPerFrame(numerology);
  if (slot.sfn() >= kFramesPerHyperframe) {
    return OutOfRange("slot.sfn", slot.sfn(), kFramesPerHyperframe - 1);
  }
  if (slot.index() >= slots) return OutOfRange("slot.index", slot.index(), slots - 1);
  return Slot(numerology, static_cast<int>(slot.sfn()), static_cast<int>(slot.index()));
}

}  // namespace nrsched::tools
