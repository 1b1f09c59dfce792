// The PUCCH resources of a UE that has no dedicated ones (TS 38.213 9.2.1), without interlaces.
#pragma once

#include <optional>

#include "phy_procs/uci/pucch_resource.h"

namespace nrsched::phy {

inline constexpr int kCommonPucchResources = 16;

// r_PUCCH, from a DCI's PUCCH resource indicator and its first CCE among the `cces` of its CORESET.
constexpr int CommonPucchIndex(int indicator, int first_cce, int cces) {
  return 2 * indicator + (2 * first_cce >= cces ? 1 : 0);
}

// Resource `r_pucch` of the set pucch-ResourceCommon, in the resource blocks of the initial uplink
// BWP. Nothing if an index is out of range. Own choice: also nothing if the BWP is so narrow that
// the set's two edges would meet, as its resources would then collide.
std::optional<PucchResource> CommonPucchResource(int set, int bwp_size, int r_pucch);

}  // namespace nrsched::phy
