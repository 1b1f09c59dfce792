// The most PRBs that a channel holds (TS 38.104 5.3.2). Combinations that are absent do not exist.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

struct TransmissionBandwidthEntry {
  uint16_t scs_khz;
  uint16_t bandwidth_mhz;
  uint16_t n_rb;
};

// Table 5.3.2-1.
inline constexpr std::array<TransmissionBandwidthEntry, 40> kFr1TransmissionBandwidths = {
    {{15, 3, 15},   {15, 5, 25},    {15, 10, 52},  {15, 15, 79},  {15, 20, 106}, {15, 25, 133},
     {15, 30, 160}, {15, 35, 188},  {15, 40, 216}, {15, 45, 242}, {15, 50, 270}, {30, 5, 11},
     {30, 10, 24},  {30, 15, 38},   {30, 20, 51},  {30, 25, 65},  {30, 30, 78},  {30, 35, 92},
     {30, 40, 106}, {30, 45, 119},  {30, 50, 133}, {30, 60, 162}, {30, 70, 189}, {30, 80, 217},
     {30, 90, 245}, {30, 100, 273}, {60, 10, 11},  {60, 15, 18},  {60, 20, 24},  {60, 25, 31},
     {60, 30, 38},  {60, 35, 44},   {60, 40, 51},  {60, 45, 58},  {60, 50, 65},  {60, 60, 79},
     {60, 70, 93},  {60, 80, 107},  {60, 90, 121}, {60, 100, 135}}};

// Table 5.3.2-2.
inline constexpr std::array<TransmissionBandwidthEntry, 7> kFr2TransmissionBandwidths = {
    {{60, 50, 66},
     {60, 100, 132},
     {60, 200, 264},
     {120, 50, 32},
     {120, 100, 66},
     {120, 200, 132},
     {120, 400, 264}}};

// Table 5.3.2-3.
inline constexpr std::array<TransmissionBandwidthEntry, 9> kFr2Part2TransmissionBandwidths = {
    {{120, 100, 66},
     {120, 400, 264},
     {480, 400, 66},
     {480, 800, 124},
     {480, 1600, 248},
     {960, 400, 33},
     {960, 800, 62},
     {960, 1600, 124},
     {960, 2000, 148}}};

}  // namespace nrsched::phy
