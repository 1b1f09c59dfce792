// Compiles a UE's DRX, its measurement gaps and its time alignment timer into slots.
#pragma once

#include "absl/status/status.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/tables/ue_setup.h"

namespace nrsched::mac {

void CompileTimers(const CellTables& cell, const v1::CellConfig& config, const v1::UeConfig& ue,
                   UeSetup& setup);

// Fails if a satellite's round trip leaves no time to restart the timer. Both are in slots.
absl::Status CheckAlignmentTimer(const CellTables& cell, int timer, int lookahead,
                                 const char* field);

// Fails if DRX would leave it open whether a configured grant of Type 1 carries a CSI report.
absl::Status CheckDrxBesideType1(const UeSetup& setup, const v1::DrxConfig& drx);

// Fails if no DCI of an on duration could be granted, in some direction, on some BWP, or on the
// common search spaces that a reconfiguration keeps to.
absl::Status CheckDrxLeavesGrants(const UeSetup& setup, const v1::DrxConfig& drx);

}  // namespace nrsched::mac
