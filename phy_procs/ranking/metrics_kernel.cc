#include <cstddef>
#include <span>

#include "phy_procs/ranking/metrics.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/ranking/metrics_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/simd/batch-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

HWY_FLATTEN void ProportionalFairBatch(const float* achievable, const float* average, float floor,
                                       std::span<float> priority) {
  SplitIntoVectors<float>(priority.size(), [&](auto d, size_t i) HWY_ATTR {
    const auto divisor = AtLeast(hn::LoadU(d, average + i), hn::Set(d, floor));
    hn::StoreU(hn::Div(hn::LoadU(d, achievable + i), divisor), d, &priority[i]);
  });
}

HWY_FLATTEN void DecayBatch(std::span<float> averages, float factor) {
  SplitIntoVectors<float>(averages.size(), [&](auto d, size_t i) HWY_ATTR {
    const auto decayed = hn::Mul(hn::LoadU(d, &averages[i]), hn::Set(d, factor));
    const auto negligible = hn::Lt(hn::Abs(decayed), hn::Set(d, kDecayCutoff));
    hn::StoreU(hn::IfThenZeroElse(negligible, decayed), d, &averages[i]);
  });
}

HWY_FLATTEN void AddConstantBatch(std::span<float> values, float constant) {
  SplitIntoVectors<float>(values.size(), [&](auto d, size_t i) HWY_ATTR {
    hn::StoreU(hn::Add(hn::LoadU(d, &values[i]), hn::Set(d, constant)), d, &values[i]);
  });
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(ProportionalFairBatch);
HWY_EXPORT(DecayBatch);
HWY_EXPORT(AddConstantBatch);

void ProportionalFair(std::span<const float> achievable, std::span<const float> average,
                      float floor, std::span<float> priority) {
  HWY_DYNAMIC_DISPATCH(ProportionalFairBatch)(achievable.data(), average.data(), floor, priority);
}

void Decay(std::span<float> averages, float factor) {
  HWY_DYNAMIC_DISPATCH(DecayBatch)(averages, factor);
}

void AddConstant(std::span<float> values, float constant) {
  HWY_DYNAMIC_DISPATCH(AddConstantBatch)(values, constant);
}

}  // namespace nrsched::phy
#endif
