// The fields of format 0_1 that name SRS resources and precoders where there are two SRS resource
// sets (TS 38.212 7.3.1.1.2, TS 38.214 6.1.1.1): for repetition, and for SDM or SFN of two panels.
//
//   const TwoSetFields sets(config.uplink);  // Once.
//   if (!sets.SetBoth({.rank = 1, .tpmi = 2}, {.rank = 1, .tpmi = 0}, /*leading_set=*/0, fields))
//   ...
#pragma once

#include <cstdint>

#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/precoding.h"
#include "phy_procs/types/dci.h"

namespace nrsched::phy {

// What a PUSCH takes from one set.
struct SetChoice {
  int sri = 0;
  int rank = 1;
  int tpmi = 0;
};

class TwoSetFields {
 public:
  TwoSetFields() = default;
  explicit TwoSetFields(const UplinkDciConfig& uplink);

  int second_precoding_bits() const { return second_bits_; }

  // These two set the SRS resource set indicator, both SRIs and both precoding fields. They return
  // false, and change nothing, if the configuration excludes the choice.

  // On set 0 or 1 alone, with up to maxRank layers.
  [[nodiscard]] bool SetOne(int set, SetChoice choice, DciFields& fields) const;

  // Only with SDM may the ranks differ. `leading_set` has the first repetition; with two panels it
  // is 0.
  [[nodiscard]] bool SetBoth(SetChoice first, SetChoice second, int leading_set,
                             DciFields& fields) const;

  friend bool operator==(const TwoSetFields&, const TwoSetFields&) = default;

 private:
  bool Allows(const PrecodingField& field, SetChoice choice) const;

  PrecodingField first_;
  PrecodingField second_;  // It has the precoders that a set may have beside the other.
  uint8_t second_bits_ = 0;
  uint8_t resources_ = 1;
  uint8_t ports_ = 1;
  uint8_t max_rank_ = 1;
  bool sdm_ = false;
  bool sfn_ = false;
};

}  // namespace nrsched::phy
