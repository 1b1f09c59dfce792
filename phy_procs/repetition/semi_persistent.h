// When SPS and configured grants recur, and on which HARQ process (TS 38.321 5.3.1, 5.4.1 and 5.8),
// for periods of whole slots that divide 1,024 frames. Slots count from slot 0 of SFN 0.
#pragma once

#include <cstdint>

#include "phy_procs/repetition/occasion.h"

namespace nrsched::phy {

struct SemiPersistentPattern {
  int period = 1;
  // Any slot in which a period starts: timeDomainOffset of Type 1, and else the slot that the
  // activating DCI points to.
  int start = 0;
  int harq_processes = 1;
  int harq_process_offset = 0;
};

// 0 if a period starts in `slot`.
constexpr int SlotsToNextPeriod(const SemiPersistentPattern& pattern, int slot) {
  const int rest = (pattern.start - slot) % pattern.period;
  return rest < 0 ? rest + pattern.period : rest;
}

// The process of the period that starts in `slot`. Pass Slot::count(): the numbering starts anew
// with the SFN.
constexpr int SemiPersistentHarqProcess(const SemiPersistentPattern& pattern, int slot) {
  return slot / pattern.period % pattern.harq_processes + pattern.harq_process_offset;
}

// repK-RV. A grant without one has k0000.
enum class RvSequence : uint8_t { k0231, k0303, k0000 };

// The version of an occasion of a configured grant (TS 38.214 6.1.2.3.1 to 6.1.2.3.3), which is
// expanded like a dynamic one.
constexpr uint8_t RedundancyVersion(Occasion occasion, RvSequence sequence) {
  if (sequence == RvSequence::k0231) return RedundancyVersion(occasion, 0);
  return sequence == RvSequence::k0303 && occasion.rv_index % 2 == 1 ? 3 : 0;
}

}  // namespace nrsched::phy
