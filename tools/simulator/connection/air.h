// What the cell has on air in one slot.
#pragma once

#include <cstdint>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/loop/shared_air.h"

namespace nrsched::sim {

struct AirSlot {
  int64_t slot = 0;   // The cell's, of the run.
  int64_t count = 0;  // From slot 0 of SFN 0, as the UE model counts.
  bool dropped = false;
  const v1::SlotDecision& decision;
  // The PDCCHs that have no C-RNTI; none in a dropped slot.
  std::vector<const v1::PdcchPdu*> common_pdcchs;
  std::vector<SessionPdsch> mtchs;
};

}  // namespace nrsched::sim
