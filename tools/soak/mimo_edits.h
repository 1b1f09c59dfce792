// Edits of the CSI, SRS and PT-RS of an explicit scenario. Each may leave it illegal.
#pragma once

#include <span>

#include "tools/soak/config_edits.h"

namespace nrsched::soak {

std::span<const Edit> MimoEdits();

}  // namespace nrsched::soak
