// What the routes of one pair of BWPs are compiled from, and the first step of each.
#pragma once

#include <optional>
#include <vector>

#include "scheduler/config/compile_formats.h"
#include "scheduler/config/timing_context.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

struct RouteInputs {
  const CellTables& cell;
  const config::UeView& view;
  const AckTables& acks;
  const SharedTables& shared;  // With its search spaces and its hole.
  phy::DciLayouts layouts;
  std::vector<config::SearchSpace> spaces;
  bool before_configuration = false;
  LegRole leg{};
  std::optional<TrpScheme> scheme{};  // For the routes of SharedTables::trp_links.
};

// K0min or K2min by the value of the indicator (TS 38.212 Table 7.3.1.1.2-33).
int MinimumOffset(const config::UeView& view, Direction direction, int indicator);

// Fills in the route but for its reaches, and returns what those follow from. Empty if the search
// space cannot carry the DCI.
std::optional<TimingContext> BeginRoute(const RouteInputs& inputs, size_t space, RouteKind kind,
                                        int indicator, Route& route);

}  // namespace nrsched::mac
