#include "scheduler/allocation/new_data.h"

#include <algorithm>
#include <array>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/subbands.h"

namespace nrsched::mac {
namespace {

// Own choices. A share is raised until its transport block holds this much, and a grant that cannot
// hold the smaller amount is not worth its DCI.
constexpr uint32_t kDecentPayloadBytes = 24;
constexpr uint32_t kLeastPayloadBytes = 12;
// From this many REs on, the lowest MCS of every table is within the code-rate limit.
constexpr int kSafeRes = 192;

bool Carries(const phy::TbsParams& params, int prbs, uint32_t bytes) {
  // Quantisation takes less than half of N_info.
  const int64_t info_x2048 = int64_t{params.mcs.rate_x2048} * params.mcs.qm * params.layers *
                             std::min<int>(params.re_per_prb, phy::kMaxTbsRePerPrb) * prbs;
  return info_x2048 >= int64_t{2048} * (16 * bytes + 64) ||
         phy::TransportBlockSize(params, prbs) >= 8 * bytes;
}

// What the UCI takes is nearly independent of the allocation (TS 38.212 6.3.2.4.1).
int PrbsForUci(const Offer& offer, const Timing& timing, const PuschUci& uci) {
  const phy::UciBits& bits = uci.most;
  const phy::UciOnPuschConfig& config = offer.ue->shared->uci_on_pusch;
  const uint32_t weighted_bits = (bits.harq_ack * config.harq_ack_beta[bits.harq_ack <= 2 ? 0 : 1] +
                                  bits.csi_part1 * config.csi_part1_beta[0]) /
                                 1000;
  const float bits_per_prb = offer.TbsParamsFor(timing).mcs.spectral_efficiency() *
                             static_cast<float>(offer.link.precoding.layers * timing.data_res);
  const float prbs = static_cast<float>(weighted_bits) / bits_per_prb;
  if (timing.blocks > 1 || timing.span == 0) return 1 + static_cast<int>(prbs);
  // Repetitions share the loss, and a wider grant would thin out the power of them all.
  return static_cast<int>(std::min(prbs, static_cast<float>(offer.needed_prbs)) * uci.occasions /
                          static_cast<float>(timing.occasions.size()));
}

// Null unless the UE's subbands differ, and the grant's SINR does not count that already.
const SpatialLink* SubbandsOf(Target target, const Grant& grant) {
  const SpatialLink* link = grant.ue->links[target.direction].spatial;
  return link != nullptr && link->selective && !grant.paired ? link : nullptr;
}

void PlaceGrant(Target target, const PrbSet& free, PrbWish wish, Grant& grant) {
  const SpatialLink* link = SubbandsOf(target, grant);
  if (link == nullptr) return Place(grant.route->frequency, free, wish, grant.placement);
  grant.placement = PlaceOnBestSubbands(grant.route->frequency, free, wish, *link,
                                        target.cell.tables.subbands[target.direction]);
}

phy::FitRequest FitRequestOf(const Grant& grant, int mcs, int data_res) {
  return {.table = grant.link.table,
          .mcs = mcs,
          .layers = grant.tbs_layers(),
          .n_prb = grant.placement.count,
          .re_per_prb = grant.timing->tbs_res,
          .available_re = static_cast<uint32_t>(data_res)};
}

int DataResAt(Target target, const Grant& grant, int mcs_index) {
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, mcs_index);
  const uint32_t tbs_bits = phy::TransportBlockSize(
      {mcs, grant.tbs_layers(), grant.timing->tbs_res}, grant.placement.count);
  return DataRes(target, grant, tbs_bits, mcs.rate_x2048);
}

// The MCS to fit, and its REs. The size counts REs that CSI-RS or UCI take, so where they do, the
// code rate is higher than the MCS says and needs more SINR.
[[gnu::noinline]] void Correct(Target target, Grant& grant) {
  const LinkChoice& link = grant.link;
  float sinr_db = link.sinr_db + grant.timing->gain_db;
  const int all = grant.timing->data_res * grant.placement.count;
  if (link.headroom_db < kAmpleHeadroomDb / 2) {
    // The UE's power goes to as many resource blocks as it has got.
    sinr_db = CombinedDb(link, *grant.timing, grant.placement.count);
    const int mcs = ShiftedMcs(link.table, sinr_db, grant.mcs_offset);
    if (mcs < grant.mcs || grant.placement.count < grant.needed_prbs) grant.mcs = mcs;
  }
  if (const SpatialLink* subbands = SubbandsOf(target, grant);
      subbands != nullptr && grant.timing->hop.offset == 0) {
    sinr_db += SubbandGainDb(grant.placement.prbs, *subbands,
                             target.cell.tables.subbands[target.direction]);
    grant.mcs = ShiftedMcs(link.table, sinr_db, grant.mcs_offset);
  }
  if (!LosesRes(target, grant)) return;
  const int left = DataResAt(target, grant, grant.mcs);
  const float excess = static_cast<float>(all - left) / static_cast<float>(std::max(left, 1));
  // Capacity asks 4.3 dB for each unit of relative rate at low SINR, and 3 dB a bit at high SINR.
  const float bits = phy::LookUpMcs(link.table, grant.mcs).spectral_efficiency();
  const float penalty_db = excess * std::max(4.3F, 3 * bits);
  grant.mcs =
      std::min<int>(grant.mcs, ShiftedMcs(link.table, sinr_db - penalty_db, grant.mcs_offset));
  grant.data_res = DataResAt(target, grant, grant.mcs);
}

void Aim(Target target, Grant& grant) {
  grant.mcs = grant.link_mcs;
  grant.data_res = grant.timing->data_res * grant.placement.count;
  if (LosesRes(target, grant) || grant.link.headroom_db < kAmpleHeadroomDb / 2 ||
      grant.ue->links[target.direction].spatial != nullptr) {
    Correct(target, grant);
  }
}

// Whether every block is within the UE's data rate, and each but the first within the code rate.
[[gnu::noinline]] bool BlocksFit(Target target, const Grant& grant, int mcs_index) {
  const Timing& timing = *grant.timing;
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, mcs_index);
  const uint32_t most = MaxTbsBits(*grant.ue->links[target.direction].tables, timing);
  if (timing.blocks == 1) {
    return phy::TransportBlockSize({mcs, grant.tbs_layers(), timing.tbs_res},
                                   grant.placement.count) <= most;
  }
  return std::ranges::all_of(timing.occasions, [&](const Occasion& occasion) {
    const uint32_t bits = grant.TbsBitsOf(occasion, mcs_index);
    const int res = occasion.data_res * grant.placement.count -
                    LostRes(target, grant, occasion, bits, mcs.rate_x2048);
    return bits <= most && res > 0 &&
           phy::WithinCodeRateLimit(bits, phy::SelectBaseGraph(bits, mcs.rate_x2048),
                                    res * mcs.qm * grant.link.precoding.layers);
  });
}

// Whether SettleMcs will find an MCS, and data has at least a third of the REs.
bool IsViable(Target target, Grant& grant) {
  const int all = grant.timing->data_res * grant.placement.count;
  if (!grant.timing->simple && !BlocksFit(target, grant, 0)) return false;
  if (all >= kSafeRes && !LosesRes(target, grant)) return true;
  Aim(target, grant);
  return 3 * static_cast<int>(grant.data_res) >= all &&
         phy::FitMcs(FitRequestOf(grant, grant.mcs, grant.data_res)).tbs_bits != 0;
}

// Returns the resource blocks that it wished for.
int ShapeTiming(Target target, const Offer& offer, const Timing& timing, const PrbSet& free,
                Allowance allowance, Grant& grant) {
  const phy::TbsParams params = offer.TbsParamsFor(timing);
  int needed = &timing == offer.timings.data()
                   ? offer.needed_prbs
                   : phy::PrbsForPayload(params, offer.block_bytes, offer.useful_prbs);
  // A share is a part of the band; a UE that needs less than that gets all it needs.
  int wanted = allowance.share >= offer.needed_prbs ? needed : std::min(allowance.share, needed);
  const bool narrow = (offer.width_chosen && wanted == needed) ||
                      (!target.downlink() && IsWeak(offer.ue->links.uplink.state, *offer.route));
  const uint32_t decent_bytes =
      std::min(offer.block_bytes, narrow ? kLeastPayloadBytes : kDecentPayloadBytes);
  if ((wanted < needed || needed == offer.useful_prbs) && !Carries(params, wanted, decent_bytes)) {
    wanted = phy::PrbsForPayload(params, decent_bytes, offer.max_prbs);
    needed = std::max(needed, wanted);
  }
  if (grant.uci.any()) {
    const int uci_prbs = PrbsForUci(offer, timing, grant.uci);
    needed = std::max(needed + uci_prbs, 2 * uci_prbs);
    wanted = std::max(wanted == needed - uci_prbs ? needed : wanted, 2 * uci_prbs);
  }
  int limit = offer.max_prbs;
  if (timing.tboms_slots > 1) limit = std::max(1, phy::MaxTbomsPrbs(params, limit));
  grant.max_prbs = limit;
  if (allowance.held_prbs > 0) limit = std::min(limit, CountPrbs(free) - allowance.held_prbs);

  grant.timing = &timing;
  grant.needed_prbs = needed;
  if (const UeSetup* setup = offer.ue->setup;
      setup != nullptr && setup->needs[target.direction].one_chance) {
    // It grows into what others leave, as far as the UE has the power.
    const phy::TbsParams safest = {phy::LookUpMcs(offer.link.table, 0), params.layers,
                                   timing.tbs_res};
    grant.needed_prbs =
        std::max(needed, phy::PrbsForPayload(safest, offer.block_bytes, offer.useful_prbs));
  }
  PlaceGrant(target, free, {wanted, needed, limit}, grant);
  const int count = grant.placement.count;
  const bool worthwhile =
      offer.whole ? Carries(params, count, offer.payload_bytes)
                  : count >= wanted ||
                        Carries(params, count, std::min(offer.block_bytes, kLeastPayloadBytes));
  if (count > 0 && (!worthwhile || !IsViable(target, grant))) grant.placement.count = 0;
  return std::min(wanted, limit);
}

void BeginGrant(Target target, const Offer& offer, Grant& grant) {
  grant.ue = offer.ue;
  grant.route = offer.route;
  grant.link = offer.link;
  grant.new_data = true;
  grant.paired = false;
  grant.standing = grant.omitted_cbgs = 0;
  grant.link_mcs = offer.mcs;
  grant.mcs_offset = offer.mcs_offset;
  const UeSetup* setup = offer.ue->setup;
  const bool has_budget = setup != nullptr && setup->needs[target.direction].budget_slots > 0;
  grant.enough_bytes = has_budget ? offer.block_bytes : UINT32_MAX / 8;
}

// Returns false if the UE's other transmissions rule the timing out.
bool ChooseUci(Target target, const Offer& offer, const Timing& timing, Grant& grant) {
  if (target.downlink() && !offer.ue->tied) {
    grant.uci = {};
    return true;
  }
  const std::optional<PuschUci> uci = UciOf(target, *offer.ue, *offer.route, timing);
  if (uci) grant.uci = *uci;
  return uci.has_value();
}

// For an offer whose first timing has fallen short with so many REs, or has been ruled out.
[[gnu::noinline]] Refusal ShapeOnBestTiming(Target target, const Offer& offer,
                                            const PrbSet& first_free, Allowance allowance,
                                            std::optional<int> first_res, Grant& grant) {
  const auto shape = [&](const Timing& timing) {
    const bool first = &timing == offer.timings.data();
    return ShapeTiming(target, offer, timing,
                       first ? first_free : FreePrbs(target, *offer.ue, timing), allowance, grant);
  };
  Refusal refusal = first_res ? Refusal::kPrbs : Refusal::kUci;
  int best_res = first_res.value_or(0);
  const Timing* best = best_res > 0 ? offer.timings.data() : nullptr;
  PuschUci best_uci = grant.uci;
  for (const Timing& timing : offer.timings.subspan(1)) {
    if (!ChooseUci(target, offer, timing, grant)) continue;
    refusal = Refusal::kPrbs;
    const int wished = shape(timing);
    const int res = grant.placement.count * timing.tbs_res;
    if (res <= best_res) continue;
    if (grant.placement.count >= wished) return Refusal::kNone;
    best = &timing;
    best_uci = grant.uci;
    best_res = res;
  }
  if (best == nullptr) return refusal;
  if (grant.timing != best) {
    grant.uci = best_uci;
    shape(*best);
  }
  return Refusal::kNone;
}

}  // namespace

bool ShapeNewDataOn(Target target, const Offer& offer, const Seat& seat, Grant& grant) {
  BeginGrant(target, offer, grant);
  seat.Give(grant);
  grant.needed_prbs = grant.max_prbs = seat.placement.count;
  grant.enough_bytes = offer.payload_bytes;
  return IsViable(target, grant);
}

Refusal ShapeNewData(Target target, const Offer& offer, const PrbSet& first_free,
                     Allowance allowance, Grant& grant) {
  BeginGrant(target, offer, grant);
  const Timing& first = offer.timings.front();
  if (!ChooseUci(target, offer, first, grant))
    return ShapeOnBestTiming(target, offer, first_free, allowance, std::nullopt, grant);
  const int wished = ShapeTiming(target, offer, first, first_free, allowance, grant);
  const int res = grant.placement.count * first.tbs_res;
  if (res > 0 && grant.placement.count >= wished) [[likely]] {
    return Refusal::kNone;
  }
  return ShapeOnBestTiming(target, offer, first_free, allowance, res, grant);
}

void Grow(Target target, int held_prbs, Grant& grant) {
  const PrbSet free = FreePrbs(target, *grant.ue, *grant.timing);
  if (free.empty()) return;
  const Placement before = grant.placement;
  const int limit = std::min<int>(grant.max_prbs, before.count + CountPrbs(free) - held_prbs);
  PlaceGrant(target, free | before.prbs, {grant.needed_prbs, grant.needed_prbs, limit}, grant);
  if (grant.placement.count <= before.count || !IsViable(target, grant)) {
    grant.placement = before;
    return;
  }
  TakePrbs(target, grant);
}

void SettleMcs(Target target, std::span<Grant> grants) {
  std::array<phy::McsTable, kMaxGrantsPerSlot> table;
  std::array<uint8_t, kMaxGrantsPerSlot> aimed;
  std::array<uint8_t, kMaxGrantsPerSlot> layers;
  std::array<uint16_t, kMaxGrantsPerSlot> prbs;
  std::array<uint8_t, kMaxGrantsPerSlot> tbs_res;
  std::array<uint32_t, kMaxGrantsPerSlot> data_res;
  for (size_t i = 0; i < grants.size(); ++i) {
    Grant& grant = grants[i];
    if (grant.new_data) Aim(target, grant);
    table[i] = grant.link.table;
    aimed[i] = grant.new_data ? grant.mcs : 0;
    layers[i] = grant.tbs_layers();
    prbs[i] = grant.placement.count;
    tbs_res[i] = grant.timing->tbs_res;
    data_res[i] = grant.data_res;
  }
  std::array<uint8_t, kMaxGrantsPerSlot> mcs;
  std::array<uint32_t, kMaxGrantsPerSlot> tbs_bits;
  phy::FitMcs({table, aimed, layers, prbs, tbs_res, data_res}, std::span(mcs).first(grants.size()),
              tbs_bits);
  for (size_t i = 0; i < grants.size(); ++i) {
    Grant& grant = grants[i];
    if (!grant.new_data) continue;
    phy::FittedMcs fitted = {mcs[i], tbs_bits[i]};
    uint32_t most = grant.ue->tied
                        ? TiedMaxTbsBits(target, grant)
                        : MaxTbsBits(*grant.ue->links[target.direction].tables, *grant.timing);
    if (grant.two_codewords()) most = most / grant.link.precoding.layers * grant.tbs_layers();
    while (fitted.mcs > 0 && (fitted.tbs_bits > most || (grant.timing->blocks > 1 &&
                                                         !BlocksFit(target, grant, fitted.mcs)))) {
      fitted = phy::FitMcs(FitRequestOf(grant, fitted.mcs - 1, grant.data_res));
    }
    // Where time counts, room that would be padding goes to a safer MCS.
    while (fitted.mcs > 0 && fitted.tbs_bits > 8 * grant.enough_bytes &&
           grant.timing->blocks == 1) {
      const phy::FittedMcs lower = phy::FitMcs(FitRequestOf(grant, fitted.mcs - 1, grant.data_res));
      if (lower.tbs_bits < 8 * grant.enough_bytes) break;
      fitted = lower;
    }
    grant.mcs = fitted.mcs;
    grant.tbs_bits = fitted.tbs_bits;
    if (grant.two_codewords()) SettleSecondCodeword(target, grant);
  }
}

}  // namespace nrsched::mac
