// The state of a pairing.
#pragma once

namespace nrsched::phy::mu_internal {

struct Group {};

}  // namespace nrsched::phy::mu_internal
