// The part of ValidateScenario that is about several cells, two TRPs and listeners.
#pragma once

#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/scenario/fields.h"

namespace nrsched::sim {

void CheckCellAmongOthers(const v1::Scenario& scenario, int index, const Fields& f);
void CheckLinksOfGroup(const v1::Scenario& scenario, const v1::UeGroup& group, const Fields& f);

}  // namespace nrsched::sim
