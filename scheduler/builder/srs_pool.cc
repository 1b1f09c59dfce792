#include "scheduler/builder/srs_pool.h"

#include <algorithm>

#include "phy_procs/srs/srs.h"
#include "phy_procs/tables/srs_bandwidths.h"
#include "scheduler/builder/srs_shapes.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

constexpr int kFinestComb = 8;
constexpr int kMostSrsShifts = 12;
// A UE that does not fit one period is spread over up to so many.
constexpr int kMostSrsTurns = 8;
// TS 38.331 SRS-ResourceSet.
constexpr size_t kAvailableSlotOffsets = 4;
constexpr int kLongestAvailableSlotOffset = 7;

struct SrsLane {
  int comb_offset = 0;
  int cyclic_shift = 0;
  SrsCodes codes;
};

SrsCodes CodesOf(const v1::SrsResource& message, int comb_offset, int cyclic_shift) {
  const phy::SrsResource resource{
      // Each symbol of 8 ports in two has the codes of 4.
      .ports = static_cast<int>(message.ports8_tdm() ? 4 : message.nrof_srs_ports()),
      .comb_size = static_cast<int>(message.transmission_comb().size()),
      .comb_offset = comb_offset,
      .cyclic_shift = cyclic_shift};
  const int step = resource.comb_size / (message.has_comb_offset_hopping() ? 2 : 1);
  // A comb of 8 starts anew on every second resource block.
  const int origin = static_cast<int>(message.freq_domain_shift()) * kSubcarriersPerPrb;
  SrsCodes codes;
  for (int port = 0; port < resource.ports; ++port) {
    const phy::SrsPort own = phy::SrsPortOf(resource, port);
    codes.shifts.set(own.comb_offset * kMostSrsShifts + own.cyclic_shift);
    for (int k = (origin + own.comb_offset) % step; k < kFinestComb; k += step)
      codes.combs |= 1 << k;
  }
  return codes;
}

// Lanes that do not meet each other, in an order that leaves room for resources of more ports.
std::vector<SrsLane> LanesOf(const v1::SrsResource& resource) {
  const int comb = static_cast<int>(resource.transmission_comb().size());
  const int shifts = phy::NumSrsCyclicShifts(comb);
  const int step = shifts % 3 == 0 ? 3 : 2;
  std::vector<SrsLane> lanes;
  SrsCodes taken;
  for (const int offset : {0, 4, 2, 6, 1, 5, 3, 7}) {
    for (int i = 0; offset < comb && i < shifts; ++i) {
      const int shift = i * step % shifts + i * step / shifts;
      const SrsCodes codes = CodesOf(resource, offset, shift);
      if ((codes.shifts & taken.shifts).any()) continue;
      taken.shifts |= codes.shifts;
      lanes.push_back({offset, shift, codes});
    }
  }
  return lanes;
}

std::string KindOf(v1::SrsResource resource) {
  resource.clear_srs_resource_id();
  resource.clear_nrof_srs_ports();
  resource.clear_ptrs_port_index();
  resource.clear_resource_type();
  return resource.SerializeAsString();
}

int LengthOf(const v1::SrsResource& resource) {
  return static_cast<int>(resource.resource_mapping().nrof_symbols());
}

void SetSrsPlace(const SrsLane& lane, int symbol, const Frame& frame, v1::SrsResource& resource) {
  resource.mutable_transmission_comb()->set_comb_offset(lane.comb_offset);
  resource.mutable_transmission_comb()->set_cyclic_shift(lane.cyclic_shift);
  resource.mutable_resource_mapping()->set_start_position(frame.symbols() - 1 - symbol);
}

// The values of t that lead from a PDCCH to the next slots of the pool (TS 38.214 6.2.1).
std::vector<int> AvailableSlotOffsets(int slot_offset, int first_symbol, const CellPlan& plan) {
  const Frame& frame = plan.frame;
  const OffsetPlanner planner(plan.times.demand, frame);
  std::set<std::pair<int, int>> by_wait;
  for (int pdcch = 0; pdcch < frame.period(); ++pdcch) {
    if (!planner.HasPdcch(pdcch)) continue;
    for (int slot = pdcch + slot_offset, t = 0, passed = 0; t <= kLongestAvailableSlotOffset;
         ++slot) {
      if (frame.DownlinkSymbols(slot) > first_symbol && !frame.paired) continue;
      const int uplink = frame.UplinkSymbols(slot);
      const bool pooled = uplink > 0 && (uplink == frame.symbols()) == plan.srs.in_full_slots;
      by_wait.insert({pooled ? passed++ : kLongestAvailableSlotOffset + 1, t++});
    }
  }
  std::vector<int> values;
  for (const auto& [wait, t] : by_wait) {
    if (values.size() < kAvailableSlotOffsets && std::ranges::count(values, t) == 0) {
      values.push_back(t);
    }
  }
  std::ranges::sort(values);
  return values;
}

// Sets for antenna switching start on the same symbol, one TDD period after each other.
void PlaceAperiodicSets(const CellPlan& plan, Seat seat, v1::SrsConfig& config) {
  int first_symbol = 0;
  int switching_sets = 0;
  for (v1::SrsResourceSet& set : *config.mutable_srs_resource_set_to_add_mod_list()) {
    const auto& ids = set.srs_resource_id_list();
    const auto member = [&](int i) -> v1::SrsResource& {
      return *config.mutable_srs_resource_to_add_mod_list(static_cast<int>(ids[i]));
    };
    if (!member(0).has_aperiodic()) continue;
    const bool switches = set.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING;
    const bool at_once = set.usage() == v1::SRS_USAGE_NON_CODEBOOK;
    const int length = LengthOf(member(0));
    const int stride =
        at_once ? 0 : length + (switches ? phy::kSrsGuardSymbols[plan.frame.numerology] : 0);
    const int later = switches ? switching_sets++ : 0;
    const int starts = plan.srs.symbols - (ids.size() - 1) * stride - length + 1;
    if (later == 0) first_symbol = plan.frame.symbols() - plan.srs.symbols + seat.index % starts;
    for (int i = 0; i < ids.size(); ++i) {
      const size_t turn = at_once ? seat.index / starts * ids.size() + i : seat.index / starts;
      SetAperiodicPlace(turn, first_symbol + i * stride, plan.frame, member(i));
    }
    const int offset = LeastSrsSlotOffset(set.usage(), plan);
    set.set_aperiodic_srs_resource_trigger(switches ? 2 : 1);
    set.set_slot_offset(offset + later * plan.frame.period());
    for (const int t : AvailableSlotOffsets(offset, first_symbol, plan)) {
      set.add_available_slot_offset_list(t);
    }
  }
}

}  // namespace

void SetAperiodicPlace(size_t turn, int symbol, const Frame& frame, v1::SrsResource& resource) {
  // From the end, as periodic resources fill the lanes from the start.
  const std::vector<SrsLane> lanes = LanesOf(resource);
  SetSrsPlace(lanes[lanes.size() - 1 - turn % lanes.size()], symbol, frame, resource);
}

// Places the periodic and semi-persistent sets of one share, with one period.
class SrsPool::Search {
 public:
  Search(const SrsPool& pool, uint32_t rnti, const CellPlan& plan, Seat seat, int turns)
      : pool_(pool), rnti_(rnti), plan_(plan), period_(turns * plan.srs.period) {
    for (int start = 0; start < period_; start += plan.srs.period) {
      for (const int offset : plan.srs.PoolOffsets(seat.beam)) slots_.push_back(start + offset);
    }
    // An SRS shortens the PUSCHs of a full slot, so UEs fill those one by one.
    const size_t first = seat.index / (plan.srs.in_full_slots ? plan.srs.pool->ues_per_slot : 1);
    std::ranges::rotate(slots_, slots_.begin() + static_cast<int>(first % slots_.size()));
    busy_.resize(slots_.size());
  }

  // Antenna switching goes first, as it needs its guards.
  bool Place(SrsShare& share) {
    const auto& sets = share.config.srs_resource_set_to_add_mod_list();
    return std::all_of(sets.rbegin(), sets.rend(),
                       [&](const v1::SrsResourceSet& set) { return PlaceSet(set, share); });
  }

 private:
  bool PlaceSet(const v1::SrsResourceSet& set, SrsShare& share) {
    const int end = plan_.frame.symbols() - plan_.srs.demand.guard;
    size_t slot = 0;
    int symbol = end - plan_.srs.symbols;
    // The symbols of the resource before, if that is in the same slot; else none.
    SymbolInterval before;
    for (const uint32_t id : set.srs_resource_id_list()) {
      v1::SrsResource& resource =
          *share.config.mutable_srs_resource_to_add_mod_list(static_cast<int>(id));
      if (resource.has_aperiodic()) return true;
      const int length = LengthOf(resource);
      const std::vector<SrsLane> lanes = LanesOf(resource);
      const std::string kind = KindOf(resource);
      for (;; ++symbol) {
        if (symbol + length > end) {
          if (++slot == slots_.size()) return false;
          symbol = end - plan_.srs.symbols;
          before = {};
        }
        const SymbolInterval symbols = SymbolsBetween(symbol, symbol + length);
        if ((busy_[slot] & symbols.mask()) != 0 && symbols != before) continue;
        if (Take({{period_, slots_[slot], symbols.mask()}, kind}, lanes, resource, share)) break;
      }
      const bool switches = set.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING;
      busy_[slot] |=
          SymbolsBetween(switches && before.length > 0 ? before.start : symbol, symbol + length)
              .mask();
      before = SymbolsBetween(symbol, symbol + length);
      if (set.usage() == v1::SRS_USAGE_NON_CODEBOOK) continue;
      symbol += length + (switches ? phy::kSrsGuardSymbols[plan_.frame.numerology] : 0);
    }
    return true;
  }

  // The first free lane, if there is one.
  bool Take(SrsClaim claim, const std::vector<SrsLane>& lanes, v1::SrsResource& resource,
            SrsShare& share) const {
    SrsCodes barred;
    const auto avoid = [&](const SrsClaim& other) {
      if (!Meet(claim.time, other.time)) return;
      if (other.time == claim.time && other.kind == claim.kind) {
        barred.shifts |= other.codes.shifts;
      } else {
        barred.combs |= other.codes.combs;
      }
    };
    std::ranges::for_each(share.claims, avoid);
    const auto held = pool_.claims_.find(claim.time.offset % plan_.srs.period);
    if (held != pool_.claims_.end()) {
      for (const auto& [owner, other] : held->second) {
        if (owner != rnti_) avoid(other);
      }
    }
    const auto lane = std::ranges::find_if(lanes, [&barred](const SrsLane& own) {
      return (own.codes.combs & barred.combs) == 0 && (own.codes.shifts & barred.shifts).none();
    });
    if (lane == lanes.end()) return false;
    SetSrsPlace(*lane, std::countr_zero(claim.time.symbols), plan_.frame, resource);
    v1::PeriodicityAndOffset& timing = resource.has_periodic()
                                           ? *resource.mutable_periodic()
                                           : *resource.mutable_semi_persistent();
    timing.set_periodicity(period_);
    timing.set_offset(claim.time.offset);
    claim.codes = lane->codes;
    share.claims.push_back(std::move(claim));
    return true;
  }

  const SrsPool& pool_;
  uint32_t rnti_;
  const CellPlan& plan_;
  int period_;
  // In the order in which they are tried.
  std::vector<int> slots_;
  // By those: the symbols in which the UE sounds or switches.
  std::vector<SymbolMask> busy_;
};

std::optional<SrsShare> SrsPool::Find(uint32_t rnti, v1::SrsConfig shapes, const CellPlan& plan,
                                      Seat seat) const {
  const std::string request = absl::StrCat(seat.beam, " ", shapes.SerializeAsString());
  if (const auto holding = holdings_.find(rnti); holding != holdings_.end()) {
    const std::vector<SrsShare>& shares = holding->second;
    const auto same = std::ranges::find(shares, request, &SrsShare::request);
    if (same != shares.end()) return *same;
  }
  PlaceAperiodicSets(plan, seat, shapes);
  for (int turns = 1; turns <= kMostSrsTurns; turns *= 2) {
    if (std::ranges::count(kSrsPeriods, turns * plan.srs.period) == 0) break;
    SrsShare share{request, shapes};
    if (Search(*this, rnti, plan, seat, turns).Place(share)) return share;
  }
  return std::nullopt;
}

void SrsPool::Hold(uint32_t rnti, std::vector<SrsShare> shares, const SrsPlan& plan) {
  std::vector<SrsShare>& held = holdings_[rnti];
  for (SrsShare& share : shares) {
    if (std::ranges::count(held, share.request, &SrsShare::request) > 0) continue;
    for (const SrsClaim& claim : share.claims) {
      claims_[claim.time.offset % plan.period].emplace(rnti, claim);
    }
    held.push_back(std::move(share));
  }
}

void SrsPool::Release(uint32_t rnti, const SrsPlan& plan) {
  for (const SrsShare& share : holdings_[rnti]) {
    for (const SrsClaim& claim : share.claims) claims_[claim.time.offset % plan.period].erase(rnti);
  }
  holdings_.erase(rnti);
}

}  // namespace nrsched::config
