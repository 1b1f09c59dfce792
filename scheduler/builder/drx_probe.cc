#include "scheduler/builder/drx_probe.h"

#include <array>

#include "scheduler/config/compile_cell.h"
#include "scheduler/config/compile_timers.h"
#include "scheduler/validation/validate.h"

namespace nrsched::config {

std::vector<bool> DrxProbe::UsableOffsets(const v1::CellConfig& cell, const v1::UeConfig& ue,
                                          int cycle_ms, int on_ms) {
  std::vector<bool> usable(cycle_ms, true);
  if (!tables_) {
    const absl::Status valid = ValidateCell(cell);
    tables_ = valid.ok() ? mac::CompileCell(cell) : valid;
  }
  if (!tables_->ok() || !ValidateUe(ue, std::array{&cell}).ok()) return usable;
  const mac::CellTables& tables = **tables_;
  const std::array cells = {&cell};
  last_ = compiler_.Compile(mac::LegSourcesOf(ue, cells, std::array{&tables}).front(), cells)
              .value_or(nullptr);
  if (last_ == nullptr) return usable;
  mac::UeSetup setup = *last_;
  for (int ms = 0; ms < cycle_ms; ++ms) {
    setup.drx.on_durations = {{tables.SlotsIn(cycle_ms), tables.SlotsIn(ms)},
                              tables.SlotsIn(on_ms)};
    usable[ms] = mac::CheckDrxLeavesGrants(setup, {}).ok();
  }
  return usable;
}

}  // namespace nrsched::config
