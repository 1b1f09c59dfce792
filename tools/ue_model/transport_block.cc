#include "tools/ue_model/transport_block.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "phy_procs/tables/tbs.h"
#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {
namespace {

int FloorLog2(int64_t n) { return std::bit_width(static_cast<uint64_t>(n)) - 1; }

// The smallest lifting size of TS 38.212 Table 5.3.2-1 that is at least `least`.
int LiftingSize(int least) {
  int best = 384;
  for (int z : {2, 3, 5, 7, 9, 11, 13, 15}) {
    while (z < least) z *= 2;
    best = std::min(best, z);
  }
  return best;
}

}  // namespace

int TransportBlockSize(const TbsQuery& query) {
  const int64_t res =
      std::min(156, 12 * query.symbols - query.overhead_res_per_prb) * query.prbs * query.slots;
  if (res <= 0) return 0;
  // N_info is info / one, so every step is exact.
  const int64_t one = 2048 << query.tb_scaling;
  const int64_t info = res * query.rate_x2048 * query.qm * query.layers;
  if (info <= 3824 * one) {
    const int n = std::max(3, FloorLog2(info / one) - 6);
    const int64_t quantized = std::max<int64_t>(24, (info / one) >> n << n);
    return *std::lower_bound(phy::kSmallTbsTable.begin(), phy::kSmallTbsTable.end(), quantized);
  }
  const int64_t rest = info - 24 * one;
  const int n = FloorLog2(rest / one) - 5;
  const int64_t step = one << n;
  const int64_t quantized = std::max<int64_t>(3840, ((rest + step / 2) / step) << n);
  int blocks = 1;
  if (query.rate_x2048 <= 512) {
    blocks = CeilDiv(quantized + 24, 3816);
  } else if (quantized > 8424) {
    blocks = CeilDiv(quantized + 24, 8424);
  }
  return 8 * blocks * CeilDiv(quantized + 24, 8 * blocks) - 24;
}

int BaseGraph(int tbs, int rate_x2048) {
  return tbs <= 292 || (tbs <= 3824 && 100 * rate_x2048 <= 67 * 2048) || rate_x2048 <= 512 ? 2 : 1;
}

CodeBlocks Segment(int tbs, int base_graph) {
  const int b = tbs + (tbs > 3824 ? 24 : 16);
  const int largest = base_graph == 1 ? 8448 : 3840;
  const int count = b <= largest ? 1 : CeilDiv(b, largest - 24);
  const int with_crc = count == 1 ? b : b + 24 * count;
  const int k_b = base_graph == 1 ? 22 : b > 640 ? 10 : b > 560 ? 9 : b > 192 ? 8 : 6;
  const int z = LiftingSize(CeilDiv(CeilDiv(with_crc, count), k_b));
  return {count, (base_graph == 1 ? 22 : 10) * z, with_crc};
}

int ScheduledBlocks(int code_blocks, int groups, unsigned omitted) {
  int scheduled = code_blocks;
  for (int m = 0; m < groups; ++m) {
    if ((omitted >> m & 1) != 0)
      scheduled -= code_blocks / groups + (m < code_blocks % groups ? 1 : 0);
  }
  return scheduled;
}

}  // namespace nrsched::ue_model
