// The expansion of an uplink allocation into occasions (TS 38.214 6.1.2.1, 6.1.7 and 6.3).
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {

struct Repetition {
  bool type_b = false;
  // K, with any omitted occasions.
  int count = 1;
  // Whether only the slots that the slot format leaves open count.
  bool available_slots = false;
  std::array<uint8_t, 4> rvs{};
  v1::FrequencyHopping hopping = v1::FREQUENCY_HOPPING_UNSPECIFIED;
  // In slots: the nominal time-domain window, which is 0 without DM-RS bundling, and N_FH.
  int window = 0;
  int hop_interval = 1;
  // The SRS set of the first repetition, and whether the two take turns, with which mapping and
  // offset of the RV.
  int first_set = 0;
  bool two_sets = false;
  v1::BeamMapping mapping = v1::BEAM_MAPPING_UNSPECIFIED;
  int rv_offset = 0;
};

// A slot of a PUSCH, or with Type B an actual repetition.
struct Occasion {
  Symbols symbols() const { return SymbolRange(first_symbol, length); }
  // Both count symbols from slot 0.
  int64_t start() const { return slot * kSymbols + first_symbol; }
  int64_t end() const { return start() + length; }

  int64_t slot = 0;
  int first_symbol = 0;
  int length = 0;
  // n of Table 6.1.2.1-2, which counts omitted occasions too.
  int index = 0;
  int rv = 0;
  // Whether the whole of it is at the hopping offset.
  bool hopped = false;
  bool continues_phase = false;
  int srs_set = 0;
};

// Those that are transmitted, in order.
std::vector<Occasion> Expand(const UeSetup& ue, const Allocation& allocation,
                             const Repetition& repetition);

// The first common resource block of the other hop.
int HopPrb(const UeSetup& ue, const Allocation& allocation);

}  // namespace nrsched::ue_model
