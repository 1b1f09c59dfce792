// A lane is one value of (i_1,1, i_1,2). Each subband is projected onto all beams once; every rank,
// i_1,3 and co-phasing then gets its gain from those projections. No sum runs across lanes, so the
// width changes nothing.
#include <algorithm>
#include <array>
#include <cstddef>
#include <numbers>

#include "phy_procs/codebook/dl_search.h"
#include "phy_procs/codebook/internal/dl_beams.h"
#include "phy_procs/codebook/internal/dl_grid.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/codebook/dl_search_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
#include "phy_procs/codebook/internal/dl_gains-inl.h"
#include "phy_procs/codebook/internal/dl_projection-inl.h"
#include "phy_procs/codebook/internal/dl_scores-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

class PanelSearch {
 public:
  PanelSearch(const DlCodebook& codebook, const DlChannel& channel, PmiFormat format,
              DlSearchWorkspace& workspace)
      : codebook_(codebook), channel_(channel), rows_(workspace) {
    float* scores = rows_.variants;
    for (int rank = 1; rank <= std::min(MaxRank(codebook), channel.rx_ports); ++rank) {
      if ((codebook.allowed_ranks >> (rank - 1) & 1) == 0) continue;
      PlanRank(rank, format, scores);
      scores += ranks_[rank - 1].variants * kVariantRows * kBeamRow;
    }
  }

  void AddSubband(int subband) {
    const size_t size = static_cast<size_t>(channel_.rx_ports) * codebook_.ports;
    const auto h = channel_.h.subspan(subband * size, size);
    const float noise = channel_.noise_variance[channel_.noise_variance.size() == 1 ? 0 : subband];
    const bool halves = UsesHalfPanels(codebook_, 3) && ranks_[2].variants + ranks_[3].variants > 0;
    ProjectOntoBeams(codebook_, channel_.rx_ports, h.data(),
                     ChannelScale(h, codebook_.ports, noise), halves, rows_);
    AddRanks<1>(subband);
    AddRanks<2>(subband);
    AddRanks<3>(subband);
    AddRanks<5>(subband);
    AddRanks<7>(subband);
  }

  // `result` holds the defaults.
  void Finish(DlSearchResult& result) const {
    constexpr size_t kSize = std::max<size_t>(kMaxCsiRank, kMaxLanes);
    HWY_ALIGN float capacity[kSize];
    HWY_ALIGN float sinr_db[kSize];
    std::fill_n(capacity, kSize, 1.0F);
    int ranks = 0;
    for (int rank = 1; rank <= kMaxCsiRank; ++rank) {
      if (ranks_[rank - 1].variants == 0) continue;
      capacity[rank - 1] = Choose(rank, result.ranks[rank - 1]);
      ranks = rank;
    }
    const LaneTag d;
    for (int i = 0; i < ranks; i += BeamLanes()) {
      const auto score = hn::Load(d, capacity + i);
      const auto bits = channel_.subbands == 1
                            ? BitsOfGain(score)
                            : hn::Div(score, hn::Set(d, static_cast<float>(channel_.subbands)));
      const auto nats = hn::Mul(bits, hn::Set(d, std::numbers::ln2_v<float>));
      const auto sinr = hn::Expm1(d, hn::Div(nats, hn::Iota(d, static_cast<float>(i + 1))));
      const auto db = hn::Mul(hn::Log(d, hn::Max(sinr, hn::Set(d, 1e-10F))),
                              hn::Set(d, 10 * std::numbers::log10e_v<float>));
      hn::Store(bits, d, capacity + i);
      hn::Store(hn::Max(db, hn::Set(d, kMinDlSinrDb)), d, sinr_db + i);
    }
    float to_beat = -1;
    for (int r = 0; r < ranks; ++r) {
      DlRankChoice& choice = result.ranks[r];
      if (!choice.found) continue;
      choice.capacity = capacity[r];
      choice.sinr_db = sinr_db[r];
      if (choice.capacity <= to_beat) continue;
      result.best_rank = r + 1;
      to_beat = choice.capacity + 1e-3F;
    }
  }

 private:
  struct Rank {
    int variants = 0;  // 0 if the rank is not searched.
    int lines = 0;     // Those of its grid that i_1,2 reaches.
    DlVariant first{};

    DlVariant Variant(int i13) const {
      DlVariant variant = first;
      variant.scores += i13 * kVariantRows * kBeamRow;
      return variant;
    }
  };

  BeamGrid GridOf(int rank) const {
    return {codebook_.n1 / (UsesHalfPanels(codebook_, rank) ? 2 : 1), codebook_.n2};
  }

  void PlanRank(int rank, PmiFormat format, float* scores) {
    const BeamGrid grid = GridOf(rank);
    const PmiRanges ranges = PmiRangesOf(codebook_, rank);
    const bool groups = UsesBeamGroups(codebook_, rank);
    Rank& plan = ranks_[rank - 1];
    plan.variants = ranges.i13;
    plan.lines = groups ? grid.lines : (ranges.i12 + kBeamOversampling - 1) / kBeamOversampling;
    plan.first = {.scores = scores,
                  .positions = groups ? grid.positions() : ranges.i11 * ranges.i12,
                  .cophases = CophasesOf(rank),
                  .allowed_cophases = codebook_.ports == 1 ? 1U : ~0U,
                  .scoring = channel_.subbands == 1           ? DlScoring::kOneSubband
                             : format == PmiFormat::kWideband ? DlScoring::kWideband
                             : groups                         ? DlScoring::kGroups
                                                              : DlScoring::kSubband};
    for (int n = 0; codebook_.ports == 2 && n < CophasesOf(rank); ++n) {
      if (codebook_.barred[4 * (rank - 1) + n]) plan.first.allowed_cophases &= ~(1U << n);
    }
    const bool restricted = codebook_.ports > 2 && codebook_.barred.any();
    if (restricted) MarkAllowedBeams(grid, UsesHalfPanels(codebook_, rank));
    for (int i13 = 0; i13 < plan.variants; ++i13) FillMask(rank, i13, restricted);
  }

  void MarkAllowedBeams(const BeamGrid& grid, bool halves) {
    if (marked_length_ == grid.length) return;
    marked_length_ = grid.length;
    for (int line = 0; line < grid.lines; ++line) {
      for (int place = 0; place < grid.length; ++place) {
        DftBeam beam = grid.BeamAt(line, place);
        if (halves) beam.l *= 2;
        rows_.allowed[line * grid.length + place] = IsBarredBeam(codebook_, beam, halves) ? 0 : 1;
      }
    }
    for (int i = 0; i < kWidestBeamVector; ++i)
      rows_.allowed[grid.positions() + i] = rows_.allowed[i];
  }

  void FillMask(int rank, int i13, bool restricted) const {
    const LaneTag d;
    const DlVariant variant = ranks_[rank - 1].Variant(i13);
    for (int at = 0; at < variant.positions; at += BeamLanes()) {
      hn::Store(hn::IfThenElseZero(hn::FirstN(d, std::min(variant.positions - at, BeamLanes())),
                                   hn::Set(d, 1)),
                d, variant.mask() + at);
    }
    if (!restricted) return;
    const BeamGrid grid = GridOf(rank);
    std::array<BeamOffset, 4> offsets{};
    if (!UsesHalfPanels(codebook_, rank)) offsets = Type1BeamOffsets(codebook_, rank, i13);
    for (int line = 0; line < ranks_[rank - 1].lines; ++line) {
      for (int place = 0; place < std::min(grid.length, variant.positions); place += BeamLanes()) {
        float* mask = variant.mask() + line * grid.length + place;
        auto allowed = hn::Load(d, mask);
        for (int i = 0; i < Type1BeamCount(rank); ++i) {
          allowed = hn::And(allowed,
                            hn::LoadU(d, rows_.allowed + grid.Position(line, place, offsets[i])));
        }
        hn::Store(allowed, d, mask);
      }
    }
  }

  // Rank kRank and, from 3 on, the next.
  template <int kRank>
  void AddRanks(int subband) const {
    const Rank& lower = ranks_[kRank - 1];
    const Rank& higher = ranks_[kRank > 2 ? kRank : kRank - 1];
    const Rank& either = lower.variants > 0 ? lower : higher;
    const GainRows gains = {
        lower.variants > 0 ? rows_.gains : nullptr,
        kRank > 2 && higher.variants > 0 ? rows_.gains + 2 * kBeamRow : nullptr};
    const BeamGrid grid = GridOf(kRank);
    for (int i13 = 0; i13 < either.variants; ++i13) {
      if (UsesHalfPanels(codebook_, kRank)) {
        GainsOfHalfPanels(grid.positions(), i13, rows_.half_beams, channel_.rx_ports, gains);
      } else {
        GainsOfPanel<kRank>(grid, either.lines, Type1BeamOffsets(codebook_, kRank, i13),
                            rows_.beams, channel_.rx_ports, gains);
      }
      constexpr int kCophases = CophasesOf(kRank);
      if (gains.lower != nullptr)
        AddGains<kCophases>(lower.Variant(i13), grid.o2, subband, gains.lower);
      if (gains.higher != nullptr) {
        AddGains<kCophases>(higher.Variant(i13), grid.o2, subband, gains.higher);
      }
    }
  }

  // Fills in the indices of the best precoder, and returns its score.
  float Choose(int rank, DlRankChoice& choice) const {
    const Rank& plan = ranks_[rank - 1];
    float best = HighestScore(plan.first);
    int best_i13 = 0;
    for (int i13 = 1; i13 < plan.variants; ++i13) {
      const float score = HighestScore(plan.Variant(i13));
      if (score > best) best_i13 = i13;
      best = std::max(best, score);
    }
    if (best < (channel_.subbands == 1 ? 1 : 0)) return 1;  // All are barred.

    const DlVariant variant = plan.Variant(best_i13);
    const int found = FindScore(variant, best);
    const BeamGrid grid = GridOf(rank);
    const int position = found % kBeamRow;
    DftBeam beam = grid.BeamAt(position / grid.length, position % grid.length);
    int member = 0;
    if (UsesBeamGroups(codebook_, rank)) {
      member = beam.l % 2 + beam.m % 2 * 2;
      beam = {beam.l / 2, beam.m / 2};
    }
    choice.found = true;
    choice.pmi = {static_cast<uint8_t>(rank), static_cast<uint8_t>(beam.l),
                  static_cast<uint16_t>(beam.m), static_cast<uint8_t>(best_i13)};
    for (int subband = 0; subband < channel_.subbands; ++subband) {
      choice.i2[subband] = member * variant.cophases + ChoiceAt(variant, found, subband);
    }
    return best;
  }

  const DlCodebook& codebook_;
  const DlChannel& channel_;
  const DlSearchRows rows_;
  std::array<Rank, kMaxCsiRank> ranks_;
  int marked_length_ = 0;  // Tells which grid `rows_.allowed` is of.
};

void SearchPanel(const DlCodebook& codebook, const DlChannel& channel, PmiFormat format,
                 DlSearchWorkspace& workspace, DlSearchResult& result) {
  PanelSearch search(codebook, channel, format, workspace);
  for (int subband = 0; subband < channel.subbands; ++subband) search.AddSubband(subband);
  search.Finish(result);
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SearchPanel);

bool SearchDlCodebook(const DlCodebook& codebook, const DlChannel& channel, PmiFormat format,
                      DlSearchWorkspace& workspace, DlSearchResult& result) {
  static constexpr DlSearchResult kNothingFound;
  result = kNothingFound;
  if (codebook.type != DlCodebookType::kSinglePanel || !IsValidDlCodebook(codebook) ||
      channel.rx_ports < 1 || channel.rx_ports > kMaxDlRxPorts || channel.subbands < 1 ||
      channel.subbands > kMaxCsiSubbands) {
    return false;
  }
  const size_t subbands = channel.subbands;
  if (channel.h.size() < subbands * channel.rx_ports * codebook.ports ||
      (channel.noise_variance.size() != 1 && channel.noise_variance.size() < subbands)) {
    return false;
  }
  HWY_DYNAMIC_DISPATCH(SearchPanel)(codebook, channel, format, workspace, result);
  return true;
}

}  // namespace nrsched::phy
#endif
