// Turns the SINR of PUSCHs into a LinkState, and says what a link is before any measurement.
#pragma once

#include <algorithm>
#include <span>

#include "scheduler/link_adaptation/link_state.h"

namespace nrsched::mac {

// Before any measurement: one layer, at an SINR that most of a cell reaches.
LinkState UnmeasuredDownlink(int ports, float sinr_db);
LinkState UnmeasuredUplink();

// 10 log10 of 1 to 275.
float CountDb(int count);

// By how much the SINR of so many resource blocks falls short for want of power.
inline float ShortfallDb(float headroom_db, int prbs) {
  return std::max(0.0F, CountDb(prbs) - headroom_db);
}

// The SINR of so many resource blocks over all repetitions, less what estimating the channel costs.
float CombinedDb(const LinkChoice& link, const Timing& timing, int prbs);

// Own choice: no lack of power makes a grant narrower.
inline constexpr int kNarrowestPrbs = 4;

// Whether the narrowest grant barely reaches the lowest MCS.
bool IsWeak(const LinkState& link, const Route& route);

// The most resource blocks, from that number on, over which this much power can be spread.
int PrbsWithin(float spread_db, int narrowest = kNarrowestPrbs);

// Own choice: an SRS that is weaker than this shows mostly noise, so only PUSCHs tell of the link.
inline constexpr float kDrownedSrsDb = -8;

// Own choice: by how much more than 4 layers must win, as they need twice the DM-RS.
inline constexpr float kSecondCodewordMargin = 1.15F;

struct PuschMeasurement {
  float sinr_db = 0;
  float shortfall_db = 0;  // Of its grant.
  int prbs = 1;
  Precoding precoding;  // Of its grant.
  // What the lowest MCS needs with the most repetition, or with none for a UE that has yet to be
  // heard, and the width that a grant keeps even so.
  float floor_db = 0;
  int narrowest = kNarrowestPrbs;
};

// A weak UE transmits at full power, so each further resource block lowers the SINR of all. Where
// repetition is not enough, its grants are therefore narrowed.
void ApplyPuschSinr(const PuschMeasurement& pusch, LinkState& link);

// What a CQI on so many ports has that a PDCCH lacks. The PDCCH's margin allows for 4 of them.
inline float ReportedBeamGainDb(int ports) { return std::max(0.0F, CountDb(ports) - CountDb(4)); }

// The SINR to count on for a PDCCH, which has one layer, no precoding gain and no HARQ.
float PdcchSinrDb(const LinkState& downlink);

}  // namespace nrsched::mac
