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

// TS 38.213 9.2.3: a candidate of 8 CCEs may be taken for one of 16 that starts with it, which
// would select another PUCCH resource.
bool LooksLikeLonger(const SearchSpaceTables& space, int cce, int linked_cce,
                     const PdcchRequest& request) {
  const SearchSpaceTables& linked = *space.linked;
  const phy::CandidateSet& own = space.levels.back().candidates;
  if (linked.symbols.length > 1 || own.level() != 16) return false;
  const phy::CandidateSet& other = linked.At(16).candidates;
  for (int m = 0; m < own.count(); ++m) {
    if (other.FirstCce(other.Base(HashOf(linked, request)), m) == linked_cce &&
        own.FirstCce(own.Base(HashOf(space, request)), m) != cce) {
      return true;
    }
  }
  return false;
}

// Completes the choice of candidate `m` with the same of the linked search space, if that is free.
[[gnu::noinline]] bool FindLinked(const Route& route, const PdcchRequest& request,
                                  const SlotGrid& grid, int m, PdcchChoice& choice) {
  const SearchSpaceTables& space = *route.space;
  const SearchSpaceTables& linked = *space.linked;
  const phy::CandidateSet& set = linked.At(choice.aggregation_level).candidates;
  const int cce = set.FirstCce(set.Base(HashOf(linked, request)), m);
  PrbSet taken = grid.Taken(linked.symbols.mask());
  if ((linked.symbols.mask() & space.symbols.mask()) != 0) taken |= *choice.prbs;
  choice.linked_cce = cce;
  return !linked.PrbsOf(set.level(), cce).Intersects(taken) &&
         (set.level() != 8 || !LooksLikeLonger(space, choice.first_cce, cce, request)) &&
         (!linked.overbooked || SurvivesOverbooking(route.monitored, linked, request));
}

template <class Accept>
PdcchChoice FirstFreeCandidate(const Route& route, const PdcchRequest& request,
                               const SlotGrid& grid, const Accept& accept) {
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
      PdcchChoice choice = {&prbs, static_cast<uint8_t>(set.level()), static_cast<uint8_t>(cce)};
      if (accept(m, choice)) return choice;
    }
  }
  return {};
}

[[gnu::noinline]] PdcchChoice FindLinkedPdcch(const Route& route, const PdcchRequest& request,
                                              const SlotGrid& grid) {
  return FirstFreeCandidate(route, request, grid, [&](int m, PdcchChoice& choice) {
    return FindLinked(route, request, grid, m, choice);
  });
}

bool IsCandidate(const SearchSpaceTables& space, const PdcchRequest& request,
                 const PdcchChoice& choice) {
  for (const SearchSpaceTables::Level& level : space.levels) {
    const phy::CandidateSet& set = level.candidates;
    if (set.level() != choice.aggregation_level) continue;
    const int base = set.Base(HashOf(space, request));
    for (int m = 0; m < set.count(); ++m) {
      if (set.FirstCce(base, m) == choice.first_cce) return true;
    }
  }
  return false;
}

}  // namespace

PdcchChoice FindPdcch(const Route& route, const PdcchRequest& request, const SlotGrid& grid) {
  if (route.space->linked != nullptr) return FindLinkedPdcch(route, request, grid);
  return FirstFreeCandidate(route, request, grid, [](int, const PdcchChoice&) { return true; });
}

PdcchChoice FindPdcchUnlike(const Route& route, std::span<const Route> others,
                            const PdcchRequest& request, const SlotGrid& grid) {
  return FirstFreeCandidate(route, request, grid, [&](int, const PdcchChoice& choice) {
    return std::ranges::none_of(others, [&](const Route& other) {
      return other.fallback && other.layout.size() == route.layout.size() &&
             other.space->coreset_id == route.space->coreset_id &&
             other.space->symbols == route.space->symbols &&
             IsCandidate(*other.space, request, choice);
    });
  });
}

}  // namespace nrsched::mac
