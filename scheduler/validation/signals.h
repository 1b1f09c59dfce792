// What periodic signals and channels occupy, in one form, so that any two can be compared. Each
// function expects the fields that it reads to be within their ranges.
#pragma once

#include <string>
#include <vector>

#include "scheduler/validation/common_channels.h"

namespace nrsched::config {

inline constexpr int kAnyBeam = -1;

struct Signal {
  // The path within the cell of the field that configures it, or the signal's name.
  const char* field = "";
  // In that list, or of the SS/PBCH block; -1 if there is none.
  int index = -1;
  // In common resource blocks.
  phy::RePattern res;
  // It occurs in the slots n with n mod period among the offsets.
  int period = 1;
  std::vector<int> offsets = {0};
  // Only what is sent or received in FR2 has a beam.
  int beam = kAnyBeam;
  // The beams of two TRPs that have the same can share a symbol.
  int place = 0;

  std::string Name() const;
  bool OccursIn(int slot) const;
};

// It has no effect in FR1.
void SetBeam(Signal& signal, int ssb_index, const v1::CellConfig& cell);

phy::RePattern WholePrbs(const PrbSet& prbs, SymbolMask symbols);

Signal PeriodicSignal(const phy::RePattern& res, const v1::PeriodicityAndOffset& timing);
Signal SignalOf(const SearchSpace& space);
// Search space 0 of one block, in a cell that sends SIB1.
Signal Type0Signal(const v1::CellConfig& cell, int ssb_index);

std::vector<Signal> SsbSignals(const v1::CellConfig& cell);
// The LTE CRS and the rate-match patterns.
std::vector<Signal> ReservedSignals(const v1::CellConfig& cell);
// Both of those, and then the CSI-RS.
std::vector<Signal> DownlinkSignals(const v1::CellConfig& cell);
// The occasions of the PRACH, those of MsgA if the cell has them, and both in that order.
std::vector<Signal> PrachSignals(const phy::PrachPlan& plan, const v1::CellConfig& cell);
std::vector<Signal> MsgASignals(const phy::PrachPlan& plan, const v1::CellConfig& cell);
std::vector<Signal> AccessSignalsOf(const phy::PrachPlan& plan, const v1::CellConfig& cell);

// Whether `b` ever occurs `slots` after `a`.
bool EverFollows(const Signal& a, const Signal& b, int slots);
// Whether they ever share a resource element.
bool SignalsMeet(const Signal& a, const Signal& b);
// Whether they ever need beams of different places in one symbol.
bool BeamsClash(const Signal& a, const Signal& b);

}  // namespace nrsched::config
