// Any part of the pseudo-random sequence c(n) of TS 38.211 5.2.1, without running up to it.
#pragma once

#include <cstdint>

namespace nrsched::phy {

// c(8 * octet) in bit 0 to c(8 * octet + 31) in bit 31, for octets below 2 million.
uint32_t GoldSequenceAt(uint32_t c_init, int octet);

}  // namespace nrsched::phy
