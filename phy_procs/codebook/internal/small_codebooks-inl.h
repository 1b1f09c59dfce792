// The score of every precoder of a codebook of 1, 2 or 4 ports, one subband a lane.
#if defined(NRSCHED_CODEBOOK_SMALL_CODEBOOKS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_SMALL_CODEBOOKS_INL_H_
#undef NRSCHED_CODEBOOK_SMALL_CODEBOOKS_INL_H_
#else
#define NRSCHED_CODEBOOK_SMALL_CODEBOOKS_INL_H_
#endif

#include <hwy/highway.h>

#include <array>
#include <cstddef>
#include <cstdint>

#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/mmse-inl.h"
#include "phy_procs/codebook/internal/power_rule.h"
#include "phy_procs/codebook/internal/projection-inl.h"
#include "phy_procs/codebook/ul_search.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

inline constexpr int kMaxRank = 4;
inline constexpr int kMaxScores = 64;  // 62 precoders, rounded up to whole vectors.

// The precoders of a codebook, numbered through all ranks.
struct Numbering {
  explicit Numbering(UlCodebook allowed) : codebook(allowed), ranks(codebook.ranks()) {
    for (int rank = 1; rank <= ranks; ++rank) {
      int count = NumUlPrecoders(codebook.ports, rank, codebook.subset);
      // Mode 1 adds none beyond this one.
      for (int tpmi = count; codebook.full_power == FullPowerMode::kMode1 && tpmi <= 15; ++tpmi) {
        if (HasUlPrecoder(codebook, rank, tpmi)) count = tpmi + 1;
      }
      first[rank] = first[rank - 1] + count;
    }
  }

  int count(int rank) const { return first[rank] - first[rank - 1]; }

  UlCodebook codebook;
  int ranks;                              // 0 if the codebook is not a legal one.
  std::array<int, kMaxRank + 1> first{};  // Of rank + 1.
};

// How many ports each precoder uses, by the codebook's ports, rank and TPMI. Transform precoding
// changes none of them.
inline constexpr auto kUsedPorts = [] {
  std::array<std::array<std::array<uint8_t, 28>, kMaxRank>, kMaxRank + 1> used{};
  for (const int ports : {1, 2, 4}) {
    for (int rank = 1; rank <= ports; ++rank) {
      size_t tpmi = 0;
      for (const UlPrecoder& w : UlPrecoders(ports, rank, false)) {
        for (const auto& row : w.entries) {
          if ((row[0] | row[1] | row[2] | row[3]) != 0) ++used[ports][rank - 1][tpmi];
        }
        ++tpmi;
      }
    }
  }
  return used;
}();

// The score of each precoder: the product of its layers' gains for capacity, else their sum. A
// matrix's own scale is the power that it has with no full-power mode and no headroom. Otherwise
// `spare` holds each lane's UlSparePower.
template <int kLayers>
HWY_NOINLINE void ScoreRank(const Numbering& plan, const Block& block, const float* spare,
                            UlMetric metric, Row* scores) {
  const LaneTag d;
  const UlCodebook& codebook = plan.codebook;
  const int count = plan.count(kLayers);
  HWY_ALIGN Row projections[kMaxProjectionRows];
  Project<kLayers>(codebook.ports, codebook.transform_precoding, block.gram, count, projections);
  const auto table = UlPrecoders(codebook.ports, kLayers, codebook.transform_precoding);
  const auto identity = hn::Load(d, block.identity);
  scores += plan.first[kLayers - 1];
  const auto score_with = [&](int tpmi, Lanes32 norm) HWY_ATTR __attribute__((always_inline)) {
    HWY_ALIGN Row gains[kLayers];
    LayerGains<kLayers>(projections + tpmi * kLayers * kLayers, norm, identity, gains);
    auto score = hn::Load(d, gains[0]);
    HWY_UNROLL(4)
    for (int layer = 1; layer < kLayers; ++layer) {
      const auto gain = hn::Load(d, gains[layer]);
      score = metric == UlMetric::kCapacity ? hn::Mul(score, gain) : hn::Add(score, gain);
    }
    hn::Store(score, d, scores[tpmi]);
  };
  if (spare == nullptr) {
    // All precoders of one layer have the same scale.
    const auto first_norm = hn::Set(d, table[0].norm);
    for (int tpmi = 0; tpmi < count; ++tpmi) {
      score_with(tpmi, kLayers == 1 ? first_norm : hn::Set(d, table[tpmi].norm));
    }
    return;
  }
  const UlPowerRule rule(codebook, kLayers);
  const auto one = hn::Set(d, 1);
  const auto lack = hn::Div(one, hn::Load(d, spare));
  const int subset = NumUlPrecoders(codebook.ports, kLayers, codebook.subset);
  for (int tpmi = 0; tpmi < count; ++tpmi) {
    if (tpmi >= subset && !HasUlPrecoder(codebook, kLayers, tpmi)) {
      hn::Store(one, d, scores[tpmi]);  // Beats nothing.
      continue;
    }
    const int used = kUsedPorts[codebook.ports][kLayers - 1][tpmi];
    const float entries = static_cast<float>(table[tpmi].norm * used) / codebook.ports;
    const float scaled = entries / rule.Scaling(tpmi, used);
    score_with(tpmi, hn::Max(hn::Set(d, entries), hn::Mul(hn::Set(d, scaled), lack)));
  }
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
