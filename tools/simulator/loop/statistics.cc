#include "tools/simulator/loop/statistics.h"

#include <algorithm>
#include <utility>

namespace nrsched::sim {
namespace {

double Ratio(int64_t part, int64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

void LinkStatistics::CountArrivals(int64_t slot, const FlowQueue& flow,
                                   const FlowQueue::Arrivals& arrivals) {
  lost_bytes += arrivals.dropped_bytes;
  if (arrivals.packets > 0) flows.at(flow.parameters().lcid).CountArrivals(slot, arrivals.packets);
}

void LinkStatistics::CountGrant(bool new_data, int mcs, int layers, bool decoded) {
  if (!new_data) {
    ++retransmissions;
    return;
  }
  ++first_transmissions;
  if (!decoded) ++failed_first_transmissions;
  mcs_sum += mcs;
  layers_sum += layers;
}

void LinkStatistics::CountOccasion(int width, int64_t symbols) {
  prbs += width;
  prb_symbols += width * symbols;
}

void LinkStatistics::CountDelivery(int64_t slot, const Payload& payload) {
  delivered_bytes += payload.bytes;
  for (const int64_t arrival : payload.arrival_slots) ++packets_by_delay_slots[slot + 1 - arrival];
  for (const Segment& segment : payload.segments)
    flows.at(segment.lcid).CountDelivery(slot, segment);
  for (const Segment& segment : payload.signalling) *segment.missing_bytes -= segment.bytes;
}

void LinkStatistics::CountWait(bool waiting) {
  wait_slots = waiting ? wait_slots + 1 : 0;
  longest_wait_slots = std::max(longest_wait_slots, wait_slots);
}

void LinkStatistics::Add(const LinkStatistics& other) {
  using S = LinkStatistics;
  for (int64_t S::* count :
       {&S::first_transmissions, &S::failed_first_transmissions, &S::retransmissions, &S::pdcchs,
        &S::lost_pdcchs, &S::delivered_bytes, &S::lost_bytes, &S::mcs_sum, &S::layers_sum, &S::prbs,
        &S::prb_symbols}) {
    this->*count += other.*count;
  }
  longest_wait_slots = std::max(longest_wait_slots, other.longest_wait_slots);
  for (const auto& [delay, packets] : other.packets_by_delay_slots) {
    packets_by_delay_slots[delay] += packets;
  }
}

LinkSummary LinkStatistics::Summarize(int64_t slots, double slot_ms,
                                      int carrier_prb_symbols) const {
  LinkSummary summary{.mbps = Ratio(8 * delivered_bytes, slots) / (1000 * slot_ms),
                      .bler = Ratio(failed_first_transmissions, first_transmissions),
                      .first_transmissions = first_transmissions,
                      .retransmissions = retransmissions,
                      .pdcchs = pdcchs,
                      .lost_pdcchs = lost_pdcchs,
                      .delivered_bytes = delivered_bytes,
                      .lost_bytes = lost_bytes,
                      .mean_mcs = Ratio(mcs_sum, first_transmissions),
                      .mean_layers = Ratio(layers_sum, first_transmissions),
                      .prb_share = Ratio(prb_symbols, slots * carrier_prb_symbols),
                      .prbs = prbs,
                      .longest_wait_slots = longest_wait_slots};
  int64_t delay_sum = 0;
  for (const auto& [delay, packets] : packets_by_delay_slots) {
    summary.packets += packets;
    delay_sum += delay * packets;
  }
  summary.mean_delay_ms = Ratio(delay_sum, summary.packets) * slot_ms;
  int64_t faster = 0;
  for (const auto& [delay, packets] : packets_by_delay_slots) {
    summary.max_delay_ms = static_cast<double>(delay) * slot_ms;
    if (100 * faster < 95 * summary.packets) summary.p95_delay_ms = summary.max_delay_ms;
    faster += packets;
  }
  for (const auto& [lcid, meter] : flows) summary.flows.push_back(meter.summary());
  return summary;
}

AccessSummary UeStatistics::SummarizeAccess(double slot_ms) const {
  AccessSummary summary = access;
  summary.attached = std::ssize(attach_slots);
  if (attach_slots.empty()) return summary;
  std::vector<int64_t> sorted = attach_slots;
  std::ranges::sort(sorted);
  const auto percentile = [&](size_t percent) {
    return static_cast<double>(sorted[(percent * sorted.size() - 1) / 100]) * slot_ms;
  };
  summary.median_attach_ms = percentile(50);
  summary.p95_attach_ms = percentile(95);
  summary.max_attach_ms = percentile(100);
  return summary;
}

void UeStatistics::Restart() {
  *this = {.dl = {.flows = std::move(dl.flows)},
           .ul = {.flows = std::move(ul.flows)},
           .rnti = rnti,
           .access = access,
           .attach_slots = std::move(attach_slots)};
}

void UeStatistics::Add(const UeStatistics& other) {
  dl.Add(other.dl);
  ul.Add(other.ul);
  slots_in_cell += other.slots_in_cell;
  pucchs += other.pucchs;
  received_pucchs += other.received_pucchs;
  most_sr_transmissions = std::max(most_sr_transmissions, other.most_sr_transmissions);
  slots_connected += other.slots_connected;
  slots_awake += other.slots_awake;

  using A = AccessSummary;
  for (int64_t A::* count :
       {&A::powered_on, &A::attempts, &A::backoffs, &A::lost_contentions, &A::two_step_successes,
        &A::two_step_fallbacks, &A::failures, &A::recoveries, &A::connections, &A::reconfigurations,
        &A::releases, &A::timeouts, &A::pages}) {
    access.*count += other.access.*count;
  }
  for (int64_t A::* longest : {&A::longest_access_slots, &A::longest_page_slots}) {
    access.*longest = std::max(access.*longest, other.access.*longest);
  }
  attach_slots.insert(attach_slots.end(), other.attach_slots.begin(), other.attach_slots.end());
}

}  // namespace nrsched::sim
