// The SINRs of one precoder of any codebook, one subband a lane.
#if defined(NRSCHED_CODEBOOK_SUBBAND_SINRS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_SUBBAND_SINRS_INL_H_
#undef NRSCHED_CODEBOOK_SUBBAND_SINRS_INL_H_
#else
#define NRSCHED_CODEBOOK_SUBBAND_SINRS_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "phy_procs/codebook/internal/assess-inl.h"
#include "phy_procs/codebook/internal/merits-inl.h"
#include "phy_procs/codebook/internal/power_rule.h"
#include "phy_procs/codebook/internal/ul_plan.h"
#include "phy_procs/codebook/internal/wide_block-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// The recipe of a pool that holds one precoder.
inline constexpr auto kRowsInOrder = [] {
  std::array<uint16_t, UlPlan::RecipeSize(kMaxUlLayers)> rows{};
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = static_cast<uint16_t>(i);
  return rows;
}();

// ComputeUlLayerSinrs if `by_layer` is given, else ComputeUlSubbandSinrs.
inline bool SubbandSinrs(const UlSearchRequest& request, int rank, int tpmi, size_t subbands,
                         std::array<float, kMaxUlLayers>* by_layer, float* sinr_db) {
  const LaneTag d;
  const UlMatrix w = UlMatrixOf(request.codebook, rank, tpmi);
  if (w.layers == 0 || subbands > request.num_subbands()) return false;
  const uint8_t ports = w.used_ports();
  const float power = UlPowerReached(
      UlPowerRule(request.codebook, rank).ScalingOfPorts(tpmi, ports), request.headroom_db);
  HWY_ALIGN Row rows[kRowsInOrder.size()];
  UlColumn columns[kMaxUlLayers];
  for (int layer = 0; layer < rank; ++layer) {
    columns[layer] = UlColumn::Of(w, layer);
    const float norm = UlLayerScale::Of(request.codebook, w.norm[layer], ports).norm;
    hn::Store(hn::Set(d, norm / power), d, rows[rank * rank + layer]);
  }

  WideBlock block;
  const Pool pool = {rows, block.identity, UlMetric::kCapacity};
  for (size_t first = 0; first < subbands; first += hn::Lanes(d)) {
    const size_t used = std::min(hn::Lanes(d), subbands - first);
    block.Load(request, first, used);
    for (int m = 0; m < rank; ++m) {
      HWY_ALIGN Row half[8][2];
      block.Times(columns[m], half);
      for (int l = 0; l <= m; ++l) Dot(columns[l], half, rows[l * rank + m], rows[m * rank + l]);
    }
    if (by_layer != nullptr) {
      HWY_ALIGN Row sinr[kMaxUlLayers];
      Errors(pool, rank, kRowsInOrder.data(), sinr);
      const auto one = hn::Set(d, 1);
      std::fill_n(by_layer + first, used, std::array<float, kMaxUlLayers>{});
      for (int layer = 0; layer < rank; ++layer) {
        hn::Store(hn::Sub(hn::Div(one, hn::Load(d, sinr[layer])), one), d, sinr[layer]);
        for (size_t lane = 0; lane < used; ++lane)
          by_layer[first + lane][layer] = sinr[layer][lane];
      }
      continue;
    }
    HWY_ALIGN Row merits[2];
    HWY_ALIGN Row layers;
    Merits(pool, rank, kRowsInOrder.data(), {kRowsInOrder.data(), 1}, &merits);
    hn::Store(hn::Add(hn::Load(d, merits[0]), hn::Load(d, merits[1])), d, merits[0]);
    hn::Store(hn::Set(d, static_cast<float>(rank)), d, layers);
    Assess(UlMetric::kCapacity, layers, hn::Lanes(d), merits[0], merits[1]);
    std::copy_n(merits[1], used, sinr_db + first);
  }
  return true;
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
