// The DataRateCC condition on a PDSCH or PUSCH with a reserved MCS index, capability 2 or
// repetition Type B, the DataRate condition on any of an eRedCap UE (TS 38.214 5.1.3 and 6.1.4),
// and the bandwidths of reduced capability.
#pragma once

#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

void CheckDataRate(const UeSetup& ue, const Assignment& assignment, Findings& findings);
void CheckDataRate(const UeSetup& ue, const Grant& grant, Findings& findings);

}  // namespace nrsched::ue_model
