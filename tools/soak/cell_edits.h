// Edits of the common channels, power saving and rate matching of an explicit scenario. Each may
// leave it illegal.
#pragma once

#include <span>

#include "tools/soak/config_edits.h"

namespace nrsched::soak {

std::span<const Edit> CellEdits();

}  // namespace nrsched::soak
