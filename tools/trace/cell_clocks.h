// Follows the cells of a trace, and counts the slots of each without wrapping.
//
//   clocks.Observe(record);
//   if (record.has_decision()) elapsed = clocks.Advance(cell_id, slot).elapsed;
#pragma once

#include <cstdint>
#include <map>

#include "nrsched/v1/trace.pb.h"
#include "phy_procs/types/slot.h"

namespace nrsched::tools {

class CellClocks {
 public:
  struct Clock {
    Slot first;
    Slot last;
    int64_t elapsed = 0;
    bool may_jump = false;  // The cell has been activated since the last.
  };

  // Takes every record of the trace, in order.
  void Observe(const v1::TraceRecord& record);
  // For each decision. A cell that is added again starts at 0.
  const Clock& Advance(uint32_t cell_id, Slot slot);

  // With the cells that there are now.
  const v1::SchedulerConfig& config() const { return config_; }

 private:
  void RemoveCell(uint32_t cell_id);
  void ChangeCell(const v1::CellChange& change);

  v1::SchedulerConfig config_;
  std::map<uint32_t, Clock> clocks_;
};

}  // namespace nrsched::tools
