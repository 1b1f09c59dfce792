// The UEs of a cell that have new data in one direction, as the dense arrays that a policy and the
// kernels read. A UE with nothing to send is not in it, and costs nothing.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/counters/tallies.h"
#include "scheduler/policy.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

class CandidateSet {
 public:
  CandidateSet(const CellTables& cell, Direction direction, std::span<Ue> ues, Tallies& tallies);

  bool empty() const { return size_ == 0; }
  int size() const { return size_; }
  Ue& ue(int place) const { return ues_[index_[place]]; }
  Candidates View(Slot slot) const;

  // Ages every candidate by one slot, which this direction can fill or not.
  void Tick(bool fillable);
  // The ticks so far, as a RestingHistory counts them and as a Backlog does.
  Time now() const { return now_; }
  int64_t now_us() const { return now_us_; }
  // The time of indications, which are applied before the tick of their slot.
  int64_t next_us() const { return next_us_; }
  // Makes the next tick that of this time, so that the cells of a group agree on it.
  void SetNextUs(int64_t us) {
    origin_us_ += us - next_us_;
    next_us_ = us;
  }

  // To be called after a change of the UE's buffers. It joins or leaves as they say.
  void SetBacklog(Ue& ue, const Backlog& backlog) {
    if (backlog.bytes == 0 || !ue.ranked) return Rest(ue, backlog.bytes > 0);
    if (ue.candidate_place[direction_] == Ue::kNoPlace) Add(ue);
    const int place = ue.candidate_place[direction_];
    buffer_bytes_[place] = static_cast<uint32_t>(std::min<uint64_t>(backlog.bytes, UINT32_MAX));
    delay_ms_[place] = static_cast<float>(now_us_ - backlog.oldest_us) * 1e-3F;
    channel_priority_[place] = backlog.priority;
  }

  // The same for candidates whose only queue still has data. It lasts until the next Tick.
  struct Queues {
    uint32_t* bytes;
    float* delay_ms;
    int64_t now_us;

    void Set(int place, const Queue& queue) const {
      bytes[place] = queue.bytes;
      delay_ms[place] = static_cast<float>(now_us - queue.oldest_us) * 1e-3F;
    }
  };
  Queues queues() { return {buffer_bytes_.data(), delay_ms_.data(), now_us_}; }

  // The same for a UE with QoS.
  void SetDemand(Ue& ue, const Demand& demand);

  // To be called after a change of the UE's LinkState.
  void RefreshRate(Ue& ue);

  // Counts a grant of new data.
  void CountGrant(Ue& ue, uint32_t bits);
  // Only adds to the average rate, for a grant on another leg.
  void AddToAverage(Ue& ue, uint32_t bits);

  // A turn is a slot that is being filled. A candidate that neither CountGrant nor CountWait is
  // called for in a turn has waited for resource blocks.
  void BeginTurn();
  void CountWait(Ue& ue, Tally reason);

  // Does nothing if the UE is not a candidate.
  void Remove(Ue& ue);

 private:
  void Add(Ue& ue);
  void Rest(Ue& ue, bool has_data);
  void CountSleep(Ue& ue);
  // Counts the turns before this one that have not been; returns whether this one is still to
  // count.
  bool CountEarlierTurns(Ue& ue);
  // Brings the history of a UE that is not a candidate up to the present.
  void CatchUp(RestingHistory& history) const;

  const CellId cell_id_;
  const Direction direction_;
  const int numerology_;
  const float slot_ms_;
  const float weight_;  // Of one slot in the average rate.
  // Element n is what is left of an average after 2^n slots.
  std::array<float, 24> decay_{};
  const std::span<Ue> ues_;
  Tallies& tallies_;

  Time now_ = 0;
  int64_t now_us_ = 0;
  int64_t origin_us_ = 0;
  int64_t next_us_ = 1000 >> numerology_;
  uint32_t fillable_slots_ = 0;
  uint32_t turn_ = 0;
  int next_to_count_ = 0;
  int size_ = 0;
  std::vector<UeIndex> index_;
  std::vector<Rnti> rnti_;
  std::vector<uint32_t> buffer_bytes_;
  std::vector<float> achievable_rate_;
  std::vector<float> average_rate_;
  std::vector<float> slots_since_grant_;
  std::vector<float> delay_ms_;
  std::vector<uint8_t> channel_priority_;
  std::vector<float> delay_budget_used_;
  std::vector<float> guarantee_lag_ms_;
  std::vector<uint8_t> slice_;
};

}  // namespace nrsched::mac
