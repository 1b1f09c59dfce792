// Two CORESET pools (TS 38.214 5.1 and 6.1). The second is a leg in the cell of its head, and each
// has half of the HARQ processes.
#pragma once

#include "scheduler/allocation/grant.h"
#include "scheduler/allocation/grant_list.h"

namespace nrsched::mac {

inline bool IsSecondPool(const Ue& ue) {
  return ue.is_leg() && ue.leg.cell == ue.leg.head->leg.cell;
}

// Null for a UE without two pools.
inline Ue* OtherPool(const Ue& ue) {
  if (ue.leg.head == nullptr) return nullptr;
  Ue* second = ue.leg.head->leg.in_use[1];
  if (second == nullptr || !IsSecondPool(*second)) return nullptr;
  return ue.is_leg() ? ue.leg.head : second;
}

// Whether the UE gains by two PDSCHs on the same resources. Otherwise each pool competes for
// resources of its own.
bool PoolsOverlap(const Ue& head);

// Gives each head among the grants from `first` on for which that holds, and that has more data, a
// second PDSCH.
void AddOverlaps(Target target, GrantList& grants, int first);

bool FitsBesidePool(Target target, const Grant& grant, const Ue& other);

// A UE's PUSCH comes before its SRS, whichever pool they are of.
bool EndsBeforeSrs(Target target, const Ue& other, const Timing& timing);
SymbolMask SrsSymbolsOfOtherPool(const Ue& ue, const SlotState& slot);

}  // namespace nrsched::mac
