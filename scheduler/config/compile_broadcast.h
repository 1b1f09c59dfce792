// Compiles the routes without HARQ, and the times of system information and paging.
#pragma once

#include "phy_procs/dci/formats.h"
#include "scheduler/tables/common_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

struct CommonInputs {
  const CellTables& cell;
  const config::UeView& view;  // Of config::CommonUeConfig.
  // Those of the view, and then search space 0 of each beam; and the same, compiled.
  std::vector<config::SearchSpace> spaces;
  std::span<const SearchSpaceTables> tables;

  // Of a search space that exists, other than 0.
  size_t IndexOf(uint32_t id) const;
};

// Search space 0 of each beam; none if the cell sends no SIB1.
std::vector<config::SearchSpace> Type0Spaces(const v1::CellConfig& config);

// Own choice: with the rows of the shortest K0.
BroadcastRoute CompileBroadcastRoute(const CommonInputs& inputs, size_t space, RntiType type);
// Its last step, for a route that has its format.
void CompileBroadcastReaches(const CommonInputs& inputs, PrbInterval prbs,
                             std::vector<config::TimeRow> rows, BroadcastRoute& compiled);

OccasionCounts CountOccasions(const CellTables& cell, const SearchSpaceTables& space);

SystemInformationTables CompileSystemInformation(const CommonInputs& inputs);
PagingTables CompilePaging(const CommonInputs& inputs);

// A beam that cannot have a page of one record in each of its paging occasions, if there is any.
std::optional<size_t> BeamWithoutPages(const CellTables& cell, const PagingTables& paging);

}  // namespace nrsched::mac
