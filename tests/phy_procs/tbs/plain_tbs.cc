#include "tests/phy_procs/tbs/plain_tbs.h"

#include <algorithm>

#include "phy_procs/tables/tbs.h"

namespace nrsched::test {
namespace {

int64_t CeilDiv(int64_t a, int64_t b) { return (a + b - 1) / b; }

// Of a fraction; 0 below 1.
int FloorLog2(int64_t numerator, int64_t denominator) {
  int log = 0;
  while (denominator << (log + 1) <= numerator) ++log;
  return log;
}

}  // namespace

int64_t PlainTbs(int64_t numerator, int64_t denominator, bool rate_at_most_quarter) {
  if (numerator == 0) return 0;
  if (numerator <= 3824 * denominator) {
    const int n = std::max(3, FloorLog2(numerator, denominator) - 6);
    const int64_t quantized = std::max<int64_t>(24, numerator / (denominator << n) << n);
    return *std::lower_bound(phy::kSmallTbsTable.begin(), phy::kSmallTbsTable.end(), quantized);
  }
  const int64_t less_crc = numerator - 24 * denominator;
  const int n = FloorLog2(less_crc, denominator) - 5;
  const int64_t rounded = (2 * less_crc + (denominator << n)) / (2 * denominator << n);
  const int64_t quantized = std::max<int64_t>(3840, rounded << n);
  int64_t c = 1;
  if (rate_at_most_quarter) {
    c = CeilDiv(quantized + 24, 3816);
  } else if (quantized > 8424) {
    c = CeilDiv(quantized + 24, 8424);
  }
  return 8 * c * CeilDiv(quantized + 24, 8 * c) - 24;
}

int64_t PlainTbs(int re_per_prb, int n_prb, int qm, int rate_x2048, int layers, int tb_scaling) {
  const int64_t n_re = int64_t{std::min(156, re_per_prb)} * n_prb;
  return PlainTbs(n_re * rate_x2048 * qm * layers, 2048 << tb_scaling, 4 * rate_x2048 <= 2048);
}

PlainBlocks PlainSegment(int64_t tbs_bits, int rate_x2048) {
  const double rate = rate_x2048 / 2048.0;
  const bool second = tbs_bits <= 292 || (tbs_bits <= 3824 && rate <= 0.67) || rate <= 0.25;
  const int64_t b = tbs_bits + (tbs_bits > 3824 ? 24 : 16);
  const int64_t k_cb = second ? 3840 : 8448;
  if (b <= k_cb) return {second ? 2 : 1, 1, b};
  const int64_t c = CeilDiv(b, k_cb - 24);
  return {second ? 2 : 1, c, b + 24 * c};
}

}  // namespace nrsched::test
