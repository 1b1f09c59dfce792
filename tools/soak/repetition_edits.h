// Edits of the repetition, SPS, configured grants and compact DCIs of an explicit scenario. Each
// may leave it illegal.
#pragma once

#include <span>

#include "tools/soak/config_edits.h"

namespace nrsched::soak {

std::span<const Edit> RepetitionEdits();

}  // namespace nrsched::soak
