// The 4-bit CQI tables of TS 38.214 5.2.2.1.
#pragma once

#include <cstdint>

#include "phy_procs/tables/mcs.h"

namespace nrsched::phy {

// The values of cqi-Table.
enum class CqiTable : uint8_t {
  kTable1,  // Table 5.2.2.1-2, up to 64QAM
  kTable2,  // Table 5.2.2.1-3, up to 256QAM
  kTable3,  // Table 5.2.2.1-4, low spectral efficiency, for a BLER of 0.00001
  kTable4,  // Table 5.2.2.1-5, up to 1024QAM
};

inline constexpr int kNumCqiTables = 4;
inline constexpr int kNumCqiIndices = 16;

// clang-format off
inline constexpr Mcs kCqiTables[kNumCqiTables][kNumCqiIndices] = {
    // Table 5.2.2.1-2
    {{0, 0}, {2, 156}, {2, 240}, {2, 386}, {2, 616}, {2, 898}, {2, 1204}, {4, 756},
     {4, 980}, {4, 1232}, {6, 932}, {6, 1134}, {6, 1332}, {6, 1544}, {6, 1746}, {6, 1896}},
    // Table 5.2.2.1-3
    {{0, 0}, {2, 156}, {2, 386}, {2, 898}, {4, 756}, {4, 980}, {4, 1232}, {6, 932},
     {6, 1134}, {6, 1332}, {6, 1544}, {6, 1746}, {8, 1422}, {8, 1594}, {8, 1770}, {8, 1896}},
    // Table 5.2.2.1-4
    {{0, 0}, {2, 60}, {2, 100}, {2, 156}, {2, 240}, {2, 386}, {2, 616}, {2, 898},
     {2, 1204}, {4, 756}, {4, 980}, {4, 1232}, {6, 932}, {6, 1134}, {6, 1332}, {6, 1544}},
    // Table 5.2.2.1-5
    {{0, 0}, {2, 156}, {2, 386}, {2, 898}, {4, 756}, {4, 1232}, {6, 1134}, {6, 1332},
     {6, 1544}, {6, 1746}, {8, 1422}, {8, 1594}, {8, 1770}, {8, 1896}, {10, 1706}, {10, 1896}},
};
// clang-format on

// Requires 0 <= cqi < 16. CQI 0, out of range, gives {0, 0}.
constexpr Mcs LookUpCqi(CqiTable table, int cqi) {
  return kCqiTables[static_cast<int>(table)][cqi];
}

}  // namespace nrsched::phy
