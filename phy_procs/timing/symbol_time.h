// Exact times of OFDM symbols (TS 38.211 4.1 and 5.3.1), in units of T_c. A symbol is numbered
// 14 * slot + l, with slots counted from the start of any subframe. With the extended cyclic
// prefix, l = 12 and 13 do not exist: they start with the next slot, and take no time.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>

#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

inline constexpr int64_t kTcPerMillisecond = int64_t{480} * 4096;

// Rounds up.
constexpr int64_t TcFromMicroseconds(int64_t microseconds) {
  return (microseconds * kTcPerMillisecond + 999) / 1000;
}

// A symbol with the shorter normal cyclic prefix: the unit of the processing times with any prefix.
constexpr int64_t SymbolDurationTc(int numerology) { return (2048 + 144) * 64 >> numerology; }

constexpr int64_t ExtendedSymbolDurationTc(int numerology) {
  return (2048 + 512) * 64 >> numerology;
}

// Where the cyclic prefix starts.
constexpr int64_t SymbolStartTc(int numerology, int64_t symbol,
                                CyclicPrefix cp = CyclicPrefix::kNormal) {
  if (cp == CyclicPrefix::kExtended) {
    return (symbol / 14 * 12 + std::min<int64_t>(symbol % 14, 12)) *
           ExtendedSymbolDurationTc(numerology);
  }
  // The first symbol of each half subframe is 16 * 64 T_c longer.
  const int64_t longer_symbols = ((symbol + (7 << numerology) - 1) >> numerology) / 7;
  return symbol * SymbolDurationTc(numerology) + longer_symbols * 16 * 64;
}

constexpr int64_t SymbolEndTc(int numerology, int64_t symbol,
                              CyclicPrefix cp = CyclicPrefix::kNormal) {
  return SymbolStartTc(numerology, symbol + 1, cp);
}

// The first uplink symbol that starts, brought forward by the timing advance, at least
// `processing_symbols` (see processing_time.h) after the end of a downlink symbol.
constexpr int64_t EarliestUplinkSymbol(int numerology, int64_t last_downlink_symbol,
                                       int processing_symbols, int64_t timing_advance_tc,
                                       CyclicPrefix cp = CyclicPrefix::kNormal) {
  const int64_t ready = SymbolEndTc(numerology, last_downlink_symbol, cp) +
                        processing_symbols * SymbolDurationTc(numerology) + timing_advance_tc;
  if (cp == CyclicPrefix::kExtended) {
    const int64_t duration = ExtendedSymbolDurationTc(numerology);
    const int64_t symbols = (ready + duration - 1) / duration;
    return symbols / 12 * 14 + symbols % 12;
  }
  // The mean length of a symbol gives the answer or the symbol before it.
  const int64_t symbol = ready * (14 << numerology) / kTcPerMillisecond;
  return SymbolStartTc(numerology, symbol) >= ready ? symbol : symbol + 1;
}

// A processing time that may end in the middle of a symbol, as those of capability 2 do.
struct ProcessingTime {
  int half_symbols = 0;

  friend constexpr auto operator<=>(ProcessingTime, ProcessingTime) = default;
};

constexpr int64_t EarliestUplinkSymbol(int numerology, int64_t last_downlink_symbol,
                                       ProcessingTime time, int64_t timing_advance_tc,
                                       CyclicPrefix cp = CyclicPrefix::kNormal) {
  return EarliestUplinkSymbol(
      numerology, last_downlink_symbol, 0,
      time.half_symbols * (SymbolDurationTc(numerology) / 2) + timing_advance_tc, cp);
}

}  // namespace nrsched::phy
