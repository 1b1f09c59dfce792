// SPS and configured grants, compiled. Both are standing grants: they recur without a DCI. What one
// has in a period is a bundle.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "phy_procs/repetition/semi_persistent.h"
#include "phy_procs/types/slot.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

struct StandingConfig {
  bool type1 = false;
  uint8_t position = 0;   // In the BWP's list.
  uint8_t dci_index = 0;  // What names it in the field of the HARQ process number.
  int period = 1;
  uint8_t first_process = 0;
  uint8_t processes = 1;
  std::array<uint8_t, 4> rvs = {0, 2, 3, 1};  // By Occasion::rv_step.
  // That of the activating DCI. Of Type 1 it has no search space and reaches nothing.
  Route route;
  const Route* retransmission_route = nullptr;

  uint32_t process_mask() const { return ((1U << processes) - 1) << first_process; }
};

struct StandingGrant {
  const StandingConfig* config = nullptr;
  Direction direction = Direction::kUplink;
  Time origin = 0;  // The first slot of a bundle: of the first, unless it is of Type 1.
  // Bundles take them in turn from the origin, as hops depend on the slot.
  std::span<const Timing> timings;
  PrbSet prbs;
  PrbInterval second_hop;
  uint16_t prb_count = 0;
  bool interleaved = false;
  uint8_t mcs = 0;
  uint32_t tbs_bits = 0;
  uint8_t layers = 1;
  uint8_t sri = 0;
  uint16_t tpmi = 0;
  uint16_t dmrs_ports = 1;
  AckTiming ack;  // Of SPS.

  int period() const { return config->period; }
  // To the last slot of a bundle. A PDSCH that is omitted counts.
  int span() const {
    const Timing& timing = timings.front();
    return direction == Direction::kDownlink ? timing.repetitions - 1 : timing.span;
  }
  // The start of the bundle whose period has this slot.
  Time BundleAt(Time slot) const {
    return slot - ((slot - origin) % period() + period()) % period();
  }
  const Timing& TimingOf(Time bundle) const {
    return timings[(bundle - origin) / period() % std::ssize(timings)];
  }
  // Of both hops.
  PrbSet AllPrbs() const { return prbs | PrbSet(second_hop); }
  // That of the bundle (TS 38.321 5.3.1 and 5.4.1).
  uint8_t ProcessOf(int numerology, Time bundle) const {
    return phy::SemiPersistentHarqProcess({period(), 0, config->processes, config->first_process},
                                          Slot::FromCount(numerology, bundle).count());
  }
};

struct Type1Tables {
  StandingGrant grant;
  std::shared_ptr<const std::vector<Timing>> timings;  // What the grant's span refers to.
};

}  // namespace nrsched::mac
