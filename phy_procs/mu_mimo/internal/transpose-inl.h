// Between a complex matrix by port, then column, and columns side by side as Beams stores them.
// That is a transposition of floats, done in one or two steps of 2, 3 or 4 ways.
#if defined(NRSCHED_MU_MIMO_TRANSPOSE_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_MU_MIMO_TRANSPOSE_INL_H_
#undef NRSCHED_MU_MIMO_TRANSPOSE_INL_H_
#else
#define NRSCHED_MU_MIMO_TRANSPOSE_INL_H_
#endif

#include <hwy/highway.h>

#include <complex>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/internal/columns-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {

// planes[way * stride + row] = rows[row * ways + way].
inline HWY_NOINLINE void Deal(const float* rows, int count, int ways, float* planes, int stride) {
  const Floats d;
  int row = 0;
  for (; ways <= 4 && row + Step() <= count; row += Step()) {
    Vector v0, v1, v2, v3;
    if (ways == 2) {
      hn::LoadInterleaved2(d, rows + 2 * row, v0, v1);
    } else if (ways == 3) {
      hn::LoadInterleaved3(d, rows + 3 * row, v0, v1, v2);
      Put(v2, planes + 2 * stride + row);
    } else {
      hn::LoadInterleaved4(d, rows + 4 * row, v0, v1, v2, v3);
      Put(v2, planes + 2 * stride + row);
      Put(v3, planes + 3 * stride + row);
    }
    Put(v0, planes + row);
    Put(v1, planes + stride + row);
  }
  for (; row < count; ++row) {
    for (int way = 0; way < ways; ++way) planes[way * stride + row] = rows[row * ways + way];
  }
}

// The reverse.
inline HWY_NOINLINE void Collect(const float* planes, int stride, int count, int ways,
                                 float* rows) {
  const Floats d;
  int row = 0;
  for (; ways <= 4 && row + Step() <= count; row += Step()) {
    const auto way = [&](int i) HWY_ATTR { return Get(planes + i * stride + row); };
    if (ways == 2) {
      hn::StoreInterleaved2(way(0), way(1), d, rows + 2 * row);
    } else if (ways == 3) {
      hn::StoreInterleaved3(way(0), way(1), way(2), d, rows + 3 * row);
    } else {
      hn::StoreInterleaved4(way(0), way(1), way(2), way(3), d, rows + 4 * row);
    }
  }
  for (; row < count; ++row) {
    for (int way = 0; way < ways; ++way) rows[row * ways + way] = planes[way * stride + row];
  }
}

// The ways of the step on the matrix's side. 5 and 7 columns go float by float.
constexpr int OuterWays(int columns) {
  if (columns == 5 || columns == 7) return 2 * columns;
  return columns % 2 == 0 ? 4 : 2;
}

// Pads the columns with zeros.
HWY_INLINE void SplitColumns(const std::complex<float>* matrix, int ports, int columns, int plane,
                             float* out) {
  for (int i = 1; ports < plane && i <= 2 * columns; ++i) {
    for (int lane = 0; lane < kBlock; lane += Step()) Put(All(0), out + i * plane - kBlock + lane);
  }
  const auto* rows = reinterpret_cast<const float*>(matrix);
  const int outer = OuterWays(columns);
  const int inner = 2 * columns / outer;
  if (inner == 1) return Deal(rows, ports, outer, out, plane);
  alignas(64) float between[2 * kMaxBeamColumns * kMaxBeamPorts];
  Deal(rows, ports * inner, outer, between, plane * inner);
  for (int way = 0; way < outer; ++way) {
    Deal(between + way * plane * inner, ports, inner, out + way * plane, outer * plane);
  }
}

HWY_INLINE void JoinColumns(const float* in, int ports, int columns, int plane,
                            std::complex<float>* matrix) {
  auto* rows = reinterpret_cast<float*>(matrix);
  const int outer = OuterWays(columns);
  const int inner = 2 * columns / outer;
  if (inner == 1) return Collect(in, plane, ports, outer, rows);
  alignas(64) float between[2 * kMaxBeamColumns * kMaxBeamPorts];
  for (int way = 0; way < outer; ++way) {
    Collect(in + way * plane, outer * plane, ports, inner, between + way * plane * inner);
  }
  Collect(between, plane * inner, ports * inner, outer, rows);
}

}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
