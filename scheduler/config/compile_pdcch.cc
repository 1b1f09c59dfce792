#include "scheduler/config/compile_pdcch.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "phy_procs/link/control_link.h"
#include "phy_procs/pdcch/monitoring.h"

namespace nrsched::mac {
namespace {

// TS 38.212 7.3.2; and six REGs, each with nine REs that are not DM-RS (TS 38.211 7.4.1.3.2).
constexpr int kDciCrcBits = 24;
constexpr int kResPerCce = 54;

// The first CCEs of a common search space's candidates at one aggregation level.
CceSet CommonCandidates(const SearchSpaceTables& space, int aggregation_level) {
  CceSet first_cces;
  for (const SearchSpaceTables::Level& level : space.levels) {
    if (level.candidates.level() != aggregation_level) continue;
    for (int m = 0; m < level.candidates.count(); ++m) {
      first_cces.set(level.candidates.FirstCce(0, m));
    }
  }
  return first_cces;
}

// The most CCEs that a UE monitors in one CORESET and symbol, whatever the hashing function gives.
class CceBound {
 public:
  void Add(const phy::CandidateSet& set, bool common) {
    if (common) {
      common_ |= CcesOf(set, 0);
    } else if (hashed_sets_.emplace(set.level(), set.count()).second) {
      hashed_ += set.level() * set.count();
    }
  }

  int Most(int coreset_cces) const {
    return std::min(static_cast<int>(common_.count()) + hashed_, coreset_cces);
  }

 private:
  CceSet common_;
  // Equal sets of UE-specific search spaces lie on the same CCEs.
  std::set<std::pair<int, int>> hashed_sets_;
  int hashed_ = 0;
};

}  // namespace

SearchSpaceTables CompileSearchSpace(const config::SearchSpace& space, int dci_sizes,
                                     std::array<int, 5> most_candidates) {
  SearchSpaceTables tables = {.id = static_cast<uint8_t>(space.id),
                              .coreset_id = static_cast<uint8_t>(space.coreset_id),
                              .common = space.common(),
                              .symbols = space.symbols,
                              .occasion = space.symbols,
                              .slots = {space.period, space.offset},
                              .duration = space.duration,
                              .cces = phy::NumCces(space.coreset),
                              .dci_sizes = dci_sizes,
                              .coreset_prbs = phy::CoresetPrbs(space.coreset)};
  for (size_t i = 0; i < phy::kAggregationLevels.size(); ++i) {
    const int size = phy::kAggregationLevels[i];
    SearchSpaceTables::Level level = {
        phy::CandidateSet(tables.cces, size, space.candidates[i],
                          std::max(space.candidates[i], most_candidates[i]), space.n_ci)};
    if (level.candidates.count() == 0) continue;
    for (int cce = 0; cce + size <= tables.cces; cce += size) {
      level.prbs.push_back(phy::CcePrbs(space.coreset, cce, size));
    }
    tables.levels.push_back(std::move(level));
  }
  return tables;
}

void MarkOverbooked(std::span<SearchSpaceTables> spaces, int numerology) {
  int candidates = 0;
  int cces = 0;
  int candidates_of_every_slot = 0;
  std::map<std::pair<int, int>, CceBound> by_occasion;
  for (SearchSpaceTables& space : spaces) {
    CceBound& bound = by_occasion[{space.coreset_id, space.symbols.start}];
    cces -= bound.Most(space.cces);
    const int before = candidates;
    for (const SearchSpaceTables::Level& level : space.levels) {
      candidates += level.candidates.count() * space.dci_sizes;
      bound.Add(level.candidates, space.common);
    }
    cces += bound.Most(space.cces);
    const int own = candidates - before;
    space.always_dropped = candidates_of_every_slot + own > phy::MaxBlindDecodes(numerology);
    if (space.duration >= space.slots.period) candidates_of_every_slot += own;
    space.overbooked = !space.common && (candidates > phy::MaxBlindDecodes(numerology) ||
                                         cces > phy::MaxMonitoredCces(numerology));
  }
}

void CompileRoutePdcch(std::span<const SearchSpaceTables> spaces, int common_size, Route& route) {
  const SearchSpaceTables& own = *route.space;
  for (size_t i = 0; i < own.levels.size(); ++i) {
    const int level = own.levels[i].candidates.level();
    route.pdcch_sinr_db[i] =
        phy::ControlRequiredSinrDb(route.layout.size() + kDciCrcBits, level * kResPerCce);
    if (own.common || route.layout.size() != common_size) continue;
    for (const SearchSpaceTables& other : spaces) {
      if (other.common && other.coreset_id == own.coreset_id && other.symbols == own.symbols) {
        route.shadowed[i] |= CommonCandidates(other, level);
      }
    }
    route.any_shadowed |= route.shadowed[i].any();
  }
}

}  // namespace nrsched::mac
