// The field "SRS resource indicator" of DCI formats 0_1 and 0_2, for one SRS resource set
// (TS 38.212 Tables 7.3.1.1.2-28 to -32B). The `sri` that ChooseUlPrecoding gives is already its
// value.
//
//   const SriField field = {.resources = 8, .non_codebook = true, .max_layers = 4};
//   field.Value(0b1010);  // Resources 1 and 3.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/codebook/ul_precoders.h"

namespace nrsched::phy {

struct SriField {
  // Of the set: 1 or 2 for codebook transmission, up to 4 in mode 2, up to 8 for non-codebook.
  int resources = 1;
  bool non_codebook = false;
  int max_layers = 1;  // L_max, for non-codebook transmission: 1 to 8.

  // Values from this one on are reserved.
  constexpr int values() const {
    if (!non_codebook) return resources;
    int values = 0;
    int subsets = 1;
    for (int k = 1; k <= std::min(max_layers, resources); ++k) {
      subsets = subsets * (resources - k + 1) / k;
      values += subsets;
    }
    return values;
  }

  // At most 8.
  constexpr int bits() const { return BitsFor(values()); }

  // For the resources whose bits are set, in the order of the set; -1 if no value names them.
  int Value(unsigned subset) const {
    if (std::popcount(subset) > (non_codebook ? max_layers : 1)) return -1;
    return NonCodebookSri(resources, subset);
  }

  // The resources that a value names; 0 if it is reserved.
  uint8_t Resources(int value) const {
    return value < values() ? NonCodebookResources(resources, value) : 0;
  }

  friend bool operator==(SriField, SriField) = default;
};

}  // namespace nrsched::phy
