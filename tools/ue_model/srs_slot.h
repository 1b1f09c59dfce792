// Which symbols of its SRS a UE sends in a slot, by the priorities of TS 38.214 6.2.1 and the guard
// periods of 6.2.1.2.
#pragma once

#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// For a slot that has its PUSCHs and PUCCHs; it may take away a PUCCH of CSI alone. `cancelled`
// tells whether a half-duplex UE receives on a symbol in place of a periodic SRS.
void AddSrs(const Terminal& terminal, absl::FunctionRef<bool(int)> cancelled, UplinkSlot& uplink,
            Findings& findings);

}  // namespace nrsched::ue_model
