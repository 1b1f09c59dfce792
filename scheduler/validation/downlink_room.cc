#include "scheduler/validation/downlink_room.h"

#include <algorithm>
#include <set>

#include "phy_procs/pdcch/monitoring.h"

namespace nrsched::config {

DownlinkRoom::DownlinkRoom(const v1::CellConfig& cell)
    : formats_(SlotFormats(cell)),
      receivable_(ReceivableSymbols(cell)),
      period_(phy::kPrachPatternFrames * SlotsPerFrame(Numerology(cell))) {
  if (!IsFr2(cell)) return;
  beams_ = DownlinkSignals(cell);
  std::erase_if(beams_, [](const Signal& signal) { return signal.beam == kAnyBeam; });
}

bool DownlinkRoom::CanSend(int slot, SymbolInterval symbols, int beam) const {
  return symbols.end() <= receivable_[slot % receivable_.size()] &&
         std::ranges::none_of(beams_, [&](const Signal& signal) {
           return signal.beam != beam && (signal.res.symbols & symbols.mask()) != 0 &&
                  signal.OccursIn(slot);
         });
}

bool DownlinkRoom::CanGrant(int slot, SymbolInterval pdcch, const TimeRow& row, int beam) const {
  const auto [k0, type, symbols] = row.allocation;
  return (k0 > 0 || symbols.start >= pdcch.end()) && CanSend(slot, pdcch, beam) &&
         CanSend(slot + k0, symbols, beam);
}

bool DownlinkRoom::CanGrantAny(int slot, SymbolInterval pdcch, const std::vector<TimeRow>& rows,
                               int beam) const {
  return std::ranges::any_of(rows,
                             [&](const TimeRow& row) { return CanGrant(slot, pdcch, row, beam); });
}

bool DownlinkRoom::HasOccasion(const SearchSpace& space, int slot) const {
  const phy::SlotFormat format = formats_[slot % formats_.size()];
  return phy::IsMonitoringSlot(space.period, space.offset, space.duration, slot) &&
         (space.symbols.mask() & format.uplink & ~format.downlink) == 0;
}

bool DownlinkRoom::IsUplink(int slot, SymbolInterval symbols) const {
  return (symbols.mask() & ~formats_[slot % formats_.size()].uplink) == 0;
}

int DownlinkRoom::FirstSsbLeftOut(const SearchSpace& space, const std::vector<TimeRow>& rows,
                                  const std::vector<int>& ssbs, int start, int length) const {
  std::set<int> waiting(ssbs.begin(), ssbs.end());
  size_t occasions = 0;
  for (int slot = start; slot < start + length && !waiting.empty(); ++slot) {
    if (!HasOccasion(space, slot)) continue;
    const int ssb = ssbs[occasions++ % ssbs.size()];
    if (CanGrantAny(slot, space.symbols, rows, ssb)) waiting.erase(ssb);
  }
  return waiting.empty() ? -1 : *waiting.begin();
}

std::vector<TimeRow> CommonPdschRows(const v1::CellConfig& cell, const SearchSpace& space) {
  const v1::UeConfig ue = CommonUeConfig(cell);
  return UeView(ue, cell).PdschRows(space);
}

}  // namespace nrsched::config
