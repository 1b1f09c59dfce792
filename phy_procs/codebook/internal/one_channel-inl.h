// One Gram matrix of up to 8 ports, and the table of its products with the columns of a plan, from
// which vectors of precoders are filled.
#if defined(NRSCHED_CODEBOOK_ONE_CHANNEL_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_ONE_CHANNEL_INL_H_
#undef NRSCHED_CODEBOOK_ONE_CHANNEL_INL_H_
#else
#define NRSCHED_CODEBOOK_ONE_CHANNEL_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/ul_plan.h"
#include "phy_procs/codebook/internal/wide_block-inl.h"
#include "phy_procs/codebook/ul_search.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

struct OneChannel {
  // Adds a subband, unless ComputeGrams cannot have made it.
  void Add(const UlSearchRequest& request, size_t subband) {
    const hn::CappedTag<float, 4> d;
    const size_t grams = GramsPerMatrix(request.codebook.ports);
    const Gram* gram = &request.subbands[subband * grams];
    side = grams == 1 ? 4 : 8;
    HWY_ALIGN float sizes[4];
    for (size_t lane = 0; lane < 4; lane += hn::Lanes(d)) {
      auto sum = hn::Zero(d);
      for (size_t g = 0; g < grams; ++g) {
        const auto quad = [&](size_t i)
                              HWY_ATTR { return hn::Abs(hn::LoadU(d, &gram[g].values[i + lane])); };
        sum = hn::Add(sum, hn::Add(hn::Add(quad(0), quad(4)), hn::Add(quad(8), quad(12))));
      }
      hn::Store(sum, d, sizes + lane);
    }
    const float own_size = (sizes[0] + sizes[1]) + (sizes[2] + sizes[3]);
    if (!(own_size < kMaxWideGramSize)) return;
    size += own_size;
    const LaneTag wide;
    for (size_t i = 0; i < 16 * grams; i += hn::Lanes(wide)) {
      const auto reals = hn::LoadU(wide, &gram[i / 16].values[i % 16]);
      hn::Store(hn::Add(hn::Load(wide, packed + i), reals), wide, packed + i);
    }
  }

  void Divide(size_t subbands) {
    for (float& real : packed) real /= static_cast<float>(subbands);
    size /= static_cast<float>(subbands);
  }

  // Writes the products of UlPlan's table. The lanes are the right columns.
  HWY_NOINLINE void Tabulate(const UlPlan& plan, float* HWY_RESTRICT table) const {
    const LaneTag d;
    for (size_t right = 0; right < plan.columns.size(); right += hn::Lanes(d)) {
      HWY_ALIGN Row half[8][2];
      for (int p = 0; p < side; ++p) {
        // Four independent sums.
        auto re_re = hn::Zero(d);
        auto re_im = re_re;
        auto im_re = re_re;
        auto im_im = re_re;
        for (int q = 0; q < side; ++q) {
          const int low = std::min(p, q);
          const int high = std::max(p, q);
          const auto re = hn::Set(d, packed[side * low + high]);
          const auto im =
              hn::Set(d, static_cast<float>((p < q) - (q < p)) * packed[side * high + low]);
          const auto w_re = hn::Load(d, &plan.entries[q][0][right]);
          const auto w_im = hn::Load(d, &plan.entries[q][1][right]);
          re_re = hn::MulAdd(re, w_re, re_re);
          re_im = hn::MulAdd(re, w_im, re_im);
          im_re = hn::MulAdd(im, w_re, im_re);
          im_im = hn::MulAdd(im, w_im, im_im);
        }
        hn::Store(hn::Sub(re_re, im_im), d, half[p][0]);
        hn::Store(hn::Add(re_im, im_re), d, half[p][1]);
      }
      for (size_t left = 0; left < plan.columns.size(); ++left) {
        Dot(plan.columns[left], half, table + UlPlan::PlaceOf(left, right, false),
            table + UlPlan::PlaceOf(left, right, true));
      }
    }
  }

  HWY_ALIGN float packed[64] = {};
  float size = 0;  // Of the absolute reals.
  int side = 8;
};

// A pattern's values for one vector of a batch, from `lane` on.
HWY_INLINE Lanes32 RowOfPattern(const UlPlan& plan, size_t pattern, size_t lane,
                                const float* table) {
  const LaneTag d;
  const uint16_t* places = plan.patterns[pattern].places.data() + lane;
  if (kMaxLanes == 1 || plan.uniform[pattern] != 0) return hn::Set(d, table[*places]);
  return hn::GatherIndex(d, table, LoadWidened(hn::RebindToSigned<LaneTag>(), places));
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
