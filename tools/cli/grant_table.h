// The CSV of `dump --grants`: a row for each occasion and codeword of a PDSCH or PUSCH.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "nrsched/v1/trace.pb.h"
#include "phy_procs/types/slot.h"

namespace nrsched::cli {

class GrantTable {
 public:
  static std::string Header();

  // Takes every record of the trace, in order. Only decisions have rows.
  absl::StatusOr<std::string> Rows(const v1::TraceRecord& record);

 private:
  struct CellClock {
    Slot first;
    Slot last;
    int64_t elapsed = 0;
    bool may_jump = false;  // The cell has been activated since the last.
  };

  void RemoveCell(uint32_t cell_id);
  void ChangeCell(const v1::CellChange& change);
  const CellClock& Advance(uint32_t cell_id, Slot slot);
  absl::StatusOr<std::string> DecisionRows(const v1::SlotDecision& message);

  v1::SchedulerConfig config_;  // With the cells that there are now.
  std::map<uint32_t, CellClock> clocks_;
};

}  // namespace nrsched::cli
