// The UEs of a cell that have new data in one direction, as the dense arrays that a policy and the
// kernels read. A UE with nothing to send is not in it, and costs nothing.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/policy.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

class CandidateSet {
 public:
  CandidateSet(const CellTables& cell, Direction direction, std::span<Ue> ues);

  bool empty() const { return size_ == 0; }
  int size() const { return size_; }
  Ue& ue(int place) const { return ues_[index_[place]]; }
  Candidates View(Slot slot) const;

  // Ages every candidate by one slot.
  void Tick();
  // The ticks so far, as a RestingHistory counts them and as a Backlog does.
  Time now() const { return now_; }
  int64_t now_us() const { return now_us_; }

  // To be called after a change of the UE's buffers. It joins or leaves as they say.
  void SetBacklog(Ue& ue, const Backlog& backlog) {
    if (backlog.bytes == 0) return Remove(ue);
    if (ue.candidate_place[direction_] == Ue::kNoPlace) {
      if (!ue.active) return;
      Add(ue);
    }
    const int place = ue.candidate_place[direction_];
    buffer_bytes_[place] = static_cast<uint32_t>(std::min<uint64_t>(backlog.bytes, UINT32_MAX));
    delay_ms_[place] = static_cast<float>(now_us_ - backlog.oldest_us) * 1e-3F;
  }

  // To be called after a change of the UE's LinkState.
  void RefreshRate(const Ue& ue);

  // Counts a grant of new data.
  void CountGrant(Ue& ue, uint32_t bits);

  // Does nothing if the UE is not a candidate.
  void Remove(Ue& ue);

 private:
  void Add(Ue& ue);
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

  Time now_ = 0;
  int64_t now_us_ = 0;
  int size_ = 0;
  std::vector<UeIndex> index_;
  std::vector<Rnti> rnti_;
  std::vector<uint32_t> buffer_bytes_;
  std::vector<float> achievable_rate_;
  std::vector<float> average_rate_;
  std::vector<float> slots_since_grant_;
  std::vector<float> delay_ms_;
};

}  // namespace nrsched::mac
