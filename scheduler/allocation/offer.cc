#include "scheduler/allocation/offer.h"

#include <algorithm>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

// Own choices. A blocked UE moves to a less efficient route if it loses little, has little to send,
// or has been blocked often.
constexpr float kTolerableEfficiency = 0.75F;
constexpr uint32_t kSmallPayloadBytes = 128;
constexpr int kPatientAttempts = 8;
// It never moves to one that lacks the repetition or the low MCS that it needs.
constexpr float kTolerableShortfallDb = 1;

float ShortfallDb(const Offer& offer) {
  return std::max(0.0F, offer.link.deficit_db - offer.timings.front().gain_db);
}

const Route* After(const UeLink& link, const Route* route) {
  return route == &link.routes.back() ? link.routes.data() : route + 1;
}

// Format 1_0 is shorter and needs no CSI, so it serves until the first report, and where the other
// format's PDCCH would not get through.
const Route* PreferredRoute(const Target& target, const Ue& ue) {
  const UeLink& link = ue.links[target.direction];
  const std::span<const Route> routes = link.routes;
  const Route* first = routes.data();
  if (!target.downlink() || first->fallback || link.state.best.layers > 1) return first;
  const bool unreported = !link.state.measured && ue.tables->csi_occasions.configured();
  if (!unreported && PdcchSinrDb(ue) >= first->pdcch_reach_db()) return first;
  const auto fallback = std::find_if(routes.begin(), routes.end(), [&](const Route& route) {
    return route.fallback && (unreported || route.pdcch_reach_db() < first->pdcch_reach_db());
  });
  return fallback == routes.end() ? first : &*fallback;
}

void BoundPrbs(const UeLink& link, Offer& offer) {
  offer.max_prbs = std::min(offer.max_prbs, link.max_prbs);
  offer.useful_prbs = std::min(offer.max_prbs, link.state.max_prbs);
}

bool OfferRoute(const Target& target, const Route& route, const Reach& reach, Offer& offer) {
  const LinkState& state = offer.ue->links[target.direction].state;
  const bool has_mcs_c_rnti = offer.ue->shared->has_mcs_c_rnti;
  offer.route = &route;
  // TS 38.214 6.1.2.1: a repeated PUSCH has one layer.
  const int max_layers = reach.timings.front().repetitions > 1 ? 1 : route.max_layers;
  offer.link = ChooseLink(state, route, max_layers, has_mcs_c_rnti);
  offer.timings = TimingsFor(route, reach, offer.link.deficit_db);
  if (offer.timings.empty()) return false;
  offer.mcs = ShiftedMcs(offer.link.table, offer.link.sinr_db + offer.timings.front().gain_db,
                         offer.mcs_offset);
  return true;
}

}  // namespace

bool MakeOffer(const Target& target, Offer& offer) {
  const Ue& ue = *offer.ue;
  const UeLink& link = ue.links[target.direction];
  if (link.harq.exhausted() || !MayGrant(target, ue)) return false;
  BoundPrbs(link, offer);
  const Route* route = PreferredRoute(target, ue);
  for (size_t tried = 0; tried < link.routes.size(); ++tried) {
    if (const Reach& reach = target.ReachOf(*route); reach.lead != Reach::kNever) {
      offer.later = reach.lead < target.lead;
      return reach.lead <= target.lead && OfferRoute(target, *route, reach, offer) &&
             (tried == 0 || ShortfallDb(offer) <= kTolerableShortfallDb);
    }
    route = After(link, route);
  }
  return false;
}

bool OfferOnRoute(const Target& target, const Route& route, Offer& offer) {
  BoundPrbs(offer.ue->links[target.direction], offer);
  return OfferRoute(target, route, target.ReachOf(route), offer);
}

void SizeOffer(Offer& offer) {
  offer.needed_prbs = phy::PrbsForPayload(offer.TbsParamsFor(offer.timings.front()),
                                          offer.payload_bytes, offer.useful_prbs);
}

bool TryNextRoute(const Target& target, const Route* first, Offer& offer) {
  const UeLink& link = offer.ue->links[target.direction];
  if (offer.whole) return false;
  const bool any_will_do = offer.any_route || offer.payload_bytes <= kSmallPayloadBytes ||
                           link.blocked_streak >= kPatientAttempts;
  for (const Route* route = After(link, offer.route); route != first; route = After(link, route)) {
    const Reach& reach = target.ReachOf(*route);
    Offer next = offer;
    if (reach.lead != target.lead || !OfferRoute(target, *route, reach, next)) continue;
    if (ShortfallDb(next) > ShortfallDb(offer) + kTolerableShortfallDb) continue;
    if (!any_will_do && BitsPerRe(next.link) < kTolerableEfficiency * BitsPerRe(offer.link))
      continue;
    offer = next;
    SizeOffer(offer);
    return true;
  }
  return false;
}

}  // namespace nrsched::mac
