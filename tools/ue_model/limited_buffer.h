// The limit on the coded bits that a UE takes in within 14 consecutive symbols (TS 38.214 5.1.3).
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "tools/ue_model/pdsch.h"

namespace nrsched::ue_model {

// TBS_LBRM of the DL-SCH (TS 38.212 5.4.2.1).
int TbsLbrm(const UeSetup& ue);

// Follows one UE.
class LimitedBuffer {
 public:
  // For each occasion, in its own slot. Checks the 14 symbols that end with it.
  void Receive(const UeSetup& ue, const Assignment& assignment, const Reception& reception,
               Findings& findings);

 private:
  struct Load {
    // Both count symbols from slot 0.
    int64_t start = 0;
    int64_t end = 0;
    // The sum of floor(C' / L) F over its blocks.
    int64_t bits_per_symbol = 0;
  };

  // F by HARQ process and block: how far into the circular buffer any transmission has reached.
  std::array<std::array<int, 2>, kMaxHarqProcesses> reach_{};
  std::vector<Load> loads_;
};

}  // namespace nrsched::ue_model
