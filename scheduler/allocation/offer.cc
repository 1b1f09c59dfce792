#include "scheduler/allocation/offer.h"

#include <algorithm>
#include <array>
#include <optional>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/processes.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/scheme_choice.h"

namespace nrsched::mac {
namespace {

// Own choices. A blocked UE moves to a less efficient route if it loses little, has little to send,
// or has been blocked often.
constexpr float kTolerableEfficiency = 0.75F;
constexpr uint32_t kSmallPayloadBytes = 128;
constexpr int kPatientAttempts = 8;
// It never moves to one that lacks the repetition or the low MCS that it needs.
constexpr float kTolerableShortfallDb = 1;

// The schemes that are tried in a slot, if the best have no room.
constexpr int kSchemeAttempts = 8;
// After so long, beyond a TDD period, a slow scheme is better than none.
constexpr int kSchemePatienceSlots = 8;

float MissingDb(const Offer& offer) {
  return std::max(0.0F, offer.link.deficit_db - offer.timings.front().gain_db);
}

const Route* After(const UeLink& link, const Route* route) {
  return route == &link.routes.back() ? link.routes.data() : route + 1;
}

// Format 1_0 is shorter and needs no CSI, so it serves until the first report, and where the other
// format's PDCCH would not get through.
const Route* PreferredRoute(Target target, const Ue& ue) {
  const UeLink& link = ue.links[target.direction];
  const std::span<const Route> routes = link.routes;
  const Route* first = routes.data();
  if (!target.downlink() || first->fallback || link.state.best.layers > 1) return first;
  const bool unreported = !link.state.measured && ue.tables->csi.reports_channel;
  if (!unreported && std::ranges::any_of(routes, [&](const Route& route) {
        return !route.fallback && PdcchSinrDb(ue) >= route.pdcch_reach_db();
      })) {
    return first;
  }
  const auto fallback = std::find_if(routes.begin(), routes.end(), [&](const Route& route) {
    return route.fallback && (unreported || route.pdcch_reach_db() < first->pdcch_reach_db());
  });
  return fallback == routes.end() ? first : &*fallback;
}

void BoundPrbs(const UeLink& link, Offer& offer) {
  offer.max_prbs = std::min(offer.max_prbs, link.max_prbs);
  offer.useful_prbs = std::min(offer.max_prbs, link.state.max_prbs);
}

float MarginDb(Target target, const Ue& ue, const Route& route) {
  const UeLink& link = ue.links[target.direction];
  if (link.tables->blind_processes == 0) return 0;
  const int process = FreeProcess(target, ue, route, 1);
  return process == kNoFreeProcess || HasFeedback(link, process) ? 0 : kBlindMarginDb;
}

// Whether the offer falls short for want of the repetition that its route has in other slots.
bool OtherSlotsRepeatMore(Target target, const Offer& offer) {
  if (MissingDb(offer) == 0) return false;
  const std::vector<Timing>& timings = target.ReachOf(*offer.route).timings;
  return std::ranges::max_element(timings, {}, &Timing::gain_db)->gain_db + kTolerableShortfallDb <
         std::min(offer.link.deficit_db, offer.route->best_gain_db);
}

// The best scheme that has room.
[[gnu::noinline]] bool OfferScheme(Target target, std::span<const Route* const> routes,
                                   Offer& offer) {
  const Ue& ue = *offer.ue;
  SchemeChoice choice(target, offer, routes, MarginDb(target, ue, *routes.front()));
  // Every other stretch of slots, as a UE that was idle has not waited for as long as it seems.
  const Time waited = target.slot.time - ue.links[target.direction].last_occasion;
  const bool settles = waited / (kSchemePatienceSlots + target.cell.tables.period()) % 2 != 0;
  for (int attempt = 0; attempt < kSchemeAttempts && choice.Next(settles, offer); ++attempt) {
    const Timing& timing = offer.timings.front();
    if (OtherSlotsRepeatMore(target, offer)) break;
    if (!FreePrbs(target, ue, timing).empty()) {
      if (UciOf(target, ue, *offer.route, timing)) return true;
      PauseOtherIfStarved(target, *offer.ue);
    }
    choice.DropLonger(timing);
  }
  return false;
}

bool OfferRoute(Target target, const Route& route, const Reach& reach, Offer& offer) {
  const UeLink& link = offer.ue->links[target.direction];
  if (link.tables->has_schemes) return OfferScheme(target, std::array{&route}, offer);
  offer.route = &route;
  ChooseLink(link.state, route, route.max_layers, offer.ue->shared->has_mcs_c_rnti, offer.link);
  offer.link.sinr_db -= MarginDb(target, *offer.ue, route);
  offer.timings = reach.timings;
  offer.block_bytes = offer.payload_bytes;
  offer.width_chosen = false;
  if (offer.link.precoding.layers > phy::kMaxCodewordLayers) OfferTwoCodewords(target, offer);
  offer.mcs = ShiftedMcs(offer.link.table, offer.link.sinr_db, offer.mcs_offset);
  return true;
}

// Of each kind but the fallback one, the first route that reaches the target. Empty if there is
// none.
[[gnu::noinline]] std::optional<bool> OfferAnyKind(Target target, Offer& offer) {
  std::array<const Route*, SchemeChoice::kMaxRoutes> routes{};
  size_t count = 0;
  unsigned kinds = 0;
  for (const Route& route : offer.ue->links[target.direction].routes) {
    const int lead = target.ReachOf(route).lead;
    if (route.fallback || lead == Reach::kNever || (kinds >> route.kind & 1) != 0) continue;
    kinds |= 1U << route.kind;
    if (lead <= target.lead) routes[count++] = &route;
  }
  if (kinds == 0) return std::nullopt;
  if (count == 0 || !OfferScheme(target, std::span(routes).first(count), offer)) return false;
  offer.later = target.ReachOf(*offer.route).lead < target.lead;
  return true;
}

}  // namespace

bool IsTooShort(Target target, const Ue& ue, const Route& route) {
  const UeLink& link = ue.links.uplink;
  if (target.downlink() || link.blocked_streak > 0 || !IsWeak(link.state, route)) return false;
  return std::ranges::none_of(target.ReachOf(route).timings, [&](const Timing& timing) {
    return 2 * timing.length > route.longest_occasion;
  });
}

bool MakeOffer(Target target, Offer& offer) {
  const Ue& ue = *offer.ue;
  const UeLink& link = ue.links[target.direction];
  if (link.harq.exhausted() || !MayGrant(target, ue)) return false;
  BoundPrbs(link, offer);
  const Route* route = PreferredRoute(target, ue);
  if (link.tables->has_schemes && !route->fallback) {
    if (const std::optional<bool> offered = OfferAnyKind(target, offer))
      return *offered && !IsTooShort(target, ue, *offer.route);
  }
  for (size_t tried = 0; tried < link.routes.size(); ++tried) {
    if (const Reach& reach = target.ReachOf(*route); reach.lead != Reach::kNever) {
      offer.later = reach.lead < target.lead;
      return reach.lead <= target.lead && !IsTooShort(target, ue, *route) &&
             OfferRoute(target, *route, reach, offer) &&
             (tried == 0 || MissingDb(offer) <= kTolerableShortfallDb);
    }
    route = After(link, route);
  }
  return false;
}

bool OfferOnRoute(Target target, const Route& route, Offer& offer) {
  BoundPrbs(offer.ue->links[target.direction], offer);
  return OfferRoute(target, route, target.ReachOf(route), offer);
}

void SizeOffer(Offer& offer) {
  offer.needed_prbs = phy::PrbsForPayload(offer.TbsParamsFor(offer.timings.front()),
                                          offer.block_bytes, offer.useful_prbs);
}

[[gnu::noinline]] bool TryNextRoute(Target target, const Route* first, Offer& offer) {
  const UeLink& link = offer.ue->links[target.direction];
  if (offer.whole) return false;
  const bool any_will_do = offer.any_route || offer.payload_bytes <= kSmallPayloadBytes ||
                           link.blocked_streak >= kPatientAttempts;
  for (const Route* route = After(link, offer.route); route != first; route = After(link, route)) {
    const Reach& reach = target.ReachOf(*route);
    Offer next = offer;
    // Its other waveforms and hops have the same DCI.
    const bool same_dci =
        route->space == first->space && route->pdcch.format == first->pdcch.format;
    if (same_dci || reach.lead != target.lead || !OfferRoute(target, *route, reach, next)) continue;
    if (MissingDb(next) > MissingDb(offer) + kTolerableShortfallDb) continue;
    if (!any_will_do && BitsPerRe(next.link) < kTolerableEfficiency * BitsPerRe(offer.link))
      continue;
    offer = next;
    SizeOffer(offer);
    return true;
  }
  return false;
}

}  // namespace nrsched::mac
