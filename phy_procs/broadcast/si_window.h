// The windows in which SI messages are sent (TS 38.331 5.2.2.3.2).
#pragma once

#include <bit>
#include <optional>

#include "phy_procs/timing/periodic.h"
#include "phy_procs/types/slot.h"

namespace nrsched::phy {

struct SiWindow {
  int length = 5;         // si-WindowLength, in slots.
  int period_frames = 8;  // si-Periodicity
  int position = 1;       // The message's place in schedulingInfoList from 1, or si-WindowPosition.
};

// x: the slots from the start of the period to that of the window.
constexpr int SiWindowStart(const SiWindow& window) {
  return (window.position - 1) * window.length;
}

// Whether TS 38.331 has these values below 480 kHz, the window is no longer than its period, and a
// frame of the period starts it. The functions below need this.
constexpr bool IsValidSiWindow(int numerology, const SiWindow& window) {
  const unsigned length = window.length;
  const unsigned frames = window.period_frames;
  if (length > 1280 || length % 5 != 0 || !std::has_single_bit(length / 5)) return false;
  if (frames < 8 || frames > 512 || !std::has_single_bit(frames)) return false;
  if (window.position < 1 || window.position > 256) return false;
  const int period = window.period_frames * SlotsPerFrame(numerology);
  return window.length <= period && SiWindowStart(window) < period;
}

// Which slot of the window this is, from 0; nothing outside it.
constexpr std::optional<int> SlotInSiWindow(const SiWindow& window, Slot slot) {
  const int period = window.period_frames * SlotsPerFrame(slot.numerology());
  const int index = (slot.count() + period - SiWindowStart(window)) % period;
  if (index >= window.length) return std::nullopt;
  return index;
}

// Whether two messages of a cell, whose windows have one length, ever share a slot. TS 38.331 5.2.1
// rules that out.
constexpr bool SiWindowsOverlap(int numerology, const SiWindow& a, const SiWindow& b) {
  return EverCoincide(a.period_frames * SlotsPerFrame(numerology), SiWindowStart(a),
                      b.period_frames * SlotsPerFrame(numerology), SiWindowStart(b));
}

}  // namespace nrsched::phy
