#include "tools/simulator/loop/results.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <numeric>
#include <optional>

#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/scenario/validation.h"

namespace nrsched::sim {
namespace {

class JainIndex {
 public:
  void Add(double rate) {
    sum_ += rate;
    squares_ += rate * rate;
    ++count_;
  }
  double value() const { return squares_ == 0 ? 0 : sum_ * sum_ / (count_ * squares_); }

 private:
  double sum_ = 0;
  double squares_ = 0;
  int count_ = 0;
};

template <typename Operation>
LinkCounters Combine(LinkCounters a, const LinkCounters& b, Operation operation) {
  using C = LinkCounters;
  for (uint64_t C::* count :
       {&C::first_transmissions, &C::retransmissions, &C::first_results, &C::first_failures,
        &C::acknowledged_bytes, &C::abandoned_bytes, &C::prbs, &C::carrier_prbs, &C::mcs_sum,
        &C::layers_sum, &C::delay_us_sum}) {
    a.*count = operation(a.*count, b.*count);
  }
  for (uint64_t Waits::* count :
       {&Waits::pdcch, &Waits::pucch, &Waits::harq, &Waits::slice, &Waits::drx, &Waits::prbs}) {
    a.waits.*count = operation(a.waits.*count, b.waits.*count);
  }
  return a;
}

double ShareOf(const LinkSummary& slice, const LinkSummary& cell) {
  const auto all = static_cast<double>(cell.counters.carrier_prbs);
  return all == 0 ? 0 : static_cast<double>(slice.prbs) / all;
}

// `result` is the summary of a UE, a slice or the cell.
template <typename Result>
void SummarizeLinks(const Plan& plan, const UeStatistics& statistics, const TrafficCounters& first,
                    const TrafficCounters& last, Result& result) {
  const int64_t slots = plan.slots - plan.warm_up_slots;
  int64_t dl_prb_symbols = 0;
  int64_t ul_prb_symbols = 0;
  for (const CellPlan& cell : plan.cells) {
    const int64_t symbols = (cell.slots - cell.warm_up_slots) * cell.symbols_per_slot;
    dl_prb_symbols += cell.dl_prbs * symbols;
    ul_prb_symbols += cell.ul_prbs * symbols;
  }
  result.dl = statistics.dl.Summarize(slots, plan.cells[0].slot_ms(), dl_prb_symbols);
  result.ul = statistics.ul.Summarize(slots, plan.cells[0].slot_ms(), ul_prb_symbols);
  result.dl.counters = Combine(last.downlink, first.downlink, std::minus());
  result.ul.counters = Combine(last.uplink, first.uplink, std::minus());
}

std::optional<DropSummary> SummarizeDrop(const PlannedUe& ue, const LinkBudget& budget) {
  if (!ue.drop) return std::nullopt;
  const Drop& drop = *ue.drop;
  const double others = std::reduce(drop.relative_gains.begin(), drop.relative_gains.end()) - 1;
  return DropSummary{.x_m = drop.place.real(),
                     .y_m = drop.place.imag(),
                     .indoor = drop.indoor,
                     .line_of_sight = drop.line_of_sight,
                     .distance_m = drop.distance_m,
                     .coupling_loss_db = drop.coupling_loss_db,
                     .geometry_db = -ToDb(others + 1 / budget.PlacedDlSnr())};
}

CellSummary SummarizeCell(const CellPlan& cell, const UeStatistics& all, double seconds) {
  const LinkStatistics::Carrier& dl = all.dl.carriers[cell.index];
  const LinkStatistics::Carrier& ul = all.ul.carriers[cell.index];
  return {.cell_id = static_cast<int>(cell.cell_id()),
          .scs_khz = 15 << cell.numerology,
          .carrier_prbs = cell.dl_prbs,
          .dl_mbps = 8e-6 * static_cast<double>(dl.delivered_bytes) / seconds,
          .ul_mbps = 8e-6 * static_cast<double>(ul.delivered_bytes) / seconds,
          .dl_prbs = dl.prbs,
          .ul_prbs = ul.prbs};
}

SessionSummary SummarizeSession(const Plan& plan, const SessionStatistics& session,
                                std::span<const UeStatistics> ues) {
  const double slot_ms = plan.cells[session.cell].slot_ms();
  SessionSummary summary = session.summary;
  summary.prbs = session.link.prbs;
  summary.longest_wait_slots =
      plan.cells[0].SlotsIn(static_cast<double>(session.link.longest_wait_slots) * slot_ms);
  int64_t packets = 0;
  for (size_t i = 0; i < ues.size(); ++i) {
    const auto meter = ues[i].dl.sessions.find(summary.g_rnti);
    if (plan.ues[i].cell != session.cell || meter == ues[i].dl.sessions.end()) continue;
    const ReceiverMeter::Counts& counts = meter->second.counts();
    summary.packets_due += counts.packets_due;
    summary.packets_in_time += counts.packets_in_time;
    summary.mean_delay_ms += counts.delay_sum_slots * slot_ms;
    packets += counts.packets;
    if (counts.due_bytes == 0) continue;
    const double share =
        static_cast<double>(counts.delivered_bytes) / static_cast<double>(counts.due_bytes);
    summary.worst_delivered_share =
        summary.receivers++ == 0 ? share : std::min(share, summary.worst_delivered_share);
    summary.mean_delivered_share += share;
  }
  if (packets > 0) summary.mean_delay_ms /= static_cast<double>(packets);
  if (summary.receivers > 0) summary.mean_delivered_share /= summary.receivers;
  return summary;
}

}  // namespace

TrafficCounters Sum(const TrafficCounters& a, const TrafficCounters& b) {
  return {Combine(a.downlink, b.downlink, std::plus()), Combine(a.uplink, b.uplink, std::plus())};
}

void SummarizeTraffic(const Plan& plan, std::span<const UeStatistics> statistics,
                      std::span<const SessionStatistics> sessions, const CounterReadings& first,
                      const CounterReadings& last, Summary& summary) {
  struct Slice {
    int ues = 0;
    UeStatistics statistics;
  };
  std::map<int, Slice> slices;
  UeStatistics cell;
  JainIndex dl_fairness;
  JainIndex ul_fairness;
  for (size_t i = 0; i < plan.ues.size(); ++i) {
    const PlannedUe& ue = plan.ues[i];
    if (JoinSlot(*ue.group, ue.place) >= plan.slots) continue;
    const CellPlan& own = plan.cells[ue.cell];
    const LinkBudget budget(own, ue, own.TrpOf(ue.ssb_index));
    summary.ues.push_back({.rnti = static_cast<int>(statistics[i].rnti),
                           .group_index = ue.group_index,
                           .group = ue.group->name(),
                           .cell_id = static_cast<int>(own.cell_id()),
                           .drop = SummarizeDrop(ue, budget),
                           .slice_id = ue.slice_id,
                           .ssb_index = statistics[i].ssb_index.value_or(ue.ssb_index),
                           .slots_in_cell = statistics[i].slots_in_cell,
                           .slots_connected = statistics[i].slots_connected,
                           .slots_awake = statistics[i].slots_awake,
                           .access = statistics[i].SummarizeAccess(plan.cells[0].slot_ms()),
                           .csi = statistics[i].csi,
                           .most_sr_transmissions = statistics[i].most_sr_transmissions,
                           .dl_snr_db = budget.dl_snr_db(),
                           .ul_snr_db = budget.ul_snr_db()});
    SummarizeLinks(plan, statistics[i], first.ues[i], last.ues[i], summary.ues.back());
    for (const auto& [g_rnti, meter] : statistics[i].dl.sessions) {
      summary.ues.back().sessions.push_back(
          {static_cast<int>(g_rnti), meter.counts().due_bytes, meter.counts().delivered_bytes});
    }
    if (!ue.downlink.empty()) dl_fairness.Add(summary.ues.back().dl.mbps);
    if (!ue.uplink.empty()) ul_fairness.Add(summary.ues.back().ul.mbps);
    cell.Add(statistics[i]);
    ++slices[ue.slice_id].ues;
    slices[ue.slice_id].statistics.Add(statistics[i]);
  }
  for (const SessionStatistics& session : sessions) {
    cell.dl.prbs += session.link.prbs;
    cell.dl.prb_symbols += session.link.prb_symbols;
    cell.dl.carriers[session.cell].prbs += session.link.prbs;
    summary.sessions.push_back(SummarizeSession(plan, session, statistics));
  }
  for (const CellPlan& carrier : plan.cells) {
    summary.cells.push_back(SummarizeCell(carrier, cell, summary.measured_seconds));
  }
  SummarizeLinks(plan, cell, first.cell, last.cell, summary);
  summary.dl_fairness = dl_fairness.value();
  summary.ul_fairness = ul_fairness.value();
  summary.csi = cell.csi;
  summary.pucchs = cell.pucchs;
  summary.lost_pucchs = cell.pucchs - cell.received_pucchs;
  summary.most_sr_transmissions = cell.most_sr_transmissions;
  summary.access = cell.SummarizeAccess(plan.cells[0].slot_ms());
  if (cell.slots_in_cell > 0) {
    summary.awake_share =
        static_cast<double>(cell.slots_awake) / static_cast<double>(cell.slots_in_cell);
  }

  if (slices.size() == 1 && slices.contains(0)) return;
  for (const auto& [id, slice] : slices) {
    SliceSummary result{.slice_id = id, .ues = slice.ues};
    SummarizeLinks(plan, slice.statistics, first.slices[id], last.slices[id], result);
    result.dl_share = ShareOf(result.dl, summary.dl);
    result.ul_share = ShareOf(result.ul, summary.ul);
    summary.slices.push_back(result);
  }
}

}  // namespace nrsched::sim
