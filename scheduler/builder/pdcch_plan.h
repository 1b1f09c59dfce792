// A cell's CORESETs and common search spaces. The numbers of candidates are our own choice.
#pragma once

#include <array>

#include "nrsched/v1/profile.pb.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"
#include "scheduler/builder/frame.h"

namespace nrsched::config {

// The ID of the search space of the initial BWP that also serves SI, paging and random access.
inline constexpr int kCommonSearchSpaceId = 1;

inline constexpr int kCoresetGroupRbs = 6;

// By aggregation level: 1, 2, 4, 8, 16.
using Candidates = std::array<int, 5>;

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
  int slot_group = 1;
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
PdcchPlan PlanPdcch(const Check& check, const v1::CellProfile& profile, const Frame& frame,
                    PrbInterval initial_bwp, PrbInterval active_bwp);

// The lower or the upper half of the BWP's CORESET, which has two groups or more.
v1::ControlResourceSet HalfOfCoreset(const BwpPdcch& bwp, bool upper);

// A search space on the candidates of the BWP's common one, so that it takes no further CCEs.
v1::SearchSpace TwinOfCommonSpace(const BwpPdcch& bwp, int id, v1::SearchSpaceType type);

// Monitored in every slot, or in the first of each group.
v1::SearchSpace MakeSearchSpace(int id, uint32_t coreset_id, int first_symbol,
                                v1::SearchSpaceType type, const Candidates& candidates,
                                int slot_group);

}  // namespace nrsched::config
