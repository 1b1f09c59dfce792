// Steps of uplink power control, and the power of downlink DM-RS.
#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// TS 38.213 Tables 7.1.1-1 and 7.2.1-1, which agree, by the value of the TPC command field.
inline constexpr std::array<int8_t, 4> kAccumulatedTpcDb = {-1, 0, 1, 3};

// TS 38.214 Table 4.1-1, negated: the EPRE of the DM-RS over that of the PDSCH, by the number of
// CDM groups without data less 1. Only DM-RS type 2 has three.
inline constexpr std::array<float, 3> kPdschDmrsBoostDb = {0, 3, 4.77F};

}  // namespace nrsched::phy
