// Frequency-selective scheduling: a UE takes the free subbands on which it is strongest. All of it
// is own choice.
#pragma once

#include "scheduler/allocation/placement.h"
#include "scheduler/link_adaptation/spatial_link.h"
#include "scheduler/tables/cell_tables.h"

namespace nrsched::mac {

// As Place, and never with fewer resource blocks than that finds of the wanted ones.
Placement PlaceOnBestSubbands(const FrequencyRule& rule, const PrbSet& free, PrbWish wish,
                              const SpatialLink& link, SubbandGrid grid);

// From the one of the lowest resource block to that of the highest. There must be one.
phy::SubbandRange SubbandsSpanned(const PrbSet& prbs, SubbandGrid grid);

// The mean of SpatialLink::subband_db over the resource blocks.
float SubbandGainDb(const PrbSet& prbs, const SpatialLink& link, SubbandGrid grid);

}  // namespace nrsched::mac
