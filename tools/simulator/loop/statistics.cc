#include "tools/simulator/loop/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "tools/simulator/radio/block_decoder.h"

namespace nrsched::sim {
namespace {

double Ratio(int64_t part, int64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

void SummarizeDelays(std::vector<float> slots, double slot_ms, LinkSummary& summary) {
  summary.packets = std::ssize(slots);
  if (slots.empty()) return;
  std::ranges::sort(slots);
  const auto quantile = [&](size_t in_100000) {
    return slots[(in_100000 * slots.size() - 1) / 100000] * slot_ms;
  };
  summary.mean_delay_ms = std::accumulate(slots.begin(), slots.end(), 0.0) /
                          static_cast<double>(slots.size()) * slot_ms;
  summary.p95_delay_ms = quantile(95000);
  summary.p99_delay_ms = quantile(99000);
  summary.p99_999_delay_ms = quantile(99999);
  summary.max_delay_ms = quantile(100000);
}

// `sums` has the two counts of a FlowSummary.
void AddDuePackets(const LinkStatistics& link, auto& sums) {
  sums.packets_due += link.packets_due;
  sums.packets_in_time += link.packets_in_time;
  for (const auto& [lcid, meter] : link.flows) {
    sums.packets_due += meter.summary().packets_due;
    sums.packets_in_time += meter.summary().packets_in_time;
  }
}

}  // namespace

void LinkStatistics::CountArrivals(const FlowQueue& flow, const FlowQueue::Arrivals& arrivals) {
  lost_bytes += arrivals.dropped_bytes;
  for (const double time : arrivals.times) flows.at(flow.parameters().lcid).CountArrival(time);
}

void LinkStatistics::CountGrant(const v1::Codeword& codeword, uint32_t layers, bool configured,
                                int max_groups, bool decoded) {
  if (!codeword.new_data()) {
    const int blocks = SoftBuffer::ForTransportBlock(static_cast<int>(codeword.tbs_bits()),
                                                     static_cast<int>(codeword.ldpc_base_graph()))
                           .code_blocks();
    const int sent = CodeBlocksSent(blocks, std::min(max_groups, blocks), codeword.omitted_cbgs());
    ++retransmissions;
    retransmitted_bits += int64_t{codeword.tbs_bits()} * sent / blocks;
    return;
  }
  ++first_transmissions;
  if (configured) ++configured_transmissions;
  if (!decoded) ++failed_first_transmissions;
  mcs_sum += codeword.mcs_index();
  layers_sum += layers;
}

void LinkStatistics::CountOccasion(int width, int64_t symbols, int cell) {
  carriers[cell].prbs += width;
  prbs += width;
  prb_symbols += width * symbols;
}

void LinkStatistics::CountDelivery(const Delivery& delivery, const Payload& payload) {
  delivered_bytes += payload.bytes;
  carriers[delivery.cell].delivered_bytes += payload.bytes;
  for (const double arrival : payload.arrivals) {
    delay_slots.push_back(static_cast<float>(delivery.time - arrival));
  }
  for (const Segment& segment : payload.segments)
    flows.at(segment.lcid).CountDelivery(delivery, segment);
  for (const Segment& segment : payload.signalling) *segment.missing_bytes -= segment.bytes;
  for (const SessionPart& part : payload.session_parts) {
    sessions.at(part.g_rnti).CountDelivery(delivery, part);
  }
}

void LinkStatistics::CountWait(bool waiting) {
  wait_slots = waiting ? wait_slots + 1 : 0;
  longest_wait_slots = std::max(longest_wait_slots, wait_slots);
}

void LinkStatistics::Add(const LinkStatistics& other) {
  using S = LinkStatistics;
  for (int64_t S::* count :
       {&S::first_transmissions, &S::failed_first_transmissions, &S::retransmissions,
        &S::retransmitted_bits, &S::configured_transmissions, &S::skipped_grants, &S::pdcchs,
        &S::lost_pdcchs, &S::delivered_bytes, &S::lost_bytes, &S::mcs_sum, &S::layers_sum, &S::prbs,
        &S::prb_symbols}) {
    this->*count += other.*count;
  }
  for (int cell = 0; cell < kMaxCells; ++cell) {
    carriers[cell].delivered_bytes += other.carriers[cell].delivered_bytes;
    carriers[cell].prbs += other.carriers[cell].prbs;
  }
  longest_wait_slots = std::max(longest_wait_slots, other.longest_wait_slots);
  delay_slots.insert(delay_slots.end(), other.delay_slots.begin(), other.delay_slots.end());
  AddDuePackets(other, *this);
}

LinkSummary LinkStatistics::Summarize(int64_t slots, double slot_ms,
                                      int64_t carrier_prb_symbols) const {
  LinkSummary summary{.mbps = Ratio(8 * delivered_bytes, slots) / (1000 * slot_ms),
                      .bler = Ratio(failed_first_transmissions, first_transmissions),
                      .first_transmissions = first_transmissions,
                      .retransmissions = retransmissions,
                      .retransmitted_bits = retransmitted_bits,
                      .configured_transmissions = configured_transmissions,
                      .skipped_grants = skipped_grants,
                      .pdcchs = pdcchs,
                      .lost_pdcchs = lost_pdcchs,
                      .delivered_bytes = delivered_bytes,
                      .lost_bytes = lost_bytes,
                      .mean_mcs = Ratio(mcs_sum, first_transmissions),
                      .mean_layers = Ratio(layers_sum, first_transmissions),
                      .prb_share = Ratio(prb_symbols, carrier_prb_symbols),
                      .prbs = prbs,
                      .longest_wait_slots = longest_wait_slots};
  SummarizeDelays(delay_slots, slot_ms, summary);
  AddDuePackets(*this, summary);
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
  *this = {.dl = {.flows = std::move(dl.flows), .sessions = std::move(dl.sessions)},
           .ul = {.flows = std::move(ul.flows)},
           .rnti = rnti,
           .ssb_index = ssb_index,
           .csi = csi,
           .access = access,
           .attach_slots = std::move(attach_slots)};
}

void UeStatistics::Rescale(double slots) {
  for (LinkStatistics* link : {&dl, &ul}) {
    for (float& delay : link->delay_slots) delay *= static_cast<float>(slots);
  }
  const auto rescale = [slots](int64_t& count) {
    count = static_cast<int64_t>(std::ceil(static_cast<double>(count) * slots));
  };
  for (int64_t* count :
       {&dl.longest_wait_slots, &ul.longest_wait_slots, &slots_in_cell, &slots_connected,
        &slots_awake, &access.longest_access_slots, &access.longest_page_slots}) {
    rescale(*count);
  }
  std::ranges::for_each(attach_slots, rescale);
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

  using C = CsiSummary;
  for (int64_t C::* count : {&C::single_panel, &C::multi_panel, &C::type_2, &C::port_selection,
                             &C::l1_rsrp, &C::with_subbands, &C::payloads, &C::without_data,
                             &C::lost, &C::lost_part_2, &C::malformed, &C::soundings}) {
    csi.*count += other.csi.*count;
  }

  using A = AccessSummary;
  for (int64_t A::* count :
       {&A::powered_on, &A::attempts, &A::backoffs, &A::lost_contentions, &A::two_step_successes,
        &A::two_step_fallbacks, &A::failures, &A::recoveries, &A::connections, &A::reconfigurations,
        &A::beam_changes, &A::releases, &A::timeouts, &A::pages}) {
    access.*count += other.access.*count;
  }
  for (int64_t A::* longest : {&A::longest_access_slots, &A::longest_page_slots}) {
    access.*longest = std::max(access.*longest, other.access.*longest);
  }
  attach_slots.insert(attach_slots.end(), other.attach_slots.begin(), other.attach_slots.end());
}

}  // namespace nrsched::sim
