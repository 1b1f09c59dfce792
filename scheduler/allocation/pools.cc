#include "scheduler/allocation/pools.h"

#include <algorithm>
#include <bit>

#include "phy_procs/dmrs/port_choice.h"
#include "scheduler/allocation/loads.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/offer.h"
#include "scheduler/allocation/ranked_offers.h"
#include "scheduler/allocation/reservation.h"

namespace nrsched::mac {
namespace {

// Own choices. No report shows how the TRPs disturb each other, so each is taken to lose this much
// and the outer loop finds the rest. The two must promise so much more than the better one alone.
constexpr float kOverlapLossDb = 3;
constexpr float kOverlapMerit = 1.2F;
// A CDM group of single symbols has two ports.
constexpr int kLayersOfPool = 2;
constexpr int kLayersOfPanel = 2;

// Without the outer loop, which itself depends on the choice.
float ReportedBitsPerRe(const UeLink& link, float loss_db) {
  return BitsPerRe({.precoding = link.state.best,
                    .sinr_db = link.state.best.sinr_db - loss_db,
                    .table = link.tables->routes.front().table});
}

// That of the route with the same symbols and DM-RS, or null.
const Timing* TimingLike(Target target, const Route& route, const Timing& timing) {
  const Reach& reach = target.ReachOf(route);
  if (reach.lead != target.lead) return nullptr;
  const auto like = std::ranges::find(reach.timings, timing.row, &Timing::row);
  return like != reach.timings.end() && like->overhead() == timing.overhead() ? &*like : nullptr;
}

void AddOverlap(Target target, Grant& first, GrantList& grants) {
  Ue& second = *OtherPool(*first.ue);
  const UeLink& link = second.links.downlink;
  const Route& route = link.routes.front();
  const Timing* timing = TimingLike(target, route, *first.timing);
  if (timing == nullptr || !second.ranked || link.harq.exhausted() ||
      link.last_occasion >= target.slot.time || !HasDciLeft(target, link)) {
    return;
  }
  Offer offer = {.ue = &second, .payload_bytes = kMaxPayloadBytes};
  if (!OfferOnRoute(target, route, offer)) return;
  const std::optional<phy::AntennaPortsRow> ports = phy::RowInCdmGroup(
      phy::DmrsLink::kDownlink, {route.layering.shape, offer.link.precoding.layers},
      timing->overhead(), 1);
  if (!ports) return;
  offer.link.sinr_db -= kOverlapLossDb;
  offer.mcs = ShiftedMcs(offer.link.table, offer.link.sinr_db, first.mcs_offset);
  if (!ShapeNewDataOn(target, offer, {timing, first.placement, {}, *ports}, grants.next()) ||
      grants.AddNext(target) != Refusal::kNone) {
    return;
  }
  first.link.sinr_db -= kOverlapLossDb;
  first.link_mcs = ShiftedMcs(first.link.table, first.link.sinr_db, first.mcs_offset);
}

}  // namespace

bool PoolsOverlap(const Ue& head) {
  const PoolTables& pools = head.connection.applied->ties.pools;
  const UeLink& a = head.links.downlink;
  const UeLink& b = OtherPool(head)->links.downlink;
  if (!pools.overlaps || !a.state.measured || !b.state.measured ||
      std::max(a.state.best.layers, b.state.best.layers) > kLayersOfPool ||
      a.state.best.layers + b.state.best.layers > pools.max_layers) {
    return false;
  }
  return ReportedBitsPerRe(a, kOverlapLossDb) + ReportedBitsPerRe(b, kOverlapLossDb) >
         kOverlapMerit * std::max(ReportedBitsPerRe(a, 0), ReportedBitsPerRe(b, 0));
}

[[gnu::noinline]] void AddOverlaps(Target target, GrantList& grants, int first) {
  for (Grant& grant : grants.From(first)) {
    Ue& ue = *grant.ue;
    if (grants.full()) return;
    if (ue.is_leg() || OtherPool(ue) == nullptr || grant.route->fallback ||
        grant.placement.interleaved || !PoolsOverlap(ue)) {
      continue;
    }
    // A UE that could fill all its resource blocks may have more than they hold.
    const uint64_t bytes = BacklogOf(ue.dl_buffers.queues()).payload_bytes;
    ue.leg.loads.downlink.sated =
        8 * bytes <= grant.TbsBitsOf(grant.timing->first(), grant.link_mcs);
    if (!ue.leg.loads.downlink.sated) AddOverlap(target, grant, grants);
  }
}

bool FitsBesidePool(Target target, const Grant& grant, const Ue& other) {
  const Load own = LoadOf(target, grant);
  const Load& beside = other.leg.loads[target.direction];
  const PoolTables& pools = other.leg.head->connection.applied->ties.pools;
  // TS 38.306 4.2.7.8: maxNumberLayerOverlapping.
  if (!target.downlink() && std::max(own.layers, beside.layers) > kLayersOfPanel)
    return Follows(own, beside);
  // Until the end of the pass, the buffers do not show the other's grant.
  return Follows(own, beside) ||
         (!beside.sated && MayShareSlot(own, beside, pools.out_of_order[target.direction]));
}

SymbolMask SrsSymbolsOfOtherPool(const Ue& ue, const SlotState& slot) {
  const Ue* other = OtherPool(ue);
  const UplinkPlan* plan = other != nullptr ? slot.plans.Find(other->index) : nullptr;
  return plan != nullptr ? plan->srs_symbols : 0;
}

bool EndsBeforeSrs(Target target, const Ue& other, const Timing& timing) {
  const UplinkPlan* plan = target.slot.plans.Find(other.index);
  return plan == nullptr || timing.first().symbols.end() <= std::countr_zero(plan->srs_symbols);
}

}  // namespace nrsched::mac
