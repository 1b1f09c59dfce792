// The MCS index tables of TS 38.214 5.1.3.1 and 6.1.4.1.
//
//   const Mcs mcs = LookUpMcs(McsTable::kQam256, 27);  // {.qm = 8, .rate_x2048 = 1896}
#pragma once

#include <cstdint>

namespace nrsched::phy {

enum class McsTable : uint8_t {
  kQam64,                           // Table 5.1.3.1-1
  kQam256,                          // Table 5.1.3.1-2
  kQam64LowSe,                      // Table 5.1.3.1-3
  kQam1024,                         // Table 5.1.3.1-4
  kTransformPrecoding,              // Table 6.1.4.1-1, q = 2
  kTransformPrecodingLowSe,         // Table 6.1.4.1-2, q = 2
  kTransformPrecodingPi2Bpsk,       // Table 6.1.4.1-1, q = 1
  kTransformPrecodingLowSePi2Bpsk,  // Table 6.1.4.1-2, q = 1
};

inline constexpr int kNumMcsTables = 8;
inline constexpr int kNumMcsIndices = 32;

// A modulation order and a target code rate. The rate is in 1/2048, as some rows hold a half of
// 1/1024; it is 0 in a reserved row.
struct Mcs {
  uint16_t qm = 0;
  uint16_t rate_x2048 = 0;

  constexpr bool reserved() const { return rate_x2048 == 0; }
  // Information bits per RE and layer.
  constexpr float spectral_efficiency() const { return static_cast<float>(qm * rate_x2048) / 2048; }
  friend constexpr bool operator==(Mcs, Mcs) = default;
};

// clang-format off
inline constexpr Mcs kMcsTables[kNumMcsTables][kNumMcsIndices] = {
    // Table 5.1.3.1-1
    {{2, 240}, {2, 314}, {2, 386}, {2, 502}, {2, 616}, {2, 758}, {2, 898}, {2, 1052},
     {2, 1204}, {2, 1358}, {4, 680}, {4, 756}, {4, 868}, {4, 980}, {4, 1106}, {4, 1232},
     {4, 1316}, {6, 876}, {6, 932}, {6, 1034}, {6, 1134}, {6, 1232}, {6, 1332}, {6, 1438},
     {6, 1544}, {6, 1644}, {6, 1746}, {6, 1820}, {6, 1896}, {2, 0}, {4, 0}, {6, 0}},
    // Table 5.1.3.1-2
    {{2, 240}, {2, 386}, {2, 616}, {2, 898}, {2, 1204}, {4, 756}, {4, 868}, {4, 980},
     {4, 1106}, {4, 1232}, {4, 1316}, {6, 932}, {6, 1034}, {6, 1134}, {6, 1232}, {6, 1332},
     {6, 1438}, {6, 1544}, {6, 1644}, {6, 1746}, {8, 1365}, {8, 1422}, {8, 1508}, {8, 1594},
     {8, 1682}, {8, 1770}, {8, 1833}, {8, 1896}, {2, 0}, {4, 0}, {6, 0}, {8, 0}},
    // Table 5.1.3.1-3
    {{2, 60}, {2, 80}, {2, 100}, {2, 128}, {2, 156}, {2, 198}, {2, 240}, {2, 314},
     {2, 386}, {2, 502}, {2, 616}, {2, 758}, {2, 898}, {2, 1052}, {2, 1204}, {4, 680},
     {4, 756}, {4, 868}, {4, 980}, {4, 1106}, {4, 1232}, {6, 876}, {6, 932}, {6, 1034},
     {6, 1134}, {6, 1232}, {6, 1332}, {6, 1438}, {6, 1544}, {2, 0}, {4, 0}, {6, 0}},
    // Table 5.1.3.1-4
    {{2, 240}, {2, 386}, {2, 898}, {4, 756}, {4, 980}, {4, 1232}, {6, 932}, {6, 1034},
     {6, 1134}, {6, 1232}, {6, 1332}, {6, 1438}, {6, 1544}, {6, 1644}, {6, 1746}, {8, 1365},
     {8, 1422}, {8, 1508}, {8, 1594}, {8, 1682}, {8, 1770}, {8, 1833}, {8, 1896}, {10, 1611},
     {10, 1706}, {10, 1801}, {10, 1896}, {2, 0}, {4, 0}, {6, 0}, {8, 0}, {10, 0}},
    // Table 6.1.4.1-1, q = 2
    {{2, 240}, {2, 314}, {2, 386}, {2, 502}, {2, 616}, {2, 758}, {2, 898}, {2, 1052},
     {2, 1204}, {2, 1358}, {4, 680}, {4, 756}, {4, 868}, {4, 980}, {4, 1106}, {4, 1232},
     {4, 1316}, {6, 932}, {6, 1034}, {6, 1134}, {6, 1232}, {6, 1332}, {6, 1438}, {6, 1544},
     {6, 1644}, {6, 1746}, {6, 1820}, {6, 1896}, {2, 0}, {2, 0}, {4, 0}, {6, 0}},
    // Table 6.1.4.1-2, q = 2
    {{2, 60}, {2, 80}, {2, 100}, {2, 128}, {2, 156}, {2, 198}, {2, 240}, {2, 314},
     {2, 386}, {2, 502}, {2, 616}, {2, 758}, {2, 898}, {2, 1052}, {2, 1204}, {2, 1358},
     {4, 756}, {4, 868}, {4, 980}, {4, 1106}, {4, 1232}, {4, 1316}, {4, 1398}, {4, 1544},
     {6, 1134}, {6, 1232}, {6, 1332}, {6, 1544}, {2, 0}, {2, 0}, {4, 0}, {6, 0}},
    // Table 6.1.4.1-1, q = 1
    {{1, 480}, {1, 628}, {2, 386}, {2, 502}, {2, 616}, {2, 758}, {2, 898}, {2, 1052},
     {2, 1204}, {2, 1358}, {4, 680}, {4, 756}, {4, 868}, {4, 980}, {4, 1106}, {4, 1232},
     {4, 1316}, {6, 932}, {6, 1034}, {6, 1134}, {6, 1232}, {6, 1332}, {6, 1438}, {6, 1544},
     {6, 1644}, {6, 1746}, {6, 1820}, {6, 1896}, {1, 0}, {2, 0}, {4, 0}, {6, 0}},
    // Table 6.1.4.1-2, q = 1
    {{1, 120}, {1, 160}, {1, 200}, {1, 256}, {1, 312}, {1, 396}, {2, 240}, {2, 314},
     {2, 386}, {2, 502}, {2, 616}, {2, 758}, {2, 898}, {2, 1052}, {2, 1204}, {2, 1358},
     {4, 756}, {4, 868}, {4, 980}, {4, 1106}, {4, 1232}, {4, 1316}, {4, 1398}, {4, 1544},
     {6, 1134}, {6, 1232}, {6, 1332}, {6, 1544}, {1, 0}, {2, 0}, {4, 0}, {6, 0}},
};
// clang-format on

// Requires 0 <= index < 32.
constexpr Mcs LookUpMcs(McsTable table, int index) {
  return kMcsTables[static_cast<int>(table)][index];
}

// The highest index that is not reserved.
constexpr int MaxMcs(McsTable table) {
  constexpr uint8_t kMax[kNumMcsTables] = {28, 27, 28, 26, 27, 27, 27, 27};
  return kMax[static_cast<int>(table)];
}

// The reserved index that signals `qm` in a retransmission, or -1 if the table has none.
constexpr int ReservedMcs(McsTable table, int qm) {
  for (int index = kNumMcsIndices - 1; index > MaxMcs(table); --index) {
    if (LookUpMcs(table, index).qm == qm) return index;
  }
  return -1;
}

}  // namespace nrsched::phy
