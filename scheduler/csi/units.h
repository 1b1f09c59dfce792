// A UE's CSI processing units (TS 38.214 5.2.1.6), counted in whole slots.
#pragma once

#include "scheduler/ue/ue.h"

namespace nrsched::mac {

// Whether the reports of a DCI in slot `dci` find theirs, up to their PUSCH in `slot`; and those of
// a semi-persistent one in every period after that.
bool HasUnits(const Ue& ue, TriggerKind kind, Time dci, Time slot);

}  // namespace nrsched::mac
