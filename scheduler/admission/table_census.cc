#include "scheduler/admission/table_census.h"

#include <algorithm>

#include "scheduler/config/compile_routes.h"
#include "scheduler/tables/common_tables.h"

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

// `in_passes` is false for a route that is granted outside them.
void AddRoute(const CellTables& cell, const Route& route, Direction direction, bool in_passes,
              CellSummary& summary) {
  summary.lookahead = std::max(summary.lookahead, LookaheadOf(route));
  const int period = static_cast<int>(summary.phases.size());
  for (int slot = 0; slot < static_cast<int>(route.reaches.size()); ++slot) {
    const Reach& reach = route.reaches[slot];
    if (reach.lead == Reach::kNever) continue;
    summary.phases[slot % period].fillable[direction] = true;
    const int dci_phase = ((slot - reach.lead) % period + period) % period;
    if (in_passes)
      summary.phases[dci_phase].leads[direction] |= uint64_t{1}
                                                    << (reach.lead - cell.LeastLead(direction));
    for (const Timing& timing : reach.timings) {
      for (const Occasion& occasion : timing.occasions) {
        const int lead = reach.lead + occasion.slot_offset;
        if (direction == Direction::kDownlink && lead > 0 && lead <= kMaxLead) {
          summary.later_pdschs |= uint64_t{1} << lead;
        }
      }
      for (int i = 0; i < timing.ack_count; ++i) {
        int& shortest = summary.phases[(slot + timing.acks[i].slots) % period].shortest_ack_lead;
        shortest = std::min(shortest, reach.lead + timing.acks[i].slots);
      }
    }
  }
}

void AddShared(const CellTables& cell, const SharedTables& shared, CellSummary& summary) {
  summary.lookahead = std::max(summary.lookahead, shared.lookahead);
  for (const auto* routes : {&shared.aperiodic_csi_routes, &shared.recurring_csi_routes}) {
    for (const CsiRoute& csi : *routes)
      AddRoute(cell, csi.route, Direction::kUplink, false, summary);
  }
  for (const Direction direction : kDirections) {
    for (const LinkTables* link : {&shared.links[direction], &shared.hurried_links[direction]}) {
      for (const Route& route : link->routes) AddRoute(cell, route, direction, true, summary);
    }
    for (const LinkTables& link : shared.trp_links[direction]) {
      for (const Route& route : link.routes) AddRoute(cell, route, direction, true, summary);
      ++summary.kinds_of_ue;
    }
    for (const StandingConfig& config : shared.standing[direction]) {
      AddRoute(cell, config.route, direction, false, summary);
    }
  }
}

void AddAcks(const AckTables& acks, CellSummary& summary) {
  if (acks.multicast != nullptr) AddAcks(*acks.multicast, summary);
  for (const std::vector<PucchTables>& set : acks.sets) {
    for (const PucchTables& resource : set) {
      summary.ack_prbs |= resource.prbs;
      summary.ack_symbols |= resource.mask;
    }
  }
}

}  // namespace

void TableCensus::Count(const UeSetup& setup, int change) {
  for (const UeTables& tables : setup.bwps) {
    changed_ |= Recount(shared_, tables.shared.get(), change);
    changed_ |= Recount(acks_, tables.acks.get(), change);
    changed_ |= footprint_.Count(tables, change);
  }
  if (setup.ties.lookahead > 0) changed_ |= Recount(lookaheads_, setup.ties.lookahead, change);
  if (setup.bwp_switch.route != nullptr) {
    changed_ |= Recount(switches_, setup.bwp_switch.route.get(), change);
  }
}

std::shared_ptr<const CellSummary> TableCensus::Summary() const {
  if (!changed_) return nullptr;
  auto summary = std::make_shared<CellSummary>();
  summary->phases.resize(cell_.period());
  summary->kinds_of_ue = static_cast<int>(shared_.size());
  const CommonTables& common = *cell_.common;
  summary->lookahead = common.lookahead;
  if (!lookaheads_.empty())
    summary->lookahead = std::max(summary->lookahead, lookaheads_.rbegin()->first);
  summary->periodic_prbs = footprint_.In(std::nullopt);
  for (int phase = 0; phase < cell_.period(); ++phase)
    summary->periodic_prbs_by_phase.push_back(footprint_.In(phase));
  if (common.fallback.shared != nullptr) {
    AddShared(cell_, *common.fallback.shared, *summary);
    AddAcks(*common.fallback.acks, *summary);
  }
  for (const auto& [shared, count] : shared_) AddShared(cell_, *shared, *summary);
  for (const auto& [acks, count] : acks_) AddAcks(*acks, *summary);
  for (const auto& [route, count] : switches_)
    AddRoute(cell_, *route, Direction::kDownlink, false, *summary);
  return summary;
}

}  // namespace nrsched::mac
