// What the scheduler counts. Later releases add members.
#pragma once

#include <cstdint>

namespace nrsched {

// Inputs that were ignored, since creation. Each changed nothing but its counter.
struct InputFaults {
  // Refused by Push, whose Verdict says why.
  uint64_t queue_full = 0;
  uint64_t not_finite = 0;
  // Refused by Push, as for an unknown cell, or found later not to match the UE's configuration or
  // the decision: an unknown logical channel or SRS resource, UCI of the wrong length, a reserved
  // value in a CSI report.
  uint64_t malformed = 0;
  // For a UE that was never added, has been removed, or is not served by that cell.
  uint64_t unknown_ue = 0;
  uint64_t stale_slot = 0;
  // A CRC or HARQ-ACK that no HARQ process waits for.
  uint64_t idle_harq = 0;
  // Calls of Schedule for an unknown cell, in another numerology, or not after the cell's last
  // slot.
  uint64_t refused_slots = 0;

  friend constexpr bool operator==(const InputFaults&, const InputFaults&) = default;
};

// Why UEs that had new data got none of it sent: for each UE, one count for each slot of the
// direction.
struct Waits {
  uint64_t pdcch = 0;  // No free candidate, or no DCI left that the UE can process.
  uint64_t pucch = 0;  // No place or time for its UCI.
  uint64_t harq = 0;   // No idle process, or its retransmission or repetition had the slot.
  uint64_t slice = 0;  // Its slice was at its maximum.
  // It could not be reached: DRX, a measurement gap, half duplex, a switch of BWP or configuration,
  // or lost time alignment. A long sleep is counted when it ends.
  uint64_t drx = 0;
  // The slot's resource blocks or grants went to others. This one is brought up to date in turns,
  // so it can lag by a slot for each UE that waits.
  uint64_t prbs = 0;

  friend constexpr bool operator==(const Waits&, const Waits&) = default;
};

// One direction, since the cell was created or the UE added. For rates, read it twice and divide
// the differences:
//
//   throughput = acknowledged_bytes / time        BLER = first_failures / first_results
//   PRB use    = prbs / carrier_prbs              mean MCS = mcs_sum / first_transmissions
struct LinkCounters {
  uint64_t first_transmissions = 0;
  uint64_t retransmissions = 0;
  // First transmissions whose HARQ-ACK or CRC has come, and those of them that had failed.
  uint64_t first_results = 0;
  uint64_t first_failures = 0;
  // Of transport blocks, with headers and padding.
  uint64_t acknowledged_bytes = 0;
  uint64_t abandoned_bytes = 0;
  // Resource blocks: of all occasions granted, and of the carrier in all slots in which a UE of the
  // cell can be granted this direction.
  uint64_t prbs = 0;
  uint64_t carrier_prbs = 0;
  // Over first transmissions. The delay is the age of the UE's oldest byte when it is granted.
  uint64_t mcs_sum = 0;
  uint64_t layers_sum = 0;
  uint64_t delay_us_sum = 0;
  Waits waits;

  friend constexpr bool operator==(const LinkCounters&, const LinkCounters&) = default;
};

// Those of a cell or slice include the UEs that have left. Msg3s count for slice 0 and for no UE.
struct TrafficCounters {
  LinkCounters downlink;
  LinkCounters uplink;

  friend constexpr bool operator==(const TrafficCounters&, const TrafficCounters&) = default;
};

struct CommonChannelCounters {
  uint64_t preambles = 0;
  // Those of them that found no response in their window.
  uint64_t unanswered_preambles = 0;
  // Msg3s that were decoded and successRARs that were sent; and Msg3s that were given up.
  uint64_t accesses = 0;
  uint64_t missing_msg3s = 0;
  uint64_t pdcch_orders = 0;
  // Pages that were sent on some beam, and those that found no room in the queue or in 4 occasions.
  uint64_t pages = 0;
  uint64_t dropped_pages = 0;
  // Times that SIB1 or an SI message found no room on a beam.
  uint64_t missed_system_information = 0;

  friend constexpr bool operator==(const CommonChannelCounters&,
                                   const CommonChannelCounters&) = default;
};

}  // namespace nrsched
