// What a route's DCI format and search space settle: the layout of the DCI, the resource blocks
// that it can name, the waveform and the MCS tables.
#pragma once

#include <vector>

#include "phy_procs/dci/size_alignment.h"
#include "scheduler/tables/route.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

struct RouteKind {
  DciFormat format = DciFormat::kFormat1_0;
  bool transform_precoding = false;
  bool hops = false;
};

// Those that a search space has in one direction, the plainest first.
std::vector<RouteKind> KindsOf(const config::UeView& view, const config::SearchSpace& space,
                               Direction direction);

// TS 38.214 5.1.3.1 and 6.1.4.1, once it is known which setting applies.
phy::McsTable McsTableOf(const config::UeView& view, v1::McsTable configured,
                         bool transform_precoding);

// Fills in those members of the route, and returns the resource blocks.
PrbInterval CompileFormat(const config::UeView& view, const phy::DciLayouts& layouts,
                          const config::SearchSpace& space, RouteKind kind, Route& route);

// The same for formats 4_0 to 4_2 in their common frequency resource, but for the MCS table.
PrbInterval CompileGroupFormat(const config::UeView& view, const config::SearchSpace& space,
                               DciFormat format, PrbInterval cfr, Route& route);

// Makes a downlink route of format 1_1 go by the layout of another BWP's DCI, whose fields the UE
// pads with zeros or cuts (TS 38.213 12). Returns the resource blocks that it can still name.
PrbInterval SqueezeInto(const phy::DciLayout& layout, PrbInterval bwp, Route& route);

}  // namespace nrsched::mac
