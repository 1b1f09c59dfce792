#include "scheduler/grid/pucch_occupancy.h"

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

PucchOccupancy::PucchOccupancy() : groups_(WithCapacity<Group>(kMaxGroups)) {}

void PucchOccupancy::Clear() {
  if (ever_symbols_ == 0) return;
  ever_symbols_ = 0;
  ever_prbs_ = contested_ = {};
  any_contested_ = false;
  groups_.clear();
  symbols_by_prb_.fill(0);
}

size_t PucchOccupancy::Find(uint64_t shape) const {
  size_t i = 0;
  while (i < groups_.size() && groups_[i].shape != shape) ++i;
  return i;
}

void PucchOccupancy::Mark(const phy::PucchResource& resource, bool taken) {
  for (const phy::PucchHop& hop : phy::PucchHops(resource)) {
    const SymbolMask mask = hop.symbols.mask();
    for (int prb = hop.prbs.start; prb < hop.prbs.end(); ++prb) {
      symbols_by_prb_[prb] = taken ? symbols_by_prb_[prb] | mask : symbols_by_prb_[prb] & ~mask;
    }
  }
}

bool PucchOccupancy::Overlaps(const phy::PucchResource& resource) const {
  SymbolMask overlap = 0;
  for (const phy::PucchHop& hop : phy::PucchHops(resource)) {
    const SymbolMask mask = hop.symbols.mask();
    for (int prb = hop.prbs.start; prb < hop.prbs.end(); ++prb) {
      overlap |= symbols_by_prb_[prb] & mask;
    }
  }
  return overlap != 0;
}

bool PucchOccupancy::HasGroup(uint64_t shape) const {
  const size_t group = Find(shape);
  return group < groups_.size() && !groups_[group].empty();
}

bool PucchOccupancy::IsFree(PucchHold hold) const {
  const PucchTables& tables = *hold.resource;
  if ((ever_symbols_ & tables.mask) == 0) return true;
  const size_t group = tables.shape != 0 ? Find(tables.shape) : groups_.size();
  if (group == groups_.size() || groups_[group].empty()) return !Overlaps(tables.resource);
  return (groups_[group].shifts_by_occ[tables.resource.time_domain_occ] & hold.shifts) == 0 &&
         !(any_contested_ && contested_.Intersects(tables.prbs));
}

void PucchOccupancy::Keep(PucchHold hold) {
  const PucchTables& tables = *hold.resource;
  if (Overlaps(tables.resource) && !HasGroup(tables.shape)) {
    contested_ |= tables.prbs;
    any_contested_ = true;
  }
  Take(hold);
}

void PucchOccupancy::Take(PucchHold hold) {
  const PucchTables& tables = *hold.resource;
  const size_t group = tables.shape != 0 ? Find(tables.shape) : kMaxGroups;
  // The first of a group marks the REs of all.
  if (group >= groups_.size() || groups_[group].empty()) {
    ever_symbols_ |= tables.mask;
    ever_prbs_ |= tables.prbs;
    Mark(tables.resource, true);
    if (group == kMaxGroups) return;
    if (group == groups_.size()) groups_.push_back({.shape = tables.shape});
  }
  groups_[group].shifts_by_occ[tables.resource.time_domain_occ] |= hold.shifts;
}

void PucchOccupancy::Release(PucchHold hold) {
  const PucchTables& tables = *hold.resource;
  if (any_contested_ && contested_.Intersects(tables.prbs)) return;
  if (tables.shape != 0) {
    const size_t group = Find(tables.shape);
    if (group == groups_.size()) return;
    groups_[group].shifts_by_occ[tables.resource.time_domain_occ] &= ~hold.shifts;
    if (!groups_[group].empty()) return;
  }
  Mark(tables.resource, false);
}

}  // namespace nrsched::mac
