#include "scheduler/admission/table_census.h"

#include <algorithm>

namespace nrsched::mac {
namespace {

// Returns whether the key came or went.
template <class Key>
bool Recount(std::map<Key, int>& counts, Key key, int change) {
  const int before = counts[key];
  counts[key] += change;
  if (counts[key] == 0) counts.erase(key);
  return before == 0 || before + change == 0;
}

void AddRoute(const Route& route, Direction direction, CellSummary& summary) {
  const int period = static_cast<int>(summary.phases.size());
  for (int slot = 0; slot < static_cast<int>(route.reaches.size()); ++slot) {
    const Reach& reach = route.reaches[slot];
    if (reach.lead == Reach::kNever) continue;
    summary.phases[slot % period].fillable[direction] = true;
    summary.has_later_pdschs |= direction == Direction::kDownlink && reach.lead > 0;
    const int dci_phase = ((slot - reach.lead) % period + period) % period;
    summary.phases[dci_phase].leads[direction] |= uint64_t{1} << reach.lead;
    for (const Timing& timing : reach.timings) {
      for (int i = 0; i < timing.ack_count; ++i) {
        int& shortest = summary.phases[(slot + timing.acks[i].k1) % period].shortest_ack_lead;
        shortest = std::min(shortest, reach.lead + timing.acks[i].k1);
      }
    }
  }
}

}  // namespace

std::shared_ptr<const CellSummary> TableCensus::Count(const UeTables& ue, int change) {
  const bool shared_changed = Recount(shared_, ue.shared.get(), change);
  if (!Recount(acks_, ue.acks.get(), change) && !shared_changed) return nullptr;

  auto summary = std::make_shared<CellSummary>();
  summary->phases.resize(period_);
  summary->kinds_of_ue = static_cast<int>(shared_.size());
  for (const auto& [shared, count] : shared_) {
    summary->lookahead = std::max(summary->lookahead, shared->lookahead);
    for (const Direction direction : kDirections) {
      for (const Route& route : shared->links[direction].routes)
        AddRoute(route, direction, *summary);
    }
  }
  for (const auto& [acks, count] : acks_) {
    for (const std::vector<PucchTables>& set : acks->sets) {
      for (const PucchTables& resource : set) {
        summary->ack_prbs |= resource.prbs;
        summary->ack_symbols |= resource.mask;
      }
    }
  }
  return summary;
}

}  // namespace nrsched::mac
