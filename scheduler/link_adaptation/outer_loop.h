// The outer loop of link adaptation: an offset to the SINR that each failed first transmission
// lowers and each good one raises, in the ratio that holds the BLER at its target. All of it is own
// choice.
#pragma once

#include <algorithm>

namespace nrsched::mac {

class OuterLoop {
 public:
  float offset_db() const { return offset_db_; }

  struct Result {
    bool passed = false;
    // offset_db() when the transmission was granted.
    float granted_offset_db = 0;
    // Whether a step in the result's direction could change any choice. Without this the offset
    // would run away at the ends of the MCS table.
    bool can_matter = true;
    // The blocks that were granted with the same offset, where feedback takes very long.
    int in_flight = 1;
  };

  // Returns whether the offset changed.
  bool Update(const Result& result, float bler_target) {
    const float step_db =
        step_db_ * kPromptBlocks / std::max(kPromptBlocks, static_cast<float>(result.in_flight));
    step_db_ = std::max(kSettledStepDb, step_db_ * kStepDecay);
    // Feedback is late, so a burst of failures would be answered several times over.
    const bool outdated = result.granted_offset_db - offset_db_ > kOutdatedDb;
    if (outdated || !result.can_matter) return false;
    offset_db_ += result.passed ? step_db * bler_target / (1 - bler_target) : -step_db;
    offset_db_ = std::clamp(offset_db_, -kLimitDb, kLimitDb);
    return true;
  }

  // For a link whose margin is not to be spent.
  void DropGain() { offset_db_ = std::min(offset_db_, 0.0F); }

 private:
  // Large steps at first, to find a UE's level in a few dozen transmissions.
  static constexpr float kFirstStepDb = 2;
  static constexpr float kSettledStepDb = 0.5F;
  static constexpr float kStepDecay = 0.96F;
  static constexpr float kOutdatedDb = 3;
  static constexpr float kPromptBlocks = 3;
  static constexpr float kLimitDb = 40;

  float offset_db_ = 0;
  float step_db_ = kFirstStepDb;
};

}  // namespace nrsched::mac
