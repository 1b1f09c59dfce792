// How the response to a preamble is addressed, and its back-off (TS 38.321 5.1.3, 5.1.3a and 7.2).
#pragma once

#include "phy_procs/prach/occasions.h"
#include "phy_procs/tables/common_channels/random_access.h"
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

}  // namespace nrsched::phy
