// What a route's DCI format and search space settle: the layout of the DCI, the resource blocks
// that it can name, the waveform and the MCS tables.
#pragma once

#include "phy_procs/dci/size_alignment.h"
#include "scheduler/tables/route.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// Fills in those members of the route, and returns the resource blocks.
PrbInterval CompileFormat(const config::UeView& view, const phy::DciLayouts& layouts,
                          const config::SearchSpace& space, Direction direction, Route& route);

}  // namespace nrsched::mac
