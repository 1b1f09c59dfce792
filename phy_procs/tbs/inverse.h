// The inverses of the transport block size: the fewest PRBs for a payload, and the best MCS under
// the code-rate limit. Each has a scalar form and a batch form with the same results.
//
// In a batch, every span holds at least as many elements as the first output, and no output
// overlaps an input. Nothing here allocates, locks or calls the system.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "phy_procs/tables/mcs.h"
#include "phy_procs/tbs/internal/quantization.h"
#include "phy_procs/tbs/ldpc.h"
#include "phy_procs/tbs/tbs.h"

namespace nrsched::phy {

// The fewest PRBs, at least one, whose transport block holds the payload; or `max_prbs` (0 to 275)
// if that many do not.
constexpr int PrbsForPayload(const TbsParams& params, uint32_t payload_bytes, int max_prbs) {
  const uint32_t per_prb = static_cast<uint32_t>(std::min(params.re_per_prb, kMaxTbsRePerPrb)) *
                           params.mcs.rate_x2048 * params.mcs.qm * params.layers;
  const uint64_t needed = std::max<uint64_t>(
      1, tbs_internal::LeastScaledInfo(payload_bytes, tbs_internal::IsLowRate(params.mcs),
                                       tbs_internal::kRateShift + params.tb_scaling));
  if (needed > uint64_t{per_prb} * max_prbs) return max_prbs;
  return static_cast<int>(static_cast<uint32_t>(needed - 1) / per_prb) + 1;
}

// The most PRBs, up to `max_prbs`, on which a block over `params.layers` slots is one code block;
// 0 if even one PRB is too many.
constexpr int MaxTbomsPrbs(const TbsParams& params, int max_prbs) {
  return PrbsForPayload(params, MaxTbomsBits(params.mcs.rate_x2048) / 8 + 1, max_prbs + 1) - 1;
}

struct PayloadBatch {
  std::span<const McsTable> table;
  std::span<const uint8_t> mcs;  // A reserved index reads as the table's highest.
  std::span<const uint8_t> layers;
  std::span<const uint8_t> re_per_prb;
  std::span<const uint32_t> payload_bytes;
  std::span<const uint16_t> max_prbs;
  std::span<const uint8_t> tb_scaling;  // May be empty, for S = 1.
};

// PrbsForPayload of each element, and the size on those PRBs.
void PrbsForPayloads(const PayloadBatch& payloads, std::span<uint16_t> n_prb,
                     std::span<uint32_t> tbs_bits);

// Whether the effective code rate of TS 38.214 5.1.3, CRCs included, is at most 0.95.
// `channel_bits` is the REs that carry data times Qm times the layers.
constexpr bool WithinCodeRateLimit(uint32_t tbs_bits, BaseGraph base_graph, uint32_t channel_bits) {
  return uint64_t{20} * BitsWithCrcs(tbs_bits, base_graph) <= uint64_t{19} * channel_bits;
}

struct FitRequest {
  McsTable table = McsTable::kQam64;
  int mcs = 0;  // The wanted index. A reserved one reads as the table's highest.
  int layers = 1;
  int n_prb = 0;
  int re_per_prb = 0;         // N'_RE, from which the size follows.
  uint32_t available_re = 0;  // The REs of one layer that really carry data, in all PRBs; < 2^21.
  int tb_scaling = 0;
};

struct FittedMcs {
  int mcs = 0;
  uint32_t tbs_bits = 0;  // 0, with MCS 0, if no MCS fits.

  friend constexpr bool operator==(FittedMcs, FittedMcs) = default;
};

// The highest MCS index up to the wanted one that is within the code-rate limit, and its size.
constexpr FittedMcs FitMcs(const FitRequest& request) {
  for (int index = std::min(request.mcs, MaxMcs(request.table)); index >= 0; --index) {
    const Mcs mcs = LookUpMcs(request.table, index);
    const uint32_t tbs_bits = TransportBlockSize(
        {mcs, request.layers, request.re_per_prb, request.tb_scaling}, request.n_prb);
    if (tbs_bits == 0) break;
    if (WithinCodeRateLimit(tbs_bits, SelectBaseGraph(tbs_bits, mcs.rate_x2048),
                            request.available_re * mcs.qm * request.layers)) {
      return {index, tbs_bits};
    }
  }
  return {};
}

struct FitBatch {
  std::span<const McsTable> table;
  std::span<const uint8_t> mcs;
  std::span<const uint8_t> layers;
  std::span<const uint16_t> n_prb;
  std::span<const uint8_t> re_per_prb;
  std::span<const uint32_t> available_re;
  std::span<const uint8_t> tb_scaling;  // May be empty, for S = 1.
};

// FitMcs of each element.
void FitMcs(const FitBatch& grants, std::span<uint8_t> mcs, std::span<uint32_t> tbs_bits);

}  // namespace nrsched::phy
