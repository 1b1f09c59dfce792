#include "scheduler/validation/validate.h"

#include <set>
#include <vector>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {

absl::Status ValidateScheduler(const v1::SchedulerConfig& scheduler) {
  absl::Status status;
  const Check check(&status);
  check.Range("max_ues", scheduler.max_ues(), 0, kMaxUes);
  if (scheduler.indication_queue_bytes() != 0) {
    check.Range("indication_queue_bytes", scheduler.indication_queue_bytes(), 1 << 10, 1 << 30);
  }
  check.Size("cells", scheduler.cells_size(), 0, kMaxCellId + 1);
  std::set<uint32_t> ids;
  std::vector<const v1::CellConfig*> earlier;
  for (int i = 0; i < scheduler.cells_size() && check.ok(); ++i) {
    const Check cell = check.At("cells", i);
    cell.NewId("cell_id", scheduler.cells(i).cell_id(), 0, kMaxCellId, ids);
    CheckCell(cell, scheduler.cells(i));
    if (check.ok()) CheckCellAmong(cell, scheduler.cells(i), earlier);
    earlier.push_back(&scheduler.cells(i));
  }
  return status;
}

absl::Status ValidateCell(const v1::CellConfig& cell) {
  absl::Status status;
  const Check check(&status);
  check.Range("cell_id", cell.cell_id(), 0, kMaxCellId);
  CheckCell(check, cell);
  return status;
}

absl::Status ValidateCellAmong(const v1::CellConfig& cell,
                               std::span<const v1::CellConfig* const> others) {
  absl::Status status;
  CheckCellAmong(Check(&status), cell, others);
  return status;
}

absl::Status ValidateUe(const v1::UeConfig& ue, std::span<const v1::CellConfig* const> cells) {
  absl::Status status;
  CheckUe(Check(&status), ue, cells);
  return status;
}

absl::Status ValidateUe(const v1::UeConfig& ue, const v1::SchedulerConfig& scheduler) {
  std::vector<const v1::CellConfig*> cells;
  for (const v1::CellConfig& cell : scheduler.cells()) cells.push_back(&cell);
  return ValidateUe(ue, cells);
}

absl::Status ValidateSlices(const v1::SliceConfig& slices) {
  absl::Status status;
  CheckSlices(Check(&status), slices);
  return status;
}

}  // namespace nrsched::config
