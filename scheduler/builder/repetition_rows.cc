#include "scheduler/builder/repetition_rows.h"

#include <algorithm>
#include <bit>

#include "scheduler/builder/ue_csi.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

constexpr int kDefaultNominalSymbols = 7;
// TS 38.214 Table 6.1.2.1-1.
constexpr int kShortestTypeAPusch = 4;
constexpr size_t kReportRows = 2;

// `most`, and then the powers of 2 below it down to 2.
std::vector<int> CountsUpTo(int most) {
  std::vector<int> counts;
  for (int count = most; count > 1; count = static_cast<int>(std::bit_floor(count - 1U))) {
    counts.push_back(count);
  }
  return counts;
}

// Only a cell without a full uplink slot repeats rows of mapping type B over slots.
std::vector<TimeRow> SlotLongRows(std::vector<TimeRow> rows) {
  const MappingType type = rows.front().allocation.mapping_type;
  std::erase_if(rows, [type](const TimeRow& row) { return row.allocation.mapping_type != type; });
  return rows;
}

// The first rows of all schemes come first, in case the list cannot hold all.
void AddSchemes(const std::vector<v1::PuschScheme>& schemes, bool type_b,
                const std::vector<TimeRow>& single, std::vector<TimeRow>& rows) {
  std::vector<std::vector<TimeRow>> of_scheme;
  of_scheme.reserve(schemes.size());
  for (const v1::PuschScheme& scheme : schemes) {
    of_scheme.push_back(RowsOfScheme(scheme, type_b, single));
  }
  for (size_t i = 0; i < single.size(); ++i) {
    for (const std::vector<TimeRow>& own : of_scheme) {
      if (i < own.size()) AddOnce(own[i], kMaxTimeRowsDci01, rows);
    }
  }
}

std::vector<TimeRow> CountedRows(const v1::UeProfile& ue, const std::vector<TimeRow>& single) {
  const bool type_b = ue.pusch_repetition_type_b();
  std::vector<TimeRow> rows;
  if (!ue.pusch_schemes().empty()) {
    AddSchemes({ue.pusch_schemes().begin(), ue.pusch_schemes().end()}, type_b, single, rows);
    return rows;
  }
  if (ue.max_pusch_repetitions() < 2) return rows;
  for (TimeRow row : single) {
    if (type_b) row.allocation.mapping_type = MappingType::kTypeB;
    row.type_b = type_b;
    AddOnce(row, kMaxTimeRowsDci01, rows);
  }
  for (const int count : CountsUpTo(static_cast<int>(ue.max_pusch_repetitions()))) {
    v1::PuschScheme scheme;
    scheme.set_repetitions(count);
    AddSchemes({scheme}, type_b, single, rows);
  }
  return rows;
}

// Each PUSCH after the first takes the next slot that has room for it.
std::vector<TimeRow> WithMultiPuschs(std::vector<TimeRow> rows, int most, const CellPlan& plan) {
  const Frame& frame = plan.frame;
  const OffsetPlanner planner(plan.times.demand, frame);
  const int longest_k2 = frame.fr2_2() ? kMaxExtendedK0OrK2 : kMaxK0OrK2;
  for (const TimeRow& first : SlotLongRows(rows)) {
    const auto fits = [&](int slot) {
      return frame.UplinkSymbols(slot) >= frame.symbols() - first.allocation.symbols.start;
    };
    for (int slot = 0; slot < frame.period(); ++slot) {
      if (!planner.HasPdcch(slot) || !fits(slot + first.allocation.slot_offset)) continue;
      TimeRow run = first;
      for (int k2 = first.allocation.slot_offset + 1; k2 <= longest_k2; ++k2) {
        if (!fits(slot + k2)) continue;
        run.further.push_back(first.allocation);
        run.further.back().slot_offset = static_cast<uint8_t>(k2);
        const auto count = static_cast<unsigned>(run.further.size() + 1);
        const bool last = static_cast<int>(count) == most;
        if (last || std::has_single_bit(count)) AddOnce(run, kMaxTimeRowsDci01, rows);
        if (last) break;
      }
    }
  }
  return rows;
}

// A run of so many symbols for each place in a slot that a configured grant of Type 1 may take.
void AddType1Rows(int symbols, const TimeRow& longest, std::vector<TimeRow>& rows) {
  const phy::TimeAllocation& slot = longest.allocation;
  for (int start = slot.symbols.start; start + symbols <= slot.symbols.end(); start += symbols) {
    AddOnce(MakeRow(slot.slot_offset, MappingType::kTypeB, start, symbols), kMaxTimeRows, rows);
  }
}

// A grant of Type 2 keeps off the symbols of every SRS, even of one in a special slot.
void AddType2Rows(int end, std::vector<TimeRow>& rows) {
  for (TimeRow row : SlotLongRows(rows)) {
    SymbolInterval& symbols = row.allocation.symbols;
    symbols = SymbolsBetween(symbols.start, std::min(symbols.end(), end));
    AddOnce(row, kMaxTimeRows, rows);
  }
}

// The first row of one occasion again, with the values of K2 that leave `z` symbols. They are among
// the first 16, which alone may be without a block (TS 38.214 6.1.2.1). Returns whether there are
// any.
bool AddReportRows(int z, int least_k2, const CellPlan& plan, size_t most,
                   std::vector<TimeRow>& rows) {
  const auto single = std::ranges::find_if(
      rows, [](const TimeRow& row) { return row.repetitions * row.tboms_slots == 1; });
  if (single == rows.end()) return false;
  TimeRow row = *single;
  const Frame& frame = plan.frame;
  const OffsetPlanner planner(plan.times.demand, frame);
  const int symbols = frame.HasFullUplinkSlot() ? frame.symbols() : frame.SpecialUplinkSymbols();
  // Z + d, as the PUSCH may take a PUCCH's bits (TS 38.213 9.2.5).
  const int d = std::clamp(frame.numerology + 1, 2, 4);
  const int least = planner.LeastOffset({2 * (z + d)}, frame.symbols() - symbols);
  const std::set<int> k2s = planner.K2(symbols, std::max(least, least_k2), kReportRows);
  auto place = std::min(std::ssize(rows), kMaxTimeRows - std::ssize(k2s));
  for (const int k2 : k2s) {
    row.allocation.slot_offset = static_cast<uint8_t>(k2);
    const auto end = rows.begin() + place;
    if (std::find(rows.begin(), end, row) != end) continue;
    std::erase(rows, row);
    rows.insert(rows.begin() + place++, row);
  }
  rows.resize(std::min(rows.size(), most));
  return !k2s.empty();
}

}  // namespace

TimePlan TimesOfUe(const v1::UeProfile& ue, const CellPlan& plan) {
  return ue.processing_capability_2() ? ForCapability2(plan.times, plan.frame) : plan.times;
}

bool HasRelease16Rows(const v1::UeProfile& ue) {
  return ue.max_pusch_repetitions() > 1 || !ue.pusch_schemes().empty() ||
         ue.max_puschs_per_dci() != 0;
}

UplinkRows UplinkRowsOf(const v1::UeProfile& ue, const CellPlan& plan) {
  const int least_k2 = static_cast<int>(ue.minimum_scheduling_offset());
  const bool mini_slots = ue.mapping_type_b() || ue.pdcch_occasions_per_slot() > 1;
  UplinkRows rows{.single = PuschRowsOfUe(TimesOfUe(ue, plan), plan.frame, least_k2, mini_slots)};
  if (plan.frame.HasFullUplinkSlot() && !ue.default_tdra_tables() &&
      !std::ranges::all_of(ue.configured_grants(), &v1::ConfiguredGrantProfile::has_type1)) {
    AddType2Rows(plan.times.pusch_ends.special, rows.single);
  }
  if (HasRelease16Rows(ue)) rows.counted = CountedRows(ue, rows.single);
  if (const std::optional<int> z = LongestCsiDelay(ue, plan)) {
    const bool counted = !rows.counted.empty();
    rows.has_report_rows =
        AddReportRows(*z, least_k2, plan, counted ? kMaxTimeRowsDci01 : kMaxTimeRows,
                      counted ? rows.counted : rows.single);
  }
  if (HasRelease16Rows(ue)) {
    if (ue.max_puschs_per_dci() != 0) {
      rows.multi = WithMultiPuschs(rows.single, static_cast<int>(ue.max_puschs_per_dci()), plan);
    }
    return rows;
  }
  for (const v1::ConfiguredGrantProfile& grant : ue.configured_grants()) {
    if (grant.type1().symbols() == 0) continue;
    AddType1Rows(static_cast<int>(grant.type1().symbols()), TimeRow(rows.single.front()),
                 rows.single);
  }
  rows.own_list =
      !ue.default_tdra_tables() && (least_k2 != 0 || mini_slots || rows.single != plan.times.pusch);
  return rows;
}

std::vector<TimeRow> RowsOfScheme(const v1::PuschScheme& scheme, bool type_b,
                                  const std::vector<TimeRow>& single) {
  const int repetitions = std::max(static_cast<int>(scheme.repetitions()), 1);
  const int slots = std::max(static_cast<int>(scheme.tboms_slots()), 1);
  const int symbols =
      scheme.symbols() == 0 && type_b ? kDefaultNominalSymbols : static_cast<int>(scheme.symbols());
  std::vector<TimeRow> rows;
  for (TimeRow row : type_b || repetitions * slots == 1 ? single : SlotLongRows(single)) {
    phy::TimeAllocation& allocation = row.allocation;
    if (!type_b && symbols > allocation.symbols.length) continue;
    if (symbols != 0) allocation.symbols.length = static_cast<uint8_t>(symbols);
    if (type_b || allocation.symbols.length < kShortestTypeAPusch) {
      allocation.mapping_type = MappingType::kTypeB;
    }
    row.repetitions = repetitions;
    row.tboms_slots = slots;
    row.type_b = type_b;
    AddOnce(row, kMaxTimeRowsDci01, rows);
  }
  return rows;
}

std::vector<TimeRow> WithPdschRepetitions(std::vector<TimeRow> rows, int most, int least_k0) {
  const std::vector<int> counts = CountsUpTo(most);
  TimeRow repeated =
      std::ranges::max(rows, {}, [](const TimeRow& row) { return row.allocation.symbols.length; });
  rows.resize(std::min(rows.size(), kMaxTimeRows - counts.size() * (least_k0 == 0 ? 1 : 2)));
  const auto add = [&] {
    for (const int count : counts) {
      repeated.repetitions = count;
      rows.push_back(repeated);
    }
  };
  add();
  repeated.allocation.slot_offset = static_cast<uint8_t>(least_k0);
  if (least_k0 != 0) add();
  return rows;
}

std::vector<TimeRow> WithMultiPdschs(std::vector<TimeRow> rows, int most, const CellPlan& plan) {
  const Frame& frame = plan.frame;
  const OffsetPlanner planner(plan.times.demand, frame);
  // The longest of the UE's rows from the CORESET on that a slot has room for.
  const std::vector<TimeRow> single = rows;
  const auto row_in = [&](int slot) {
    std::optional<phy::TimeAllocation> best;
    for (const TimeRow& row : single) {
      const SymbolInterval symbols = row.allocation.symbols;
      if (symbols.start == plan.pdcch.end && symbols.end() <= frame.ReceivableSymbols(slot) &&
          (!best || symbols.length > best->symbols.length)) {
        best = row.allocation;
      }
    }
    return best;
  };
  // The PDSCHs follow each other slot by slot. The UE passes over those that meet uplink symbols,
  // so one row of whole slots serves the whole pattern.
  for (const bool whole_slots : {true, false}) {
    for (int slot = 0; slot < frame.period(); ++slot) {
      if (!planner.HasPdcch(slot) || !row_in(slot)) continue;
      TimeRow run{*row_in(slot)};
      run.allocation.slot_offset = 0;
      for (int k0 = 1; k0 < most; ++k0) {
        const std::optional<phy::TimeAllocation> next = row_in(whole_slots ? slot : slot + k0);
        if (!next) break;
        run.further.push_back(*next);
        run.further.back().slot_offset = static_cast<uint8_t>(k0);
        const bool ends = k0 + 1 == most || (!whole_slots && !row_in(slot + k0 + 1));
        if (ends || std::has_single_bit(k0 + 1U)) AddOnce(run, kMaxTimeRowsDci01, rows);
      }
      if (whole_slots) break;
    }
  }
  return rows;
}

}  // namespace nrsched::config
