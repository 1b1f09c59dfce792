// Lanes are the reals of one row of H, so a single subband fills them as well as many do, and each
// sum runs over the receive ports in order on every target.
#include <algorithm>
#include <complex>
#include <cstddef>
#include <limits>
#include <span>

#include "phy_procs/codebook/gram.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/codebook/gram_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/simd/batch-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

// products[a][b] is the sum over the rows of real a times real b.
template <int kReals>
HWY_INLINE void SumProducts(const float* HWY_RESTRICT h, int rows,
                            float (&products)[kReals][kReals]) {
  const hn::CappedTag<float, kReals> d;
  for (size_t b = 0; b < kReals; b += hn::Lanes(d)) {
    HWY_UNROLL(16)
    for (int a = 0; a < kReals; ++a) {
      hn::Store(hn::Mul(hn::Set(d, h[a]), hn::LoadU(d, h + b)), d, &products[a][b]);
    }
    for (const float* row = h + kReals; row < h + rows * kReals; row += kReals) {
      const auto reals = hn::LoadU(d, row + b);
      HWY_UNROLL(16)
      for (int a = 0; a < kReals; ++a) {
        const auto sum = hn::MulAdd(hn::Set(d, row[a]), reals, hn::Load(d, &products[a][b]));
        hn::Store(sum, d, &products[a][b]);
      }
    }
  }
}

// Writes `scale` times H^H H. All forms round alike.
template <int kPorts>
HWY_INLINE void Pack(const float (&products)[2 * kPorts][2 * kPorts], float scale, Gram* gram) {
  constexpr int kRow = kPorts > 4 ? 8 : 4;
  if constexpr (kPorts < 4) *gram = {};
  HWY_UNROLL(8)
  for (int row = 0; row < kPorts; ++row) {
    const float* re = products[2 * row];
    const float* im = products[2 * row + 1];
    HWY_UNROLL(8)
    for (int c = 0; c < kPorts; ++c) {
      const float value = row <= c ? re[2 * c] + im[2 * c + 1] : im[2 * c] - re[2 * c + 1];
      gram[kRow * row / 16].values[(kRow * row + c) % 16] = scale * value;
    }
  }
}

#if HWY_TARGET != HWY_SCALAR && !HWY_HAVE_SCALABLE
template <int kPorts>
HWY_INLINE void PackVectors(const float (&products)[2 * kPorts][2 * kPorts], float scale,
                            Gram* gram) {
  constexpr size_t kReals = 2 * kPorts;
  const hn::CappedTag<float, kReals> d;
  constexpr size_t kLanes = hn::MaxLanes(d);
  // Of the reals of H^H H, those from `first` on; the ones to keep are moved to the even lanes.
  const auto reals = [&](size_t first) HWY_ATTR {
    const size_t row = first / kReals;
    const size_t at = first % kReals;
    const auto re = hn::Load(d, &products[2 * row][at]);
    const auto im = hn::Load(d, &products[2 * row + 1][at]);
    return hn::IfThenElse(hn::FirstN(d, 2 * row - std::min(2 * row, at)),
                          hn::Sub(im, hn::Reverse2(d, re)), hn::Add(re, hn::Reverse2(d, im)));
  };
  HWY_UNROLL(16)
  for (size_t i = 0; i < size_t{kPorts} * kPorts; i += kLanes) {
    const auto values = hn::ConcatEven(d, reals(2 * i + kLanes), reals(2 * i));
    hn::StoreU(hn::Mul(hn::Set(d, scale), values), d, &gram[i / 16].values[i % 16]);
  }
}

template <>
HWY_INLINE void Pack<4>(const float (&products)[8][8], float scale, Gram* gram) {
  PackVectors<4>(products, scale, gram);
}

template <>
HWY_INLINE void Pack<8>(const float (&products)[16][16], float scale, Gram* gram) {
  PackVectors<8>(products, scale, gram);
}
#endif

template <int kPorts>
HWY_INLINE bool Reduce(const float* h, int rx_ports, float noise_variance, Gram* gram) {
  HWY_ALIGN float products[2 * kPorts][2 * kPorts];
  SumProducts(h, rx_ports, products);

  // The trace is a sum of the squares of all of H, so it shows any entry that is not finite.
  float trace = 0;
  HWY_UNROLL(4)
  for (int i = 0; i < 2 * kPorts; i += 2) trace += products[i][i] + products[i + 1][i + 1];
  using Limits = std::numeric_limits<float>;
  if (!(trace <= Limits::max() && noise_variance >= Limits::min() &&
        noise_variance <= Limits::max())) {
    std::fill_n(gram, GramsPerMatrix(kPorts), Gram{});
    return false;
  }
  Pack<kPorts>(products, 1 / std::max(noise_variance, trace * (1 / kMaxGramTrace)), gram);
  return true;
}

template <int kPorts>
HWY_NOINLINE bool ReduceAll(const SrsChannels& channels, std::span<Gram> grams) {
  const int rx_ports = channels.rx_ports;
  const auto* h = reinterpret_cast<const float*>(channels.h.data());
  const float* noise_variance = channels.noise_variance.data();
  const size_t noise_step = channels.noise_variance.size() == 1 ? 0 : 1;
  bool usable = true;
  for (Gram *gram = grams.data(), *end = gram + grams.size(); gram != end;
       gram += GramsPerMatrix(kPorts)) {
    usable &= Reduce<kPorts>(h, rx_ports, *noise_variance, gram);
    h += 2 * kPorts * rx_ports;
    noise_variance += noise_step;
  }
  return usable;
}

// For 3, 5, 6 and 7 ports, which get silent ones added.
template <int kPorts>
HWY_NOINLINE bool ReducePadded(const SrsChannels& channels, std::span<Gram> grams) {
  constexpr size_t kEach = GramsPerMatrix(kPorts);
  std::complex<float> padded[kMaxSrsRxPorts * kPorts];
  const std::complex<float>* h = channels.h.data();
  bool usable = true;
  for (size_t i = 0; i < grams.size() / kEach; ++i) {
    for (int rx = 0; rx < channels.rx_ports; ++rx, h += channels.srs_ports) {
      std::copy_n(h, channels.srs_ports, padded + rx * kPorts);
    }
    const auto noise = channels.noise_variance.subspan(channels.noise_variance.size() == 1 ? 0 : i);
    usable &= ReduceAll<kPorts>({channels.rx_ports, kPorts, padded, noise},
                                grams.subspan(i * kEach, kEach));
  }
  return usable;
}

bool GramBatch(const SrsChannels& channels, std::span<Gram> grams) {
  if (channels.srs_ports == 1) return ReduceAll<1>(channels, grams);
  if (channels.srs_ports == 2) return ReduceAll<2>(channels, grams);
  if (channels.srs_ports == 3) return ReducePadded<4>(channels, grams);
  if (channels.srs_ports == 4) return ReduceAll<4>(channels, grams);
  if (channels.srs_ports < 8) return ReducePadded<8>(channels, grams);
  return ReduceAll<8>(channels, grams);
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(GramBatch);

bool ComputeGrams(const SrsChannels& channels, std::span<Gram> grams) {
  const size_t matrices = channels.srs_ports > 4 ? grams.size() / 4 : grams.size();
  const bool well_formed =
      channels.srs_ports >= 1 && channels.srs_ports <= kMaxSrsPorts && channels.rx_ports >= 1 &&
      channels.rx_ports <= kMaxSrsRxPorts &&
      matrices * GramsPerMatrix(channels.srs_ports) == grams.size() &&
      channels.h.size() >= matrices * channels.rx_ports * channels.srs_ports &&
      (channels.noise_variance.size() == 1 || channels.noise_variance.size() >= matrices);
  if (!well_formed) {
    std::fill(grams.begin(), grams.end(), Gram{});
    return false;
  }
  return HWY_DYNAMIC_DISPATCH(GramBatch)(channels, grams);
}

}  // namespace nrsched::phy
#endif
