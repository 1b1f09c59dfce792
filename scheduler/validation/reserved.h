// The resource elements that rate-match patterns and LTE CRS reserve (TS 38.214 5.1.4), in common
// resource blocks. Each function expects a message whose fields are within their ranges.
#pragma once

#include <bitset>
#include <optional>
#include <vector>

#include "scheduler/validation/convert.h"

namespace nrsched::config {

// Occurs in slot n, counted from slot 0 of SFN 0, if bit n % period of `slots` is set.
struct ReservedPattern {
  phy::RePattern pattern;
  int period = 1;
  std::bitset<80> slots;

  friend bool operator==(const ReservedPattern&, const ReservedPattern&) = default;
};

// The part within `carrier` of bitmaps whose first resource block is `first_crb`. A unit of two
// slots gives two entries if they differ. No entry is empty.
std::vector<ReservedPattern> ToReserved(const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                                        PrbInterval carrier,
                                        CyclicPrefix cp = CyclicPrefix::kNormal);
// The same, with the cell's carrier and cyclic prefix.
std::vector<ReservedPattern> ToReserved(const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                                        const v1::CellConfig& cell);

// The place in the cell's rate_match_patterns of the first that equals a UE's.
std::optional<int> FindCellPattern(const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                                   const v1::CellConfig& cell);

// They occur in every slot. Empty if the cell has no LTE carrier.
std::vector<phy::RePattern> LteCrsOf(const v1::CellConfig& cell);

}  // namespace nrsched::config
