#include "phy_procs/tbs/ldpc.h"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace nrsched::phy {
namespace {

// K_b of TS 38.212 5.2.2.
uint32_t SystematicColumns(uint32_t b, BaseGraph base_graph) {
  if (base_graph == BaseGraph::k1) return 22;
  if (b > 640) return 10;
  if (b > 560) return 9;
  return b > 192 ? 8 : 6;
}

// The sizes of Table 5.3.2-1 are the numbers from 2 to 384 with at most four significant bits.
uint32_t LiftingSizeAtLeast(uint32_t size) {
  const uint32_t step = std::max(1U, std::bit_floor(size) >> 3);
  return std::max(2U, (size + step - 1) & ~(step - 1));
}

}  // namespace

Segmentation Segment(uint32_t tbs_bits, BaseGraph base_graph) {
  const uint32_t blocks = NumCodeBlocks(tbs_bits, base_graph);
  const uint32_t k_prime = (BitsWithCrcs(tbs_bits, base_graph) + blocks - 1) / blocks;
  const uint32_t k_b = SystematicColumns(tbs_bits + TransportBlockCrcBits(tbs_bits), base_graph);
  const uint32_t z_c = LiftingSizeAtLeast((k_prime + k_b - 1) / k_b);
  const uint32_t k = (base_graph == BaseGraph::k1 ? 22 : 10) * z_c;
  return {.code_blocks = static_cast<int>(blocks),
          .lifting_size = static_cast<int>(z_c),
          .block_bits = static_cast<int>(k),
          .filler_bits = static_cast<int>(k - k_prime)};
}

}  // namespace nrsched::phy
