#include "scheduler/validation/uplink_spans.h"

#include <algorithm>
#include <numeric>

namespace nrsched::config {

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

int UplinkSpans::MostActualRepetitions(const TimeRow& row, const v1::PuschConfig& pusch) const {
  const std::string& marked = pusch.invalid_symbol_pattern().symbols();
  const std::string& units = pusch.invalid_symbol_pattern().periodicity_and_pattern();
  const int unit = std::max<int>(marked.size(), kSymbolsPerSlot);
  const int slots = std::lcm(period(), unit * std::max<int>(units.size(), 1) / kSymbolsPerSlot);
  const int symbols = slots * kSymbolsPerSlot;
  const int switching = static_cast<int>(pusch.number_of_invalid_symbols_for_dl_ul_switching());
  std::vector<bool> invalid(symbols);
  for (int symbol = 0; symbol < symbols; ++symbol) {
    if (!IsAvailable(symbol / kSymbolsPerSlot, SymbolsFrom(symbol % kSymbolsPerSlot, 1))) {
      for (int later = 0; later <= switching; ++later) invalid[(symbol + later) % symbols] = true;
    }
    if (!marked.empty() && marked[symbol % unit] == '1' &&
        (units.empty() || units[symbol / unit % units.size()] == '1')) {
      invalid[symbol] = true;
    }
  }

  const SymbolInterval nominal = row.allocation.symbols;
  int most = 0;
  for (int slot = 0; slot < slots; ++slot) {
    int actual = 0;
    for (int n = 0; n < row.repetitions * nominal.length; ++n) {
      const int symbol = (slot * kSymbolsPerSlot + nominal.start + n) % symbols;
      const bool starts =
          n % nominal.length == 0 || symbol % kSymbolsPerSlot == 0 || invalid[symbol - 1];
      actual += starts && !invalid[symbol];
    }
    most = std::max(most, actual);
  }
  return most;
}

}  // namespace nrsched::config
