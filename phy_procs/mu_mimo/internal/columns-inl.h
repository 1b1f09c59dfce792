// Arithmetic on columns as Beams stores them: `plane` real parts, then as many imaginary ones. A
// lane is a port.
#if defined(NRSCHED_MU_MIMO_COLUMNS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_MU_MIMO_COLUMNS_INL_H_
#undef NRSCHED_MU_MIMO_COLUMNS_INL_H_
#else
#define NRSCHED_MU_MIMO_COLUMNS_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/internal/model.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Every array here is a multiple of this, so no vector is partial.
inline constexpr int kBlock = 16;
using Floats = hn::CappedTag<float, kBlock>;
using Vector = hn::Vec<Floats>;

HWY_INLINE int Step() { return static_cast<int>(hn::Lanes(Floats())); }
HWY_INLINE Vector Get(const float* from) { return hn::LoadU(Floats(), from); }
HWY_INLINE void Put(Vector v, float* to) { hn::StoreU(v, Floats(), to); }
HWY_INLINE Vector All(float value) { return hn::Set(Floats(), value); }

// first, first + 1 and so on, up to 31.
HWY_INLINE Vector Indexes(int first) {
  static constexpr float kIndexes[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10,
                                       11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21,
                                       22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
  return Get(kIndexes + first);
}

HWY_INLINE Vector SquaredNorm(Vector re, Vector im) { return hn::MulAdd(re, re, hn::Mul(im, im)); }

HWY_INLINE float Root(float value) {
  return hn::GetLane(hn::Sqrt(hn::Set(hn::CappedTag<float, 1>(), value)));
}

// Inner products. Whatever the width of a vector, each is 16 partial sums over every 16th port,
// which are then added in a tree of neighbours. That step is shared by many products, so a result
// is only sure to be there after Finish.
class Products {
 public:
  explicit Products(int plane) : plane_(plane) {}

  // a^H b.
  HWY_INLINE void Add(const float* a, const float* b, float* re, float* im) {
    const int plane = plane_;
    float* sums = sums_ + 2 * kBlock * size_;
    for (int lane = 0; lane < kBlock; lane += Step()) {
      Vector sum_re = All(0);
      Vector sum_im = All(0);
      for (int port = lane; port < plane; port += kBlock) {
        const Vector a_re = Get(a + port);
        const Vector a_im = Get(a + plane + port);
        const Vector b_re = Get(b + port);
        const Vector b_im = Get(b + plane + port);
        sum_re = hn::MulAdd(a_im, b_im, hn::MulAdd(a_re, b_re, sum_re));
        sum_im = hn::NegMulAdd(a_im, b_re, hn::MulAdd(a_re, b_im, sum_im));
      }
      Put(sum_re, sums + lane);
      Put(sum_im, sums + kBlock + lane);
    }
    results_[size_][0] = re;
    results_[size_][1] = im;
    if (++size_ == kCapacity) Finish();
  }

  HWY_INLINE void AddSquaredNorm(const float* a, float* norm) { Add(a, a, norm, &unused_); }

  HWY_NOINLINE void Finish() {
    const int size = size_;
    for (int count = 2 * kBlock * size; count > 2 * size; count /= 2) {
      // What the last pair of vectors reads beyond the sums.
      const int end = (count + kBlock - 1) & -kBlock;
      for (int lane = 0; lane < kBlock; lane += Step()) Put(All(0), sums_ + end + lane);
      for (int i = 0; i < count / 2; i += Step()) {
        Vector even;
        Vector odd;
        hn::LoadInterleaved2(Floats(), sums_ + 2 * i, even, odd);
        Put(hn::Add(even, odd), sums_ + i);
      }
    }
    for (int i = 0; i < size; ++i) {
      *results_[i][0] = sums_[2 * i];
      *results_[i][1] = sums_[2 * i + 1];
    }
    size_ = 0;
  }

 private:
  static constexpr int kCapacity = 32;

  alignas(64) float sums_[(2 * kCapacity + 1) * kBlock];
  float* results_[kCapacity][2];
  float unused_;
  int plane_;
  int size_ = 0;
};

// Whether a column of this squared norm can be scaled to another. NaN cannot.
constexpr bool IsScalable(float norm) { return norm >= 1e-30F && norm <= 1e30F; }

HWY_INLINE void Scale(const float* from, float re_factor, float im_factor, int plane, float* to) {
  for (int port = 0; port < plane; port += Step()) {
    Put(hn::Mul(Get(from + port), All(re_factor)), to + port);
    Put(hn::Mul(Get(from + plane + port), All(im_factor)), to + plane + port);
  }
}

HWY_INLINE void SetToOnePort(int port, float amplitude, int plane, float* column) {
  for (int i = 0; i < 2 * plane; i += Step()) Put(All(0), column + i);
  column[port] = amplitude;
}

// The storage is the caller's. If a column's squared norm shows that it was never written, or not
// by us, puts port 0 in its place, with the least gain.
HWY_INLINE void KeepIfUnit(float norm, const float*& column, float& inverse_gain) {
  alignas(64) static constexpr float kFirstPort[2 * kMaxBeamPorts] = {1};
  if (norm > 0.99999F && norm < 1.00001F) return;
  column = kFirstPort;
  inverse_gain = 1 / kMinCountedGain;
}

template <int kWidth>
HWY_INLINE void CombineSome(const float* const* columns, int count, const Square& factors,
                            int first, int plane, float* HWY_RESTRICT out) {
  for (int port = 0; port < plane; port += Step()) {
    // Scalable vectors cannot be in an array.
    Vector re0 = All(0), re1 = re0, re2 = re0, re3 = re0;
    Vector im0 = re0, im1 = re0, im2 = re0, im3 = re0;
    const auto for_each_sum = [&](const auto& visit) HWY_ATTR {
      visit(first, re0, im0);
      if constexpr (kWidth > 1) visit(first + 1, re1, im1);
      if constexpr (kWidth > 2) visit(first + 2, re2, im2);
      if constexpr (kWidth > 3) visit(first + 3, re3, im3);
    };
    for (int k = 0; k < count; ++k) {
      const Vector a_re = Get(columns[k] + port);
      const Vector a_im = Get(columns[k] + plane + port);
      for_each_sum([&](int j, Vector& re, Vector& im) HWY_ATTR {
        const Vector f_re = All(factors.re[k][j]);
        const Vector f_im = All(factors.im[k][j]);
        re = hn::NegMulAdd(a_im, f_im, hn::MulAdd(a_re, f_re, re));
        im = hn::MulAdd(a_im, f_re, hn::MulAdd(a_re, f_im, im));
      });
    }
    for_each_sum([&](int j, Vector& re, Vector& im) HWY_ATTR {
      Put(re, out + 2 * j * plane + port);
      Put(im, out + (2 * j + 1) * plane + port);
    });
  }
}

// Writes side by side the columns of the product of `count` columns with the count x width matrix.
HWY_INLINE void Combine(const float* const* columns, int count, const Square& factors, int width,
                        int plane, float* out) {
  int j = 0;
  for (; j + 4 <= width; j += 4) CombineSome<4>(columns, count, factors, j, plane, out);
  if (width & 2) CombineSome<2>(columns, count, factors, j, plane, out);
  if (width & 1) CombineSome<1>(columns, count, factors, width - 1, plane, out);
}

}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
