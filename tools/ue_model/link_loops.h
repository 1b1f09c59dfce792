// The closed loops of a phone: power (TS 38.213 7.1.1 and 7.2.1) and timing (TS 38.213 4.2).
#pragma once

#include <cstdint>
#include <vector>

#include "tools/ue_model/cell.h"

namespace nrsched::ue_model {

// Accumulates TPC commands.
struct PowerLoop {
  void Apply(int command) {
    // Tables 7.1.1-1 and 7.2.1-1.
    constexpr int kSteps[] = {-1, 0, 1, 3};
    if (kSteps[command] < 0 || !at_maximum) db += kSteps[command];
  }

  int db = 0;
  bool at_maximum = false;
};

// Accumulates the timing advance commands of MAC CEs.
class TimingLoop {
 public:
  // For the 6 bits of a command in a PDSCH of the slot.
  void Apply(const Cell& cell, int command, int64_t slot);
  // What is in force in the slot, which never goes back.
  double AdjustmentNs(int64_t slot);

 private:
  struct Step {
    int64_t slot = 0;
    // In units of T_c, as is the sum.
    int64_t size = 0;
  };

  std::vector<Step> waiting_;
  int64_t sum_ = 0;
};

}  // namespace nrsched::ue_model
