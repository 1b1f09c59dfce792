#include "scheduler/builder/carrier_times.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/functional/function_ref.h"
#include "phy_procs/timing/symbol_time.h"

namespace nrsched::config {
namespace {

// Every TDD period divides it.
constexpr int kCommonPeriodMs = 20;
// Slots are looked at from here on, so that none that leads to them has a negative number.
constexpr int kLeadMs = 60;
// N_pdsch of TS 38.214 Table 5.5-1.
constexpr std::array kCrossNumerologySymbols = {4, 5, 10, 14};

int64_t SlotTc(const CellPlan& plan) { return phy::kTcPerMillisecond >> plan.frame.numerology; }

// On the group's clock.
int64_t StartOf(const CellPlan& plan, int slot, int symbol) {
  return FrameOffsetTc(plan) +
         phy::SymbolStartTc(plan.frame.numerology, int64_t{kSymbolsPerSlot} * slot + symbol);
}

// The slot in whose nominal length `time` lies.
int SlotAt(const CellPlan& plan, int64_t time) {
  return static_cast<int>((time - FrameOffsetTc(plan)) / SlotTc(plan));
}

int64_t NominalStart(const CellPlan& plan, int slot) {
  return FrameOffsetTc(plan) + slot * SlotTc(plan);
}

// At the numerology that gives the longest (TS 38.214 5.3 and 6.4), with the multiplexing of
// TS 38.213 9.2.5 and the timing advance.
int64_t ProcessingTc(const CellPlan& a, const CellPlan& b,
                     absl::FunctionRef<phy::ProcessingTime(int)> time) {
  int64_t longest = 0;
  for (const int numerology : {a.frame.numerology, b.frame.numerology}) {
    longest = std::max(longest, phy::WithMultiplexing(time(numerology)).half_symbols *
                                    phy::SymbolDurationTc(numerology) / 2);
  }
  return longest + phy::TcFromMicroseconds(
                       std::max(a.cell.max_timing_advance_us(), b.cell.max_timing_advance_us()));
}

// Offsets for the slots of `cell` that are `wanted`, from slots that start together with one of
// the SpCell that has a PDCCH. `in_time` is given the end of that PDCCH and the wanted slot. First
// comes the smallest of each slot, and then those that give each a PDCCH of its own.
std::vector<int> CrossOffsets(const CellPlan& primary, const CellPlan& cell,
                              absl::FunctionRef<bool(int)> wanted,
                              absl::FunctionRef<bool(int64_t, int)> in_time) {
  const OffsetPlanner planner(primary.times.demand, primary.frame);
  const int first = cell.frame.SlotsIn(kLeadMs);
  const int period = cell.frame.SlotsIn(kCommonPeriodMs);
  std::set<int> used;
  std::set<int> matched;
  std::set<int> smallest;
  for (int slot = first + period - 1; slot >= first; --slot) {
    bool reached = false;
    for (int offset = 0; offset <= kMaxK0OrK2 && wanted(slot); ++offset) {
      const int64_t start = NominalStart(cell, slot - offset);
      const int source = SlotAt(primary, start);
      if (NominalStart(primary, source) != start || !planner.HasPdcch(source) ||
          !in_time(StartOf(primary, source, primary.pdcch.end), slot)) {
        continue;
      }
      if (!std::exchange(reached, true)) smallest.insert(offset);
      if (!used.insert((slot - offset) % period).second) continue;
      matched.insert(offset);
      break;
    }
  }
  // With more slots than PDCCHs the matching only runs up delay.
  int slots = 0;
  for (int slot = first; slot < first + period; ++slot) slots += wanted(slot) ? 1 : 0;
  std::vector<int> offsets(smallest.begin(), smallest.end());
  for (const int offset : matched) {
    if (std::ssize(used) == slots && !smallest.contains(offset)) offsets.push_back(offset);
  }
  return offsets;
}

// Each shape with its first offset, then each with its second, and so on.
std::vector<TimeRow> RowsWithOffsets(const std::vector<TimeRow>& shapes,
                                     const std::vector<std::vector<int>>& offsets) {
  std::vector<TimeRow> rows;
  for (size_t rank = 0; rank < kMaxTimeRows; ++rank) {
    for (size_t i = 0; i < shapes.size(); ++i) {
      if (rank >= offsets[i].size()) continue;
      TimeRow row = shapes[i];
      row.allocation.slot_offset = static_cast<uint8_t>(offsets[i][rank]);
      AddOnce(row, kMaxTimeRows, rows);
    }
  }
  return rows;
}

// A downlink slot of one of the UE's cells.
struct AckSource {
  // The last slot of the SpCell that overlaps it, from which K1 counts.
  int slot = 0;
  std::vector<int> k1s;
};

void AddAckSources(const CellPlan& primary, const CellPlan& cell, std::vector<AckSource>& sources) {
  const Frame& frame = primary.frame;
  const int symbols = frame.HasFullUplinkSlot() ? frame.symbols() : frame.SpecialUplinkSymbols();
  const OffsetPlanner planner(cell.times.demand, cell.frame);
  for (int slot = cell.frame.SlotsIn(kLeadMs); slot < cell.frame.SlotsIn(kLeadMs + kCommonPeriodMs);
       ++slot) {
    const std::optional<TimeRow> row = planner.PdschRow(slot);
    if (!row) continue;
    const phy::PdschTiming timing{.mapping_type = row->allocation.mapping_type,
                                  .symbols = row->allocation.symbols,
                                  .dmrs_on_symbol_12 = cell.times.demand.lte_crs};
    const int64_t ready =
        StartOf(cell, slot, timing.symbols.end()) +
        ProcessingTc(primary, cell, [&](int numerology) {
          return phy::PdschProcessingTime(numerology, phy::Capability::k1, timing);
        });
    AckSource& source = sources.emplace_back();
    source.slot = SlotAt(primary, NominalStart(cell, slot + 1) - 1);
    for (int k1 = primary.times.demand.least_offset; k1 <= kMaxK1; ++k1) {
      if (frame.UplinkSymbols(source.slot + k1) >= symbols &&
          StartOf(primary, source.slot + k1, frame.symbols() - symbols) >= ready) {
        source.k1s.push_back(k1);
      }
    }
  }
}

std::vector<AckSource> AckSourcesOf(const CellPlan& primary, const std::vector<Carrier>& carriers) {
  std::vector<AckSource> sources;
  AddAckSources(primary, primary, sources);
  for (const Carrier& carrier : carriers) AddAckSources(primary, *carrier.plan, sources);
  return sources;
}

}  // namespace

int64_t FrameOffsetTc(const CellPlan& plan) {
  return plan.cell.carrier_group().frame_offset_slots() * SlotTc(plan);
}

std::vector<TimeRow> CrossCarrierPdschRows(const CellPlan& primary, const CellPlan& cell) {
  const int from = primary.frame.numerology;
  const int to = cell.frame.numerology;
  const int64_t gap = kCrossNumerologySymbols[from] * phy::SymbolDurationTc(from);
  const std::vector<TimeRow>& shapes = cell.times.pdsch;
  std::vector<std::vector<int>> offsets;
  for (const TimeRow& shape : shapes) {
    const SymbolInterval symbols = shape.allocation.symbols;
    const auto fits = [&](const TimeRow& row, int slot) {
      return row.allocation.symbols.end() <= cell.frame.ReceivableSymbols(slot);
    };
    const auto is_longest = [&](int slot) {
      return fits(shape, slot) && std::ranges::none_of(shapes, [&](const TimeRow& row) {
               return fits(row, slot) && row.allocation.symbols.end() > symbols.end();
             });
    };
    const auto in_time = [&](int64_t pdcch_end, int slot) {
      if (from == to) return true;
      return StartOf(cell, slot, from < to ? 0 : symbols.start) >= pdcch_end + gap;
    };
    offsets.push_back(CrossOffsets(primary, cell, is_longest, in_time));
    // A row that ends before a CSI-RS is nowhere the longest.
    if (offsets.back().empty()) {
      offsets.back() =
          CrossOffsets(primary, cell, [&](int slot) { return fits(shape, slot); }, in_time);
    }
  }
  return RowsWithOffsets(shapes, offsets);
}

std::vector<TimeRow> CrossCarrierPuschRows(const CellPlan& primary, const CellPlan& cell) {
  const int64_t time = ProcessingTc(primary, cell, [](int numerology) {
    return phy::PuschPreparationTime(numerology, phy::Capability::k1, false);
  });
  std::vector<TimeRow> shapes;
  for (TimeRow row : cell.times.pusch) {
    row.allocation.slot_offset = 0;
    AddOnce(row, kMaxTimeRows, shapes);
  }
  std::vector<std::vector<int>> offsets;
  for (const TimeRow& shape : shapes) {
    const int start = shape.allocation.symbols.start;
    offsets.push_back(CrossOffsets(
        primary, cell,
        [&](int slot) { return cell.frame.UplinkSymbols(slot) == cell.frame.symbols() - start; },
        [&](int64_t pdcch_end, int slot) {
          return StartOf(cell, slot, start) >= pdcch_end + time;
        }));
  }
  return RowsWithOffsets(shapes, offsets);
}

K1Values K1OfCarriers(const CellPlan& primary, const std::vector<Carrier>& carriers) {
  OffsetPlanner::Choices choices;
  for (AckSource& source : AckSourcesOf(primary, carriers))
    choices.push_back(std::move(source.k1s));
  const std::set<int> needed = OffsetPlanner::CoverSlots(choices, kMaxK1Values);
  K1Values k1{{needed.begin(), needed.end()}, needed.size()};
  for (const int value : primary.times.k1.values) {
    if (k1.values.size() < kMaxK1Values && !needed.contains(value)) k1.values.push_back(value);
  }
  return k1;
}

int AckBitsAtFullLoad(const CellPlan& primary, const std::vector<Carrier>& carriers,
                      const std::vector<int>& k1s) {
  std::map<int, int> bits;
  int most = 0;
  for (const AckSource& source : AckSourcesOf(primary, carriers)) {
    const auto k1 = std::ranges::find_first_of(source.k1s, k1s);
    if (k1 == source.k1s.end()) continue;
    most = std::max(most, ++bits[(source.slot + *k1) % primary.frame.SlotsIn(kCommonPeriodMs)]);
  }
  return most;
}

}  // namespace nrsched::config
