// A builder with several cells, for tests.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scheduler/validation/resolve.h"
#include "tests/scheduler/builder/built_cell.h"

namespace nrsched::test {

// Profiles are in the text format. Cells get the IDs 0, 1, 2 ... and UEs the RNTIs 40001, 40002 ...
// What is built must pass validation, or the test fails.
class Site {
 public:
  explicit Site(const std::vector<std::string>& cells);

  // That of the first cell that was refused, or else of the UE.
  absl::Status TryAdd(const std::string& ue);
  // A refusal fails the test. Returns the last.
  v1::UeConfig Add(const std::string& ue, int count = 1);
  absl::StatusOr<v1::UeConfig> Reconfigure(int rnti, const std::string& ue);

  ConfigBuilder& builder() { return *builder_; }
  const BuiltCell& built() const { return built_; }
  const v1::CellConfig& cell(int id) const { return built_.scheduler.cells(id); }
  config::UeView View(const v1::UeConfig& ue, int place = 0) const;

 private:
  absl::Status status_;
  std::optional<ConfigBuilder> builder_;
  BuiltCell built_;
};

// In no cell do the periodic SRS of two UEs, or of two sets, meet; and no two SR or CSI occasions.
void ExpectPeriodicSignalsApart(const BuiltCell& built);

}  // namespace nrsched::test
