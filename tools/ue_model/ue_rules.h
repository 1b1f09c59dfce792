// The rules on one UE's grants, and between them, that the UE relies on but need not test.
#pragma once

#include <cstdint>

#include "tools/ue_model/rules.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// On the assignment or grant at this place in the terminal's list, and those before it.
void CheckAssignment(const Terminal& terminal, size_t place, Findings& findings);
void CheckGrant(const Terminal& terminal, size_t place, Findings& findings);

// On what a block asks of the UE. CheckAssignment and CheckGrant leave it to the caller, since a
// recurring one may not be sent.
void CheckDemands(const UeSetup& ue, const Assignment& assignment, Findings& findings);
void CheckDemands(const UeSetup& ue, const Grant& grant, Findings& findings);

// On the DCIs whose channels have not started when this one ends (TS 38.213 10.1).
void CheckPendingDcis(const Terminal& terminal, const DetectedDci& dci, Findings& findings);

// On what the terminal transmits in a slot.
void CheckUplink(const Terminal& terminal, int64_t slot, const UplinkSlot& uplink,
                 Findings& findings);

}  // namespace nrsched::ue_model
