// Chooses values of K0, K1 and K2, so that every downlink slot can be granted and acknowledged and
// every uplink slot granted. Times allow for multiplexing (TS 38.213 9.2.5) from the first uplink
// symbol of a slot.
#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <vector>

#include "phy_procs/timing/processing_time.h"
#include "scheduler/builder/frame.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/convert.h"

namespace nrsched::config {

struct TimeDemand {
  // The first symbol after the CORESETs.
  int coreset_end = 0;
  int timing_advance_us = 0;
  bool lte_crs = false;
  // Of K1 and K2.
  int least_offset = 0;
  phy::Capability capability = phy::Capability::k1;
};

// Of DCI format 1_0 (TS 38.213 9.2.3).
inline constexpr int kLongestFallbackK1 = 8;

// TS 38.331 PUCCH-Config.
inline int LongestK1(const Frame& frame) { return frame.fr2_2() ? kMaxExtendedK1 : kMaxK1; }

struct K1Values {
  // The most useful first.
  std::vector<int> values;
  // So many of them serve every slot; the others spread the HARQ-ACKs.
  size_t needed = 0;

  // Whether format 1_0 can have some slot acknowledged.
  bool SuitFallback() const { return std::ranges::min(values) <= kLongestFallbackK1; }
};

TimeRow MakeRow(int slot_offset, MappingType type, int start, int length);

class OffsetPlanner {
 public:
  OffsetPlanner(const TimeDemand& demand, const Frame& frame) : demand_(demand), frame_(frame) {}

  // The row that takes a slot from the CORESET up to symbol `end`, if at least two are left.
  std::optional<TimeRow> PdschRow(int slot, int end = kSymbolsPerSlot) const;

  // `slot` may be up to 40 ms below 0.
  bool HasPdcch(int slot) const;

  // From which `time` passes between any CORESET and symbol `start`.
  int LeastOffset(phy::ProcessingTime time, int start) const;

  // Each of these returns up to `most` values from `least` on.
  // For the slots whose PdschRow() is `row`.
  std::set<int> K0(const TimeRow& row, int end, int least, size_t most) const;
  // For the slots with exactly this many uplink symbols.
  std::set<int> K2(int uplink_symbols, int least, size_t most) const;
  // That take Msg3 from a response in one of `slots` to such a slot (TS 38.213 8.3).
  std::set<int> Msg3K2(const std::vector<int>& slots, int uplink_symbols, size_t most) const;

  // For the slots with at least this many uplink symbols.
  K1Values K1(int uplink_symbols) const;
  // Likewise, the soonest for `row` in each slot that has room for it.
  std::set<int> SoonestK1(const TimeRow& row, int uplink_symbols) const;

  // Whether format 1_0 leads from some slot to a common PUCCH from this symbol on, N1 and 0.5 ms
  // later (TS 38.213 8.4).
  bool CanAcknowledgeMsg4(int first_symbol) const;

  // For each slot that needs a slot offset, those that would do, ascending.
  using Choices = std::vector<std::vector<int>>;
  // The smallest offset of each slot. If those are more than `most`, a few that each serve many
  // slots.
  static std::set<int> CoverSlots(Choices choices, size_t most);

 private:
  bool InTime(int slot, int end, phy::ProcessingTime time, int offset, int start) const;
  std::vector<int> K1sOf(int slot, const phy::TimeAllocation& pdsch, int uplink_symbols,
                         bool multiplexed) const;
  Choices K1Choices(int uplink_symbols, bool multiplexed) const;

  const TimeDemand& demand_;
  const Frame& frame_;
};

}  // namespace nrsched::config
