// A cell's CORESETs and search spaces, with as many candidates as a UE can monitor in every slot
// (TS 38.213 10.1). The numbers of candidates are our own choice.
#pragma once

#include "nrsched/v1/profile.pb.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"
#include "scheduler/validation/check.h"

namespace nrsched::config {

// The ID of the search space of the initial BWP that also serves SI, paging and random access.
inline constexpr int kCommonSearchSpaceId = 1;

struct BwpPdcch {
  v1::PdcchConfigCommon common;
  // Of the CORESET of the common search space.
  int common_cces = 0;
  // The CORESET that spans the BWP, which has no ID yet.
  v1::ControlResourceSet coreset;
  int cces = 0;
  // That of a UE's own CORESET and first search space.
  int first_ue_id = 0;
};

struct PdcchPlan {
  int numerology = 0;
  // Those of every CORESET but CORESET 0, which starts the slot.
  SymbolInterval symbols;
  // The first symbol after all CORESETs.
  int end = 0;
  BwpPdcch initial_bwp;
  BwpPdcch dedicated_bwp;

  // 0 without one.
  int ZeroRbs() const {
    return static_cast<int>(initial_bwp.common.control_resource_set_zero().nrof_rbs());
  }
};

// The two BWPs start at the same resource block, and so does CORESET 0.
PdcchPlan PlanPdcch(const Check& check, const v1::CellProfile& profile, int numerology,
                    PrbInterval initial_bwp, PrbInterval active_bwp);

// `formats` is not DCI_FORMATS_UNSPECIFIED.
v1::PdcchConfig PdcchOfUe(const PdcchPlan& plan, v1::DciFormats formats, bool dedicated_bwp);

}  // namespace nrsched::config
