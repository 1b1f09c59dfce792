// Where in a slot, whichever that is, a cell's uplink has what recurs. n1PUCCH-AN and configured
// grants of Type 2 can start in any slot, so they keep clear of all of it. A semi-persistent
// report keeps clear of what its phases have.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <tuple>

#include "absl/status/status.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

class UplinkFootprint {
 public:
  using BySymbol = std::array<PrbSet, kSymbolsPerSlot>;

  // With the cell's PRACH and MsgA occasions.
  explicit UplinkFootprint(const CellTables& cell);

  // `change` is 1 or -1. Returns whether the footprint may have changed.
  bool Count(const UeTables& ue, int change);

  // With n1PUCCH-AN: in one phase, or in any.
  BySymbol In(std::optional<int> phase) const;

  // Fails if an n1PUCCH-AN would meet a periodic resource, be it the UE's or another's. The paths
  // are those of its dedicated BWPs.
  absl::Status Check(const UeTables& ue, const ByDirection<std::string>& paths) const;

 private:
  // Symbols, first resource block and length; and the period and offset of its phases.
  using Patch = std::tuple<SymbolMask, int, int, int, int>;
  using Patches = std::map<Patch, int>;

  Patches PeriodicPatches(const UeTables& ue) const;
  static Patches SpsPatches(const UeTables& ue);

  const CellTables& cell_;
  Patches periodic_;
  Patches sps_;
};

}  // namespace nrsched::mac
