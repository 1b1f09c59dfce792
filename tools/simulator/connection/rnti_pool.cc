#include "tools/simulator/connection/rnti_pool.h"

namespace nrsched::sim {

RntiPool::RntiPool(const Plan& plan) {
  for (const CellPlan& cell : plan.cells) {
    for (const PlannedSession& session : cell.sessions) planned_.insert(session.g_rnti);
  }
  for (const PlannedUe& ue : plan.ues) {
    if (!ue.group->connection().starts_idle()) planned_.insert(ue.config.rnti());
    for (int steps = 0; steps <= std::ssize(ue.reconfigurations); ++steps) {
      const v1::UeConfig& config = ue.ConfigAfter(steps);
      const v1::PhysicalCellGroupConfig& rntis = config.physical_cell_group_config();
      planned_.insert({rntis.mcs_c_rnti(), rntis.cs_rnti(), rntis.tpc_srs_rnti()});
      for (const auto& group : config.mac_cell_group_config().g_rnti_config_to_add_mod_list()) {
        planned_.insert(group.g_cs_rnti());
      }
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
