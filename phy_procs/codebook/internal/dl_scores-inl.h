// The scores of one variant of the downlink search, which is a rank with one value of i_1,3: added
// up over the subbands at every position, and then compared.
#if defined(NRSCHED_CODEBOOK_DL_SCORES_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef NRSCHED_CODEBOOK_DL_SCORES_INL_H_
#undef NRSCHED_CODEBOOK_DL_SCORES_INL_H_
#else
#define NRSCHED_CODEBOOK_DL_SCORES_INL_H_
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "phy_procs/codebook/internal/dl_grid.h"
#include "phy_procs/codebook/internal/dl_projection-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {

// log2, with a relative error below 1e-5 from 1 on. The gain 0 of a barred precoder gives -127.
HWY_INLINE Lanes32 BitsOfGain(Lanes32 gain) {
  // log2(1 + x) / x, interpolated at the six Chebyshev nodes of [0, 1].
  constexpr std::array<float, 6> kPolynomial = {-0.03382205F, 0.14447110F,  -0.30163801F,
                                                0.46865888F,  -0.72035877F, 1.44268147F};
  const LaneTag d;
  const hn::RebindToSigned<LaneTag> di;
  const auto bits = hn::BitCast(di, gain);
  const auto exponent = hn::ConvertTo(d, hn::Sub(hn::ShiftRight<23>(bits), hn::Set(di, 127)));
  const auto one = hn::Set(d, 1);
  const auto x = hn::Sub(hn::Or(hn::BitCast(d, hn::And(bits, hn::Set(di, 0x7fffff))), one), one);
  auto sum = hn::Set(d, kPolynomial[0]);
  HWY_UNROLL(5)
  for (size_t i = 1; i < kPolynomial.size(); ++i) {
    sum = hn::MulAdd(sum, x, hn::Set(d, kPolynomial[i]));
  }
  return hn::MulAdd(sum, x, exponent);
}

// How the scores of a rank are kept.
enum class DlScoring : uint8_t {
  kOneSubband,  // Row 0: the gain of the best co-phasing, which row 1 names.
  kWideband,    // Row n: the bits of co-phasing n.
  kSubband,     // Row 0: the bits of each subband's best i_2. From row 1 on, these in 4 bits each.
  kGroups,      // The same in mode 2, at the first position of each group of beams.
};

struct DlVariant {
  float* scores;  // Four rows. A fifth is 1 where the position is an allowed i_1, and else 0.
  int positions;
  int cophases;
  uint32_t allowed_cophases;  // Only the codebook of 2 ports bars single ones.
  DlScoring scoring;

  float* mask() const { return scores + (kVariantRows - 1) * kBeamRow; }
};

// Keeps the higher gain and its choice; of equals, the earlier.
template <class Choices>
HWY_INLINE void KeepHigher(Lanes32 gain, Choices choice, Lanes32& best, Choices& best_choice) {
  const hn::RebindToSigned<LaneTag> di;
  best_choice = hn::IfThenElse(hn::RebindMask(di, hn::Gt(gain, best)), choice, best_choice);
  best = hn::Max(best, gain);
}

template <class Choices>
HWY_INLINE void AddSubbandChoice(const DlVariant& variant, int subband, int at, Lanes32 gain,
                                 Choices choice) {
  const LaneTag d;
  float* total = variant.scores + at;
  float* choices = total + (1 + subband / 8) * kBeamRow;
  auto word = hn::BitCast(d, hn::ShiftLeftSame(choice, subband % 8 * 4));
  hn::Store(subband % 8 == 0 ? word : hn::Or(word, hn::Load(d, choices)), d, choices);
  if (variant.scoring != DlScoring::kOneSubband) gain = BitsOfGain(gain);
  hn::Store(subband == 0 ? gain : hn::Add(gain, hn::Load(d, total)), d, total);
}

// `gains` has the best gain of each beam in row 0, and its co-phasing in row 1.
HWY_INLINE void AddBestOfGroups(const DlVariant& variant, int o2, int subband, float* gains) {
  const LaneTag d;
  const hn::RebindToSigned<LaneTag> di;
  std::array<int, 4> members = {0, o2, 1, o2 + 1};
  if (o2 == 1) {
    members = {0, 1, 2, 3};
    for (float* row : {gains, gains + kBeamRow}) hwy::CopyBytes<8>(row, row + variant.positions);
  }
  for (int at = 0; at < variant.positions; at += BeamLanes()) {
    auto best = hn::Zero(d);
    auto choice = hn::Zero(di);
    for (int i = 0; i < 4; ++i) {
      const auto cophase = hn::BitCast(di, hn::LoadU(d, gains + kBeamRow + at + members[i]));
      KeepHigher(hn::LoadU(d, gains + at + members[i]),
                 hn::Add(cophase, hn::Set(di, i * variant.cophases)), best, choice);
    }
    const auto position = hn::Iota(di, at);
    const auto starts_group = hn::And(hn::Eq(hn::And(position, hn::Set(di, o2 | 1)), hn::Zero(di)),
                                      hn::Lt(position, hn::Set(di, variant.positions)));
    AddSubbandChoice(variant, subband, at,
                     hn::IfThenElseZero(hn::RebindMask(d, starts_group), best), choice);
  }
}

// `gains` has a row for each co-phasing, and is overwritten.
template <int kCophases>
HWY_NOINLINE void AddGains(const DlVariant variant, int o2, int subband, float* gains) {
  const LaneTag d;
  const hn::RebindToSigned<LaneTag> di;
  for (int n = 0; n < kCophases; ++n) {
    if ((variant.allowed_cophases >> n & 1) == 0) gains[n * kBeamRow] = 0;  // The only position.
  }
  for (int at = 0; at < variant.positions; at += BeamLanes()) {
    const auto allowed = hn::Ne(hn::Load(d, variant.mask() + at), hn::Zero(d));
    const auto gain = [&](int n) HWY_ATTR {
      return hn::IfThenElseZero(allowed, hn::Load(d, gains + n * kBeamRow + at));
    };
    if (variant.scoring == DlScoring::kWideband) {
      HWY_UNROLL(4)
      for (int n = 0; n < kCophases; ++n) {
        float* total = variant.scores + n * kBeamRow + at;
        const auto bits = BitsOfGain(gain(n));
        hn::Store(subband == 0 ? bits : hn::Add(bits, hn::Load(d, total)), d, total);
      }
      continue;
    }
    auto best = gain(0);
    auto choice = hn::Zero(di);
    HWY_UNROLL(4)
    for (int n = 1; n < kCophases; ++n) KeepHigher(gain(n), hn::Set(di, n), best, choice);
    if (variant.scoring == DlScoring::kGroups) {
      hn::Store(best, d, gains + at);
      hn::Store(hn::BitCast(d, choice), d, gains + kBeamRow + at);
    } else {
      AddSubbandChoice(variant, subband, at, best, choice);
    }
  }
  if (variant.scoring == DlScoring::kGroups) AddBestOfGroups(variant, o2, subband, gains);
}

// The rows that hold scores.
inline int ScoreRows(const DlVariant& variant) {
  return variant.scoring == DlScoring::kWideband ? variant.cophases : 1;
}

HWY_INLINE float HighestScore(const DlVariant& variant) {
  const LaneTag d;
  auto highest = hn::Load(d, variant.scores);
  for (int row = 0; row < ScoreRows(variant); ++row) {
    for (int at = 0; at < variant.positions; at += BeamLanes()) {
      highest = hn::Max(highest, hn::Load(d, variant.scores + row * kBeamRow + at));
    }
  }
  return hn::GetLane(hn::MaxOfLanes(d, highest));
}

// Where a score that HighestScore() returned first stands, from the start of the rows.
HWY_INLINE int FindScore(const DlVariant& variant, float score) {
  const LaneTag d;
  for (int row = 0; row < ScoreRows(variant); ++row) {
    for (int at = row * kBeamRow; at < row * kBeamRow + variant.positions; at += BeamLanes()) {
      const auto lane =
          hn::FindFirstTrue(d, hn::Eq(hn::Load(d, variant.scores + at), hn::Set(d, score)));
      if (lane >= 0) return at + static_cast<int>(lane);
    }
  }
  return 0;
}

// The co-phasing of a subband at that place; with groups, its i_2.
inline int ChoiceAt(const DlVariant& variant, int found, int subband) {
  if (variant.scoring == DlScoring::kWideband) return found / kBeamRow;
  const auto word = std::bit_cast<uint32_t>(variant.scores[found + (1 + subband / 8) * kBeamRow]);
  return static_cast<int>(word >> subband % 8 * 4 & 15);
}

}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
