// What a UE has of the resources of its cells.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/ledger.h"
#include "scheduler/builder/srs_pool.h"
#include "scheduler/builder/type1_grants.h"

namespace nrsched::config {

// Of a DCI of format 2_3: each has an SRS request and a TPC command (TS 38.212 7.3.1.3.4).
inline constexpr int kSwitchingBlocks = 8;
inline constexpr int kSwitchingBlockBits = 4;

// What the UEs of a cell hold beside their seats.
struct Holdings {
  // Of all configurations that each UE has had, as it may have confirmed none since any of them.
  Type1Places type1_places;
  SrsPool srs;
};

// An SCell of a UE.
struct Carrier {
  v1::SecondaryCellProfile profile;
  const CellPlan* plan = nullptr;
  const Holdings* taken = nullptr;
  // What the UE would be as one of that cell alone, with its defaults.
  v1::UeProfile ue;
  // Of its SRS.
  Seat seat;
  // With carrier switching: among the blocks of all TPC-SRS-RNTIs of the SpCell.
  int block = 0;
};

struct Placement {
  Seat seat;
  // The seats whose CSI occasions it has for the second TRP, or for each SCell.
  std::vector<Seat> reports;
  // The seat whose SRS it has for the second TRP, in a cell without a pool.
  Seat second_sounding;
  // Among the cell's members with feedback.
  int member = 0;
  std::vector<Carrier> carriers;
  uint32_t tpc_srs_rnti = 0;
};

// Drafts all of `placement` but its RNTI, for a profile that has passed and whose `carriers` have
// their cells. ResourceExhausted names what has run out.
absl::Status Place(const v1::UeProfile& ue, const CellPlan& plan, Ledger::Draft& draft,
                   Placement& placement);

}  // namespace nrsched::config
