// The frequency domain resource assignment of a DCI (TS 38.214 5.1.2.2 and 6.1.2.2).
#pragma once

#include <optional>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

// What a DCI format other than 0_0 and 1_0 may use.
struct FrequencyConfig {
  Band bwp;
  bool type_0 = false;
  bool type_1 = true;
  bool rbg_config_2 = false;
  // The resource blocks in a unit of type 1.
  int granularity = 1;

  int FieldBits() const;
  // Those of the field's lowest bits that type 1 takes.
  int Type1Bits() const;
  bool NamesType1(int field) const {
    return type_1 && (!type_0 || (field >> (FieldBits() - 1)) == 1);
  }
  int RbgSize() const;
};

struct FrequencyAllocation {
  Prbs prbs;
  bool type_0 = false;
  // L of TS 38.211 7.3.1.6; 0 without interleaving.
  int vrb_bundle_size = 0;
};

// Both give nothing if the field names no resource block, or any outside the BWP.
std::optional<FrequencyAllocation> DecodeFrequency(const FrequencyConfig& config, int field);

// For the fallback formats: a RIV over `riv_rbs`, counted from common resource block `origin`. With
// `scaled`, its units grow to span the BWP.
std::optional<FrequencyAllocation> DecodeRiv(int riv, int riv_rbs, int origin, bool scaled,
                                             Band bwp);

// The same for formats 4_0 and 4_1 in a common frequency resource (TS 38.214 5.1.2.2.3).
std::optional<FrequencyAllocation> DecodeMbsRiv(int riv, int riv_rbs, Band cfr);

// TS 38.211 7.3.1.6. Virtual resource blocks are numbered like the common ones of `band`. Bundles
// are counted from common resource block 0 if `aligned_to_crb`, and else from the start of the
// band.
Prbs InterleaveVrbs(const Prbs& vrbs, Band band, int bundle_size, bool aligned_to_crb = true);

// Whether a number of resource blocks, at least 1, suits transform precoding (TS 38.211 6.3.1.4).
bool IsDftSize(size_t prbs);

}  // namespace nrsched::ue_model
