// The comb and the cyclic shift of each port of an SRS (TS 38.211 6.4.1.4.2 and 6.4.1.4.3).
#pragma once

#include <cstdint>
#include <vector>

#include "nrsched/v1/decision.pb.h"

namespace nrsched::ue_model {

// The ports that share a comb.
struct SrsComb {
  // In an even common resource block. A comb of 8 has others in an odd one.
  uint16_t subcarriers = 0;
  // Bit n is cyclic shift n.
  uint32_t cyclic_shifts = 0;
};

// `configured_shift` is the first port's before hopping. Any PDU is safe.
std::vector<SrsComb> SrsCombs(const v1::SrsPdu& pdu, uint32_t configured_shift);

}  // namespace nrsched::ue_model
