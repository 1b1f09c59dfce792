#include "scheduler/allocation/scheme_choice.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "phy_procs/allocation/transform_precoding.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/processes.h"
#include "scheduler/allocation/reservation.h"

namespace nrsched::mac {
namespace {

constexpr float kExcluded = std::numeric_limits<float>::infinity();
// The rest of a delay budget is for the wait and for retransmissions.
constexpr float kBudgetShare = 1.0F / 6;
// Of the outer loop's margin, when time is short.
constexpr float kSpentShare = 0.8F;
// Options whose times differ by less count as equally fast.
constexpr float kTimeTolerance = 1.03F;
// A slot with no room for the best is left out rather than used for one so much slower.
constexpr float kTolerableSlowdown = 1.5F;
// What hopping gains. An allocation of more than this part of the BWP has the diversity anyway.
constexpr float kHoppingGainDb = 1;
constexpr int kHoppingBwpPart = 4;
// A CCE is six resource blocks of one symbol, and scarcer than those of data.
constexpr float kResourcesPerCce = 2 * 6;
// What retransmissions can be counted on to make up for.
constexpr float kHarqGainDb = 4;
// What each block spends on headers.
constexpr float kBlockOverheadBytes = 6;

// How much longer a transmission takes to get through if its SINR is so much too low.
float SlowdownOf(float missing_db) {
  // A little more than the power that is missing.
  float factor = 1 + missing_db / 48;
  for (int squarings = 0; squarings < 4; ++squarings) factor *= factor;
  const float beyond_db = std::max(0.0F, missing_db - kHarqGainDb);
  return missing_db > 0 ? 1.5F * factor * (1 + beyond_db * beyond_db) : 1;
}

int GrainOf(const FrequencyRule& rule) {
  return rule.group_riv || !rule.type1 ? rule.groups.Group(rule.groups.count() / 2).length : 1;
}

// The nearest width that the route can have, at most or at least.
int WidthAtMost(const FrequencyRule& rule, int prbs) {
  prbs = std::max(GrainOf(rule), prbs / GrainOf(rule) * GrainOf(rule));
  return rule.smooth_lengths ? phy::TransformPrecodingSizeAtMost(prbs) : prbs;
}

int WidthAtLeast(const FrequencyRule& rule, int prbs) {
  prbs = std::min((prbs + GrainOf(rule) - 1) / GrainOf(rule) * GrainOf(rule), kMaxPrbs);
  return rule.smooth_lengths ? phy::TransformPrecodingSizeAtLeast(prbs) : prbs;
}

}  // namespace

SchemeChoice::SchemeChoice(Target target, const Offer& offer, std::span<const Route* const> routes,
                           float margin_db)
    : target_(target), link_(offer.ue->links[target.direction]) {
  const Ue& ue = *offer.ue;
  if (const float budget = ue.setup->needs[target.direction].budget_slots; budget > 0) {
    const float used = ue.meters[target.direction].demand().delay_budget_used;
    allowed_slots_ = budget * (kBudgetShare - std::clamp(used, 0.0F, 1.0F) / 2);
  }
  Evaluate(offer, routes, margin_db);
  // The delay budget goes before the BLER target. What the outer loop holds back against fading is
  // better spent on retransmissions, which only the blocks that need them get.
  const float held_db = -link_.state.outer_loop.offset_db();
  if (allowed_slots_ != 0 && held_db > 0 && !target.downlink() && size_ > 0 &&
      std::ranges::min(std::span(slots_).first(size_)) > std::max(allowed_slots_, 1.0F) &&
      link_.state.headroom_db < kAmpleHeadroomDb / 2) {
    Evaluate(offer, routes, margin_db - held_db * kSpentShare);
    hurried_ = true;
  }
}

void SchemeChoice::Evaluate(const Offer& offer, std::span<const Route* const> routes,
                            float margin_db) {
  links_ = size_ = 0;
  for (const Route* route : routes) AddRoute(offer, *route, margin_db);
  phy::PrbsForPayloads({table_, mcs_, layers_, res_, bytes_, width_}, std::span(prbs_).first(size_),
                       tbs_bits_);
  for (size_t i = 0; i < size_; ++i) Score(offer, i);
}

void SchemeChoice::AddRoute(const Offer& offer, const Route& route, float margin_db) {
  const Ue& ue = *offer.ue;
  const float pdcch_db = PdcchSinrDb(ue);
  size_t level = 0;
  while (level + 1 < route.space->levels.size() && route.pdcch_sinr_db[level] > pdcch_db) ++level;
  // At the same level, the shorter DCI is the safer one.
  const float dci_resources =
      kResourcesPerCce * static_cast<float>(route.space->levels[level].candidates.level()) +
      static_cast<float>(route.layout.size()) / 16;
  const float dci_risk = 1 + std::max(0.0F, route.pdcch_sinr_db[level] - pdcch_db) / 8;

  const auto first = static_cast<uint8_t>(links_);
  for (const int layers : {int{route.max_layers}, 1}) {
    // A standing grant has the CS-RNTI.
    const bool has_mcs_c_rnti =
        ue.shared->has_mcs_c_rnti && !target_.ReachOf(route).timings.front().standing;
    LinkChoice choice = ChooseLink(link_.state, route, layers, has_mcs_c_rnti);
    if (choice.precoding.layers > phy::kMaxCodewordLayers)
      LowerRank(link_, target_.direction, phy::kMaxCodewordLayers, choice);
    choice.sinr_db += (route.frequency.hop_offset != 0 ? kHoppingGainDb : 0) - margin_db;
    // A weak UE that has not told its headroom is likely to have none.
    if (choice.deficit_db > 0 && link_.state.headroom_db == kAmpleHeadroomDb) {
      choice.sinr_db += WaveformGainDb(route.transform_precoding) -
                        WaveformGainDb(link_.routes.front().transform_precoding);
    }
    link_table_[links_++] = {&route, choice, dci_resources, dci_risk};
  }
  // A UE at the limit of its power may do better with one layer.
  const LinkChoice& layered = link_table_[first].choice;
  const bool both = layered.precoding.layers > 1 && layered.headroom_db < CountDb(offer.max_prbs);
  int blocks = 0;
  bool has_processes = false;
  for (const Timing& timing : target_.ReachOf(route).timings) {
    if (std::exchange(blocks, timing.blocks) != timing.blocks) {
      has_processes = timing.standing || FreeProcess(target_, ue, route, blocks) != kNoFreeProcess;
    }
    if (!has_processes || (blocks > 1 && offer.whole)) continue;
    if (!timing.single_layer) AddWidths(offer, first, timing);
    if (timing.single_layer || both) AddWidths(offer, first + 1, timing);
  }
}

void SchemeChoice::AddWidths(const Offer& offer, uint8_t link, const Timing& timing) {
  const FrequencyRule& rule = link_table_[link].route->frequency;
  const float headroom_db = link_table_[link].choice.headroom_db;
  int most = std::min({int{offer.max_prbs}, timing.usable.size(), rule.longest_run});
  if (rule.hop_offset != 0) most = std::min(most, std::max(1, rule.bwp.length / kHoppingBwpPart));
  // Without a headroom report, only the SINR of earlier grants tells of the UE's power.
  if (link_.state.headroom_db == kAmpleHeadroomDb) {
    most = std::min<int>(most, link_.state.max_prbs);
    if (!target_.downlink() && !link_.state.corrected && link_table_[link].choice.deficit_db > 0)
      most = std::min(most, kNarrowestPrbs);
  }
  const int powered = PrbsWithin(headroom_db, 1);
  int last = 0;
  for (const int times : {1, 2, 3, 5, 8}) {
    const int width = powered * times >= most ? most : WidthAtMost(rule, powered * times);
    if (std::exchange(last, width) != width) Add(offer, link, timing, std::min(width, most));
  }
}

void SchemeChoice::Add(const Offer& offer, uint8_t link, const Timing& timing, int width) {
  if (size_ == kMaxOptions) return;
  const size_t i = size_++;
  const LinkChoice& choice = link_table_[link].choice;
  const float sinr_db = CombinedDb(choice, timing, width);
  timing_[i] = &timing;
  link_index_[i] = link;
  missing_db_[i] = std::max(0.0F, phy::RequiredSinrDb(choice.table, 0) - sinr_db);
  table_[i] = choice.table;
  mcs_[i] = ShiftedMcs(choice.table, sinr_db, offer.mcs_offset);
  layers_[i] = choice.precoding.layers * timing.tboms_slots;
  res_[i] = timing.tbs_res;
  const float share = static_cast<float>(offer.payload_bytes) / timing.block_factor;
  const uint32_t bytes =
      timing.blocks > 1 ? static_cast<uint32_t>(share + kBlockOverheadBytes) : offer.payload_bytes;
  bytes_[i] = std::min(bytes, MaxTbsBits(*link_.tables, timing) / 8);
  // The kernel's range, which one code block over 8 slots is far within.
  width_[i] = timing.tboms_slots > 4 ? std::min(width, 200) : width;
}

void SchemeChoice::Score(const Offer& offer, size_t i) {
  const Timing& timing = *timing_[i];
  const Link& link = link_table_[link_index_[i]];
  const auto payload = static_cast<float>(offer.payload_bytes);
  const float room = static_cast<float>(std::min(tbs_bits_[i], MaxTbsBits(*link_.tables, timing))) /
                     8 * timing.block_factor;
  float grants = 1;
  if (room < payload) {
    const float useful = std::max(0.5F, room - kBlockOverheadBytes * timing.blocks);
    grants = std::max(2.0F, (payload - kBlockOverheadBytes) / useful);
    // The last of many grants hardly counts, and newer data will fill it.
    if (grants < 3) grants = std::ceil(grants);
    if (offer.whole) grants *= kMaxOccasions;
    if (offer.guessed) grants += 1;
  }
  grants *= SlowdownOf(missing_db_[i]) * link.dci_risk;
  const int prbs = WidthAtLeast(link.route->frequency, prbs_[i]);
  slots_[i] = std::max(grants * timing.turn_slots, allowed_slots_);
  // Of two that take the same, the shorter, and then the stronger.
  resources_[i] = grants * (static_cast<float>(prbs * timing.all_symbols) + link.dci_resources) *
                  (1 + timing.turn_slots / 200) * (timing.hop.offset != 0 ? 0.99F : 1) *
                  (1 - link.choice.sinr_db / 1000);
}

bool SchemeChoice::Next(bool settles, Offer& offer) {
  const auto slots = std::span(slots_).first(size_);
  const float limit = size_ == 0 ? kExcluded : std::ranges::min(slots) * kTimeTolerance;
  if (limit == kExcluded) return false;
  if (first_limit_ == 0) first_limit_ = limit;
  if (!settles && limit > first_limit_ * kTolerableSlowdown) return false;
  size_t best = size_;
  for (size_t i = 0; i < size_; ++i) {
    if (slots[i] <= limit && (best == size_ || resources_[i] < resources_[best])) best = i;
  }
  const Timing& timing = *timing_[best];
  const Link& link = link_table_[link_index_[best]];
  const std::vector<Timing>& all = target_.ReachOf(*link.route).timings;
  const Timing* end = &timing;
  while (end != all.data() + all.size() && end->IsLike(timing)) ++end;
  offer.route = link.route;
  offer.timings = {&timing, end};
  offer.link = link.choice;
  offer.link.deficit_db = missing_db_[best] > 0 ? missing_db_[best] + timing.gain_db : 0;
  offer.link.short_of_sinr = hurried_ || missing_db_[best] > 0;
  offer.mcs = mcs_[best];
  offer.block_bytes = bytes_[best];
  offer.useful_prbs = width_[best];
  offer.width_chosen = true;
  for (size_t i = 0; i < size_; ++i) {
    if (timing_[i] == &timing) slots[i] = kExcluded;
  }
  return true;
}

void SchemeChoice::DropLonger(const Timing& blocked) {
  for (size_t i = 0; i < size_; ++i) {
    const Timing& timing = *timing_[i];
    if (timing.first().mask == blocked.first().mask && timing.span >= blocked.span &&
        timing.type_b == blocked.type_b && timing.blocks >= blocked.blocks &&
        timing.hop.offset >= blocked.hop.offset && blocked.usable == timing.usable) {
      slots_[i] = kExcluded;
    }
  }
}

}  // namespace nrsched::mac
