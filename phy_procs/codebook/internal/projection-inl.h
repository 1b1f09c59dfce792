// W^H G W for every precoder W of a table, one subband a lane. Each real of it is a small integer
// combination of the 16 reals of G, which the compiler turns into a few additions. The precoder's
// scale is left out.
#if defined(NRSCHED_CODEBOOK_PROJECTION_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_PROJECTION_INL_H_
#undef NRSCHED_CODEBOOK_PROJECTION_INL_H_
#else
#define NRSCHED_CODEBOOK_PROJECTION_INL_H_
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <utility>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/tables/ul_codebook.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// The most rows that the projections of one table take: 22 precoders of two layers.
inline constexpr size_t kMaxProjectionRows = size_t{22} * 4;

// One real of W^H G W as a sum of weight * G[index].
struct Combination {
  int size = 0;
  std::array<int, 16> index{};
  std::array<int, 16> weight{};
};

constexpr Combination Combine(const UlPrecoder& w, int row, int column) {
  const bool imaginary = row > column;
  const int l = imaginary ? column : row;
  const int m = imaginary ? row : column;
  std::array<int, 16> weights{};
  for (int p = 0; p < 4; ++p) {
    for (int q = 0; q < 4; ++q) {
      // conj(W(p, l)) W(q, m) multiplies G(p, q), which below the diagonal is conj(G(q, p)).
      const int re = w.re(p, l) * w.re(q, m) + w.im(p, l) * w.im(q, m);
      const int im = w.re(p, l) * w.im(q, m) - w.im(p, l) * w.re(q, m);
      const int low = p < q ? p : q;
      const int high = p < q ? q : p;
      weights[4 * low + high] += imaginary ? im : re;
      if (p != q) weights[4 * high + low] += (p < q ? 1 : -1) * (imaginary ? re : -im);
    }
  }
  // In this order, sums of different precoders begin alike, and the compiler shares those parts.
  Combination combination;
  for (const int index : {0, 5, 10, 15, 1, 4, 11, 14, 2, 8, 7, 13, 3, 12, 6, 9}) {
    if (weights[index] == 0) continue;
    combination.index[combination.size] = index;
    combination.weight[combination.size++] = weights[index];
  }
  return combination;
}

template <Combination kSum>
HWY_INLINE void Sum(const Row* HWY_RESTRICT gram, float* HWY_RESTRICT out) {
  const LaneTag d;
  auto sum = hn::Load(d, gram[kSum.index[0]]);
  if constexpr (kSum.weight[0] != 1) sum = hn::Mul(sum, hn::Set(d, kSum.weight[0]));
  HWY_UNROLL(16)
  for (int i = 1; i < kSum.size; ++i) {
    const auto term = hn::Load(d, gram[kSum.index[i]]);
    const int weight = kSum.weight[i];
    sum = weight == 1    ? hn::Add(sum, term)
          : weight == -1 ? hn::Sub(sum, term)
                         : hn::MulAdd(term, hn::Set(d, static_cast<float>(weight)), sum);
  }
  hn::Store(sum, d, out);
}

template <int kPorts, int kLayers, bool kTransformPrecoding>
class Projection {
 public:
  // Writes kLayers * kLayers rows for each of the first `count` precoders.
  static HWY_NOINLINE void Run(const Row* HWY_RESTRICT gram, int count, Row* HWY_RESTRICT out) {
    Precoders(gram, count, out, std::make_integer_sequence<int, kTable.size()>());
  }

 private:
  static constexpr auto kTable = UlPrecoders(kPorts, kLayers, kTransformPrecoding);
  static constexpr int kRows = kLayers * kLayers;
  static_assert(kTable.size() * kRows <= kMaxProjectionRows);

  template <int... kTpmi>
  static HWY_INLINE void Precoders(const Row* gram, int count, Row* out,
                                   std::integer_sequence<int, kTpmi...> /*tpmis*/) {
    static_cast<void>(
        (... && (kTpmi < count && Precoder<kTpmi>(gram, out + kTpmi * kRows,
                                                  std::make_integer_sequence<int, kRows>()))));
  }

  template <int kTpmi, int... kRow>
  static HWY_INLINE bool Precoder(const Row* gram, Row* out,
                                  std::integer_sequence<int, kRow...> /*rows*/) {
    (Sum<Combine(kTable[kTpmi], kRow / kLayers, kRow % kLayers)>(gram, out[kRow]), ...);
    return true;
  }
};

// Projection::Run of the table that the arguments name; it must exist.
template <int kLayers>
HWY_INLINE void Project(int ports, bool transform_precoding, const Row* gram, int count, Row* out) {
  if constexpr (kLayers == 1) {
    if (ports == 1) return Projection<1, 1, false>::Run(gram, count, out);
    if (ports == 4 && transform_precoding) return Projection<4, 1, true>::Run(gram, count, out);
  }
  if constexpr (kLayers <= 2) {
    if (ports == 2) return Projection<2, kLayers, false>::Run(gram, count, out);
  }
  Projection<4, kLayers, false>::Run(gram, count, out);
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
