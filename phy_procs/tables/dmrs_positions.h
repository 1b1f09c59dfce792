// Positions of DM-RS (TS 38.211 7.4.1.1.2 and 6.4.1.1.3).

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// Of single symbols.
struct DmrsPositionsEntry {
  // False where the table has a dash or no row.
  bool defined = false;
  // The positions after l_0, by dmrs-AdditionalPosition; zeros fill the rest of each list.
  std::array<std::array<uint8_t, 3>, 4> additional = {};
};

// Indexed by the duration l_d.
using DmrsPositionsTable = std::array<DmrsPositionsEntry, 15>;

// Table 7.4.1.1.2-3, mapping type A. l_1 is entered as 11.
inline constexpr DmrsPositionsTable kPdschDmrsPositionsA = {{
    {},                                         // l_d = 0
    {},                                         // l_d = 1
    {},                                         // l_d = 2
    {true, {{{}, {}, {}, {}}}},                 // l_d = 3
    {true, {{{}, {}, {}, {}}}},                 // l_d = 4
    {true, {{{}, {}, {}, {}}}},                 // l_d = 5
    {true, {{{}, {}, {}, {}}}},                 // l_d = 6
    {true, {{{}, {}, {}, {}}}},                 // l_d = 7
    {true, {{{}, {7}, {7}, {7}}}},              // l_d = 8
    {true, {{{}, {7}, {7}, {7}}}},              // l_d = 9
    {true, {{{}, {9}, {6, 9}, {6, 9}}}},        // l_d = 10
    {true, {{{}, {9}, {6, 9}, {6, 9}}}},        // l_d = 11
    {true, {{{}, {9}, {6, 9}, {5, 8, 11}}}},    // l_d = 12
    {true, {{{}, {11}, {7, 11}, {5, 8, 11}}}},  // l_d = 13
    {true, {{{}, {11}, {7, 11}, {5, 8, 11}}}},  // l_d = 14
}};

// Table 7.4.1.1.2-3, mapping type B.
inline constexpr DmrsPositionsTable kPdschDmrsPositionsB = {{
    {},                                      // l_d = 0
    {},                                      // l_d = 1
    {true, {{{}, {}, {}, {}}}},              // l_d = 2
    {true, {{{}, {}, {}, {}}}},              // l_d = 3
    {true, {{{}, {}, {}, {}}}},              // l_d = 4
    {true, {{{}, {4}, {4}, {4}}}},           // l_d = 5
    {true, {{{}, {4}, {4}, {4}}}},           // l_d = 6
    {true, {{{}, {4}, {4}, {4}}}},           // l_d = 7
    {true, {{{}, {6}, {3, 6}, {3, 6}}}},     // l_d = 8
    {true, {{{}, {7}, {4, 7}, {4, 7}}}},     // l_d = 9
    {true, {{{}, {7}, {4, 7}, {4, 7}}}},     // l_d = 10
    {true, {{{}, {8}, {4, 8}, {3, 6, 9}}}},  // l_d = 11
    {true, {{{}, {9}, {5, 9}, {3, 6, 9}}}},  // l_d = 12
    {true, {{{}, {9}, {5, 9}, {3, 6, 9}}}},  // l_d = 13
    {},                                      // l_d = 14
}};

// Table 6.4.1.1.3-3 (no intra-slot hopping), mapping type A.
inline constexpr DmrsPositionsTable kPuschDmrsPositionsA = {{
    {},                                         // l_d = 0
    {},                                         // l_d = 1
    {},                                         // l_d = 2
    {},                                         // l_d = 3
    {true, {{{}, {}, {}, {}}}},                 // l_d = 4
    {true, {{{}, {}, {}, {}}}},                 // l_d = 5
    {true, {{{}, {}, {}, {}}}},                 // l_d = 6
    {true, {{{}, {}, {}, {}}}},                 // l_d = 7
    {true, {{{}, {7}, {7}, {7}}}},              // l_d = 8
    {true, {{{}, {7}, {7}, {7}}}},              // l_d = 9
    {true, {{{}, {9}, {6, 9}, {6, 9}}}},        // l_d = 10
    {true, {{{}, {9}, {6, 9}, {6, 9}}}},        // l_d = 11
    {true, {{{}, {9}, {6, 9}, {5, 8, 11}}}},    // l_d = 12
    {true, {{{}, {11}, {7, 11}, {5, 8, 11}}}},  // l_d = 13
    {true, {{{}, {11}, {7, 11}, {5, 8, 11}}}},  // l_d = 14
}};

// Table 6.4.1.1.3-3 (no intra-slot hopping), mapping type B.
inline constexpr DmrsPositionsTable kPuschDmrsPositionsB = {{
    {},                                        // l_d = 0
    {true, {{{}, {}, {}, {}}}},                // l_d = 1
    {true, {{{}, {}, {}, {}}}},                // l_d = 2
    {true, {{{}, {}, {}, {}}}},                // l_d = 3
    {true, {{{}, {}, {}, {}}}},                // l_d = 4
    {true, {{{}, {4}, {4}, {4}}}},             // l_d = 5
    {true, {{{}, {4}, {4}, {4}}}},             // l_d = 6
    {true, {{{}, {4}, {4}, {4}}}},             // l_d = 7
    {true, {{{}, {6}, {3, 6}, {3, 6}}}},       // l_d = 8
    {true, {{{}, {6}, {3, 6}, {3, 6}}}},       // l_d = 9
    {true, {{{}, {8}, {4, 8}, {3, 6, 9}}}},    // l_d = 10
    {true, {{{}, {8}, {4, 8}, {3, 6, 9}}}},    // l_d = 11
    {true, {{{}, {10}, {5, 10}, {3, 6, 9}}}},  // l_d = 12
    {true, {{{}, {10}, {5, 10}, {3, 6, 9}}}},  // l_d = 13
    {true, {{{}, {10}, {5, 10}, {3, 6, 9}}}},  // l_d = 14
}};

// Of double symbols, by l_d: where the pair that pos1 adds starts, or 0 if it adds none; -1 where
// the table has a dash or no entry. There is no pos2 or pos3.
using DoubleDmrsPositionsTable = std::array<int8_t, 15>;

// Tables 7.4.1.1.2-4 and 6.4.1.1.3-4, by mapping type.
inline constexpr DoubleDmrsPositionsTable kPdschDoubleDmrsPositionsA = {-1, -1, -1, -1, 0, 0,  0, 0,
                                                                        0,  0,  8,  8,  8, 10, 10};
inline constexpr DoubleDmrsPositionsTable kPdschDoubleDmrsPositionsB = {-1, -1, -1, -1, -1, 0, 0, 0,
                                                                        5,  5,  7,  7,  8,  8, -1};
inline constexpr DoubleDmrsPositionsTable kPuschDoubleDmrsPositionsA = {-1, -1, -1, -1, 0, 0,  0, 0,
                                                                        0,  0,  8,  8,  8, 10, 10};
inline constexpr DoubleDmrsPositionsTable kPuschDoubleDmrsPositionsB = {-1, -1, -1, -1, -1, 0, 0, 0,
                                                                        5,  5,  7,  7,  9,  9, 9};

// The DM-RS symbols of each hop, from its start. 0 where the table has a dash.
using HopDmrsPositions = std::array<uint8_t, 2>;

// Table 6.4.1.1.3-6 (intra-slot hopping) as masks, by l_d, then by mapping type A with l_0 = 2, A
// with l_0 = 3 and B, then by pos0 and pos1.
inline constexpr std::array<std::array<std::array<HopDmrsPositions, 2>, 3>, 8>
    kPuschHopDmrsPositions = {{
        {},                                          // l_d = 0
        {{{}, {}, {{{0x01, 0x01}, {0x01, 0x01}}}}},  // l_d = 1
        {{{}, {}, {{{0x01, 0x01}, {0x01, 0x01}}}}},  // l_d = 2
        {{{}, {}, {{{0x01, 0x01}, {0x01, 0x01}}}}},  // l_d = 3
        {{{{{0x04, 0x01}, {0x04, 0x01}}},
          {{{0x08, 0x01}, {0x08, 0x01}}},
          {{{0x01, 0x01}, {0x01, 0x01}}}}},  // l_d = 4
        {{{{{0x04, 0x01}, {0x04, 0x11}}},
          {{{0x08, 0x01}, {0x08, 0x11}}},
          {{{0x01, 0x01}, {0x11, 0x11}}}}},  // l_d = 5
        {{{{{0x04, 0x01}, {0x04, 0x11}}},
          {{{0x08, 0x01}, {0x08, 0x11}}},
          {{{0x01, 0x01}, {0x11, 0x11}}}}},  // l_d = 6
        {{{{{0x04, 0x01}, {0x44, 0x11}}},
          {{{0x08, 0x01}, {0x08, 0x11}}},
          {{{0x01, 0x01}, {0x11, 0x11}}}}},  // l_d = 7
    }};

}  // namespace nrsched::phy
