// The rules between two streams of one UE's blocks on one cell: those of two CORESET pools, or
// unicast and multicast (TS 38.214 5.1 and 6.1).
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// `route` is null without a DCI.
inline Load LoadOf(Target target, const Route* route, const Timing& timing, bool again) {
  return {.first = target.slot.time,
          .last = target.slot.time + std::max<int>(timing.span, timing.repetitions - 1),
          .dci = route != nullptr ? target.cell.now : kLongAgo,
          .dci_end = static_cast<uint8_t>(route != nullptr ? route->space->symbols.end() : 0),
          .symbols = timing.occasions.back().symbols,
          .again = again};
}

inline Load LoadOf(Target target, const Grant& grant) {
  Load load = LoadOf(target, grant.route, *grant.timing, !grant.new_data);
  load.layers = grant.link.precoding.layers;
  load.sated = grant.new_data && grant.placement.count >= grant.needed_prbs;
  return load;
}

// Own choice: a retransmission brings all the soft bits of its block, so it has 14 symbols to
// itself (TS 38.214 5.1.3).
inline bool Follows(const Load& own, const Load& other) {
  return other.last < own.first - 1 ||
         (other.last < own.first &&
          (other.symbols.end() <= own.symbols.end() || !(own.again || other.again)));
}

// Unless the UE works out of order, neither PDCCH may end later than the other.
inline bool MayShareSlot(const Load& own, const Load& other, bool out_of_order) {
  return own.first == own.last && other.first == own.first && other.last == own.last &&
         !own.again && !other.again &&
         (out_of_order || (own.dci == other.dci && own.dci_end == other.dci_end));
}

}  // namespace nrsched::mac
