// CORESET 0 and the Type0-PDCCH monitoring occasions, as the MIB gives them (TS 38.213 13).
#pragma once

#include <cstdint>
#include <optional>

#include "tools/ue_model/cell.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

struct Type0 {
  // For multiplexing pattern 1 and SSBs of the carrier's numerology. Nothing if `require` fails.
  static std::optional<Type0> Create(const Cell& cell, Requirements& require);

  // n_0, counted from the start of an even frame. The next slot is monitored too.
  int FirstSlot(int ssb) const { return (offset + ssb * m_x2 / 2) % period; }
  int FirstSymbolOf(int ssb) const { return first_symbols[ssb % 2]; }
  bool Monitors(int ssb, int64_t slot, int64_t symbol) const {
    return (slot + period - FirstSlot(ssb)) % period < 2 && symbol == FirstSymbolOf(ssb);
  }

  // Only its CORESET and candidates are set.
  SearchSpace space;
  // Two frames and O, in slots.
  int period = 1;
  int offset = 0;
  int m_x2 = 0;
  std::array<int, 2> first_symbols{};
};

}  // namespace nrsched::ue_model
