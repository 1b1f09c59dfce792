// The WeightedSum of matrix.h. Nothing is fused or reordered, so every target gives the same bits.
#include <cstddef>
#include <span>

#include "tools/simulator/radio/matrix.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tools/simulator/radio/weighted_sum_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::sim::HWY_NAMESPACE {
namespace {

#if HWY_TARGET != HWY_SCALAR
namespace hn = hwy::HWY_NAMESPACE;

// From element `first` on, as far as pairs of vectors go. Returns where it stopped.
template <typename Tag>
size_t SumVectors(Tag d, std::span<const Gain> factors, const Gain* rows, std::span<Gain> sum,
                  size_t first) {
  const size_t lanes = hn::Lanes(d);
  const auto signs = hn::OddEven(hn::Set(d, 1.0F), hn::Set(d, -1.0F));
  for (; first + lanes <= sum.size(); first += lanes) {
    auto low = hn::Zero(d);
    auto high = hn::Zero(d);
    const auto* row = reinterpret_cast<const float*>(rows + first);
    for (size_t k = 0; k < factors.size(); ++k) {
      const auto real = hn::Set(d, factors[k].real());
      const auto cross = hn::Mul(signs, hn::Set(d, factors[k].imag()));
      const auto one = hn::LoadU(d, row + 2 * k * sum.size());
      const auto two = hn::LoadU(d, row + 2 * k * sum.size() + lanes);
      low = hn::Add(low, hn::Add(hn::Mul(real, one), hn::Mul(cross, hn::Reverse2(d, one))));
      high = hn::Add(high, hn::Add(hn::Mul(real, two), hn::Mul(cross, hn::Reverse2(d, two))));
    }
    hn::StoreU(low, d, reinterpret_cast<float*>(&sum[first]));
    hn::StoreU(high, d, reinterpret_cast<float*>(&sum[first]) + lanes);
  }
  return first;
}
#endif

void SumRows(std::span<const Gain> factors, const Gain* rows, std::span<Gain> sum) {
  size_t first = 0;
#if HWY_TARGET != HWY_SCALAR
  first = SumVectors(hn::CappedTag<float, 16>(), factors, rows, sum, first);
  first = SumVectors(hn::CappedTag<float, 4>(), factors, rows, sum, first);
#endif
  for (; first < sum.size(); ++first) {
    Gain total;
    for (size_t k = 0; k < factors.size(); ++k)
      total += Times(factors[k], rows[k * sum.size() + first]);
    sum[first] = total;
  }
}

}  // namespace
}  // namespace nrsched::sim::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::sim {

HWY_EXPORT(SumRows);

void WeightedSum(std::span<const Gain> factors, const Gain* rows, std::span<Gain> sum) {
  HWY_DYNAMIC_DISPATCH(SumRows)(factors, rows, sum);
}

}  // namespace nrsched::sim
#endif
