// The CSV of `dump --grants`: a row for each occasion and codeword of a PDSCH or PUSCH.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/decision.pb.h"
#include "phy_procs/types/ids.h"
#include "phy_procs/types/slot.h"

namespace nrsched::cli {

class GrantTable {
 public:
  // `config` must outlive the table.
  explicit GrantTable(const v1::SchedulerConfig& config) : config_(config) {}

  static std::string Header();

  // Takes every decision of the trace, in order.
  absl::StatusOr<std::string> Rows(const v1::SlotDecision& message);

 private:
  struct CellClock {
    Slot first;
    Slot last;
    int64_t elapsed = 0;
  };

  const v1::SchedulerConfig& config_;
  std::map<CellId, CellClock> clocks_;
};

}  // namespace nrsched::cli
