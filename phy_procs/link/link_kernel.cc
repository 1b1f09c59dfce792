// The batch forms of link_curve.h and effective_sinr.h.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

#include "phy_procs/link/effective_sinr.h"
#include "phy_procs/link/link_curve.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/link/link_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
#include "phy_procs/simd/batch-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

HWY_FLATTEN void SelectMcsBatch(const McsTable* table, const float* sinr_db, std::span<uint8_t> mcs,
                                float* spectral_efficiency) {
  namespace curve = link_internal;
  const bool covered = CoverWithVectors<int32_t, 16>(mcs.size(), [&](auto d, size_t i) HWY_ATTR {
    const hn::RebindToFloat<decltype(d)> df;
    auto steps = hn::Mul(hn::LoadU(df, sinr_db + i), hn::Set(df, curve::kStepsPerDb));
    steps = hn::Min(AtLeast(steps, hn::Set(df, curve::kLowestStep)),
                    hn::Set(df, curve::kLowestStep + curve::kNumSteps - 1));
    const auto step = hn::Sub(hn::ConvertTo(d, hn::Floor(steps)), hn::Set(d, curve::kLowestStep));
    const auto row = hn::Mul(LoadWidened(d, reinterpret_cast<const uint8_t*>(table + i)),
                             hn::Set(d, curve::kNumSteps));
    const auto packed = hn::GatherIndex(d, curve::kMcsByStep.data(), hn::Add(row, step));
    StoreNarrowed(hn::And(packed, hn::Set(d, (1 << curve::kMcsBits) - 1)), d, &mcs[i]);
    const auto bits_x2048 = hn::ConvertTo(df, hn::ShiftRight<curve::kMcsBits>(packed));
    hn::StoreU(hn::Mul(bits_x2048, hn::Set(df, 1.0F / 2048)), df, spectral_efficiency + i);
  });
  if (covered) return;
  for (size_t i = 0; i < mcs.size(); ++i) {
    mcs[i] = static_cast<uint8_t>(SelectMcs(table[i], sinr_db[i]));
    spectral_efficiency[i] = LookUpMcs(table[i], mcs[i]).spectral_efficiency();
  }
}

float EffectiveSinrBatch(std::span<const float> sinr_db) {
  constexpr float kNatsPerDb = std::numbers::ln10_v<float> / 10;
  constexpr size_t kChunk = 16;
  const hn::CappedTag<float, kChunk> d;
  if (sinr_db.empty()) return kMinEffectiveSinrDb;

  // Summed in the order of the elements, which no vector width changes.
  double nats = 0;
  for (size_t first = 0; first < sinr_db.size(); first += kChunk) {
    const size_t size = std::min(kChunk, sinr_db.size() - first);
    HWY_ALIGN float chunk[kChunk] = {};
    std::copy_n(&sinr_db[first], size, chunk);
    for (size_t i = 0; i < size; i += hn::Lanes(d)) {
      const auto db = hn::Min(AtLeast(hn::Load(d, chunk + i), hn::Set(d, kMinEffectiveSinrDb)),
                              hn::Set(d, kMaxEffectiveSinrDb));
      hn::Store(hn::Log1p(d, hn::Exp(d, hn::Mul(db, hn::Set(d, kNatsPerDb)))), d, chunk + i);
    }
    for (size_t i = 0; i < size; ++i) nats += chunk[i];
  }
  const auto mean = hn::Set(d, static_cast<float>(nats / static_cast<double>(sinr_db.size())));
  return hn::GetLane(hn::Log(d, hn::Expm1(d, mean))) / kNatsPerDb;
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SelectMcsBatch);
HWY_EXPORT(EffectiveSinrBatch);

void SelectMcs(std::span<const McsTable> table, std::span<const float> sinr_db,
               std::span<uint8_t> mcs, std::span<float> spectral_efficiency) {
  HWY_DYNAMIC_DISPATCH(SelectMcsBatch)(table.data(), sinr_db.data(), mcs,
                                       spectral_efficiency.data());
}

float EffectiveSinrDb(std::span<const float> sinr_db) {
  return HWY_DYNAMIC_DISPATCH(EffectiveSinrBatch)(sinr_db);
}

}  // namespace nrsched::phy
#endif
