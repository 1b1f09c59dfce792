// The rules on one UE's grants, and between them, that the UE relies on but need not test.
#pragma once

#include <cstdint>

#include "tools/ue_model/rules.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// On the assignment or grant that the terminal has just accepted.
void CheckLastAssignment(const Terminal& terminal, Findings& findings);
void CheckLastGrant(const Terminal& terminal, Findings& findings);

// On what the terminal transmits in a slot.
void CheckUplink(const Terminal& terminal, int64_t slot, const UplinkSlot& uplink,
                 Findings& findings);

}  // namespace nrsched::ue_model
