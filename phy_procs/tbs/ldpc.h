// LDPC base graph selection and code block segmentation of a transport block (TS 38.212 5.2.2,
// 6.2.1, 6.2.2, 7.2.1, 7.2.2). The rules are the same for UL-SCH and DL-SCH.
#pragma once

#include <cstdint>

namespace nrsched::phy {

enum class BaseGraph : uint8_t { k1 = 1, k2 = 2 };

inline constexpr uint32_t kCodeBlockCrcBits = 24;

// `rate_x2048` is the target code rate of the first transmission.
constexpr BaseGraph SelectBaseGraph(uint32_t tbs_bits, int rate_x2048) {
  const bool second =
      tbs_bits <= 292 || (tbs_bits <= 3824 && 100 * rate_x2048 <= 67 * 2048) || rate_x2048 <= 512;
  return second ? BaseGraph::k2 : BaseGraph::k1;
}

constexpr uint32_t TransportBlockCrcBits(uint32_t tbs_bits) { return tbs_bits > 3824 ? 24 : 16; }

// C of 5.2.2.
constexpr uint32_t NumCodeBlocks(uint32_t tbs_bits, BaseGraph base_graph) {
  const uint32_t b = tbs_bits + TransportBlockCrcBits(tbs_bits);
  const auto blocks = [b](uint32_t k_cb) {
    return b <= k_cb ? 1 : (b - 1) / (k_cb - kCodeBlockCrcBits) + 1;
  };
  return base_graph == BaseGraph::k1 ? blocks(8448) : blocks(3840);
}

// B' of 5.2.2: the transport block with its CRC and those of its code blocks.
constexpr uint32_t BitsWithCrcs(uint32_t tbs_bits, BaseGraph base_graph) {
  const uint32_t blocks = NumCodeBlocks(tbs_bits, base_graph);
  return tbs_bits + TransportBlockCrcBits(tbs_bits) + (blocks > 1 ? blocks * kCodeBlockCrcBits : 0);
}

struct Segmentation {
  int code_blocks = 0;   // C
  int lifting_size = 0;  // Z_c
  int block_bits = 0;    // K, filler bits included
  int filler_bits = 0;   // K - K'
};

Segmentation Segment(uint32_t tbs_bits, BaseGraph base_graph);

// The largest block over several slots: one code block (TS 38.212 6.2.3).
constexpr uint32_t MaxTbomsBits(int rate_x2048) { return rate_x2048 <= 512 ? 3824 : 8424; }

}  // namespace nrsched::phy
