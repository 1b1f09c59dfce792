// Which direction gets the CCEs of one phase of the TDD period where both want them (own choice).
//
// The downlink normally goes first, so that its HARQ-ACK can join a PUSCH granted in the same slot.
// If the second direction comes short, the first leaves it half of a CORESET for a while. If even
// then none of many UEs gets a DCI, the first takes only one a pass. And whenever the second gets
// nothing, or one of its UEs nothing for long, the two change places for one period.
#pragma once

#include "phy_procs/types/ids.h"

namespace nrsched::mac {

class CceContest {
 public:
  struct Result {
    int first_cces = 0;
    int second_cces = 0;
    // It left resource blocks empty for want of a PDCCH.
    bool second_starved = false;
    bool second_overdue = false;  // One of its UEs has been blocked for long.
    int second_candidates = 0;
  };

  Direction first() const { return first_; }
  int halves_kept() const { return halves_kept_; }

  void Count(const Result& result) {
    const bool shut_out = result.second_starved && result.second_cces == 0;
    const bool swap = (shut_out || result.second_overdue) && first_ == Direction::kDownlink;
    first_ = swap && ++swaps_ % kSwapsPerBreak != 0 ? Direction::kUplink : Direction::kDownlink;
    if (shut_out && halves_kept_ > 0 && result.second_candidates >= kManyUes) {
      Keep(2);
    } else if (result.second_starved && result.second_cces < result.first_cces &&
               halves_kept_ < 2) {
      Keep(1);
    } else if (halves_kept_ > 0 && --periods_left_ == 0) {
      Keep(halves_kept_ - 1);
    }
  }

 private:
  static constexpr int kManyUes = 4;
  static constexpr int kPeriods = 32;
  // Strict turns would fall in step with a search space of even period. This makes a cycle of 7.
  static constexpr unsigned kSwapsPerBreak = 4;

  void Keep(int halves) {
    halves_kept_ = halves;
    periods_left_ = kPeriods;
  }

  Direction first_ = Direction::kDownlink;
  unsigned swaps_ = 0;
  int halves_kept_ = 0;
  int periods_left_ = 0;
};

}  // namespace nrsched::mac
