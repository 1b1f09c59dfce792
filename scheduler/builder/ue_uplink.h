// A UE's PUSCH configuration.
#pragma once

#include "scheduler/builder/repetition_rows.h"

namespace nrsched::config {

// For a profile that has passed, with its defaults.
v1::PuschConfig PuschOfUe(const v1::UeProfile& ue, const CellPlan& plan, const UplinkRows& rows,
                          bool dedicated_bwp);

// The resource blocks in a unit of formats 0_2 and 1_2; 0 for one.
int CompactGranularity(PrbInterval bwp);

}  // namespace nrsched::config
