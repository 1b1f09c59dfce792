// The transport block size at a code rate that no MCS table holds, in exact arithmetic.
#pragma once

#include <algorithm>
#include <cstdint>

#include "phy_procs/tbs/internal/quantization.h"
#include "phy_procs/tbs/tbs.h"

namespace nrsched::phy {

// A code rate of 1: R x 1024 has nine decimal places.
inline constexpr uint64_t kFineRateOne = uint64_t{1024} * 1'000'000'000;

// TransportBlockSize with R = fine_rate / kFineRateOne, below 1, in place of the rate of `params`.
constexpr uint32_t TransportBlockSizeAtRate(const TbsParams& params, uint64_t fine_rate,
                                            int n_prb) {
  const uint64_t scaled = fine_rate * std::min(params.re_per_prb, kMaxTbsRePerPrb) * n_prb *
                          params.mcs.qm * params.layers;
  if (scaled == 0) return 0;
  const uint64_t one = kFineRateOne << params.tb_scaling;
  return tbs_internal::Quantize(static_cast<uint32_t>(scaled / one),
                                scaled > tbs_internal::kMaxSmallTbs * one,
                                4 * fine_rate <= kFineRateOne);
}

}  // namespace nrsched::phy
