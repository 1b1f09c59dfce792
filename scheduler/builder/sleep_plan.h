// Chooses when a UE is awake under DRX, and when it has its measurement gaps.
#pragma once

#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/drx_probe.h"

namespace nrsched::config {

// Adds DRX and gaps to a configuration that is complete otherwise; `uplink` is one of its BWPs. The
// on duration holds downlink slots, the CSI report and the SRS, and the gaps miss the SR, the on
// duration and the reference signals, each as far as they can. UEs take equally good offsets in
// turn. Fails if no on duration of that length can have grants in both directions.
void PlanSleep(const Check& check, const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
               const v1::BwpUplinkDedicated& uplink, DrxProbe& probe, v1::UeConfig& config);

}  // namespace nrsched::config
