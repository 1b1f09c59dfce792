// Makes a finished grant known: its DCI, the PDUs of its occasions, and what the UE's HARQ process
// and buffers keep of it.
#pragma once

#include <span>

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// A grant without a PDCCH is a Msg3 or a bundle of SPS. New data of a standing grant that has
// a PDCCH activates it.
void Issue(Target target, std::span<const Grant> grants);
inline void Issue(Target target, const Grant& grant) { Issue(target, {&grant, 1}); }

// What a process keeps of the first transmission of a block of that size.
void StartProcess(const Grant& grant, uint32_t tbs_bits, const LinkState& link,
                  HarqProcess& process);

}  // namespace nrsched::mac
