// Lays out the PUCCH of a cell at the edges of its BWP. Each UE has a seat: a number that stands
// for an SR and a CSI occasion of its own, and for its part of the HARQ-ACK resources that all UEs
// share. The layout is our own choice:
//
//   | HARQ-ACK set 0 | SR | CSI |  ... PUSCH ...  | HARQ-ACK set 1 |
#pragma once

#include <vector>

#include "nrsched/v1/csi_config.pb.h"
#include "nrsched/v1/pucch_config.pb.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/uci/pucch_resource.h"
#include "scheduler/builder/frame.h"

namespace nrsched::config {

// Resources that do not disturb each other, in columns of resource blocks side by side.
struct PucchPool {
  phy::PucchFormat format = phy::PucchFormat::kFormat1;
  SymbolInterval symbols;
  // The resource blocks of a column, and the UEs that share one of its resources by cyclic shift.
  int width = 1;
  int cyclic_shifts = 1;
  int columns = 1;
  // Within the BWP.
  int first_prb = 0;

  int PerColumn() const;
  int size() const { return columns * PerColumn(); }
  int prbs() const { return columns * width; }
};

struct PeriodicPucch {
  PucchPool pool;
  int period = 0;
  std::vector<int> offsets;

  int Seats() const { return pool.size() * static_cast<int>(offsets.size()); }
};

struct PucchPlan {
  PucchPool ack_set0;
  PucchPool ack_set1;
  PeriodicPucch sr;
  PeriodicPucch csi;
};

struct PucchDemand {
  int ues = 0;
  int pdschs_per_slot = 0;
  int csi_bits = 0;
  int bwp_size = 0;
  // PUCCH has these symbols, in the slots in which all of them are uplink.
  SymbolInterval symbols;
};

PucchPlan PlanPucch(const Check& check, const v1::CellProfile& profile, const PucchDemand& demand,
                    const Frame& frame);

// All but the values of K1.
v1::PucchConfig PucchOfSeat(const PucchPlan& plan, int seat);
v1::CsiReportConfig::Periodic CsiReportOfSeat(const PucchPlan& plan, int seat);

}  // namespace nrsched::config
