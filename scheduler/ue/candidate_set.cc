#include "scheduler/ue/candidate_set.h"

#include <bit>

#include "phy_procs/ranking/metrics.h"

namespace nrsched::mac {
namespace {

float WithoutSubnormals(float value) { return value < phy::kDecayCutoff ? 0 : value; }

}  // namespace

CandidateSet::CandidateSet(const CellTables& cell, Direction direction, std::span<Ue> ues,
                           Tallies& tallies)
    : cell_id_(cell.id),
      direction_(direction),
      numerology_(cell.numerology),
      slot_ms_(cell.slot_ms()),
      weight_(1.0F / static_cast<float>(cell.rate_averaging_slots)),
      ues_(ues),
      tallies_(tallies),
      index_(ues.size()),
      rnti_(ues.size()),
      buffer_bytes_(ues.size()),
      achievable_rate_(ues.size()),
      average_rate_(ues.size()),
      slots_since_grant_(ues.size()),
      delay_ms_(ues.size()),
      channel_priority_(ues.size()),
      delay_budget_used_(ues.size()),
      guarantee_lag_ms_(ues.size()),
      slice_(ues.size()) {
  float left = 1 - weight_;
  for (float& decay : decay_) {
    decay = left;
    left = left < 1e-9F ? 0 : left * left;
  }
}

Candidates CandidateSet::View(Slot slot) const {
  const auto size = static_cast<size_t>(size_);
  return {.cell_id = cell_id_,
          .slot = slot,
          .direction = direction_,
          .rnti = {rnti_.data(), size},
          .buffer_bytes = {buffer_bytes_.data(), size},
          .achievable_rate = {achievable_rate_.data(), size},
          .average_rate = {average_rate_.data(), size},
          .slots_since_grant = {slots_since_grant_.data(), size},
          .head_of_line_delay_ms = {delay_ms_.data(), size},
          .channel_priority = {channel_priority_.data(), size},
          .delay_budget_used = {delay_budget_used_.data(), size},
          .guarantee_lag_ms = {guarantee_lag_ms_.data(), size},
          .slice_id = {slice_.data(), size}};
}

void CandidateSet::Tick(bool fillable) {
  fillable_slots_ += fillable ? 1 : 0;
  ++now_;
  now_us_ = next_us_;
  next_us_ = origin_us_ + ((now_ + 1) * 1000 >> numerology_);
  if (empty()) return;
  const auto size = static_cast<size_t>(size_);
  phy::Decay({average_rate_.data(), size}, decay_[0]);
  phy::AddConstant({slots_since_grant_.data(), size}, 1);
  phy::AddConstant({delay_ms_.data(), size}, slot_ms_);
}

void CandidateSet::SetDemand(Ue& ue, const Demand& demand) {
  SetBacklog(ue, demand.backlog);
  const int place = ue.candidate_place[direction_];
  if (place == Ue::kNoPlace) return;
  delay_budget_used_[place] = demand.delay_budget_used;
  guarantee_lag_ms_[place] = demand.guarantee_lag_ms;
}

void CandidateSet::BeginTurn() {
  ++turn_;
  // One UE a turn, so that the count of one that is never looked at moves too.
  if (++next_to_count_ >= size_) next_to_count_ = 0;
  if (!empty()) CountEarlierTurns(ue(next_to_count_));
}

bool CandidateSet::CountEarlierTurns(Ue& ue) {
  uint32_t& counted = ue.links[direction_].counted_turn;
  if (counted == turn_) return false;
  tallies_.Of(ue.account, ue.slice).Add(Tally::kWaitsForPrbs, turn_ - 1 - counted);
  counted = turn_ - 1;
  return true;
}

void CandidateSet::CountWait(Ue& ue, Tally reason) {
  if (ue.candidate_place[direction_] == Ue::kNoPlace || !CountEarlierTurns(ue)) return;
  tallies_.Of(ue.account, ue.slice).Add(reason);
  ue.links[direction_].counted_turn = turn_;
}

void CandidateSet::RefreshRate(Ue& ue) {
  const int place = ue.candidate_place[direction_];
  UeLink& link = ue.links[direction_];
  link.resting.achievable_rate = 0;
  if (place == Ue::kNoPlace) return;
  const Route& route = link.tables->routes.front();
  achievable_rate_[place] =
      BitsPerRe(ChooseLink(link.state, route, route.max_layers, ue.shared->has_mcs_c_rnti)) *
      static_cast<float>(route.res_per_slot);
}

void CandidateSet::CountGrant(Ue& ue, uint32_t bits) {
  const float share = weight_ * static_cast<float>(bits);
  if (const int place = ue.candidate_place[direction_]; place != Ue::kNoPlace) {
    average_rate_[place] += share;
    slots_since_grant_[place] = 0;
    CountEarlierTurns(ue);
    ue.links[direction_].counted_turn = turn_;
    tallies_.Of(ue.account, ue.slice)
        .Add(Tally::kDelayUsSum, static_cast<int64_t>(1000 * delay_ms_[place]));
    return;
  }
  RestingHistory& history = ue.links[direction_].resting;
  CatchUp(history);
  history.average_rate += share;
  history.slots_since_grant = 0;
}

void CandidateSet::AddToAverage(Ue& ue, uint32_t bits) {
  const int place = ue.candidate_place[direction_];
  RestingHistory& history = ue.links[direction_].resting;
  if (place == Ue::kNoPlace) CatchUp(history);
  (place != Ue::kNoPlace ? average_rate_[place] : history.average_rate) +=
      weight_ * static_cast<float>(bits);
}

void CandidateSet::CatchUp(RestingHistory& history) const {
  const Time rested = std::min(now_ - history.since, (Time{1} << decay_.size()) - 1);
  for (auto rest = static_cast<uint32_t>(rested); rest != 0; rest &= rest - 1) {
    history.average_rate = WithoutSubnormals(history.average_rate * decay_[std::countr_zero(rest)]);
  }
  history.slots_since_grant += static_cast<float>(rested);
  history.since = now_;
}

void CandidateSet::CountSleep(Ue& ue) {
  std::optional<uint32_t>& since = ue.links[direction_].asleep_since;
  if (since) tallies_.Of(ue.account, ue.slice).Add(Tally::kWaitsForDrx, fillable_slots_ - *since);
  since.reset();
}

void CandidateSet::Rest(Ue& ue, bool has_data) {
  Remove(ue);
  std::optional<uint32_t>& since = ue.links[direction_].asleep_since;
  if (!has_data) return CountSleep(ue);
  if (!since && ue.active && ue.connection.applied != nullptr) since = fillable_slots_;
}

void CandidateSet::Add(Ue& ue) {
  CountSleep(ue);
  const int place = size_++;
  RestingHistory& history = ue.links[direction_].resting;
  CatchUp(history);
  ue.candidate_place[direction_] = place;
  index_[place] = ue.index;
  rnti_[place] = ue.rnti;
  average_rate_[place] = history.average_rate;
  slots_since_grant_[place] = history.slots_since_grant;
  delay_budget_used_[place] = Demand().delay_budget_used;
  guarantee_lag_ms_[place] = 0;
  slice_[place] = ue.slice;
  ue.links[direction_].counted_turn = turn_;
  achievable_rate_[place] = history.achievable_rate;
  if (history.achievable_rate == 0) RefreshRate(ue);
}

void CandidateSet::Remove(Ue& ue) {
  const int place = ue.candidate_place[direction_];
  if (place == Ue::kNoPlace) return;
  if (ue.links[direction_].counted_turn != turn_) CountWait(ue, Tally::kWaitsForPrbs);
  ue.links[direction_].resting = {average_rate_[place], slots_since_grant_[place], now_,
                                  achievable_rate_[place]};
  const int last = --size_;
  index_[place] = index_[last];
  rnti_[place] = rnti_[last];
  buffer_bytes_[place] = buffer_bytes_[last];
  achievable_rate_[place] = achievable_rate_[last];
  average_rate_[place] = average_rate_[last];
  slots_since_grant_[place] = slots_since_grant_[last];
  delay_ms_[place] = delay_ms_[last];
  channel_priority_[place] = channel_priority_[last];
  delay_budget_used_[place] = delay_budget_used_[last];
  guarantee_lag_ms_[place] = guarantee_lag_ms_[last];
  slice_[place] = slice_[last];
  ues_[index_[place]].candidate_place[direction_] = place;
  ue.candidate_place[direction_] = Ue::kNoPlace;
}

}  // namespace nrsched::mac
