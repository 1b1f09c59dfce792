// The two commands that change a UE's TCI states, as their DCIs go out. Each applies some time
// after a HARQ-ACK that the scheduler has not seen yet (TS 38.214 5.1.5). trp/tci_states.h follows
// them from there.
#pragma once

#include <cstdint>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// For any PDSCH of a UE with TCI states, once its block is filled.
void NoteActivationSent(Target target, const Grant& grant);

// The TCI field for a UE with one indicated state. After one that moves it, the UE gets no DCI
// until the outcome is known.
uint8_t IndicateState(Target target, const Grant& grant);

}  // namespace nrsched::mac
