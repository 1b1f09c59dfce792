// How the response to a preamble is addressed, its back-off (TS 38.321 5.1.3, 5.1.3a and 7.2), and
// when a successRAR is acknowledged (TS 38.213 8.2A).
#pragma once

#include <cstdint>

#include "phy_procs/prach/occasions.h"
#include "phy_procs/tables/common_channels/random_access.h"
#include "phy_procs/tables/ue_processing.h"
#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/types/ids.h"

namespace nrsched::phy {

constexpr Rnti RaRnti(const PrachOccasion& occasion, int f_id, bool supplementary_uplink = false) {
  const int carrier = supplementary_uplink ? 1 : 0;
  return static_cast<Rnti>(1 + occasion.s_id + 14 * (occasion.t_id + 80 * (f_id + 8 * carrier)));
}

constexpr Rnti MsgBRnti(const PrachOccasion& occasion, int f_id,
                        bool supplementary_uplink = false) {
  return static_cast<Rnti>(static_cast<int>(RaRnti(occasion, f_id, supplementary_uplink)) +
                           14 * 80 * 8 * 2);
}

// The lowest back-off indicator of at least `ms`, or else the highest.
constexpr int BackoffIndicatorFor(int ms) {
  int index = 0;
  while (index + 1 < static_cast<int>(kBackoffMs.size()) && kBackoffMs[index] < ms) ++index;
  return index;
}

// N_T,1 of TS 38.213 8.2 to 8.4 in symbols: N1 with additional DM-RS, and an N_1,0 of 14.
constexpr int ResponseProcessingSymbols(int numerology) {
  return numerology == 0 ? 14 : kN1AdditionalDmrs[numerology];
}

// k + Delta: the slots from MsgB to its PUCCH, by the HARQ feedback timing indicator (0 to 7), for
// numerologies 0 to 3.
constexpr int MsgBAckSlotOffset(int numerology, int indicator, int cell_specific_koffset = 0) {
  return indicator + 1 + kMsg3Delta[numerology] + (cell_specific_koffset << numerology);
}

// The first symbol at which that PUCCH may start, N_T,1 + 0.5 ms after the last symbol of MsgB.
// Symbols are numbered as in symbol_time.h.
constexpr int64_t EarliestMsgBAckSymbol(int numerology, int64_t last_pdsch_symbol,
                                        int64_t timing_advance_tc) {
  return EarliestUplinkSymbol(numerology, last_pdsch_symbol, ResponseProcessingSymbols(numerology),
                              kTcPerMillisecond / 2 + timing_advance_tc);
}

}  // namespace nrsched::phy
