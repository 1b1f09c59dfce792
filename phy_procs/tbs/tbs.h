// The transport block size of TS 38.214 5.1.3.2 and 6.1.4.2, in exact arithmetic.
//
//   const uint32_t bits = TransportBlockSize(
//       {.mcs = LookUpMcs(McsTable::kQam256, 27), .layers = 4, .re_per_prb = RePerPrb(12, 36, 0)},
//       /*n_prb=*/273);
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "phy_procs/tables/mcs.h"
#include "phy_procs/tbs/internal/quantization.h"

namespace nrsched::phy {

// Step 1 counts at most this many REs in a PRB.
inline constexpr int kMaxTbsRePerPrb = 156;

// N'_RE of step 1, before the cap.
constexpr int RePerPrb(int n_symbols, int n_dmrs_re_per_prb, int x_overhead) {
  return 12 * n_symbols - n_dmrs_re_per_prb - x_overhead;
}

// All that the size depends on but the number of PRBs. No field is negative.
struct TbsParams {
  Mcs mcs;
  int layers = 1;      // Of this codeword, up to 4; or N, up to 8, for a block over several slots.
  int re_per_prb = 0;  // N'_RE; more than 156 counts as 156.
  int tb_scaling = 0;  // The TB scaling field: 0, 1 or 2 for S = 1, 0.5 or 0.25.
};

// The size in bits on up to 275 PRBs. It is 0 if there are no REs, PRBs or layers, or if the MCS is
// reserved.
constexpr uint32_t TransportBlockSize(const TbsParams& params, int n_prb) {
  const uint64_t n_re = static_cast<uint64_t>(std::min(params.re_per_prb, kMaxTbsRePerPrb)) * n_prb;
  const uint64_t scaled = n_re * params.mcs.rate_x2048 * params.mcs.qm * params.layers;
  if (scaled == 0) return 0;
  const int shift = tbs_internal::kRateShift + params.tb_scaling;
  return tbs_internal::Quantize(static_cast<uint32_t>(scaled >> shift),
                                scaled > uint64_t{tbs_internal::kMaxSmallTbs} << shift,
                                tbs_internal::IsLowRate(params.mcs));
}

// Grants as arrays of fields, with the meanings and ranges of TbsParams; Qm is at most 10 and the
// code rate below 1. With an N of 8 in `layers`, N_info must stay below 2^21, as it does on up to
// 226 PRBs with a Qm of up to 8; the same holds for the batches of inverse.h.
struct TbsBatch {
  std::span<const uint16_t> n_prb;
  std::span<const uint8_t> re_per_prb;
  std::span<const uint8_t> qm;
  std::span<const uint16_t> rate_x2048;
  std::span<const uint8_t> layers;
  std::span<const uint8_t> tb_scaling;  // May be empty, for S = 1.
};

// TransportBlockSize of the first tbs_bits.size() grants; each field holds at least so many.
void TransportBlockSizes(const TbsBatch& grants, std::span<uint32_t> tbs_bits);

}  // namespace nrsched::phy
