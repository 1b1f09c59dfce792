#include "scheduler/builder/slot_offsets.h"

#include <algorithm>
#include <map>

#include "phy_procs/prach/rar_grant.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/timing/symbol_time.h"

namespace nrsched::config {

TimeRow MakeRow(int slot_offset, MappingType type, int start, int length) {
  return {{static_cast<uint8_t>(slot_offset),
           type,
           {static_cast<uint8_t>(start), static_cast<uint8_t>(length)}}};
}

std::optional<TimeRow> OffsetPlanner::PdschRow(int slot, int end) const {
  const int start = demand_.coreset_end;
  const int length = std::min(frame_.ReceivableSymbols(slot), end) - start;
  if (length < 2) return std::nullopt;
  return MakeRow(0, length == 2 ? MappingType::kTypeB : MappingType::kTypeA, start, length);
}

int OffsetPlanner::LeastOffset(phy::ProcessingTime time, int start) const {
  int offset = 0;
  // The longer symbols recur every millisecond.
  for (int slot = 0; slot < frame_.SlotsIn(1); ++slot) {
    while (!InTime(slot, demand_.coreset_end, time, offset, start)) ++offset;
  }
  return offset;
}

std::set<int> OffsetPlanner::K0(const TimeRow& row, int end, int least, size_t most) const {
  Choices choices;
  for (int slot = 0; slot < frame_.period(); ++slot) {
    if (PdschRow(slot, end) != row) continue;
    choices.emplace_back();
    for (int k0 = least; k0 <= kMaxK0OrK2; ++k0) {
      if (HasPdcch(slot - k0)) choices.back().push_back(k0);
    }
  }
  return CoverSlots(choices, most);
}

std::set<int> OffsetPlanner::K2(int uplink_symbols, int least, size_t most) const {
  const phy::ProcessingTime time = phy::WithMultiplexing(
      phy::PuschPreparationTime(frame_.numerology, demand_.capability, false));
  Choices choices;
  for (const int target : frame_.UplinkSlots(frame_.period(), uplink_symbols, uplink_symbols)) {
    // Whole periods later, so that no slot number is negative.
    const int slot = target + frame_.SlotsIn(40);
    choices.emplace_back();
    for (int k2 = std::max(least, demand_.least_offset); k2 <= kMaxK0OrK2; ++k2) {
      if (HasPdcch(slot - k2) &&
          InTime(slot - k2, demand_.coreset_end, time, k2, frame_.symbols() - uplink_symbols)) {
        choices.back().push_back(k2);
      }
    }
  }
  return CoverSlots(choices, most);
}

std::set<int> OffsetPlanner::Msg3K2(const std::vector<int>& slots, int uplink_symbols,
                                    size_t most) const {
  Choices choices;
  for (const int slot : slots) {
    const int64_t earliest = phy::EarliestMsg3Symbol(
        frame_.numerology, kSymbolsPerSlot * slot + frame_.ReceivableSymbols(slot) - 1,
        phy::TcFromMicroseconds(demand_.timing_advance_us));
    choices.emplace_back();
    for (int k2 = demand_.least_offset; k2 <= kMaxK0OrK2; ++k2) {
      const int target = slot + phy::Msg3SlotOffset(frame_.numerology, k2);
      if (frame_.UplinkSymbols(target) == uplink_symbols &&
          kSymbolsPerSlot * (target + 1) - uplink_symbols >= earliest) {
        choices.back().push_back(k2);
      }
    }
  }
  return CoverSlots(choices, most);
}

K1Values OffsetPlanner::K1(int uplink_symbols) const {
  const std::set<int> needed =
      CoverSlots(K1Choices(uplink_symbols, /*multiplexed=*/true), kMaxK1Values);
  std::vector<int> chosen(needed.begin(), needed.end());
  // What room is left goes to each slot's next choices.
  const Choices alone = K1Choices(uplink_symbols, /*multiplexed=*/false);
  for (size_t rank = 0; rank < 4; ++rank) {
    std::set<int> next;
    for (const std::vector<int>& offsets : alone) {
      if (rank < offsets.size()) next.insert(offsets[rank]);
    }
    for (const int k1 : next) {
      if (chosen.size() < kMaxK1Values && std::ranges::count(chosen, k1) == 0) chosen.push_back(k1);
    }
  }
  return {chosen, needed.size()};
}

std::set<int> OffsetPlanner::SoonestK1(const TimeRow& row, int uplink_symbols) const {
  std::set<int> soonest;
  for (int slot = 0; slot < frame_.period(); ++slot) {
    if (row.allocation.symbols.end() > frame_.ReceivableSymbols(slot)) continue;
    const std::vector<int> k1s = K1sOf(slot, row.allocation, uplink_symbols, /*multiplexed=*/true);
    if (!k1s.empty()) soonest.insert(k1s.front());
  }
  return soonest;
}

bool OffsetPlanner::CanAcknowledgeMsg4(int first_symbol) const {
  for (int slot = 0; slot < frame_.period(); ++slot) {
    const std::optional<TimeRow> row = PdschRow(slot);
    if (!row) continue;
    const phy::TimeAllocation& pdsch = row->allocation;
    const int64_t earliest = phy::EarliestUplinkSymbol(
        frame_.numerology, kSymbolsPerSlot * slot + pdsch.symbols.end() - 1,
        std::max(phy::PdschProcessingTime(frame_.numerology, phy::Capability::k1,
                                          {pdsch.mapping_type, pdsch.symbols}),
                 phy::ProcessingTime{2 * phy::ResponseProcessingSymbols(frame_.numerology)}),
        phy::kTcPerMillisecond / 2 + phy::TcFromMicroseconds(demand_.timing_advance_us));
    for (int ack = slot + 1; ack <= slot + kLongestFallbackK1; ++ack) {
      if (frame_.UplinkSymbols(ack) >= kSymbolsPerSlot - first_symbol &&
          kSymbolsPerSlot * ack + first_symbol >= earliest) {
        return true;
      }
    }
  }
  return false;
}

std::set<int> OffsetPlanner::CoverSlots(Choices choices, size_t most) {
  std::erase_if(choices, [](const std::vector<int>& offsets) { return offsets.empty(); });
  std::set<int> chosen;
  for (const std::vector<int>& offsets : choices) chosen.insert(offsets.front());
  if (chosen.size() <= most) return chosen;

  chosen.clear();
  while (!choices.empty() && chosen.size() < most) {
    std::map<int, int> served;
    for (const std::vector<int>& offsets : choices) {
      for (const int offset : offsets) ++served[offset];
    }
    const int best =
        std::max_element(served.begin(), served.end(), [](const auto& a, const auto& b) {
          return a.second < b.second;
        })->first;
    chosen.insert(best);
    std::erase_if(choices, [best](const std::vector<int>& offsets) {
      return std::binary_search(offsets.begin(), offsets.end(), best);
    });
  }
  return chosen;
}

bool OffsetPlanner::HasPdcch(int slot) const {
  return slot % frame_.SlotGroup() == 0 &&
         frame_.ReceivableSymbols(slot + frame_.SlotsIn(40)) >= demand_.coreset_end;
}

// Whether `time` passes between the first `end` symbols of `slot` and symbol `start` of the slot
// `offset` later.
bool OffsetPlanner::InTime(int slot, int end, phy::ProcessingTime time, int offset,
                           int start) const {
  return kSymbolsPerSlot * (slot + offset) + start >=
         phy::EarliestUplinkSymbol(frame_.numerology, kSymbolsPerSlot * slot + end - 1, time,
                                   phy::TcFromMicroseconds(demand_.timing_advance_us), frame_.cp);
}

std::vector<int> OffsetPlanner::K1sOf(int slot, const phy::TimeAllocation& pdsch,
                                      int uplink_symbols, bool multiplexed) const {
  const phy::PdschTiming timing{.mapping_type = pdsch.mapping_type,
                                .symbols = pdsch.symbols,
                                .additional_dmrs = demand_.capability == phy::Capability::k1,
                                .dmrs_on_symbol_12 = demand_.lte_crs};
  const phy::ProcessingTime alone =
      phy::PdschProcessingTime(frame_.numerology, demand_.capability, timing);
  const phy::ProcessingTime time = multiplexed ? phy::WithMultiplexing(alone) : alone;
  std::vector<int> offsets;
  for (int k1 = demand_.least_offset; k1 <= LongestK1(frame_); ++k1) {
    if (frame_.UplinkSymbols(slot + k1) >= uplink_symbols &&
        InTime(slot, pdsch.symbols.end(), time, k1, frame_.symbols() - uplink_symbols)) {
      offsets.push_back(k1);
    }
  }
  return offsets;
}

OffsetPlanner::Choices OffsetPlanner::K1Choices(int uplink_symbols, bool multiplexed) const {
  Choices choices;
  for (int slot = 0; slot < frame_.period(); ++slot) {
    if (const std::optional<TimeRow> row = PdschRow(slot)) {
      choices.push_back(K1sOf(slot, row->allocation, uplink_symbols, multiplexed));
    }
  }
  return choices;
}

}  // namespace nrsched::config
