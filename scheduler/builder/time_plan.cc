#include "scheduler/builder/time_plan.h"

#include <algorithm>
#include <map>
#include <set>

#include "phy_procs/timing/processing_time.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// For each slot that needs a slot offset, those that would do, ascending.
using OffsetChoices = std::vector<std::vector<int>>;

TimeRow MakeRow(int slot_offset, MappingType type, int start, int length) {
  return {{static_cast<uint8_t>(slot_offset),
           type,
           {static_cast<uint8_t>(start), static_cast<uint8_t>(length)}}};
}

void AddOnce(const TimeRow& row, size_t most, std::vector<TimeRow>& rows) {
  if (rows.size() < most && std::find(rows.begin(), rows.end(), row) == rows.end()) {
    rows.push_back(row);
  }
}

// The smallest offset of each slot. If those are more than `most`, a few that each serve many
// slots.
std::set<int> CoverSlots(OffsetChoices choices, size_t most) {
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

class TimePlanner {
 public:
  TimePlanner(const TimeDemand& demand, const Frame& frame) : demand_(demand), frame_(frame) {}

  // The row that takes all of a slot after the CORESET, if at least two symbols are left.
  std::optional<TimeRow> PdschRow(int slot) const {
    const int start = demand_.coreset_symbols;
    const int length = frame_.ReceivableSymbols(slot) - start;
    if (length < 2) return std::nullopt;
    return MakeRow(0, length == 2 ? MappingType::kTypeB : MappingType::kTypeA, start, length);
  }

  std::vector<int> K1() const {
    const OffsetChoices multiplexed = K1Choices(&phy::MultiplexingSymbolsAfterPdsch);
    std::set<int> chosen = CoverSlots(multiplexed, kMaxK1Values);
    // What room is left goes to each slot's next choices, which spread the HARQ-ACKs.
    const OffsetChoices alone = K1Choices(&phy::PdschProcessingSymbols);
    for (size_t rank = 0; rank < 4; ++rank) {
      std::set<int> next;
      for (const std::vector<int>& offsets : alone) {
        if (rank < offsets.size()) next.insert(offsets[rank]);
      }
      for (const int k1 : next) {
        if (chosen.size() < kMaxK1Values) chosen.insert(k1);
      }
    }
    return {chosen.begin(), chosen.end()};
  }

  // For the slots with exactly this many uplink symbols.
  std::set<int> K2(int uplink_symbols, size_t most) const {
    const int symbols = phy::MultiplexingSymbolsAfterPdcch(frame_.numerology, false);
    OffsetChoices choices;
    for (const int target : frame_.UplinkSlots(frame_.period(), uplink_symbols, uplink_symbols)) {
      // Whole periods later, so that no slot number is negative.
      const int slot = target + frame_.SlotsIn(40);
      choices.emplace_back();
      for (int k2 = 0; k2 <= kMaxK0OrK2; ++k2) {
        if (frame_.ReceivableSymbols(slot - k2) >= demand_.coreset_symbols &&
            InTime(slot - k2, demand_.coreset_symbols, symbols, k2,
                   kSymbolsPerSlot - uplink_symbols)) {
          choices.back().push_back(k2);
        }
      }
    }
    return CoverSlots(choices, most);
  }

 private:
  // Whether `symbols` pass between the first `end` symbols of `slot` and symbol `start` of the slot
  // `offset` later.
  bool InTime(int slot, int end, int symbols, int offset, int start) const {
    return kSymbolsPerSlot * (slot + offset) + start >=
           phy::EarliestUplinkSymbol(frame_.numerology, kSymbolsPerSlot * slot + end - 1, symbols,
                                     phy::TcFromMicroseconds(demand_.timing_advance_us));
  }

  OffsetChoices K1Choices(int (*processing)(int, const phy::PdschTiming&)) const {
    OffsetChoices choices;
    for (int slot = 0; slot < frame_.period(); ++slot) {
      const std::optional<TimeRow> row = PdschRow(slot);
      if (!row) continue;
      const phy::TimeAllocation& pdsch = row->allocation;
      const int symbols = processing(frame_.numerology, {pdsch.mapping_type, pdsch.symbols});
      choices.emplace_back();
      for (int k1 = 0; k1 <= kMaxK1; ++k1) {
        if (frame_.UplinkSymbols(slot + k1) >= kSymbolsPerSlot - demand_.pucch_start &&
            InTime(slot, pdsch.symbols.end(), symbols, k1, demand_.pucch_start)) {
          choices.back().push_back(k1);
        }
      }
    }
    return choices;
  }

  const TimeDemand& demand_;
  const Frame& frame_;
};

void PlanPuschRows(const TimePlanner& planner, const SrsPlan& srs, const Frame& frame,
                   TimePlan& plan) {
  const auto add = [](const std::set<int>& offsets, MappingType type, int start, int length,
                      std::vector<TimeRow>& rows) {
    for (const int k2 : offsets) AddOnce(MakeRow(k2, type, start, length), kMaxTimeRows, rows);
  };
  const int special = frame.SpecialUplinkSymbols();
  // One symbol of data is not worth a grant, where there are better slots.
  const int shortest = frame.HasFullUplinkSlot() ? 3 : 2;
  const std::set<int> in_special = special >= shortest ? planner.K2(special, 2) : std::set<int>();
  const std::set<int> in_full = planner.K2(kSymbolsPerSlot, kMaxTimeRows - in_special.size());
  const int full_end = kSymbolsPerSlot - (srs.in_full_slots ? srs.symbols : 0);
  const int before_srs = special - (srs.in_full_slots ? 0 : srs.symbols);
  const int start = kSymbolsPerSlot - special;

  // First those that serve every slot, in case the list cannot hold all.
  add(in_full, MappingType::kTypeA, 0, full_end, plan.pusch);
  if (before_srs >= shortest) add(in_special, MappingType::kTypeB, start, before_srs, plan.pusch);
  add(in_special, MappingType::kTypeB, start, special, plan.pusch);
  add(in_full, MappingType::kTypeA, 0, kSymbolsPerSlot, plan.pusch);

  constexpr int kHalf = kSymbolsPerSlot / 2;
  plan.pusch_with_type_b = plan.pusch;
  add(in_full, MappingType::kTypeB, 0, kHalf, plan.pusch_with_type_b);
  add(in_full, MappingType::kTypeB, kHalf, full_end - kHalf, plan.pusch_with_type_b);
}

template <class Message>
void SetAllocation(const phy::TimeAllocation& allocation, Message& row) {
  row.set_mapping_type(allocation.mapping_type == MappingType::kTypeA ? v1::MAPPING_TYPE_A
                                                                      : v1::MAPPING_TYPE_B);
  row.set_start_symbol(allocation.symbols.start);
  row.set_length(allocation.symbols.length);
}

}  // namespace

TimePlan PlanTimes(const TimeDemand& demand, const SrsPlan& srs, const Frame& frame) {
  const TimePlanner planner(demand, frame);
  TimePlan plan;
  for (int slot = 0; slot < frame.period(); ++slot) {
    if (const std::optional<TimeRow> row = planner.PdschRow(slot)) {
      AddOnce(*row, kMaxTimeRows, plan.pdsch);
    }
  }
  plan.pdsch_with_type_b = plan.pdsch;
  const int first = demand.coreset_symbols;
  for (const auto& [start, length] :
       {std::pair(first, 2), {first, 4}, {first, 7}, {first + 4, 4}, {10, 4}}) {
    AddOnce(MakeRow(0, MappingType::kTypeB, start, length), kMaxTimeRows, plan.pdsch_with_type_b);
  }
  plan.k1 = planner.K1();
  PlanPuschRows(planner, srs, frame, plan);
  return plan;
}

std::vector<TimeRow> WithRepetitions(std::vector<TimeRow> rows, int most) {
  // Only a cell without a full uplink slot repeats rows of mapping type B.
  std::vector<TimeRow> repeated = rows;
  std::erase_if(repeated, [&rows](const TimeRow& row) {
    return row.allocation.mapping_type != rows.front().allocation.mapping_type;
  });
  for (int count = most; count > 1; count = static_cast<int>(std::bit_floor(count - 1U))) {
    for (const TimeRow& row : repeated) AddOnce({row.allocation, count}, kMaxTimeRowsDci01, rows);
  }
  return rows;
}

void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::PdschTimeDomainResourceAllocation>& list) {
  for (const TimeRow& row : rows) SetAllocation(row.allocation, *list.Add());
}

void AddRows(const std::vector<TimeRow>& rows, bool with_repetitions,
             google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list) {
  for (const TimeRow& row : rows) {
    v1::PuschTimeDomainResourceAllocation& message = *list.Add();
    SetAllocation(row.allocation, message);
    message.set_k2(row.allocation.slot_offset);
    if (with_repetitions) message.set_number_of_repetitions(row.repetitions);
  }
}

}  // namespace nrsched::config
