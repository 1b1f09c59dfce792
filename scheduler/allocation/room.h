// What the slots of a grant have left for it.
#pragma once

#include <optional>
#include <span>

#include "scheduler/allocation/grant.h"
#include "scheduler/allocation/ties.h"

namespace nrsched::mac {

// The resource blocks that are free in every occasion. None if the UE or its beam cannot be there.
PrbSet FreePrbs(Target target, const Ue& ue, const Timing& timing);

// The UCI that the grant would carry; none in the downlink. Empty if the UE's other transmissions
// rule the timing out.
inline std::optional<PuschUci> UciOf(Target target, const Ue& ue, const Route& route,
                                     const Timing& timing) {
  if (ue.tied) return TiedUci(target, ue, route, timing);
  if (target.downlink()) return PuschUci();
  return UciOnPusch(ue, route, timing, target.slot.time, target.cell.ring);
}

// Whether DataRes can be less than the timing's REs on the grant's resource blocks.
inline bool LosesRes(Target target, const Grant& grant) {
  if (grant.route->has_ptrs) return true;
  if (!target.downlink()) return grant.uci.any();
  return target.slot.reserved != 0 || grant.timing->hole != nullptr || grant.timing->span > 0;
}

// The REs of one layer that reserved REs, PT-RS or UCI take from a block of this size and code rate
// in one of its occasions.
int LostRes(Target target, const Grant& grant, const Occasion& occasion, uint32_t tbs_bits,
            int rate_x2048);

// What is left of Timing::data_res on the grant's resource blocks. Of several occasions it is that
// of the worst, but repetitions of a PUSCH share the loss.
int DataRes(Target target, const Grant& grant, uint32_t tbs_bits, int rate_x2048);

}  // namespace nrsched::mac
