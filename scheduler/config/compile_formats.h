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

// Makes a downlink route of format 1_1 go by the layout of another BWP's DCI, whose fields the UE
// pads with zeros or cuts (TS 38.213 12). Returns the resource blocks that it can still name.
PrbInterval SqueezeInto(const phy::DciLayout& layout, PrbInterval bwp, Route& route);

}  // namespace nrsched::mac
