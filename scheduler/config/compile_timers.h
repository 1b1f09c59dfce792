// Compiles a UE's DRX, its measurement gaps and its time alignment timer into slots.
#pragma once

#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/tables/ue_setup.h"

namespace nrsched::mac {

void CompileTimers(const CellTables& cell, const v1::CellConfig& config, const v1::UeConfig& ue,
                   UeSetup& setup);

}  // namespace nrsched::mac
