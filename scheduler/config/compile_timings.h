// Which rows of a time-domain allocation table are legal for a slot, and with which K1: the slot's
// direction (TS 38.213 11.1), the DM-RS, and the UE's processing times (TS 38.214 5.3 and 6.4).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/pucch_tables.h"
#include "scheduler/tables/route.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

struct TimingContext {
  const CellTables& cell;
  const config::UeView& view;
  Direction direction;
  std::span<const SearchSpaceTables> spaces;  // All of the UE's.
  const AckTables& acks;
  const Route& route;
  PrbInterval addressable;  // By the route's DCI.
  std::vector<config::TimeRow> rows;
};

// Row `index` for a PDSCH or PUSCH that starts in `slot`; empty if it cannot be used there.
std::optional<Timing> CompileTiming(const TimingContext& context, int index, Time slot);

// Whether the timing leaves the UE time to multiplex UCI wherever in the slot that lies.
bool AllowsMultiplexing(const TimingContext& context, const Timing& timing, Time slot);

}  // namespace nrsched::mac
