// A cell's CORESETs and search spaces, with as many candidates as a UE can monitor in every slot
// (TS 38.213 10.1). The numbers of candidates are our own choice.
#pragma once

#include "nrsched/v1/profile.pb.h"
#include "phy_procs/types/prbs.h"
#include "scheduler/validation/check.h"

namespace nrsched::config {

struct PdcchPlan {
  int numerology = 0;
  int symbols = 0;
  // Of the CORESET that spans the active BWP, which has no ID yet.
  v1::ControlResourceSet wide;
  int wide_cces = 0;
  // Of the CORESET of the common search space in the active BWP.
  int common_cces = 0;
  v1::PdcchConfigCommon initial_bwp;
  v1::PdcchConfigCommon dedicated_bwp;
};

// The two BWPs start at the same resource block, and so does CORESET 0.
PdcchPlan PlanPdcch(const Check& check, const v1::CellProfile& profile, int numerology,
                    PrbInterval initial_bwp, PrbInterval active_bwp);

// `formats` is not DCI_FORMATS_UNSPECIFIED.
v1::PdcchConfig PdcchOfUe(const PdcchPlan& plan, v1::DciFormats formats, bool dedicated_bwp);

}  // namespace nrsched::config
