#include "scheduler/validation/uplink_spans.h"

#include <algorithm>
#include <numeric>

#include "phy_procs/repetition/type_b.h"

namespace nrsched::config {
namespace {

phy::InvalidSymbolPattern ToInvalidSymbols(const v1::InvalidSymbolPattern& message) {
  const uint64_t symbols = LeftmostFirst(message.symbols());
  const std::string& units = message.periodicity_and_pattern();
  return {.symbols = {static_cast<SymbolMask>(symbols & kAllSymbols),
                      static_cast<SymbolMask>(symbols >> kSymbolsPerSlot)},
          .unit_slots = message.symbols().size() > kSymbolsPerSlot ? 2 : 1,
          .pattern = units.empty() ? 1 : LeftmostFirst(units),
          .units = std::max<int>(units.size(), 1)};
}

}  // namespace

UplinkSpans::UplinkSpans(const v1::CellConfig& cell) : formats_(SlotFormats(cell)) {
  for (const phy::SlotFormat format : formats_) {
    downlink_.push_back(static_cast<SymbolMask>(format.downlink & ~format.uplink));
  }
}

bool UplinkSpans::IsAvailable(int slot, SymbolInterval symbols) const {
  return (downlink_[slot % period()] & symbols.mask()) == 0;
}

bool UplinkSpans::IsUplink(int slot, SymbolInterval symbols) const {
  return (symbols.mask() & ~formats_[slot % period()].uplink) == 0;
}

std::vector<int> UplinkSpans::Slots(const TimeRow& row, int first,
                                    bool available_slot_counting) const {
  const bool counted = available_slot_counting || row.tboms_slots > 1;
  const int count = row.repetitions * row.tboms_slots;
  std::vector<int> slots;
  for (int slot = first; std::ssize(slots) < count; ++slot) {
    if (!counted || IsAvailable(slot, row.allocation.symbols)) slots.push_back(slot);
  }
  return slots;
}

UplinkSpans::Span UplinkSpans::SpanOf(const TimeRow& row, bool available_slot_counting) const {
  const SymbolInterval symbols = row.allocation.symbols;
  if (row.type_b) {
    const int slots = (symbols.start + row.repetitions * symbols.length - 1) / kSymbolsPerSlot + 1;
    return {slots, slots};
  }
  Span span;
  for (int first = 0; first < period(); ++first) {
    if (!IsAvailable(first, symbols)) continue;
    const int slots = Slots(row, first, available_slot_counting).back() - first + 1;
    span = {std::min(span.shortest, slots), std::max(span.longest, slots)};
  }
  return span;
}

bool UplinkSpans::AlwaysExpands(const TimeRow& row, const v1::PuschConfig& pusch) const {
  const phy::InvalidSymbolPattern pattern = ToInvalidSymbols(pusch.invalid_symbol_pattern());
  const int switching = static_cast<int>(pusch.number_of_invalid_symbols_for_dl_ul_switching());
  for (int first = 0; first < std::lcm(period(), pattern.units * pattern.unit_slots); ++first) {
    const auto invalid = [&](int offset) {
      const int slot = first + offset;
      const SymbolMask downlink = downlink_[slot % period()];
      return downlink | phy::InvalidSymbols(pattern, slot) |
             phy::SwitchingSymbols(downlink_[(slot + period() - 1) % period()], downlink,
                                   switching);
    };
    if (!phy::ExpandRepetitionTypeB(row.allocation.symbols, row.repetitions, 0, invalid))
      return false;
  }
  return true;
}

}  // namespace nrsched::config
