#include "scheduler/allocation/group.h"

#include <algorithm>
#include <span>

#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/retransmission.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/subbands.h"
#include "scheduler/link_adaptation/paired_channel.h"

namespace nrsched::mac {
namespace {

// A member could fill this part of the resource blocks, were it alone.
constexpr int kLeastFilledPart = 6;
// A group has to promise this much more than its leader alone, for its DCIs and its risk.
constexpr float kLeastGroupGain = 1.1F;
// The last candidate's rate counts this much less than the first's.
constexpr float kWeightSpread = 0.4F;
// Beyond a TDD period: how long a block waits for a group.
constexpr int kGroupPatienceSlots = 4;
// Pairing chooses among this many more UEs than there are layers.
constexpr int kSpareCandidates = 10;
constexpr int kMostOffersSeen = 2 * phy::kMaxMuCandidates;
// With more channel error than this a UE has one layer, which leaves its other antennas to reject
// the interference, if the cell has UEs for all layers.
constexpr float kMostErrorForRanks = 0.15F;
constexpr int kPairingSamples = 2;
constexpr float kDbPerBit = 3.0103F;

bool HasBeams(const UeLink& link) { return link.spatial != nullptr && link.spatial->has_beams; }

// Every member has the same resource blocks, so the rules of all have to allow them.
FrequencyRule SharedRule(Target target, const Route& route) {
  FrequencyRule rule = route.frequency;
  rule.pairs = target.downlink();
  rule.interleaver = {};
  return rule;
}

const Timing* TimingLike(const Reach& reach, const Timing& model) {
  for (const Timing& narrow : reach.timings) {
    if (!narrow.simple || narrow.first().mask != model.first().mask) continue;
    const Timing* timing = narrow.With(model.overhead());
    if (timing != nullptr && timing->first().dmrs_symbols == model.first().dmrs_symbols)
      return timing;
  }
  return nullptr;
}

phy::MuChannel ChannelOf(Target target, const UeLink& link, int layers) {
  if (!target.downlink()) return UplinkChannel(link.state, *link.spatial, layers);
  return DownlinkChannel(link.state, *link.spatial,
                         target.cell.tables.AgeOf(link.spatial->measured, target.slot.time));
}

// In bits an RE.
float RateAlone(const UeLink& link, const LinkChoice& choice) {
  const float sinr = FromDb(std::min(choice.sinr_db, link.tables->highest_sinr_db));
  return static_cast<float>(choice.precoding.layers) * ToDb(1 + sinr) / kDbPerBit;
}

}  // namespace

bool CanPair(Target target, const Offer& offer) {
  return HasBeams(offer.ue->links[target.direction]) && offer.route->pairable && !offer.later &&
         offer.timings.front().simple && offer.link.deficit_db == 0 &&
         (target.downlink() ? offer.link.precoding.matrix == nullptr
                            : offer.route->frequency.hop_offset == 0);
}

bool WaitsForGroup(Target target, const HarqProcess& process) {
  const int patience = target.cell.tables.period() + kGroupPatienceSlots;
  return !process.moved && target.slot.time - target.link().last_group <= patience &&
         target.cell.now - process.failed_at <= 4 * patience;
}

phy::DmrsUser Group::UserOf(int member, int rank) const {
  const Route& route = *members_[member].route;
  return {route.layering.shape, rank, route.has_ptrs};
}

bool Group::ChooseResources(Target target, const Offer& leader, int prbs) {
  route_ = leader.route;
  const FrequencyRule rule = SharedRule(target, *route_);
  const int layers = target.cell.tables.options[target.direction].max_mu_layers;
  prbs = std::min<int>(prbs, leader.useful_prbs);
  int most = 0;
  for (const Timing& narrow : target.ReachOf(*route_).timings) {
    if (!narrow.simple || most >= prbs * narrow.tbs_res) continue;
    const Timing* timing = &narrow;
    for (const Timing& wider : narrow.wider) {
      // Type 2 has few rows with double symbols in two groups, and PT-RS has no use for them.
      const bool enough =
          timing->front_load_symbols == 1 &&
          phy::NumDmrsPorts(timing->overhead(), route_->layering.shape.enhanced) >= layers;
      if (!enough && (wider.front_load_symbols == 1 || !route_->has_ptrs)) timing = &wider;
    }
    const Placement placement =
        Place(rule, FreePrbs(target, *leader.ue, *timing), {prbs, prbs, prbs});
    if (placement.count * narrow.tbs_res <= most) continue;
    most = placement.count * narrow.tbs_res;
    narrow_ = &narrow;
    timing_ = timing;
    placement_ = placement;
  }
  if (most == 0) return false;
  setup_ = {
      .uplink = !target.downlink(),
      .range = SubbandsSpanned(placement_.prbs, target.cell.tables.subbands[target.direction]),
      .samples = kPairingSamples,
      .max_layers = layers};
  ports_ = {route_->layering.link, timing_->overhead()};
  return true;
}

bool Group::FindSeat(Target target, const Member& member, const Timing& model, Seat& seat) const {
  const Reach& reach = target.ReachOf(*member.route);
  seat.timing = reach.lead == target.lead ? TimingLike(reach, model) : nullptr;
  if (seat.timing == nullptr ||
      !placement_.prbs.Without(FreePrbs(target, *member.ue, *seat.timing)).empty()) {
    return false;
  }
  const std::optional<PuschUci> uci = UciOf(target, *member.ue, *member.route, *seat.timing);
  if (!uci) return false;
  seat.uci = *uci;
  seat.placement = member.route == route_ ? placement_
                                          : PlaceExactly(SharedRule(target, *member.route),
                                                         placement_.prbs, placement_.count);
  return seat.placement.count > 0;
}

bool Group::Enlist(Target target, const Member& member, int least, int most, float weight) {
  const UeLink& link = member.ue->links[target.direction];
  const phy::MuChannel channel = ChannelOf(target, link, least == 2 ? 2 : 1);
  const bool fits = size_ == 0 || (channel.beams.ports() == candidates_[0].channel.beams.ports() &&
                                   member.ue->beam == members_[0].ue->beam);
  if (size_ == phy::kMaxMuCandidates || !fits || !channel.beams.Covers(setup_.range) ||
      least > channel.beams.columns() ||
      forced_layers_ + least > std::min(setup_.max_layers, channel.beams.ports())) {
    return false;
  }
  members_[size_] = member;
  if (least > 0) {
    if (!ports_.Add(UserOf(size_, least))) return false;
    members_[size_].place = ports_.size() - 1;
    forced_layers_ += least;
  }
  candidates_[size_++] = {channel, least, most, weight, FromDb(link.tables->highest_sinr_db + 1)};
  return true;
}

void Group::EnlistRetransmissions(Target target, Grant& scratch) {
  CellState& cell = target.cell;
  target.link().retransmissions.Walk([&](UeIndex index) {
    Ue& ue = cell.ues[index];
    const UeLink& link = ue.links[target.direction];
    if (ports_.size() + 1 >= setup_.max_ues) return UeQueue::Step::kStop;
    if (link.harq.failed == 0 || !HasBeams(link)) return UeQueue::Step::kKeep;
    const int id = link.harq.OldestFailed();
    const HarqProcess& process = link.harq.processes[id];
    const Member member = {&ue, process.route, nullptr, id};
    Seat seat = {.ports = {.ports = (1U << process.precoding.layers) - 1}};
    if (process.paired && !process.moved && MayGrant(target, ue, &process) &&
        FindSeat(target, member, *timing_, seat) &&
        ShapeRetransmissionOn(target, ue, id, seat, scratch)) {
      const Route& route = *process.route;
      const float rate = RateAlone(link, ChooseLink(link.state, route, route.max_layers, false));
      Enlist(target, member, process.precoding.layers, process.precoding.layers, 1 / rate);
    }
    return UeQueue::Step::kKeep;
  });
}

void Group::EnlistOffers(Target target, RankedOffers& offers, int position) {
  const int retransmissions = size_;
  Seat seat;
  for (int i = 0; i < kMostOffersSeen && size_ < setup_.max_layers + kSpareCandidates; ++i) {
    const Offer* offer = offers.At(target, position + i);
    if (offer == nullptr) return;
    const Member member = {offer->ue, offer->route, offer};
    if (!CanPair(target, *offer) || offer->useful_prbs < placement_.count ||
        kLeastFilledPart * offer->needed_prbs < placement_.count ||
        std::ranges::count(std::span(members_).first(retransmissions), offer->ue, &Member::ue) >
            0 ||
        !FindSeat(target, member, *timing_, seat)) {
      continue;
    }
    const UeLink& link = offer->ue->links[target.direction];
    int most = target.downlink() ? std::min<int>(link.spatial->rank, offer->route->max_layers) : 1;
    if (most > 1 && target.link().candidates.size() >= setup_.max_layers &&
        ChannelOf(target, link, 1).error > kMostErrorForRanks)
      most = 1;
    const float weight =
        1 - kWeightSpread * static_cast<float>(size_ - retransmissions) / phy::kMaxMuCandidates;
    Enlist(target, member, i == 0 ? 1 : 0, most, weight / RateAlone(link, offer->link));
  }
}

void Group::Pair(Target target) {
  pairing_.Start(setup_, std::span(candidates_).first(size_));
  while (const std::optional<phy::MuProposal> next = pairing_.Propose()) {
    Member& member = members_[next->candidate];
    const bool fits = next->layer == 0 ? ports_.Add(UserOf(next->candidate, 1))
                                       : ports_.SetRank(member.place, next->layer + 1);
    if (fits && next->layer == 0) member.place = ports_.size() - 1;
    fits ? pairing_.Accept() : pairing_.Reject();
  }
  if (!target.downlink()) TrySecondUplinkLayers(target);
}

// The precoder of two layers is not that of one with a column added.
void Group::TrySecondUplinkLayers(Target target) {
  for (int i = 0; i < size_; ++i)
    candidates_[i].min_layers = candidates_[i].max_layers = pairing_.layers(i);
  const auto start = [&] { pairing_.Start(setup_, std::span(candidates_).first(size_)); };
  for (int i = 0; i < size_ && pairing_.layers() < setup_.max_layers; ++i) {
    const Member& member = members_[i];
    const UeLink& link = member.ue->links.uplink;
    if (pairing_.layers(i) != 1 || member.offer == nullptr ||
        member.offer->link.precoding.layers < 2 || link.spatial->by_rank[1].layers != 2 ||
        !ports_.FitsRank(member.place, 2)) {
      continue;
    }
    const float sum = pairing_.sum_rate();
    const phy::MuCandidate before = candidates_[i];
    candidates_[i].channel = ChannelOf(target, link, 2);
    candidates_[i].min_layers = candidates_[i].max_layers = 2;
    start();
    if (pairing_.layers(i) == 2 && pairing_.sum_rate() > sum && ports_.SetRank(member.place, 2))
      continue;
    candidates_[i] = before;
    return start();
  }
}

void Group::Tighten(Target target, Grant& scratch) {
  const auto fits = [&](const Timing& timing) {
    phy::DmrsPortGroup ports(route_->layering.link, timing.overhead());
    std::array<int, phy::kMaxMuCandidates> places;
    Seat seat = {.ports = {.ports = 1}};
    for (int i = 0; i < size_; ++i) {
      const Member& member = members_[i];
      places[i] = ports.size();
      if (pairing_.layers(i) == 0) continue;
      if (!ports.Add(UserOf(i, pairing_.layers(i))) || !FindSeat(target, member, timing, seat) ||
          (member.offer == nullptr &&
           !ShapeRetransmissionOn(target, *member.ue, member.harq_id, seat, scratch))) {
        return false;
      }
    }
    for (int i = 0; i < size_; ++i) members_[i].place = places[i];
    ports_ = ports;
    timing_ = &timing;
    return true;
  };
  const auto worth_trying = [&](const Timing& timing) {
    return timing.tbs_res > timing_->tbs_res &&
           phy::NumDmrsPorts(timing.overhead(), route_->layering.shape.enhanced) >=
               pairing_.layers();
  };
  if (worth_trying(*narrow_) && fits(*narrow_)) return;
  for (const Timing& timing : narrow_->wider) {
    if (worth_trying(timing) && fits(timing)) return;
  }
}

float Group::SinrDbOf(Target target, int member) const {
  float sum_db = 0;
  for (int layer = 0; layer < pairing_.layers(member); ++layer)
    sum_db += ToDb(pairing_.sinr(member, layer));
  const float offset_db =
      members_[member].ue->links[target.direction].spatial->paired_loop.offset_db();
  return sum_db / static_cast<float>(pairing_.layers(member)) +
         (target.downlink() ? kPairedShareOnMcs * offset_db : 0);
}

void Group::Reserve(Target target, GrantList& grants) {
  // A reservation takes the resource blocks, so every seat is found before the first.
  std::array<Seat, phy::DmrsPortGroup::kMaxUsers> seats;
  std::array<uint8_t, phy::kMaxMuCandidates> layers{};
  for (int i = 0; i < size_; ++i) {
    if (pairing_.layers(i) == 0) continue;
    Seat& seat = seats[members_[i].place];
    if (FindSeat(target, members_[i], *timing_, seat)) layers[i] = pairing_.layers(i);
    seat.ports = ports_.row(members_[i].place);
  }

  const int first = grants.size();
  bool changed = false;
  for (int i = 0; i < size_; ++i) {
    const Member& member = members_[i];
    if (layers[i] > 0) {
      const Seat& seat = seats[member.place];
      bool shaped = !grants.full();
      if (member.offer == nullptr) {
        shaped = shaped &&
                 ShapeRetransmissionOn(target, *member.ue, member.harq_id, seat, grants.next());
      } else if (shaped) {
        Offer offer = *member.offer;
        LowerRank(member.ue->links[target.direction], target.direction, layers[i], offer.link);
        offer.link.headroom_db = kAmpleHeadroomDb;
        offer.link.sinr_db = SinrDbOf(target, i);
        offer.mcs = ShiftedMcs(offer.link.table, offer.link.sinr_db, offer.mcs_offset);
        shaped = ShapeNewDataOn(target, offer, seat, grants.next());
      }
      if (!shaped || grants.AddNext(target) != Refusal::kNone) layers[i] = 0;
    }
    changed |= layers[i] != pairing_.layers(i);
  }
  if (!changed) return;

  // Those that are left have more power and less interference.
  pairing_.Regroup(layers);
  std::span<Grant> reserved = grants.From(first);
  for (int i = 0; i < size_; ++i) {
    if (layers[i] == 0) continue;
    Grant& grant = reserved.front();
    reserved = reserved.subspan(1);
    grant.link.sinr_db = SinrDbOf(target, i);
    grant.link_mcs = ShiftedMcs(grant.link.table, grant.link.sinr_db, grant.mcs_offset);
  }
}

bool Group::Serve(Target target, RankedOffers& offers, int position, int prbs, GrantList& grants) {
  const Offer& leader = *offers.At(target, position);
  if (!ChooseResources(target, leader, prbs) ||
      kLeastFilledPart * leader.needed_prbs < placement_.count)
    return false;
  setup_.max_ues = std::min(grants.capacity - grants.size(), phy::DmrsPortGroup::kMaxUsers);
  size_ = forced_layers_ = 0;
  EnlistRetransmissions(target, grants.next());
  const bool retransmits = size_ > 0;
  EnlistOffers(target, offers, position);
  if (size_ < 2 && !retransmits) return false;
  Pair(target);
  Tighten(target, grants.next());
  const float gain = pairing_.sum_rate() * static_cast<float>(timing_->tbs_res) /
                     static_cast<float>(narrow_->tbs_res);
  if (!retransmits && (pairing_.ues() < 2 || gain < kLeastGroupGain)) return false;
  const int before = grants.size();
  Reserve(target, grants);
  if (grants.size() > before + 1) target.link().last_group = target.slot.time;
  return grants.size() > before;
}

}  // namespace nrsched::mac
