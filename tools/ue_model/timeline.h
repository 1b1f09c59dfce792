// The processing times, measured in real time and with the cell's largest timing advance.
#pragma once

#include <cstdint>

#include "tools/ue_model/rules.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// T_proc,2 of TS 38.214 6.4.
void CheckPreparationTime(const UeSetup& ue, const Grant& grant, Findings& findings);

// T_proc,1 of TS 38.214 5.3, N3 of TS 38.213 9.2.3, and the conditions of TS 38.213 8.4 and 9.2.5.
void CheckUciTimes(const UeSetup& ue, int64_t slot, const UplinkSlot& uplink, Findings& findings);

// When T_proc,1 after the last occasion ends, in units of T_c.
int64_t DecodingEnd(const UeSetup& ue, const Assignment& assignment);

// Whether the PUSCH, or any HARQ-ACK of the slot, comes too soon for capability 1.
bool NeedsCapability2(const UeSetup& ue, const Grant& grant);
bool NeedsCapability2(const UplinkSlot& uplink);

}  // namespace nrsched::ue_model
