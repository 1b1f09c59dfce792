// The vocabulary and the limits that all of the slot path shares.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "phy_procs/types/ids.h"

namespace nrsched::mac {

// A slot of one cell, counted on through the wrap of the SFN. Every period of TS 38.331 divides
// 1024 frames, so its remainders are those of Slot::count().
using Time = int64_t;

inline constexpr Time kLongAgo = -1'000'000;
inline constexpr Time kFarAhead = INT64_MAX / 2;

// A UE's place in the scheduler's storage.
using UeIndex = uint16_t;

inline constexpr UeIndex kNoUe = 0xffff;
// In the table by RNTI, this bit marks a UE that waits to be taken in. kNoUe has it too.
inline constexpr UeIndex kArriving = 0x8000;

inline constexpr int kMaxGrantsPerSlot = 64;
inline constexpr int kMaxHarqProcesses = 32;
inline constexpr int kMaxLogicalChannels = 32;
// Of one BWP: 8 for the uplink, and 8 for antenna switching.
inline constexpr int kMaxSrsResources = 16;
// The BWPs between which a UE is moved.
inline constexpr int kMaxBwps = 2;
// Random access procedures that a cell has under way.
inline constexpr int kMaxAccesses = 128;
// Slice 0 stands for none.
inline constexpr int kNumSlices = 16;
// The largest K0 or K2 that is used.
inline constexpr int kMaxLead = 63;
// SPS configurations, or configured grants, of one BWP.
inline constexpr int kMaxStandingConfigs = 4;
// The occasions in one slot of each kind: SPS, its HARQ-ACK, and grants of Type 1 and of Type 2.
inline constexpr int kMaxStandingPerSlot = 32;
// UEs that transmit in one slot, and how many of them may do so for periodic resources.
inline constexpr int kMaxUesPerUplinkSlot = 1024;
inline constexpr int kMaxPeriodicUesPerSlot = 768;
// Every period of SR, CSI and SRS divides this many slots.
inline constexpr int kLongestPeriod = 2560;

inline constexpr std::array<Direction, 2> kDirections = {Direction::kDownlink, Direction::kUplink};

template <class T>
struct ByDirection {
  T downlink;
  T uplink;

  constexpr T& operator[](Direction d) { return d == Direction::kDownlink ? downlink : uplink; }
  constexpr const T& operator[](Direction d) const {
    return d == Direction::kDownlink ? downlink : uplink;
  }
};

// Occurs in the slots n with n mod period = offset; never, if the period is 0.
struct Periodic {
  int period = 0;
  int offset = 0;

  constexpr bool configured() const { return period != 0; }
  constexpr bool OccursIn(Time slot) const { return configured() && slot % period == offset; }
  constexpr Time FirstFrom(Time from) const {
    return from + ((offset - from) % period + period) % period;
  }
};

// What occurs in each slot of a period.
template <class T>
struct BySlot {
  std::vector<std::vector<T>> slots;

  std::span<const T> operator[](Time slot) const { return slots[slot % slots.size()]; }
};

// An empty vector whose storage for `capacity` elements is allocated and touched. The slot path
// never grows one past that.
template <class T>
std::vector<T> WithCapacity(size_t capacity) {
  std::vector<T> elements(capacity);
  elements.clear();
  return elements;
}

}  // namespace nrsched::mac
