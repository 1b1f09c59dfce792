// Resource elements that carry no PDSCH: bitmap patterns and the CRS of an LTE carrier.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "nrsched/v1/rate_matching_config.pb.h"
#include "tools/ue_model/requirements.h"
#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

// A RateMatchPattern with bitmaps (TS 38.214 5.1.4.1).
struct ReservedPattern {
  // Empty in a slot where the pattern is absent.
  Res In(int64_t slot) const;

  uint32_t id = 0;
  Prbs prbs;
  // For each slot of a unit.
  std::vector<Symbols> symbols;
  // A 0 or 1 for each unit, started anew every `restart` slots.
  std::string units;
  int restart = 1;
};

// The bitmap's first resource block is common resource block `first_rb`.
ReservedPattern MakeReservedPattern(const v1::RateMatchPattern& config, int first_rb, int mu,
                                    int symbols_per_slot, Requirements& require);

// TS 38.214 5.1.4.2 and TS 36.211 6.10.1.2; the same in every slot.
std::vector<Res> LteCrsRes(const v1::RateMatchPatternLteCrs& config, Requirements& require);

}  // namespace nrsched::ue_model
