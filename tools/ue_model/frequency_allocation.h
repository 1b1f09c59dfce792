// The frequency domain resource assignment of a DCI (TS 38.214 5.1.2.2 and 6.1.2.2).
#pragma once

#include <optional>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

// What DCI format 0_1 or 1_1 may use.
struct FrequencyConfig {
  Band bwp;
  bool type_0 = false;
  bool type_1 = true;
  bool rbg_config_2 = false;

  int FieldBits() const;
};

struct FrequencyAllocation {
  Prbs prbs;
  bool type_0 = false;
};

// Both give nothing if the field names no resource block, or any outside the BWP.
std::optional<FrequencyAllocation> DecodeFrequency(const FrequencyConfig& config, int field);

// For the fallback formats: a RIV over `riv_rbs`, counted from common resource block `origin`. With
// `scaled`, its units grow to span the BWP.
std::optional<FrequencyAllocation> DecodeRiv(int riv, int riv_rbs, int origin, bool scaled,
                                             Band bwp);

}  // namespace nrsched::ue_model
