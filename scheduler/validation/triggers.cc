#include "scheduler/validation/triggers.h"

#include <numeric>

#include "scheduler/validation/signals.h"

namespace nrsched::config {

Triggers::Triggers(const UeView& view) : cell_(&view.cell()), formats_(SlotFormats(view.cell())) {
  const bool switching = view.serving_cell().uplink_config().has_carrier_switching();
  const DciFormat format = switching ? DciFormat::kFormat2_3 : DciFormat::kFormat1_1;
  pdcch_formats_ = switching ? SlotFormats(view.Serving(0).cell()) : formats_;
  spaces_ = switching ? view.Serving(0).GroupSearchSpaces() : view.SearchSpaces();
  std::erase_if(spaces_, [format](const SearchSpace& space) { return !space.Has(format); });
}

std::vector<Triggers::Occasion> Triggers::Occasions(int period) const {
  std::vector<Occasion> occasions;
  for (const SearchSpace& space : spaces_) {
    const Signal monitored = SignalOf(space);
    const int pattern = static_cast<int>(pdcch_formats_.size());
    const int slots = std::lcm(std::lcm(period, tdd_period()), std::lcm(pattern, space.period));
    for (int slot = 0; slot < slots; ++slot) {
      if (monitored.OccursIn(slot) &&
          (space.symbols.mask() & ~pdcch_formats_[slot % pattern].downlink) == 0) {
        occasions.push_back({slot, space.symbols.end() - 1});
      }
    }
  }
  return occasions;
}

bool Triggers::IsUplink(int slot, SymbolMask symbols) const {
  return (symbols & ~formats_[slot % tdd_period()].uplink) == 0;
}

bool Triggers::IsAlwaysUplink(int slot, int period, SymbolMask symbols) const {
  for (int later = 0; later < std::lcm(period, tdd_period()); later += period) {
    if (!IsUplink(slot + later, symbols)) return false;
  }
  return true;
}

SymbolMask Triggers::NonDownlink(int slot) const {
  const phy::SlotFormat format = formats_[slot % tdd_period()];
  return format.uplink | (kAllSymbols & ~format.downlink);
}

bool Triggers::HasDownlink(int slot) const {
  const phy::SlotFormat format = formats_[slot % tdd_period()];
  return format.downlink != 0 || format.uplink != kAllSymbols;
}

bool Triggers::Leaves(Occasion pdcch, phy::ProcessingTime time, int slot, int symbol) const {
  return phy::EarliestUplinkSymbol(Numerology(*cell_),
                                   pdcch.slot * kSymbolsPerSlot + pdcch.last_symbol, time,
                                   phy::TcFromMicroseconds(cell_->max_timing_advance_us())) <=
         slot * kSymbolsPerSlot + symbol;
}

}  // namespace nrsched::config
