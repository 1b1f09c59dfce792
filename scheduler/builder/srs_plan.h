// Shares out the SRS of a cell. A seat stands for a slot, a symbol, a comb and the cyclic shifts of
// four ports, unless the cell has a pool: see srs_pool.h. The layout is our own choice.
#pragma once

#include <optional>
#include <vector>

#include "nrsched/v1/srs_config.pb.h"
#include "phy_procs/types/prbs.h"
#include "scheduler/builder/frame.h"
#include "scheduler/builder/seat.h"

namespace nrsched::config {

struct SrsDemand {
  // Of each beam. The beams take the symbols in turn.
  int ues = 0;
  int beams = 1;
  // Each of `ues` has an SRS for each of two TRPs, on two symbols.
  bool two_trps = false;
  // Each seat has a second comb, for the narrow BWP.
  bool two_bwps = false;
  // So many symbols at the end of the slot stay empty.
  int guard = 0;
  // Every second slot with PUCCH stays without SRS.
  bool spares_pucch_slots = false;
  std::vector<Recurring> barred;
};

struct SrsPlan {
  struct Pool {
    // That a slot is planned for.
    int ues_per_slot = 1;
    bool aperiodic = false;
  };

  SrsDemand demand;
  std::optional<Pool> pool;
  // 0 in a cell without SRS.
  int period = 0;
  std::vector<int> offsets;
  // The last so many before the guard.
  int symbols = 0;
  // Else in special slots.
  bool in_full_slots = false;
  // So many resource blocks at each edge of a BWP are not sounded.
  int margin = 0;

  // Of each beam.
  int Seats() const;
  // Among all symbols of a period.
  int SymbolOf(Seat seat) const;
  // Those of `offsets` that a beam has for periodic and semi-persistent resources of the pool.
  std::vector<int> PoolOffsets(int beam) const;
};

// `expected_ues` is for the refusal.
SrsPlan PlanSrs(const Check& check, const v1::CellProfile& profile, int expected_ues,
                const SrsDemand& demand, const Frame& frame);

// `ports` are by resource. Two take turns in the seat, each with twice the plan's period.
v1::SrsConfig SrsOfSeat(const SrsPlan& plan, Seat seat, PrbInterval bwp, bool narrow_bwp,
                        const std::vector<int>& ports);

// Appends the one set of `other`, with the next IDs.
void AppendSrsSet(const v1::SrsConfig& other, v1::SrsConfig& config);

}  // namespace nrsched::config
