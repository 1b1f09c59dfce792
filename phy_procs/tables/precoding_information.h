// The field "precoding information and number of layers" of DCI format 0_1 (TS 38.212 7.3.1.1.2)
// for 2 and 4 ports without full-power mode 1. Each table is indexed by the value of the field. The
// column of each codebookSubset is a prefix of the fully coherent one, so only that one is listed.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

struct PrecodingInformationEntry {
  uint8_t layers;
  uint8_t tpmi;
};

struct PrecodingInformationColumn {
  uint8_t entries;  // larger values are reserved; 0 if the table has no such column
  uint8_t bits;     // width of the field
};

struct PrecodingInformationColumns {
  PrecodingInformationColumn fully_coherent;    // fullyAndPartialAndNonCoherent
  PrecodingInformationColumn partial_coherent;  // partialAndNonCoherent
  PrecodingInformationColumn non_coherent;      // nonCoherent
};

// Table 7.3.1.1.2-2: 4 ports, maxRank 2 to 4, no transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 62> kPrecoding4Ports = {
    {{1, 0},  {1, 1},  {1, 2},  {1, 3},  {2, 0},  {2, 1},  {2, 2},  {2, 3},  {2, 4},
     {2, 5},  {3, 0},  {4, 0},  {1, 4},  {1, 5},  {1, 6},  {1, 7},  {1, 8},  {1, 9},
     {1, 10}, {1, 11}, {2, 6},  {2, 7},  {2, 8},  {2, 9},  {2, 10}, {2, 11}, {2, 12},
     {2, 13}, {3, 1},  {3, 2},  {4, 1},  {4, 2},  {1, 12}, {1, 13}, {1, 14}, {1, 15},
     {1, 16}, {1, 17}, {1, 18}, {1, 19}, {1, 20}, {1, 21}, {1, 22}, {1, 23}, {1, 24},
     {1, 25}, {1, 26}, {1, 27}, {2, 14}, {2, 15}, {2, 16}, {2, 17}, {2, 18}, {2, 19},
     {2, 20}, {2, 21}, {3, 3},  {3, 4},  {3, 5},  {3, 6},  {4, 3},  {4, 4}}};
inline constexpr PrecodingInformationColumns kPrecoding4PortsColumns = {
    .fully_coherent = {62, 6}, .partial_coherent = {32, 5}, .non_coherent = {12, 4}};

// Table 7.3.1.1.2-3: 4 ports, maxRank 1 or transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 28> kPrecoding4PortsRank1 = {
    {{1, 0},  {1, 1},  {1, 2},  {1, 3},  {1, 4},  {1, 5},  {1, 6},  {1, 7},  {1, 8},  {1, 9},
     {1, 10}, {1, 11}, {1, 12}, {1, 13}, {1, 14}, {1, 15}, {1, 16}, {1, 17}, {1, 18}, {1, 19},
     {1, 20}, {1, 21}, {1, 22}, {1, 23}, {1, 24}, {1, 25}, {1, 26}, {1, 27}}};
inline constexpr PrecodingInformationColumns kPrecoding4PortsRank1Columns = {
    .fully_coherent = {28, 5}, .partial_coherent = {12, 4}, .non_coherent = {4, 2}};

// Table 7.3.1.1.2-4: 2 ports, maxRank 2, no transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 9> kPrecoding2Ports = {
    {{1, 0}, {1, 1}, {2, 0}, {1, 2}, {1, 3}, {1, 4}, {1, 5}, {2, 1}, {2, 2}}};
inline constexpr PrecodingInformationColumns kPrecoding2PortsColumns = {
    .fully_coherent = {9, 4}, .partial_coherent = {0, 0}, .non_coherent = {3, 2}};

// Table 7.3.1.1.2-5: 2 ports, maxRank 1 or transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 6> kPrecoding2PortsRank1 = {
    {{1, 0}, {1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 5}}};
inline constexpr PrecodingInformationColumns kPrecoding2PortsRank1Columns = {
    .fully_coherent = {6, 3}, .partial_coherent = {0, 0}, .non_coherent = {2, 1}};

// The field "second precoding information", where it has the layers of the first field. Its value
// is the TPMI. With a single layer at most, or transform precoding, Tables -3 and -5 hold instead.
struct SecondPrecodingColumn {
  std::array<uint8_t, 4> tpmis;  // How many there are, by layers less 1.
  uint8_t bits;                  // 0 if the table has no such column.
};

struct SecondPrecodingColumns {
  SecondPrecodingColumn fully_coherent;
  SecondPrecodingColumn partial_coherent;
  SecondPrecodingColumn non_coherent;
};

// Table 7.3.1.1.2-2C.
inline constexpr SecondPrecodingColumns kSecondPrecoding4Ports = {
    .fully_coherent = {{28, 22, 7, 5}, 5},
    .partial_coherent = {{12, 14, 3, 3}, 4},
    .non_coherent = {{4, 6, 1, 1}, 3}};

// Table 7.3.1.1.2-4B.
inline constexpr SecondPrecodingColumns kSecondPrecoding2Ports = {
    .fully_coherent = {{6, 3, 0, 0}, 3}, .partial_coherent = {}, .non_coherent = {{2, 1, 0, 0}, 1}};

}  // namespace nrsched::phy
