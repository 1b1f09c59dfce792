// Takes in the CSI reports of a PUCCH or PUSCH.
#pragma once

#include "phy_procs/csi/unpack.h"
#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

// `slot` is the one in which the UE sent them, and `with_sr` tells of a positive SR beside them.
// Returns false, and changes nothing, if the payload has a wrong length or a value that is reserved
// or restricted.
[[nodiscard]] bool ReceiveCsi(CellState& cell, Ue& ue, const SlotState& slot,
                              const phy::CsiPayload& payload, bool with_sr);

}  // namespace nrsched::mac
