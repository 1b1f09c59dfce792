// When a DCI of format 0_1 or 1_1, or with carrier switching of format 2_3, can be sent, and what
// the UE can answer to it in time.
#pragma once

#include <vector>

#include "phy_procs/timing/symbol_time.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {

class Triggers {
 public:
  // A monitoring occasion in downlink symbols.
  struct Occasion {
    int slot = 0;
    int last_symbol = 0;
  };

  explicit Triggers(const UeView& view);

  // Those of one period of the search spaces, the TDD pattern and `period`.
  std::vector<Occasion> Occasions(int period = 1) const;

  // Whether they are all uplink symbols; and that in every slot `period` apart.
  bool IsUplink(int slot, SymbolMask symbols) const;
  bool IsAlwaysUplink(int slot, int period, SymbolMask symbols) const;
  SymbolMask NonDownlink(int slot) const;
  // Flexible symbols count.
  bool HasDownlink(int slot) const;

  // Whether the symbol starts at least `time` after the PDCCH, at the largest timing advance.
  bool Leaves(Occasion pdcch, phy::ProcessingTime time, int slot, int symbol) const;

  int tdd_period() const { return static_cast<int>(formats_.size()); }

 private:
  const v1::CellConfig* cell_;
  std::vector<phy::SlotFormat> formats_;
  // Those of the cell that sends the DCI.
  std::vector<phy::SlotFormat> pdcch_formats_;
  std::vector<SearchSpace> spaces_;
};

}  // namespace nrsched::config
