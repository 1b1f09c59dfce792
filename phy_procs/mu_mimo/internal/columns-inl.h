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

struct Place {
  float* re;
  float* im;
};

// Inner products. Whatever the width of a vector, each is 16 partial sums over every 16th port,
// which are then added in a tree of neighbours. That step is shared by many products, so a result
// is only sure to be there after Finish.
class Products {
 public:
  explicit Products(int plane) : plane_(plane) {}

  // a[i]^H b for up to 32 columns, each to the Place that place_of(i) gives.
  template <typename PlaceOf>
  HWY_INLINE void Add(const float* const* a, int count, const float* b, const PlaceOf& place_of) {
    if (size_ + count > kCapacity) Finish();
    const int size = size_;
    size_ += count;
    for (int i = 0; i < count; ++i) places_[size + i] = place_of(i);
    float* sums = sums_ + 2 * kBlock * size;
    if (plane_ == 64) return SumBlocks<64>(a, count, b, sums);
    if (plane_ == 32) return SumBlocks<32>(a, count, b, sums);
    if (plane_ == 16) return SumBlocks<16>(a, count, b, sums);
    SumBlocks<48>(a, count, b, sums);
  }

  HWY_INLINE void AddSquaredNorm(const float* a, float* norm) {
    if (size_ == kCapacity) Finish();
    const int size = size_++;
    places_[size] = {norm, &unused_};
    for (int lane = 0; lane < kBlock; lane += Step()) {
      Vector re = All(0);
      Vector im = All(0);
      for (int port = lane; port < plane_; port += kBlock) {
        re = hn::MulAdd(Get(a + port), Get(a + port), re);
        im = hn::MulAdd(Get(a + plane_ + port), Get(a + plane_ + port), im);
      }
      Put(hn::Add(re, im), sums_ + 2 * kBlock * size + lane);
      Put(All(0), sums_ + (2 * size + 1) * kBlock + lane);
    }
  }

  HWY_NOINLINE void Finish() {
    const int size = size_;
    // The last tree takes a whole vector of results.
    for (int i = 2 * size; (i & (Step() - 1)) != 0; ++i) {
      for (int lane = 0; lane < kBlock; lane += Step()) Put(All(0), sums_ + i * kBlock + lane);
    }
    alignas(64) float results[2 * kCapacity];
    for (int i = 0; i < 2 * size; i += Step()) Put(Tree<kBlock>(sums_ + i * kBlock), results + i);
    for (int i = 0; i < size; ++i) {
      *places_[i].re = results[2 * i];
      *places_[i].im = results[2 * i + 1];
    }
    size_ = 0;
  }

 private:
  static constexpr int kCapacity = 64;

  // Lane i is the sum of the i-th run of kRun floats.
  template <int kRun>
  static HWY_INLINE Vector Tree(const float* from) {
    if constexpr (kRun == 1) {
      return Get(from);
    } else {
      const Vector low = Tree<kRun / 2>(from);
      const Vector high = Tree<kRun / 2>(from + kRun / 2 * Step());
#if HWY_TARGET == HWY_SCALAR
      return hn::Add(low, high);
#else
      return hn::Add(hn::ConcatEven(Floats(), high, low), hn::ConcatOdd(Floats(), high, low));
#endif
    }
  }

  // Keeps b in registers.
  template <int kPlane>
  static HWY_NOINLINE void SumBlocks(const float* const* a, int count, const float* b,
                                     float* sums) {
    for (int lane = 0; lane < kBlock; lane += Step()) {
      const auto of_b = [&](int part, int block) HWY_ATTR {
        return Get(b + part * kPlane + block * kBlock % kPlane + lane);
      };
      const Vector re0 = of_b(0, 0), re1 = of_b(0, 1), re2 = of_b(0, 2), re3 = of_b(0, 3);
      const Vector im0 = of_b(1, 0), im1 = of_b(1, 1), im2 = of_b(1, 2), im3 = of_b(1, 3);
      for (int i = 0; i < count; ++i) {
        const float* column = a[i] + lane;
        Vector re = All(0);
        Vector im = All(0);
        const auto add = [&](int block, Vector b_re, Vector b_im) HWY_ATTR {
          if (block * kBlock >= kPlane) return;
          const Vector a_re = Get(column + block * kBlock);
          const Vector a_im = Get(column + kPlane + block * kBlock);
          re = hn::MulAdd(a_im, b_im, hn::MulAdd(a_re, b_re, re));
          im = hn::NegMulAdd(a_im, b_re, hn::MulAdd(a_re, b_im, im));
        };
        add(0, re0, im0);
        add(1, re1, im1);
        add(2, re2, im2);
        add(3, re3, im3);
        Put(re, sums + 2 * i * kBlock + lane);
        Put(im, sums + (2 * i + 1) * kBlock + lane);
      }
    }
  }

  alignas(64) float sums_[2 * kCapacity * kBlock];
  Place places_[kCapacity];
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
