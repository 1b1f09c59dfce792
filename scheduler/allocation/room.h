// What the slots of a grant have left for it.
#pragma once

#include <optional>
#include <span>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// The resource blocks that are free in every occasion. None if the UE or its beam cannot be there.
PrbSet FreePrbs(const Target& target, const Ue& ue, const Timing& timing);

// The UCI that the grant would carry; none in the downlink. Empty if the UE's other transmissions
// rule the timing out.
inline std::optional<PuschUci> UciOf(const Target& target, const Ue& ue, const Route& route,
                                     const Timing& timing) {
  if (target.downlink()) return PuschUci();
  return UciOnPusch(ue, timing, !route.fallback, target.slot.time, target.cell.ring);
}

// Whether DataRes can be less than the timing's REs on the grant's resource blocks.
inline bool LosesRes(const Target& target, const Grant& grant) {
  return target.downlink() ? target.slot.reserved != 0 || grant.timing->hole != nullptr
                           : grant.uci.any();
}

// The REs of one layer that carry a transport block of this size and code rate, without reserved
// REs and UCI. Of several occasions it is the one with the fewest.
int DataRes(const Target& target, const Grant& grant, uint32_t tbs_bits, int rate_x2048);

// The timings with the fewest occasions that make up for a deficit, or else with the most. Empty if
// that falls short while other slots of the route offer more.
std::span<const Timing> TimingsFor(const Route& route, const Reach& reach, float deficit_db);

}  // namespace nrsched::mac
