// Edits of the common channels, power saving and rate matching of an explicit scenario. Each may
// leave it illegal.
#pragma once

#include <span>

#include "tools/soak/config_edits.h"

namespace nrsched::soak {

// Whether it is the builder's copy of a common search space among a UE's own.
inline bool IsTwin(const v1::SearchSpace& space) {
  return space.search_space_id() > 10 && space.search_space_id() < 20;
}

std::span<const Edit> CellEdits();

}  // namespace nrsched::soak
