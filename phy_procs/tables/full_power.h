// What ul-FullPowerTransmission adds for 2 and 4 ports: the tables of "precoding information and
// number of layers" for fullpowerMode1 (TS 38.212 7.3.1.1.2), laid out as those of
// precoding_information.h, and the TPMI groups of fullpowerMode2 (TS 38.306 4.2.7.7).
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/tables/precoding_information.h"

namespace nrsched::phy {

// The values of ul-FullPowerTransmission.
enum class FullPowerMode : uint8_t {
  kOff,
  kMode0,  // fullpower
  kMode1,
  kMode2,
};

// Table 7.3.1.1.2-2A: 4 ports, maxRank 2, no transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 30> kMode1Precoding4PortsRank2 = {
    {{1, 0},  {1, 1},  {1, 2},  {1, 3}, {2, 0}, {2, 1}, {2, 2},  {2, 3},  {2, 4},  {2, 5},
     {1, 13}, {2, 6},  {1, 4},  {1, 5}, {1, 6}, {1, 7}, {1, 8},  {1, 9},  {1, 10}, {1, 11},
     {1, 12}, {1, 14}, {1, 15}, {2, 7}, {2, 8}, {2, 9}, {2, 10}, {2, 11}, {2, 12}, {2, 13}}};
inline constexpr PrecodingInformationColumns kMode1Precoding4PortsRank2Columns = {
    .fully_coherent = {0, 0}, .partial_coherent = {30, 5}, .non_coherent = {12, 4}};

// Table 7.3.1.1.2-2B: 4 ports, maxRank 3 or 4, no transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 36> kMode1Precoding4Ports = {
    {{1, 0}, {1, 1}, {1, 2},  {1, 3},  {2, 0},  {2, 1},  {2, 2},  {2, 3},  {2, 4},
     {2, 5}, {3, 0}, {4, 0},  {1, 13}, {2, 6},  {3, 1},  {1, 4},  {1, 5},  {1, 6},
     {1, 7}, {1, 8}, {1, 9},  {1, 10}, {1, 11}, {1, 12}, {1, 14}, {1, 15}, {2, 7},
     {2, 8}, {2, 9}, {2, 10}, {2, 11}, {2, 12}, {2, 13}, {3, 2},  {4, 1},  {4, 2}}};
inline constexpr PrecodingInformationColumns kMode1Precoding4PortsColumns = {
    .fully_coherent = {0, 0}, .partial_coherent = {36, 6}, .non_coherent = {15, 4}};

// Table 7.3.1.1.2-3A: 4 ports, maxRank 1 or transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 16> kMode1Precoding4PortsRank1 = {{{1, 0},
                                                                                          {1, 1},
                                                                                          {1, 2},
                                                                                          {1, 3},
                                                                                          {1, 13},
                                                                                          {1, 4},
                                                                                          {1, 5},
                                                                                          {1, 6},
                                                                                          {1, 7},
                                                                                          {1, 8},
                                                                                          {1, 9},
                                                                                          {1, 10},
                                                                                          {1, 11},
                                                                                          {1, 12},
                                                                                          {1, 14},
                                                                                          {1, 15}}};
inline constexpr PrecodingInformationColumns kMode1Precoding4PortsRank1Columns = {
    .fully_coherent = {0, 0}, .partial_coherent = {16, 4}, .non_coherent = {5, 3}};

// Table 7.3.1.1.2-4A: 2 ports, maxRank 2, no transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 4> kMode1Precoding2Ports = {
    {{1, 0}, {1, 1}, {2, 0}, {1, 2}}};
inline constexpr PrecodingInformationColumns kMode1Precoding2PortsColumns = {
    .fully_coherent = {0, 0}, .partial_coherent = {0, 0}, .non_coherent = {4, 2}};

// Table 7.3.1.1.2-5A: 2 ports, maxRank 1 or transform precoding.
inline constexpr std::array<PrecodingInformationEntry, 3> kMode1Precoding2PortsRank1 = {
    {{1, 0}, {1, 1}, {1, 2}}};
inline constexpr PrecodingInformationColumns kMode1Precoding2PortsRank1Columns = {
    .fully_coherent = {0, 0}, .partial_coherent = {0, 0}, .non_coherent = {3, 2}};

// The groups G0 to G6 of ul-FullPwrMode2-TPMIGroup. Bit t of [group][layers - 1] is set if the
// group holds that 4-port matrix with TPMI t.
inline constexpr uint16_t kFullPowerTpmiGroups[7][4] = {
    {0x001, 0x00, 0, 0}, {0x005, 0x02, 0, 0}, {0x007, 0x0b, 1, 0}, {0x000, 0x0b, 1, 0},
    {0x0f0, 0x02, 0, 0}, {0x0f0, 0x0b, 1, 0}, {0xff0, 0x3f, 1, 0}};

}  // namespace nrsched::phy
