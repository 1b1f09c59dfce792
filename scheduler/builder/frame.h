// The direction of each symbol of a cell, from the letters of its profile.
#pragma once

#include <bit>
#include <vector>

#include "nrsched/v1/profile.pb.h"
#include "phy_procs/timing/tdd.h"
#include "scheduler/validation/check.h"

namespace nrsched::config {

// Symbols of the slots n with n mod period = offset.
struct Recurring {
  int period = 1;
  int offset = 0;
  SymbolMask symbols = kAllSymbols;

  friend bool operator==(const Recurring&, const Recurring&) = default;
};

bool Meet(const Recurring& a, const Recurring& b);
// Whether `wanted` ever has a symbol of one of `taken`.
bool EverMeets(const Recurring& wanted, const std::vector<Recurring>& taken);

constexpr SymbolInterval SymbolsBetween(int start, int end) {
  return {static_cast<uint8_t>(start), static_cast<uint8_t>(end - start)};
}

constexpr int DivideUp(int a, int b) { return (a + b - 1) / b; }

// Downlink symbols open a slot and uplink symbols close it. Slots count from slot 0 of SFN 0.
struct Frame {
  int numerology = 0;
  // One period; a single slot in paired spectrum.
  std::vector<phy::SlotFormat> formats;
  // Likewise: the downlink symbols that leave a UE time to switch to the uplink.
  std::vector<int> receivable;
  CyclicPrefix cp = CyclicPrefix::kNormal;
  bool paired = false;

  int symbols() const { return SymbolsPerSlot(cp); }
  bool fr2() const { return numerology >= 3; }
  // 480 and 960 kHz.
  bool fr2_2() const { return numerology > 3; }
  // Only the first slot of each such group has a PDCCH (TS 38.213 10).
  int SlotGroup() const { return fr2_2() ? 1 << (numerology - 3) : 1; }
  int period() const { return static_cast<int>(formats.size()); }
  int SlotsIn(int milliseconds) const { return milliseconds << numerology; }
  int DownlinkSymbols(int slot) const { return std::popcount(formats[slot % period()].downlink); }
  int ReceivableSymbols(int slot) const { return receivable[slot % period()]; }
  int UplinkSymbols(int slot) const { return std::popcount(formats[slot % period()].uplink); }

  // The slots below `slots` that have `min` to `max` uplink symbols.
  std::vector<int> UplinkSlots(int slots, int min, int max = kSymbolsPerSlot) const;
  bool HasFullUplinkSlot() const { return !UplinkSlots(period(), symbols()).empty(); }
  // The uplink symbols of a special slot; 0 without one.
  int SpecialUplinkSymbols() const;
};

// Leaves `common` without a TDD configuration for "fdd". `check` is that of the profile.
void SetTddPattern(const Check& check, const v1::CellProfile& profile, int numerology,
                   v1::ServingCellConfigCommon& common);

// The periods that a periodic resource may choose from, shortest first: the one that the profile
// gives in `field`, or else `shortest_ms` and its doubles. Each is in `allowed` and a multiple of
// the frame's. Above 120 kHz they are as many slots as there.
std::vector<int> PeriodChoices(const Check& check, const char* field, uint32_t given,
                               absl::Span<const int> allowed, const char* clause, int shortest_ms,
                               const Frame& frame);

}  // namespace nrsched::config
