// How far the repetitions of a PUSCH reach in a cell's frame (TS 38.214 6.1.2.1).
#pragma once

#include <limits>
#include <vector>

#include "scheduler/validation/convert.h"

namespace nrsched::config {

// It expects SSBs to lie in downlink symbols, as validation demands.
class UplinkSpans {
 public:
  // In slots, from the first occasion to the last, over the slots in which the first can be sent.
  struct Span {
    int shortest = std::numeric_limits<int>::max();
    int longest = 0;

    // Whether there is any such slot.
    bool exists() const { return longest > 0; }
  };

  explicit UplinkSpans(const v1::CellConfig& cell);

  // Whether the symbols are clear of downlink ones, and whether they are all uplink ones.
  bool IsAvailable(int slot, SymbolInterval symbols) const;
  bool IsUplink(int slot, SymbolInterval symbols) const;

  // The slots of a row of Type A or TBoMS whose first slot is available, omitted ones included.
  std::vector<int> Slots(const TimeRow& row, int first, bool available_slot_counting) const;
  Span SpanOf(const TimeRow& row, bool available_slot_counting) const;
  // Whether the actual repetitions of a row of Type B fit a phy::OccasionList, wherever it starts.
  bool AlwaysExpands(const TimeRow& row, const v1::PuschConfig& pusch) const;

 private:
  int period() const { return static_cast<int>(formats_.size()); }

  std::vector<phy::SlotFormat> formats_;
  // By slot: none in paired spectrum.
  std::vector<SymbolMask> downlink_;
};

}  // namespace nrsched::config
