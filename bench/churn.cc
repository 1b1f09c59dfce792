#include "bench/churn.h"

#include <utility>
#include <variant>

#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec.h"

namespace nrsched::bench {

absl::StatusOr<std::unique_ptr<JudgedCell>> JudgedCell::Create(Workload workload) {
  std::unique_ptr<JudgedCell> judged(new JudgedCell());
  ue_model::Judge& judge = judged->judge_;
  absl::StatusOr<std::unique_ptr<LoadedCell>> cell = LoadedCell::Create(
      std::move(workload), {.cell = [&](const v1::SchedulerConfig& config) { judge.Start(config); },
                            .ue = [&](const v1::UeConfig& ue) { judge.AddUe(ue); }});
  if (!cell.ok()) return cell.status();
  judged->cell_ = *std::move(cell);
  return judged;
}

void JudgedCell::Step() {
  cell_->PushInputs([&](const AnyIndication& indication) {
    if (std::holds_alternative<DlBufferIndication>(indication)) return;
    v1::Indication message;
    std::visit([&](const auto& kind) { ToProto(kind, message); }, indication);
    judge_.Observe(message);
  });
  const SlotDecision& decision = cell_->Schedule();
  cell_->Account(decision);
  ToProto(decision, message_);
  judge_.Observe(message_);
}

absl::Status Churn::Run(int64_t slots) {
  LoadedCell& cell = judged_.cell();
  const CellTotals before = cell.totals();
  for (int64_t slot = 0; slot < slots; ++slot) {
    judged_.Step();
    if (random_() % 100 != 0) continue;
    const auto index = static_cast<int>(random_() % cell.size());
    arrivals_ += cell.present(index) ? 0 : 1;
    absl::Status status = cell.present(index) ? cell.Remove(index) : cell.Add(index);
    if (!status.ok()) return status;
  }
  const CellTotals& after = cell.totals();
  if (after.pdschs - before.pdschs < slots / 10 || after.puschs - before.puschs < slots / 20)
    return absl::InternalError("the cell has all but stopped");
  return absl::OkStatus();
}

}  // namespace nrsched::bench
