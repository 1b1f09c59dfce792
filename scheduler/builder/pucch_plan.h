// Sizes the PUCCH of a cell: pools for HARQ-ACK that all UEs share, and pools in which each seat
// has an SR and a CSI occasion. The sizes are our own choice.
#pragma once

#include <vector>

#include "phy_procs/types/prbs.h"
#include "phy_procs/uci/pucch_resource.h"
#include "scheduler/builder/frame.h"

namespace nrsched::config {

// A wideband report of four ports, 11 bits, then fits one resource block of format 2.
inline constexpr int kPucchRateX100 = 35;
// What the PUCCH resource indicator can choose from.
inline constexpr int kResourcesPerSet = 8;

// Resources that do not disturb each other, in columns of resource blocks side by side.
struct PucchPool {
  phy::PucchFormat format = phy::PucchFormat::kFormat1;
  SymbolInterval symbols;
  // Those of a resource of format 0 or 2.
  int short_symbols = 2;
  // The resource blocks of a column, and the UEs that share one of its resources by cyclic shift
  // or, in format 4, by OCC.
  int width = 1;
  int codes = 1;
  int columns = 1;
  // Within the BWP.
  int first_prb = 0;

  int PerColumn() const;
  int size() const { return columns * PerColumn(); }
  int prbs() const { return columns * width; }
  phy::PucchResource Resource(int index) const;
};

// One column of format 2, 3 or 4 for a payload of `bits`: the narrowest that holds it at
// kPucchRateX100, or else the widest.
PucchPool CodedPool(phy::PucchFormat format, int bits, SymbolInterval symbols,
                    int short_symbols = 2);

struct PeriodicPucch {
  PucchPool pool;
  int period = 0;
  // By beam; each has as many.
  std::vector<std::vector<int>> offsets;

  int turns() const { return static_cast<int>(offsets.front().size()); }
  // Of each beam.
  int Seats() const { return pool.size() * turns(); }
};

struct PucchPlan {
  PucchPool ack_set0;
  PucchPool ack_set1;
  // For n1PUCCH-AN; without columns if SPS shares the resource blocks of the sets.
  PucchPool sps_acks;
  // Set 0 of multicast, with a resource for each of so many members.
  PucchPool member_acks;
  int members = 0;
  // What set 1 is sized for: HARQ-ACK, and the SR and CSI that may join it.
  int ack_bits = 0;
  int joining_bits = 0;
  PeriodicPucch sr;
  PeriodicPucch csi;
  // That a report is taken to have; and with an SR, where one may join it.
  int report_bits = 0;
  int csi_bits = 0;
};

struct PucchDemand {
  // In all, and of each beam.
  int ues = 0;
  int ues_per_beam = 0;
  int beams = 1;
  int pdschs_per_slot = 0;
  // More UEs then have several PDSCHs to acknowledge.
  bool mu_mimo = false;
  int csi_bits = 0;
  // The most that a UE has, for its TRPs or its carriers.
  int reports = 1;
  // Of multicast groups with feedback.
  int members = 0;
  // The resource blocks of which HARQ-ACK, and SR and CSI, get their parts.
  int ack_band = 0;
  int periodic_band = 0;
  // PUCCH is in the slots with at least this many uplink symbols.
  int uplink_symbols = 0;
  // With one beam these are the same. With several they are apart, a HARQ-ACK takes one symbol, and
  // the beams take the slots of SR and CSI in turn.
  SymbolInterval ack_symbols;
  SymbolInterval periodic_symbols;
  // Those of ack_symbols that have no SRS in any kind of slot.
  SymbolInterval sps_symbols;
  // SR and CSI keep clear of these.
  std::vector<Recurring> barred;
};

// All but the first resource block of each pool.
PucchPlan PlanPucch(const Check& check, const v1::CellProfile& profile, const PucchDemand& demand,
                    const Frame& frame);

}  // namespace nrsched::config
