// A built cell, with all that its UEs' configurations follow from.
#pragma once

#include "absl/status/statusor.h"
#include "nrsched/v1/profile.pb.h"
#include "scheduler/builder/frame.h"
#include "scheduler/builder/pdcch_plan.h"
#include "scheduler/builder/pucch_plan.h"
#include "scheduler/builder/srs_plan.h"
#include "scheduler/builder/time_plan.h"

namespace nrsched::config {

struct CellPlan {
  v1::CellConfig cell;
  Frame frame;
  PrbInterval initial_bwp;
  PrbInterval active_bwp;
  // dmrs-AdditionalPosition.
  int dmrs_position = 1;
  PdcchPlan pdcch;
  SrsPlan srs;
  PucchPlan pucch;
  TimePlan times;
};

absl::StatusOr<CellPlan> PlanCell(const v1::CellProfile& profile);

v1::Bwp MakeBwp(PrbInterval prbs);

}  // namespace nrsched::config
