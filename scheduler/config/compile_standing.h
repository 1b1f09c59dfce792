// Compiles SPS and configured grants (TS 38.214 5.1.2.1, 5.1.3.1, 6.1.2.3 and 6.1.4.1).
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "scheduler/config/route_inputs.h"

namespace nrsched::mac {

bool HasStandingGrants(const config::UeView& view, Direction direction);

// Fills in Route::releases.
void CompileReleases(const TimingContext& context, Route& route);

// Fills in SharedTables::standing, once the direction's links are there. Fails if a configuration
// could never be activated.
absl::Status CompileStanding(const RouteInputs& inputs, Direction direction, SharedTables& shared);

absl::StatusOr<std::vector<Type1Tables>> CompileType1Grants(const CellTables& cell,
                                                            const config::UeView& view,
                                                            const SharedTables& shared);

}  // namespace nrsched::mac
