#include "scheduler/control/pdcch.h"

#include <algorithm>
#include <array>
#include <bit>

#include "phy_procs/pdcch/monitoring.h"

namespace nrsched::mac {
namespace {

constexpr size_t kLevelsToTry = 3;

uint32_t HashOf(const SearchSpaceTables& space, const PdcchRequest& request) {
  return space.common ? 0
                      : phy::SearchSpaceHash(space.coreset_id, request.rnti, request.slot_in_frame);
}

// Whether the UE gets as far as `wanted` before its candidates or CCEs of this slot run out.
// Candidates that coincide are counted apart, which errs on the safe side.
bool SurvivesOverbooking(std::span<const SearchSpaceTables> monitored_spaces,
                         const SearchSpaceTables& wanted, const PdcchRequest& request) {
  // CCEs overlap only within one CORESET and first symbol.
  std::array<std::array<CceSet, kSymbolsPerSlot>, 12> used;
  int candidates = phy::MaxBlindDecodes(request.slot.numerology());
  int cces = phy::MaxMonitoredCces(request.slot.numerology());
  for (const SearchSpaceTables& space : monitored_spaces) {
    if (!phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                               request.slot.count())) {
      continue;
    }
    CceSet& monitored = used[space.coreset_id][space.symbols.start];
    const CceSet before = monitored;
    for (const SearchSpaceTables::Level& level : space.levels) {
      candidates -= level.candidates.count() * space.dci_sizes;
      monitored |= CcesOf(level.candidates, HashOf(space, request));
    }
    cces -= static_cast<int>((monitored ^ before).count());
    if (&space == &wanted) break;
  }
  return candidates >= 0 && cces >= 0;
}

}  // namespace

PdcchChoice FindPdcch(const Route& route, const PdcchRequest& request, const SlotGrid& grid) {
  const SearchSpaceTables& space = *route.space;
  if (space.overbooked && !SurvivesOverbooking(route.monitored, space, request)) return {};

  size_t first = 0;
  while (first + 1 < space.levels.size() && route.pdcch_sinr_db[first] > request.sinr_db) ++first;
  const size_t end = std::min(first + kLevelsToTry, space.levels.size());
  const PrbSet taken = grid.Taken(space.symbols.mask());
  const uint32_t y = HashOf(space, request);
  for (size_t index = first; index < end; ++index) {
    const SearchSpaceTables::Level& level = space.levels[index];
    const phy::CandidateSet& set = level.candidates;
    if (set.level() > request.max_cces) break;
    const int base = set.Base(y);
    const int shift = std::countr_zero(static_cast<unsigned>(set.level()));
    for (int m = 0; m < set.count(); ++m) {
      const int cce = set.FirstCce(base, m);
      const PrbSet& prbs = level.prbs[cce >> shift];
      if (prbs.Intersects(taken) || (route.any_shadowed && route.shadowed[index][cce])) continue;
      return {&prbs, static_cast<uint8_t>(set.level()), static_cast<uint8_t>(cce)};
    }
  }
  return {};
}

}  // namespace nrsched::mac
