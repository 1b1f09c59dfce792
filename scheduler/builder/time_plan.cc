#include "scheduler/builder/time_plan.h"

#include <algorithm>

#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// A longer PDSCH of type A has DM-RS on symbol 11, with the LTE CRS.
constexpr int kEndBesideLteCrs = 12;
constexpr size_t kMsg3Rows = 4;

int EndOfCommonRows(const TimePlan& plan) {
  return plan.demand.lte_crs ? kEndBesideLteCrs : kSymbolsPerSlot;
}

// Those that fill each kind of slot up to `end`.
std::vector<TimeRow> SlotRows(const OffsetPlanner& planner, const Frame& frame, int end) {
  std::vector<TimeRow> rows;
  for (int slot = 0; slot < frame.period(); ++slot) {
    if (std::optional<TimeRow> row = planner.PdschRow(slot, end)) {
      row->allocation.slot_offset = static_cast<uint8_t>(slot % frame.SlotGroup());
      AddOnce(*row, kMaxTimeRows, rows);
    }
  }
  return rows;
}

// The start and length of each.
std::vector<std::pair<int, int>> PdschMiniSlots(const TimeDemand& demand, const Frame& frame) {
  const int first = demand.coreset_end;
  if (demand.lte_crs) return {{3, 4}, {5, 2}, {9, 2}, {9, 4}};
  if (frame.cp == CyclicPrefix::kExtended) {
    return {{first, 2}, {first, 4}, {first, 6}, {first + 4, 4}, {8, 4}};
  }
  return {{first, 2}, {first, 4}, {first, 7}, {first + 4, 4}, {10, 4}};
}

void AddPuschRows(const std::set<int>& offsets, MappingType type, int start, int end, size_t most,
                  std::vector<TimeRow>& rows) {
  for (const int k2 : offsets) AddOnce(MakeRow(k2, type, start, end - start), most, rows);
}

// Adds rows with a K2 from `least` on, while there are fewer than `most`. Returns the values of K2
// of the full slots.
std::set<int> AddPuschRowsOfSlots(const TimePlan& plan, const Frame& frame, int least, size_t most,
                                  std::vector<TimeRow>& rows) {
  const OffsetPlanner planner(plan.demand, frame);
  const int special = frame.SpecialUplinkSymbols();
  // One symbol of data is not worth a grant, where there are better slots.
  const int shortest = frame.HasFullUplinkSlot() ? 3 : 2;
  const std::set<int> in_special =
      special >= shortest ? planner.K2(special, least, 2) : std::set<int>();
  std::set<int> in_full = planner.K2(frame.symbols(), least, most - in_special.size());
  const int start = frame.symbols() - special;
  const PuschEnds& ends = plan.pusch_ends;

  // First those that serve every slot, in case the list cannot hold all.
  AddPuschRows(in_full, MappingType::kTypeA, 0, ends.early, most, rows);
  if (ends.special - start >= shortest) {
    AddPuschRows(in_special, MappingType::kTypeB, start, ends.special, most, rows);
  }
  AddPuschRows(in_special, MappingType::kTypeB, start, frame.symbols(), most, rows);
  AddPuschRows(in_full, MappingType::kTypeA, 0, ends.late, most, rows);
  return in_full;
}

template <class Message>
void SetAllocation(const phy::TimeAllocation& allocation, Message& row) {
  row.set_mapping_type(allocation.mapping_type == MappingType::kTypeA ? v1::MAPPING_TYPE_A
                                                                      : v1::MAPPING_TYPE_B);
  row.set_start_symbol(allocation.symbols.start);
  row.set_length(allocation.symbols.length);
}

}  // namespace

void PlanPdschRows(const Frame& frame, TimePlan& plan) {
  plan.pdsch = SlotRows(OffsetPlanner(plan.demand, frame), frame, EndOfCommonRows(plan));
  for (const auto& [start, length] : PdschMiniSlots(plan.demand, frame)) {
    plan.pdsch_mini_slots.push_back(MakeRow(0, MappingType::kTypeB, start, length));
  }
}

void AddPdschRowEndingAt(int k0, int symbol, TimePlan& plan) {
  const int start = plan.demand.coreset_end;
  if (symbol - start < 3) return;
  AddOnce(MakeRow(k0, MappingType::kTypeA, start, symbol - start), kMaxTimeRows, plan.pdsch);
}

void PlanUplinkTimes(const Frame& frame, const std::vector<int>& response_slots, TimePlan& plan) {
  const OffsetPlanner planner(plan.demand, frame);
  const bool full_slots = frame.HasFullUplinkSlot();
  const int symbols = full_slots ? frame.symbols() : frame.SpecialUplinkSymbols();
  plan.k1 = planner.K1(symbols);
  const size_t spare = response_slots.empty() ? 0 : 2;
  const std::set<int> in_full =
      AddPuschRowsOfSlots(plan, frame, 0, kMaxTimeRows - spare, plan.pusch);
  if (plan.pusch.empty()) return;

  const std::set<int> msg3 = planner.Msg3K2(response_slots, symbols, kMsg3Rows);
  const phy::TimeAllocation first = plan.pusch.front().allocation;
  AddPuschRows(msg3, first.mapping_type, first.symbols.start, first.symbols.end(), kMaxTimeRows,
               plan.pusch);
  plan.has_msg3_rows = !msg3.empty();

  const int half =
      std::min(std::min(frame.symbols(), plan.pusch_ends.late) / 2, plan.pusch_ends.early - 2);
  AddPuschRows(in_full, MappingType::kTypeB, 0, half, kMaxTimeRows, plan.pusch_mini_slots);
  AddPuschRows(in_full, MappingType::kTypeB, half, plan.pusch_ends.early, kMaxTimeRows,
               plan.pusch_mini_slots);
}

TimePlan ForCapability2(const TimePlan& plan, const Frame& frame) {
  TimePlan fast = plan;
  fast.demand.capability = phy::Capability::k2;
  fast.pusch.clear();
  fast.pusch_mini_slots.clear();
  PlanUplinkTimes(frame, {}, fast);
  // A mini-slot may be acknowledged a slot sooner than a whole one.
  std::vector<int>& k1s = fast.k1.values;
  const int symbols = frame.HasFullUplinkSlot() ? frame.symbols() : frame.SpecialUplinkSymbols();
  for (const int k1 :
       OffsetPlanner(fast.demand, frame).SoonestK1(plan.pdsch_mini_slots.front(), symbols)) {
    if (fast.k1.needed == kMaxK1Values || std::ranges::count(k1s, k1) > 0) continue;
    k1s.insert(k1s.begin() + static_cast<int>(fast.k1.needed++), k1);
    if (k1s.size() > kMaxK1Values) k1s.pop_back();
  }
  return fast;
}

std::vector<TimeRow> PdschRowsOfUe(const TimePlan& plan, const Frame& frame,
                                   const PdschRowDemand& demand) {
  const OffsetPlanner planner(plan.demand, frame);
  std::vector<TimeRow> rows = plan.pdsch;
  const auto add = [&rows](const TimeRow& row) { AddOnce(row, kMaxTimeRows, rows); };
  const int end = demand.whole_slots ? kSymbolsPerSlot : EndOfCommonRows(plan);
  const std::vector<TimeRow> longest = SlotRows(planner, frame, end);
  std::ranges::for_each(longest, add);
  for (const int least : demand.least_k0s) {
    for (TimeRow row : longest) {
      row.allocation.slot_offset = 0;
      for (const int k0 : planner.K0(row, end, least, longest.size() == 1 ? 4 : 2)) {
        row.allocation.slot_offset = static_cast<uint8_t>(k0);
        add(row);
      }
    }
  }
  for (const TimeRow& entry : longest) {
    const phy::TimeAllocation& row = entry.allocation;
    if (demand.from_symbol_0 && row.mapping_type == MappingType::kTypeA) {
      add(MakeRow(row.slot_offset, MappingType::kTypeA, 0, row.symbols.end()));
    }
  }
  if (demand.mini_slots) std::ranges::for_each(plan.pdsch_mini_slots, add);
  return rows;
}

std::vector<TimeRow> PuschRowsOfUe(const TimePlan& plan, const Frame& frame, int least_k2,
                                   bool mini_slots) {
  std::vector<TimeRow> rows;
  if (least_k2 > 0) AddPuschRowsOfSlots(plan, frame, least_k2, kMaxTimeRows, rows);
  const auto add = [&rows](const TimeRow& row) { AddOnce(row, kMaxTimeRows, rows); };
  std::ranges::for_each(plan.pusch, add);
  if (mini_slots) std::ranges::for_each(plan.pusch_mini_slots, add);
  return rows;
}

void AddOnce(const TimeRow& row, size_t most, std::vector<TimeRow>& rows) {
  if (rows.size() < most && std::find(rows.begin(), rows.end(), row) == rows.end()) {
    rows.push_back(row);
  }
}

void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::PdschTimeDomainResourceAllocation>& list) {
  for (const TimeRow& row : rows) {
    v1::PdschTimeDomainResourceAllocation& message = *list.Add();
    SetAllocation(row.allocation, message);
    message.set_k0(row.allocation.slot_offset);
    if (row.repetitions > 1) message.set_repetition_number(row.repetitions);
  }
}

void AddRows(const std::vector<TimeRow>& rows, bool with_repetitions,
             google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list) {
  for (const TimeRow& row : rows) {
    v1::PuschTimeDomainResourceAllocation& message = *list.Add();
    SetAllocation(row.allocation, message);
    message.set_k2(row.allocation.slot_offset);
    if (with_repetitions) message.set_number_of_repetitions(row.repetitions);
    if (row.tboms_slots > 1) message.set_number_of_slots_tboms(row.tboms_slots);
  }
}

void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::MultiPdschTdra>& list) {
  for (const TimeRow& row : rows) {
    std::vector<TimeRow> pdschs = {row};
    for (const phy::TimeAllocation& allocation : row.further) pdschs.push_back({allocation});
    AddRows(pdschs, *list.Add()->mutable_pdsch_tdra_list());
  }
}

void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::MultiPuschTdra>& list) {
  for (const TimeRow& row : rows) {
    v1::MultiPuschTdra& message = *list.Add();
    // PUSCHs with a gap between them need it (TS 38.331 PUSCH-TimeDomainResourceAllocationList).
    const bool extended_k2 =
        !row.further.empty() &&
        (row.allocation.symbols.length < kSymbolsPerSlot ||
         row.last().slot_offset - row.allocation.slot_offset > std::ssize(row.further));
    if (!extended_k2) message.set_k2(row.allocation.slot_offset);
    const auto add = [&](const phy::TimeAllocation& allocation) {
      v1::PuschTimeDomainResourceAllocation& pusch = *message.add_pusch_allocation_list();
      SetAllocation(allocation, pusch);
      if (extended_k2) pusch.set_extended_k2(allocation.slot_offset);
    };
    add(row.allocation);
    std::ranges::for_each(row.further, add);
  }
}

}  // namespace nrsched::config
