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
  std::span<const SearchSpaceTables> spaces;  // Those whose CORESETs a PDSCH avoids.
  const AckTables* acks;                      // Null for a PDSCH without HARQ.
  const Route& route;
  PrbInterval addressable;  // By the route's DCI.
  std::vector<config::TimeRow> rows;
  // The K0 or K2 of the rows that may be used.
  int least_lead = 0;
  int most_lead = kMaxLookahead;
  const CoresetHole* hole = nullptr;
  // The HARQ-ACK may be that of Msg4, which takes longer (TS 38.213 8.4).
  bool before_configuration = false;
  // The DCI switches the BWP, so only fields that it has can be set.
  bool switches_bwp = false;
};

// Row `index` of the uplink with its DM-RS and REs, for a PUSCH without a DCI; empty if it does not
// lie in the uplink symbols of `slot`.
std::optional<Timing> CompileUplinkShape(const TimingContext& context, int index, Time slot);

// Row `index` for a PDSCH or PUSCH that starts in `slot`; empty if it cannot be used there.
std::optional<Timing> CompileTiming(const TimingContext& context, int index, Time slot);

// Whether the timing leaves the UE time to multiplex UCI wherever in the slot that lies.
bool AllowsMultiplexing(const TimingContext& context, const Timing& timing, Time slot);

}  // namespace nrsched::mac
