// Makes the PUCCH resources and sets of a UE from the pools of its cell.
#pragma once

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// In resource blocks (TS 38.331 PUCCH-Config).
inline constexpr int kWidestShortPucch = 16;

void AddPucchResource(const phy::PucchResource& resource, int id, v1::PucchConfig& config);

void AddAckSet(const PucchPool& pool, int turn, int set_id, v1::PucchConfig& config);

// Raises the code rate of the pool's format until a resource holds `bits`. Returns whether it does.
bool ConfigureFormat(const PucchPool& pool, int bits, v1::PucchConfig& config);

// Resources of format 3 or 4 take whole resource blocks of the pool of format 2.
PucchPool LargeAckPool(const PucchPool& shared, uint32_t format, int bits);

// A third set for the HARQ-ACKs of all carriers, of both pools, or of unicast and multicast. Of
// formats 2 and 3 it has the one with more resources on the resource blocks of set 1.
void AddJointAckSet(const Check& check, const char* field, const CellPlan& cell,
                    const PucchPool& small, int bits, int turn, v1::PucchConfig& config);

// pucch-ConfigMulticast1 of the member at that place.
v1::PucchConfig MulticastPucch(const PucchPlan& plan, int member, const v1::PucchConfig& unicast);

}  // namespace nrsched::config
