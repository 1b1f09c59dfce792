// What must hold in every built cell, worked out from its messages by other means than the
// builder's. Each function fails the running test.
#pragma once

#include "tests/scheduler/builder/built_cell.h"

namespace nrsched::test {

// No two UEs' SR, CSI or SRS meet; none meets a HARQ-ACK resource; HARQ-ACK resources are equal or
// orthogonal; and no PUCCH has a symbol of an SRS.
void ExpectNoCollisions(const BuiltCell& built);

// No two UEs' periodic or semi-persistent SRS meet, and no PUCCH of its slot has a symbol of an
// SRS.
void ExpectSoundingsApart(const BuiltCell& built);

// In no slot does a configured grant of Type 1 share a resource element with another, with a PUCCH
// or with an SRS. Inter-slot hops count as taken in every slot.
void ExpectType1GrantsApart(const BuiltCell& built);

// Every slot with room for a PDSCH has a row and a K1, and every full uplink slot a row and a K2.
void ExpectEverySlotUsable(const BuiltCell& built, const v1::UeConfig& ue);

// In each slot of a frame, the UE's candidates stay within TS 38.213 Tables 10.1-2, -2B, -3 and
// -3B.
void ExpectAllCandidatesMonitored(const BuiltCell& built, const v1::UeConfig& ue);

// No row of any search space has DM-RS on a symbol of the CSI-RS or the CSI-IM.
void ExpectCsiRsClearOfDmrs(const BuiltCell& built, const v1::UeConfig& ue);

}  // namespace nrsched::test
