// A closed loop of uplink power control with accumulation (TS 38.213 7.1.1 and 7.2.1). It measures,
// sends the commands that make up for the error, and measures again once they have applied. How it
// does so is own choice.
#pragma once

#include <algorithm>
#include <cstdint>

#include "phy_procs/tables/power_control.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class PowerLoop {
 public:
  // `error_db` is the target less the SINR of a transmission in `slot`.
  void Measure(float error_db, Time slot, bool at_full_power) {
    if (owed_db_ != 0 || slot < settled_) return;
    sum_db_ += std::clamp(error_db, -kLargestErrorDb, kLargestErrorDb);
    if (++samples_ < kSamples) return;
    const int owed = static_cast<int>(sum_db_ / kSamples);
    sum_db_ = 0;
    samples_ = 0;
    owed_db_ = static_cast<int8_t>(
        std::clamp(owed, -kRangeDb - total_db_, at_full_power ? 0 : kRangeDb - total_db_));
  }

  bool idle() const { return owed_db_ == 0; }

  // The TPC command of a DCI whose PUCCH or PUSCH is in `slot`, while the loop is not idle.
  uint8_t TakeCommand(Time slot) {
    const uint8_t command = owed_db_ < 0 ? 0 : (owed_db_ < 3 ? 2 : 3);
    owed_db_ = static_cast<int8_t>(owed_db_ - phy::kAccumulatedTpcDb[command]);
    total_db_ = static_cast<int8_t>(total_db_ + phy::kAccumulatedTpcDb[command]);
    settled_ = slot;
    return command;
  }

 private:
  static constexpr int kSamples = 4;
  static constexpr float kLargestErrorDb = 6;
  // A UE at the end of its range ignores commands, and the loop cannot always know of that.
  static constexpr int kRangeDb = 40;

  Time settled_ = kLongAgo;
  float sum_db_ = 0;
  uint8_t samples_ = 0;
  int8_t owed_db_ = 0;
  int8_t total_db_ = 0;
};

}  // namespace nrsched::mac
