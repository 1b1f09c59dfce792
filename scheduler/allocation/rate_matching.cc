#include "scheduler/allocation/rate_matching.h"

#include <algorithm>
#include <bit>

namespace nrsched::mac {
namespace {

// What the UE leaves out whatever its DCI says.
ReservedMask AlwaysKnown(const SlotState& slot, const Ue& ue) {
  const RateMatchTables& tables = ue.tables->rate_matching;
  const bool activated = slot.time >= ue.connection.semi_persistent_from;
  return tables.always | (activated ? tables.semi_persistent : 0);
}

struct Trigger {
  uint8_t field = 0;
  ReservedMask resources = 0;
};

// The aperiodic set that covers the most of what the UE does not know otherwise. Own choice: only a
// set whose resources all occur, so that the PHY need know no others than the slot's.
Trigger BestTrigger(const SlotState& slot, const Ue& ue) {
  const ReservedMask unknown = ~AlwaysKnown(slot, ue);
  Trigger best;
  for (const RateMatchTables::AperiodicSet& set : ue.tables->rate_matching.aperiodic_sets) {
    ReservedMask covered = 0;
    const bool occurs = std::ranges::all_of(set.resources, [&](ReservedMask resource) {
      covered |= resource & slot.reserved;
      return (resource & slot.reserved) != 0;
    });
    if (occurs && std::popcount(covered & unknown) > std::popcount(best.resources)) {
      best = {set.trigger, covered & unknown};
    }
  }
  return best;
}

int ResMet(const ReservedRes& reserved, const Grant& grant, const Occasion& occasion) {
  const phy::RePattern& pattern = reserved.pattern;
  if ((pattern.symbols & occasion.mask) == 0) return 0;
  return phy::ResPerPrb(pattern, occasion.mask) * (pattern.prbs & grant.placement.prbs).size();
}

int HoleRes(const Grant& grant, const Occasion& occasion) {
  const CoresetHole* hole = grant.timing->hole;
  if (hole == nullptr) return 0;
  return kSubcarriersPerPrb * std::popcount<SymbolMask>(hole->symbols & occasion.mask) *
         (hole->prbs & grant.placement.prbs).size();
}

}  // namespace

[[gnu::noinline]] PrbSet ClosedByReservedRes(Target target, const Ue& ue, const Timing& timing,
                                             const Occasion& occasion) {
  const SlotState& slot = target.SlotOf(occasion);
  ReservedMask known = AlwaysKnown(slot, ue);
  if (timing.dynamic_rate_matching && (slot.reserved & ~known) != 0) {
    for (const RateMatchTables::Group& group : ue.tables->rate_matching.groups) {
      known |= group.patterns;
    }
    known |= BestTrigger(slot, ue).resources;
  }
  PrbSet closed;
  for (ReservedMask rest = slot.reserved; rest != 0; rest &= rest - 1) {
    const int index = std::countr_zero(rest);
    const phy::RePattern& pattern = target.cell.tables.reserved[index].pattern;
    const SymbolMask forbidden = (known >> index & 1) != 0 ? occasion.dmrs_symbols : occasion.mask;
    if ((pattern.symbols & forbidden) != 0) closed |= pattern.prbs;
  }
  return closed;
}

int RateMatchedRes(Target target, const Grant& grant, const Occasion& occasion) {
  const SlotState& slot = target.SlotOf(occasion);
  int res = HoleRes(grant, occasion);
  for (ReservedMask rest = slot.reserved; rest != 0; rest &= rest - 1) {
    res += ResMet(target.cell.tables.reserved[std::countr_zero(rest)], grant, occasion);
  }
  return res;
}

[[gnu::noinline]] void SignalRateMatching(Target target, const Grant& grant,
                                          const Occasion& occasion, DciFields& fields,
                                          PdschPdu& pdu) {
  const SlotState& slot = target.SlotOf(occasion);
  ReservedMask met = 0;
  // The slot lists its CSI-RS in the order of the tables, where they come first.
  int place = 0;
  for (ReservedMask rest = slot.reserved; rest != 0; rest &= rest - 1, ++place) {
    const ReservedRes& reserved = target.cell.tables.reserved[std::countr_zero(rest)];
    if (ResMet(reserved, grant, occasion) == 0) continue;
    met |= rest & -rest;
    if (reserved.kind == ReservedRes::Kind::kCsiRs) {
      pdu.rate_matched_csi_rs |= 1U << place;
    } else if (reserved.kind == ReservedRes::Kind::kPattern) {
      pdu.rate_matched_patterns |= 1 << reserved.pattern_id;
    } else {
      pdu.rate_matched_lte_crs = true;
    }
  }
  if (HoleRes(grant, occasion) > 0) {
    pdu.rate_matched_coresets = 1 << grant.timing->hole->coreset_id;
    fields.rate_matching_indicator = grant.timing->hole->indicator;
  }

  const Ue& ue = *grant.ue;
  const ReservedMask needed = met & ~AlwaysKnown(slot, ue);
  if (needed == 0) return;
  for (const RateMatchTables::Group& group : ue.tables->rate_matching.groups) {
    if ((group.patterns & needed) != 0) fields.rate_matching_indicator |= group.indicator;
  }
  const Trigger trigger = BestTrigger(slot, ue);
  if ((trigger.resources & needed) != 0) fields.zp_csi_rs_trigger = trigger.field;
}

}  // namespace nrsched::mac
