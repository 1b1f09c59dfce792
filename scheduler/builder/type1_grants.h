// Finds each configured grant of Type 1 slots, symbols and resource blocks of its own.
#pragma once

#include <map>
#include <vector>

#include "scheduler/builder/repetition_rows.h"
#include "scheduler/builder/seat.h"

namespace nrsched::config {

// What one grant takes in every period.
struct Type1Place {
  int period = 1;
  // Those of its repetitions; the first is below the period.
  std::vector<int> slots;
  SymbolMask symbols = 0;
  // Of both hops, from the start of the BWPs.
  PrbSet prbs;

  bool operator==(const Type1Place&) const = default;
};

// By C-RNTI.
using Type1Places = std::map<uint32_t, std::vector<Type1Place>>;

// The rows that a grant may name, by their index, and the resource blocks that it needs in each.
struct Type1Shape {
  int row = 0;
  phy::TimeAllocation allocation;
  int prbs = 0;
  v1::FrequencyHopping hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
};

// Both take a profile with its defaults, whose fields are within their ranges. Empty if no row has
// the grant's symbols.
std::vector<Type1Shape> ShapesOf(const v1::ConfiguredGrantProfile& grant, const v1::UeProfile& ue,
                                 const CellPlan& plan, const UplinkRows& rows);

// Fills in the allocation and the hopping of `config`, clear of the grants of the other UEs in
// `taken`, of the slots of the UE's `own`, to which it adds its place, and with DRX of the seat's
// CSI report. Returns false if there is none.
bool PlaceType1Grant(const v1::ConfiguredGrantProfile& grant, const v1::UeProfile& ue,
                     const CellPlan& plan, Seat seat, const UplinkRows& rows,
                     const Type1Places& taken, std::vector<Type1Place>& own,
                     v1::ConfiguredGrantConfig& config);

}  // namespace nrsched::config
