// The Gram matrices of up to 8 ports of one vector of subbands, and their products with the columns
// of any precoder.
#if defined(NRSCHED_CODEBOOK_WIDE_BLOCK_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_WIDE_BLOCK_INL_H_
#undef NRSCHED_CODEBOOK_WIDE_BLOCK_INL_H_
#else
#define NRSCHED_CODEBOOK_WIDE_BLOCK_INL_H_
#endif

#include <hwy/highway.h>

#include <cstddef>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/ul_plan.h"
#include "phy_procs/codebook/ul_search.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// The absolute reals of a matrix that ComputeGrams made add up to less.
inline constexpr float kMaxWideGramSize = 12 * kMaxGramTrace;

struct WideBlock {
  // Takes `used` subbands from `first` on. The other lanes, and those that ComputeGrams cannot have
  // made, are zero.
  HWY_NOINLINE void Load(const UlSearchRequest& request, size_t first, size_t used) {
    const LaneTag d;
    const size_t grams = GramsPerMatrix(request.codebook.ports);
    side = grams == 1 ? 4 : 8;
    HWY_ALIGN Row packed[64];
    auto size = hn::Zero(d);
    for (size_t i = 0; i < 16 * grams; i += 4) {
      auto* quads = reinterpret_cast<float*>(packed) + i * kMaxLanes;
      const Gram* gram = &request.subbands[first * grams + i / 16];
      for (size_t j = 0; j < 4; ++j) hn::Store(hn::Zero(d), d, packed[i + j]);
      for (size_t lane = 0; lane < used; ++lane, gram += grams) {
        hwy::CopyBytes<16>(&gram->values[i % 16], quads + QuadOf(lane, kMaxLanes));
      }
    }
    for (size_t i = 0; i < 16 * grams; i += 4) {
      TransposeQuads(reinterpret_cast<float*>(packed) + i * kMaxLanes, kMaxLanes);
      const auto row = [&](size_t j) HWY_ATTR { return hn::Abs(hn::Load(d, packed[i + j])); };
      size = hn::Add(size, hn::Add(hn::Add(row(0), row(1)), hn::Add(row(2), row(3))));
    }
    const auto usable = hn::Lt(size, hn::Set(d, kMaxWideGramSize));
    hn::Store(GuardedIdentity(hn::IfThenElseZero(usable, size)), d, identity);
    for (int p = 0; p < side; ++p) {
      for (int q = p; q < side; ++q) {
        const auto real = hn::IfThenElseZero(usable, hn::Load(d, packed[side * p + q]));
        const auto imaginary =
            p == q ? hn::Zero(d) : hn::IfThenElseZero(usable, hn::Load(d, packed[side * q + p]));
        hn::Store(real, d, re[p][q]);
        hn::Store(real, d, re[q][p]);
        hn::Store(hn::Neg(imaginary), d, im[q][p]);
        hn::Store(imaginary, d, im[p][q]);
      }
    }
  }

  // G times a column: the real and the imaginary row of each port.
  HWY_INLINE void Times(const UlColumn& column, Row (*HWY_RESTRICT product)[2]) const {
    const LaneTag d;
    // Two ports at a time, for four independent sums.
    for (int p = 0; p < side; p += 2) {
      auto re0 = hn::Zero(d);
      auto im0 = re0;
      auto re1 = re0;
      auto im1 = re0;
      for (int k = 0; k < column.size; ++k) {
        const UlColumn::Term& term = column.terms[k];
        const auto weight = hn::Set(d, term.weight);
        const auto at = [&](const Row(&part)[8][8], int row)
                            HWY_ATTR { return hn::Load(d, part[row][term.port]); };
        if (term.imaginary) {
          re0 = hn::NegMulAdd(weight, at(im, p), re0);
          im0 = hn::MulAdd(weight, at(re, p), im0);
          re1 = hn::NegMulAdd(weight, at(im, p + 1), re1);
          im1 = hn::MulAdd(weight, at(re, p + 1), im1);
        } else {
          re0 = hn::MulAdd(weight, at(re, p), re0);
          im0 = hn::MulAdd(weight, at(im, p), im0);
          re1 = hn::MulAdd(weight, at(re, p + 1), re1);
          im1 = hn::MulAdd(weight, at(im, p + 1), im1);
        }
      }
      hn::Store(re0, d, product[p][0]);
      hn::Store(im0, d, product[p][1]);
      hn::Store(re1, d, product[p + 1][0]);
      hn::Store(im1, d, product[p + 1][1]);
    }
  }

  HWY_ALIGN Row re[8][8];
  HWY_ALIGN Row im[8][8];
  HWY_ALIGN Row identity;
  int side;  // 4 or 8.
};

// The conjugate of a column times a product that Times has made. If `re` and `im` are one row, it
// gets the real part.
HWY_INLINE void Dot(const UlColumn& column, const Row (*product)[2], float* re, float* im) {
  const LaneTag d;
  auto sum_re = hn::Zero(d);
  auto sum_im = sum_re;
  for (int k = 0; k < column.size; ++k) {
    const UlColumn::Term& term = column.terms[k];
    const Row* parts = product[term.port];
    sum_re = hn::MulAdd(hn::Set(d, term.weight), hn::Load(d, parts[term.imaginary]), sum_re);
    sum_im = hn::MulAdd(hn::Set(d, term.conjugate), hn::Load(d, parts[1 - term.imaginary]), sum_im);
  }
  hn::Store(sum_im, d, im);
  hn::Store(sum_re, d, re);
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
