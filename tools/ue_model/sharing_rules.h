// When two channels of one UE may share a slot or come out of order: those of two CORESET pools,
// and unicast beside multicast (TS 38.214 5.1, 5.1.6.2 and 6.1).
#pragma once

#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// For two PDSCHs that have occasions in one slot.
std::optional<Finding> SharedSlotComplaint(const UeSetup& ue, const Assignment& a,
                                           const Assignment& b);

// For the PUSCHs of a slot.
std::optional<Finding> SharedSlotComplaint(const UeSetup& ue,
                                           const std::vector<PuschOccasion>& puschs);

// Whether two panels send PUSCHs of two DCIs at once.
bool HasSimultaneousPuschs(const std::vector<PuschOccasion>& puschs);

// For two DCIs of one direction.
bool MayBeOutOfOrder(const UeSetup& ue, const DetectedDci& a, const DetectedDci& b);

}  // namespace nrsched::ue_model
