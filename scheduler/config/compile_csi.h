// Compiles a UE's CSI reports, and the routes of the DCIs that ask for them on a PUSCH.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "scheduler/config/route_inputs.h"

namespace nrsched::mac {

// The tables that PDUs point to. They are kept for the life of the cell, as a decision outlasts the
// removal of its UE. Equal ones are stored once.
class Part2Store {
 public:
  // For the reports of a PUSCH, in order of priority.
  std::span<const CsiPart2Sizes> For(std::span<const phy::CsiLayout* const> layouts);

 private:
  struct Entry {
    std::vector<std::vector<CsiPart2Sizes::Levels>> sizes;
    std::vector<CsiPart2Sizes> reports;
  };

  std::map<std::vector<int>, Entry> entries_;
};

// Fills in `csi` and `power_offset_db`.
void CompileCsi(const CellTables& cell, const config::UeView& view, Part2Store& store,
                UeTables& tables);

// All that SharedTables takes from the UE's CSI-MeasConfig.
std::string CsiKey(const config::UeView& view);

absl::Status CompileCsiRoutes(const RouteInputs& inputs, SharedTables& shared);

}  // namespace nrsched::mac
