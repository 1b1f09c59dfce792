// Finds symbols for a cell's CSI-RS, and makes their messages.
#pragma once

#include <optional>
#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

struct CsiRsPlace {
  int offset = 0;
  SymbolMask symbols = 0;

  int first() const { return std::countr_zero(symbols); }
  int last() const { return static_cast<int>(std::bit_width(symbols)) - 1; }
};

// Symbols for a signal that lasts `slots` slots: the first of `choices` that fits.
struct CsiRsDemand {
  int period = 0;
  std::vector<SymbolMask> choices;
  int slots = 1;
  // Whether it may take the DM-RS symbols of rows that are not the common ones.
  bool insists = false;
  std::vector<Recurring> barred;
};

// 1, 2 or 4 symbols, the latter two in pairs; the latest first.
std::vector<SymbolMask> CsiRsSymbolChoices(int symbols);

// In the best slots, which it marks as used: if possible full ones without SSB, and never those of
// SIB1. It keeps clear of as many rows' DM-RS as it can.
std::optional<CsiRsPlace> TakeCsiRsPlace(const CsiRsDemand& demand, CellPlan& plan);

// The symbols that MakeCsiRsMapping() needs for so many ports.
int CsiRsSymbolsFor(int ports);

// Density 1 over `band`. From 8 ports on it leaves subcarriers 8 to 11 free, and `subcarrier` is 0.
v1::CsiRsResourceMapping MakeCsiRsMapping(int ports, int subcarrier, SymbolMask symbols,
                                          PrbInterval band);

// Appends it to the cell's, with the next ID and the profile's powers.
v1::NzpCsiRsResource& AddNzpCsiRs(const v1::CellProfile& profile,
                                  const v1::CsiRsResourceMapping& mapping, int period, int offset,
                                  v1::CellConfig& cell);

// Of zero power or not.
std::vector<Recurring> CsiRsOccasions(const v1::CellConfig& cell);

// Where those of `rows` that end within so many symbols have DM-RS, under any DCI format.
SymbolMask DmrsSymbolsOf(const CellPlan& plan, const std::vector<TimeRow>& rows,
                         int downlink_symbols);

}  // namespace nrsched::config
