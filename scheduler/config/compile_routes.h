// Compiles what UEs with equal settings share: their search spaces, and a route through each.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "scheduler/config/route_inputs.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// The path in the UeConfig of the dedicated part of the active BWP.
std::string DedicatedPath(const config::UeView& view, Direction direction);

// Fails if the UE could never be given a PDSCH, or never a PUSCH. Of `acks`, only the symbols of
// resource set 0 count. `before_configuration` is for the view of config::CommonUeConfig.
absl::StatusOr<std::shared_ptr<const SharedTables>> CompileShared(const CellTables& cell,
                                                                  const config::UeView& view,
                                                                  const AckTables& acks,
                                                                  bool before_configuration = false,
                                                                  const LegRole& leg = {});

// One direction of those, with the minimum scheduling offsets of that index. It may have no routes.
LinkTables CompileLink(const RouteInputs& inputs, Direction direction, int indicator);

// The part of that which follows from the routes.
void SumUpLink(const CellTables& cell, const config::UeView& view, Direction direction,
               bool has_mcs_c_rnti, LinkTables& link);

// The route of the DCI that takes a UE from its default BWP to its wide one; null if there is none.
std::shared_ptr<const Route> CompileSwitchRoute(const CellTables& cell, const config::UeView& from,
                                                const config::UeView& to, const UeTables& narrow,
                                                const UeTables& wide, int delay);

// How far the route reaches from its DCI, to its last occasion or its HARQ-ACK.
int LookaheadOf(const Route& route);

}  // namespace nrsched::mac
