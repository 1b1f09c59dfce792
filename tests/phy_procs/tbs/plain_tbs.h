// TS 38.214 5.1.3.2 and TS 38.212 5.2.2 step by step in fractions, to check the kernels against.
#pragma once

#include <cstdint>

namespace nrsched::test {

// Steps 3 and 4 for N_info = numerator / denominator; 0 for nothing.
int64_t PlainTbs(int64_t numerator, int64_t denominator, bool rate_at_most_quarter);

// Steps 1 to 4.
int64_t PlainTbs(int re_per_prb, int n_prb, int qm, int rate_x2048, int layers, int tb_scaling);

struct PlainBlocks {
  int base_graph;
  int64_t count;
  int64_t bits_with_crcs;
};

PlainBlocks PlainSegment(int64_t tbs_bits, int rate_x2048);

}  // namespace nrsched::test
