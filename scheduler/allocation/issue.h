// Makes a finished grant known: its DCI, the PDUs of its occasions, and what the UE's HARQ process
// and buffers keep of it.
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

void Issue(const Target& target, const Grant& grant);

}  // namespace nrsched::mac
