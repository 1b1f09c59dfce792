// Code block groups of a transport block (TS 38.214 5.1.7.1 and 6.1.5.1). Bit n of a mask stands
// for group n.
//
//   const CodeBlockGroups groups(NumCodeBlocks(tbs_bits, base_graph), /*max_groups=*/4);
//   const int blocks_to_send = groups.BlocksIn(failed);
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "phy_procs/tbs/ldpc.h"

namespace nrsched::phy {

class CodeBlockGroups {
 public:
  // Both are at least 1, and `max_groups` at most 8.
  constexpr CodeBlockGroups(int code_blocks, int max_groups)
      : count_(std::min(code_blocks, max_groups)),
        shorter_size_(code_blocks / count_),
        longer_(code_blocks % count_) {}

  constexpr int count() const { return count_; }  // M
  constexpr uint8_t all() const { return (1 << count_) - 1; }

  // For groups 0 to count(), the last of which gives the end.
  constexpr int FirstBlock(int group) const {
    return group * shorter_size_ + std::min(group, longer_);
  }

  // Bits of groups that do not exist are ignored.
  constexpr int BlocksIn(uint8_t groups) const {
    return std::popcount(static_cast<unsigned>(groups & all())) * shorter_size_ +
           std::popcount(groups & ((1U << longer_) - 1));
  }

 private:
  int count_;
  int shorter_size_;  // K_2
  int longer_;        // M_1
};

// The bits, CRCs included, that some groups of a block hold: what a retransmission of them encodes.
constexpr uint32_t CodeBlockGroupBits(uint32_t tbs_bits, BaseGraph base_graph, int max_groups,
                                      uint8_t groups) {
  const uint32_t blocks = NumCodeBlocks(tbs_bits, base_graph);
  return BitsWithCrcs(tbs_bits, base_graph) / blocks *
         CodeBlockGroups(static_cast<int>(blocks), max_groups).BlocksIn(groups);
}

}  // namespace nrsched::phy
