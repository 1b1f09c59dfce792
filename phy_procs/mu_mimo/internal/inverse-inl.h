// (G + diag(regulariser))^-1 for the Gram matrix G of up to 16 unit columns. A lane is a column of
// the matrix, so no sum crosses lanes.
//
// It is Gauss-Jordan elimination in the form that keeps a matrix Hermitian, the sweep operator,
// which reads only the pivot's row and so is as stable as a Cholesky factorisation. Sweeping all
// pivots gives minus the inverse, so it starts from minus the matrix. The steps are separate so
// that a caller can overlap those of several matrices.
#if defined(NRSCHED_MU_MIMO_INVERSE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_MU_MIMO_INVERSE_INL_H_
#undef NRSCHED_MU_MIMO_INVERSE_INL_H_
#else
#define NRSCHED_MU_MIMO_INVERSE_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "phy_procs/mu_mimo/internal/columns-inl.h"
#include "phy_procs/mu_mimo/internal/model.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {

// Uses only what is above the diagonal of `gram`, which may be `m` itself.
HWY_INLINE void BeginInverse(const Square& gram, const float* regulariser, int size, Square& m) {
  for (int j = 0; j < size; j += Step()) {
    const Vector column = Indexes(j);
    const auto inside = hn::Lt(column, All(size));
    for (int i = 0; i < size; ++i) {
      const auto above = hn::And(inside, hn::Gt(column, All(i)));
      const Vector re = hn::IfThenElseZero(above, hn::Neg(Get(&gram.re[i][j])));
      Put(hn::IfThenElse(hn::Eq(column, All(i)), All(-1 - regulariser[i]), re), &m.re[i][j]);
      Put(hn::IfThenElseZero(above, hn::Neg(Get(&gram.im[i][j]))), &m.im[i][j]);
    }
  }
}

// For each pivot from 0 to size - 1, in order.
HWY_INLINE void Sweep(int pivot, const float* regulariser, int size, Square& m) {
  // But for rounding, a pivot is never nearer to 0 than its regulariser.
  const Vector reciprocal = All(1 / std::min(-regulariser[pivot], m.re[pivot][pivot]));
  alignas(64) float row_re[kMaxMuLayers];
  alignas(64) float row_im[kMaxMuLayers];
  for (int j = 0; j < size; j += Step()) {
    Put(Get(&m.re[pivot][j]), row_re + j);
    Put(Get(&m.im[pivot][j]), row_im + j);
  }
  for (int j = 0; j < size; j += Step()) {
    const auto at_pivot = hn::Eq(Indexes(j), All(pivot));
    const Vector r_re = hn::Mul(hn::IfThenElse(at_pivot, All(-1), Get(row_re + j)), reciprocal);
    const Vector r_im = hn::Mul(hn::IfThenZeroElse(at_pivot, Get(row_im + j)), reciprocal);
    for (int i = 0; i < size; ++i) {
      const Vector f_re = All(row_re[i]);
      const Vector f_im = All(row_im[i]);
      const Vector re = hn::IfThenZeroElse(at_pivot, Get(&m.re[i][j]));
      const Vector im = hn::IfThenZeroElse(at_pivot, Get(&m.im[i][j]));
      Put(hn::NegMulAdd(f_im, r_im, hn::NegMulAdd(f_re, r_re, re)), &m.re[i][j]);
      Put(hn::MulAdd(f_im, r_re, hn::NegMulAdd(f_re, r_im, im)), &m.im[i][j]);
    }
    Put(r_re, &m.re[pivot][j]);
    Put(r_im, &m.im[pivot][j]);
  }
}

}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
