// Eigenvectors of the Gram matrices of up to 19 subbands, by cyclic Jacobi rotations. A lane is a
// subband. The number of rotations is fixed, so no lane depends on another.
#if defined(NRSCHED_MU_MIMO_JACOBI_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_MU_MIMO_JACOBI_INL_H_
#undef NRSCHED_MU_MIMO_JACOBI_INL_H_
#else
#define NRSCHED_MU_MIMO_JACOBI_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/mu_mimo/internal/columns-inl.h"
#include "phy_procs/mu_mimo/internal/model.h"
#include "phy_procs/mu_mimo/srs_beams.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {

class EigenSolver {
 public:
  EigenSolver(int size, int subbands) : size_(size), subbands_(subbands) {
    for (int row = 0; row < size; ++row) {
      for (int column = 0; column < size; ++column) {
        for (int lane = 0; lane < subbands; lane += Step()) {
          Put(All(0), packed_[row][column] + lane);
          Put(All(row == column ? 1 : 0), vectors_[row][column].re + lane);
          Put(All(0), vectors_[row][column].im + lane);
        }
      }
    }
  }

  // Scales the matrix to a trace of 1. Returns false, and leaves it zero, if it has none.
  HWY_INLINE bool Set(int subband, const Gram* gram) {
    const int stride = size_ > 4 ? 8 : 4;
    const auto at = [&](unsigned i) { return gram[i / 16].values[i % 16]; };
    float trace = 0;
    for (int i = 0; i < size_; ++i) trace += at(i * stride + i);
    if (!IsScalable(trace)) return false;
    const float scale = 1 / trace;
    for (int row = 0; row < size_; ++row) {
      for (int column = 0; column < size_; ++column) {
        packed_[row][column][subband] = scale * at(row * stride + column);
      }
    }
    return true;
  }

  HWY_INLINE void Solve() {
    // By size: enough for single precision.
    constexpr int kSweeps[kMaxSoundedAntennas + 1] = {0, 0, 1, 4, 4, 5, 5, 6, 6};
    for (int sweep = 0; sweep < kSweeps[size_]; ++sweep) {
      for (int p = 0; p < size_; ++p) {
        for (int q = p + 1; q < size_; ++q) {
          for (int lane = 0; lane < subbands_; lane += Step()) Rotate(p, q, lane);
        }
      }
    }
  }

  // Writes the eigenvectors of the `rank` highest eigenvalues as columns, in that order.
  HWY_INLINE void GetStrongest(int subband, int rank, Square& out) const {
    for (int i = 0; i < size_; ++i) {
      const float value = packed_[i][i][subband];
      int place = 0;
      for (int k = 0; k < i; ++k) place += packed_[k][k][subband] >= value ? 1 : 0;
      for (int k = i + 1; k < size_; ++k) place += packed_[k][k][subband] > value ? 1 : 0;
      for (int row = 0; place < rank && row < size_; ++row) {
        out.re[row][place] = vectors_[row][i].re[subband];
        out.im[row][place] = vectors_[row][i].im[subband];
      }
    }
  }

 private:
  static constexpr int kLanes = 2 * kBlock;
  static_assert(kLanes >= kMaxBeamSubbands);

  struct Entry {
    float re[kLanes];
    float im[kLanes];
  };

  // Makes entry (p, q) zero, for p < q.
  HWY_INLINE void Rotate(int p, int q, int lane) {
    const auto real = [&](int row, int column) { return packed_[row][column] + lane; };
    // An entry that no longer counts is dropped before it can become denormal.
    const auto counts = hn::Gt(SquaredNorm(Get(real(p, q)), Get(real(q, p))), All(1e-18F));
    const Vector g_re = hn::IfThenElseZero(counts, Get(real(p, q)));
    const Vector g_im = hn::IfThenElseZero(counts, Get(real(q, p)));
    const Vector power = SquaredNorm(g_re, g_im);
    const Vector half_gap = hn::Mul(All(0.5F), hn::Sub(Get(real(q, q)), Get(real(p, p))));
    const Vector radius = hn::Sqrt(hn::MulAdd(half_gap, half_gap, power));
    // The tangent of the rotation is g times this.
    const Vector slope = hn::CopySign(
        hn::Div(All(1), hn::Max(hn::Add(hn::Abs(half_gap), radius), All(1e-10F))), half_gap);
    const Vector shift = hn::Mul(slope, power);
    const Vector cosine = hn::Div(All(1), hn::Sqrt(hn::MulAdd(slope, shift, All(1))));
    const Vector s_re = hn::Mul(cosine, hn::Mul(slope, g_re));
    const Vector s_im = hn::Mul(cosine, hn::Mul(slope, g_im));
    Put(hn::Sub(Get(real(p, p)), shift), real(p, p));
    Put(hn::Add(Get(real(q, q)), shift), real(q, q));
    Put(All(0), real(p, q));
    Put(All(0), real(q, p));

    // x = cosine x - conj(s) y and y = s x + cosine y, for a row's entries in columns p and q. Of
    // an entry below the diagonal the conjugate is stored.
    const auto turn = [&](float* x_re, float* x_im, bool x_below, float* y_re, float* y_im,
                          bool y_below) HWY_ATTR {
      const auto flip = [](bool below, Vector v) HWY_ATTR { return below ? hn::Neg(v) : v; };
      const Vector a = Get(x_re);
      const Vector b = flip(x_below, Get(x_im));
      const Vector c = Get(y_re);
      const Vector d = flip(y_below, Get(y_im));
      Put(hn::NegMulAdd(s_im, d, hn::NegMulAdd(s_re, c, hn::Mul(cosine, a))), x_re);
      Put(flip(x_below, hn::MulAdd(s_im, c, hn::NegMulAdd(s_re, d, hn::Mul(cosine, b)))), x_im);
      Put(hn::NegMulAdd(s_im, b, hn::MulAdd(s_re, a, hn::Mul(cosine, c))), y_re);
      Put(flip(y_below, hn::MulAdd(s_im, a, hn::MulAdd(s_re, b, hn::Mul(cosine, d)))), y_im);
    };
    for (int k = 0; k < p; ++k) turn(real(k, p), real(p, k), false, real(k, q), real(q, k), false);
    for (int k = p + 1; k < q; ++k) {
      turn(real(p, k), real(k, p), true, real(k, q), real(q, k), false);
    }
    for (int k = q + 1; k < size_; ++k) {
      turn(real(p, k), real(k, p), true, real(q, k), real(k, q), true);
    }
    for (int k = 0; k < size_; ++k) {
      Entry& x = vectors_[k][p];
      Entry& y = vectors_[k][q];
      turn(x.re + lane, x.im + lane, false, y.re + lane, y.im + lane, false);
    }
  }

  // As in a Gram: real parts on and above the diagonal, and their imaginary parts below it.
  alignas(64) float packed_[kMaxSoundedAntennas][kMaxSoundedAntennas][kLanes];
  alignas(64) Entry vectors_[kMaxSoundedAntennas][kMaxSoundedAntennas];
  int size_;
  int subbands_;
};

}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
