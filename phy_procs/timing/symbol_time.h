// Exact times of OFDM symbols with the normal cyclic prefix (TS 38.211 4.1 and 5.3.1), in units of
// T_c. A symbol is numbered 14 * slot + l, with slots counted from the start of any subframe.
#pragma once

#include <cstdint>

namespace nrsched::phy {

inline constexpr int64_t kTcPerMillisecond = int64_t{480} * 4096;

// Rounds up.
constexpr int64_t TcFromMicroseconds(int64_t microseconds) {
  return (microseconds * kTcPerMillisecond + 999) / 1000;
}

// A symbol with the shorter cyclic prefix, which is the unit of the processing times.
constexpr int64_t SymbolDurationTc(int numerology) { return (2048 + 144) * 64 >> numerology; }

// Where the cyclic prefix starts. The first symbol of each half subframe is 16 * 64 T_c longer.
constexpr int64_t SymbolStartTc(int numerology, int64_t symbol) {
  const int64_t longer_symbols = ((symbol + (7 << numerology) - 1) >> numerology) / 7;
  return symbol * SymbolDurationTc(numerology) + longer_symbols * 16 * 64;
}

constexpr int64_t SymbolEndTc(int numerology, int64_t symbol) {
  return SymbolStartTc(numerology, symbol + 1);
}

// The first uplink symbol that starts, brought forward by the timing advance, at least
// `processing_symbols` (see processing_time.h) after the end of a downlink symbol.
constexpr int64_t EarliestUplinkSymbol(int numerology, int64_t last_downlink_symbol,
                                       int processing_symbols, int64_t timing_advance_tc) {
  const int64_t ready = SymbolEndTc(numerology, last_downlink_symbol) +
                        processing_symbols * SymbolDurationTc(numerology) + timing_advance_tc;
  // The mean length of a symbol gives the answer or the symbol before it.
  const int64_t symbol = ready * (14 << numerology) / kTcPerMillisecond;
  return SymbolStartTc(numerology, symbol) >= ready ? symbol : symbol + 1;
}

}  // namespace nrsched::phy
