#pragma once

#include "phy_procs/codebook/ul_search.h"

namespace nrsched::phy {

// SearchUlCodebook for one request of 8 ports or of non-codebook transmission.
void SearchByPlan(const UlSearchRequest& request, UlMetric metric, UlSearchResult& result);

}  // namespace nrsched::phy
