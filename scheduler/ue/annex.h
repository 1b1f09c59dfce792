// The state that only some UEs need. Admission makes one for a place among the UEs when a
// configuration first needs it there, and from then on only the slot path touches it.
#pragma once

#include <array>

#include "scheduler/tables/ue_setup.h"
#include "scheduler/ue/harq.h"
#include "scheduler/ue/standing_state.h"

namespace nrsched::mac {

struct UeAnnex {
  ByDirection<HarqProcesses::Half> upper_processes;
  ByDirection<std::array<StandingState, kMaxStandingConfigs>> standing;
};

// A leg always has one, as it takes over the NDIs of other records.
inline bool NeedsAnnex(const UeSetup& setup) {
  for (const UeTables& tables : setup.bwps) {
    for (const Direction direction : kDirections) {
      if (tables.shared->links[direction].harq_processes > HarqProcesses::kHalf ||
          !tables.shared->standing[direction].empty()) {
        return true;
      }
    }
  }
  return !setup.ties.legs.empty();
}

}  // namespace nrsched::mac
