// The RNTIs that the DU gives to preambles.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>

#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// It serves all cells, so its slots are those of the scenario.
class RntiPool {
 public:
  // It never gives an RNTI that a configuration of the plan keeps.
  explicit RntiPool(const Plan& plan);

  // The lowest that is free, so that they are soon used again.
  std::optional<uint32_t> Take(int64_t slot);
  // It is free from that slot on. One that is not taken is passed over.
  void Free(uint32_t rnti, int64_t slot);

 private:
  std::set<uint32_t> planned_;
  std::set<uint32_t> taken_;
  std::multimap<int64_t, uint32_t> resting_;  // By the slot in which the rest ends.
  std::set<uint32_t> free_;                   // Those below next_.
  uint32_t next_ = kFirstRntiAboveMsgB;
};

}  // namespace nrsched::sim
