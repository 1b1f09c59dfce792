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

// From element `first` on, as far as whole vectors go. Returns where it stopped.
template <typename Tag>
size_t SumVectors(Tag d, std::span<const Gain> factors, const Gain* rows, std::span<Gain> sum,
                  size_t first) {
  for (const size_t step = hn::Lanes(d) / 2; first + step <= sum.size(); first += step) {
    auto total = hn::Zero(d);
    for (size_t k = 0; k < factors.size(); ++k) {
      const auto terms =
          hn::LoadU(d, reinterpret_cast<const float*>(rows + k * sum.size() + first));
      const auto cross = hn::OddEven(hn::Set(d, factors[k].imag()), hn::Set(d, -factors[k].imag()));
      total = hn::Add(total, hn::Add(hn::Mul(hn::Set(d, factors[k].real()), terms),
                                     hn::Mul(cross, hn::Reverse2(d, terms))));
    }
    hn::StoreU(total, d, reinterpret_cast<float*>(&sum[first]));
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
