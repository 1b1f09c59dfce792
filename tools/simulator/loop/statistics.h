// The counts of one direction, of a UE or of several, from which a LinkSummary follows.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/simulator/loop/flow_meter.h"
#include "tools/simulator/loop/receiver_meter.h"
#include "tools/simulator/scenario/cell_plan.h"
#include "tools/simulator/summary.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

struct LinkStatistics {
  struct Carrier {
    int64_t delivered_bytes = 0;
    int64_t prbs = 0;
  };

  int64_t first_transmissions = 0;
  int64_t failed_first_transmissions = 0;
  int64_t retransmissions = 0;
  int64_t retransmitted_bits = 0;
  int64_t configured_transmissions = 0;
  int64_t skipped_grants = 0;
  int64_t pdcchs = 0;
  int64_t lost_pdcchs = 0;
  int64_t delivered_bytes = 0;
  int64_t lost_bytes = 0;
  int64_t mcs_sum = 0;
  int64_t layers_sum = 0;
  int64_t prbs = 0;
  int64_t prb_symbols = 0;
  int64_t wait_slots = 0;  // Of the wait that is going on.
  int64_t longest_wait_slots = 0;
  std::vector<float> delay_slots;  // Of each packet.
  // Of the flows of those that were added.
  int64_t packets_due = 0;
  int64_t packets_in_time = 0;
  std::map<int, FlowMeter> flows;              // By logical channel.
  std::map<uint32_t, ReceiverMeter> sessions;  // By G-RNTI.
  std::array<Carrier, kMaxCells> carriers{};   // As Plan::cells.

  void CountArrivals(const FlowQueue& flow, const FlowQueue::Arrivals& arrivals);
  // Once for all the occasions of a codeword. `max_groups` is the UE's
  // maxCodeBlockGroupsPerTransportBlock.
  void CountGrant(const v1::Codeword& codeword, uint32_t layers, bool configured, int max_groups,
                  bool decoded);
  void CountOccasion(int width, int64_t symbols, int cell = 0);
  void CountDelivery(const Delivery& delivery, const Payload& payload);
  // Once a slot: whether the UE has data and no grant.
  void CountWait(bool waiting);

  // Leaves out the flows and the sessions.
  void Add(const LinkStatistics& other);
  // `carrier_prb_symbols` are those of all the slots.
  LinkSummary Summarize(int64_t slots, double slot_ms, int64_t carrier_prb_symbols) const;
};

struct UeStatistics {
  LinkStatistics dl;
  LinkStatistics ul;
  int64_t slots_in_cell = 0;
  int64_t pucchs = 0;
  int64_t received_pucchs = 0;
  int most_sr_transmissions = 0;
  int64_t slots_connected = 0;
  int64_t slots_awake = 0;

  // These cover the whole run.
  uint32_t rnti = 0;
  std::optional<int> ssb_index;  // Once it has changed.
  CsiSummary csi;
  AccessSummary access;  // Without the attach times.
  std::vector<int64_t> attach_slots;

  AccessSummary SummarizeAccess(double slot_ms) const;

  // At the end of the warm-up, which the flows' meters know of by themselves.
  void Restart();
  void Add(const UeStatistics& other);
  // Turns its times into slots of which this many make one of its own.
  void Rescale(double slots);
};

}  // namespace nrsched::sim
