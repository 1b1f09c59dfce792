#include "tools/simulator/connection/rnti_pool.h"

namespace nrsched::sim {

RntiPool::RntiPool(const Plan& plan) {
  for (const PlannedUe& ue : plan.ues) {
    if (!ue.group->connection().starts_idle()) planned_.insert(ue.config.rnti());
    for (int steps = 0; steps <= std::ssize(ue.reconfigurations); ++steps) {
      planned_.insert(ue.ConfigAfter(steps).physical_cell_group_config().mcs_c_rnti());
      planned_.insert(ue.ConfigAfter(steps).physical_cell_group_config().cs_rnti());
    }
  }
}

std::optional<uint32_t> RntiPool::Take(int64_t slot) {
  while (!resting_.empty() && resting_.begin()->first <= slot) {
    free_.insert(resting_.extract(resting_.begin()).mapped());
  }
  for (; free_.empty() && next_ <= kLastRnti; ++next_) {
    if (!planned_.contains(next_)) free_.insert(next_);
  }
  if (free_.empty()) return std::nullopt;
  return *taken_.insert(free_.extract(free_.begin())).position;
}

void RntiPool::Free(uint32_t rnti, int64_t slot) {
  if (taken_.erase(rnti) > 0) resting_.emplace(slot, rnti);
}

}  // namespace nrsched::sim
