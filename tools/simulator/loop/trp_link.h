// What lies between one TRP and one UE.
#pragma once

#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/ue_channels.h"

namespace nrsched::sim {

struct TrpLink {
  TrpLink(const CellPlan& plan, const PlannedUe& ue, int trp)
      : budget(plan, ue, trp), channels(plan, ue, trp) {}

  LinkBudget budget;
  UeChannels channels;
};

}  // namespace nrsched::sim
