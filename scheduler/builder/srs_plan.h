// Shares out the SRS of a cell. Each UE has a seat: a number that stands for a slot, a symbol, a
// comb and the cyclic shifts of four ports. The layout is our own choice.
#pragma once

#include <vector>

#include "nrsched/v1/srs_config.pb.h"
#include "phy_procs/types/prbs.h"
#include "scheduler/builder/frame.h"

namespace nrsched::config {

struct SrsPlan {
  // 0 in a cell without SRS.
  int period = 0;
  std::vector<int> offsets;
  // The last so many of the slot.
  int symbols = 0;
  // Else in special slots.
  bool in_full_slots = false;
  PrbInterval bwp;

  int Seats() const;
};

SrsPlan PlanSrs(const Check& check, const v1::CellProfile& profile, int ues, PrbInterval bwp,
                const Frame& frame);

// Two resources take turns in the seat, each with twice the plan's period.
v1::SrsConfig SrsOfSeat(const SrsPlan& plan, int seat, int ports, int resources);

}  // namespace nrsched::config
