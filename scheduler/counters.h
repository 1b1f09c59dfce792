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

}  // namespace nrsched
