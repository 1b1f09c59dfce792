// The losses that a scenario adds to those of a UE's channel. Slots are those of the scenario.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {

// Each call stands for one transmission or report.
class FaultInjector {
 public:
  FaultInjector(const v1::UeFaults& faults, Random random) : faults_(faults), random_(random) {}

  bool LosesMsgA() { return random_.Chance(faults_.msg_a_loss()); }
  bool LosesResponse() { return random_.Chance(faults_.rar_loss()); }
  bool LosesMsg3() { return random_.Chance(faults_.msg3_loss()); }
  bool LosesMsg4() {
    return msg4s_++ < faults_.failed_msg4s() || random_.Chance(faults_.msg4_loss());
  }
  bool LosesBwpSwitch() { return random_.Chance(faults_.bwp_switch_loss()); }

  // Returns whether it has spoilt them: a part gets a bit too many, or all bits are random.
  bool SpoilCsi(std::string& part1, std::string& part2) {
    if (faults_.malformed_csi() == 0 || !random_.Chance(faults_.malformed_csi())) return false;
    const int kind = random_.Int(0, 2);
    if (kind < 2) {
      (kind == 0 ? part1 : part2).push_back('1');
      return true;
    }
    for (std::string* part : {&part1, &part2}) {
      for (char& bit : *part) bit = random_.Pick({'0', '1'});
    }
    return true;
  }

  // Of a CRC or of HARQ-ACKs.
  bool LosesReport(int64_t slot) {
    const auto& gaps = faults_.feedback_gaps();
    for (; next_gap_ < gaps.size() && gaps[next_gap_].slot() <= slot; ++next_gap_) {
      reports_to_lose_ = std::max(reports_to_lose_, gaps[next_gap_].reports());
    }
    if (reports_to_lose_ == 0) return random_.Chance(faults_.feedback_loss());
    --reports_to_lose_;
    return true;
  }

 private:
  const v1::UeFaults& faults_;
  Random random_;
  uint32_t msg4s_ = 0;
  int next_gap_ = 0;
  uint32_t reports_to_lose_ = 0;
};

}  // namespace nrsched::sim
