// The search of the codebooks of 1, 2 and 4 ports; the others go on to planned_search_kernel.cc.
//
// The subbands of consecutive requests fill the lanes of a block, and every precoder gets a score
// in every lane. A wideband request then needs only its own lane's best scores. The scores of a
// request with several subbands are added up lane after lane, so their order is the same for every
// width.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>
#include <type_traits>
#include <utility>

#include "phy_procs/codebook/internal/planned_search.h"
#include "phy_procs/codebook/ul_search.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/codebook/ul_search_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/codebook/internal/assess-inl.h"
#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/small_codebooks-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

// What is averaged over subbands: the capacity in nats, or the sum of the gains.
HWY_INLINE Lanes32 Merit(UlMetric metric, Lanes32 score) {
  return metric == UlMetric::kCapacity ? hn::Log(LaneTag(), score) : score;
}

// Searches for a run of requests that have one codebook.
class Search {
 public:
  Search(UlCodebook codebook, UlMetric metric)
      : plan_(codebook),
        metric_(metric),
        has_power_rule_(codebook.full_power != FullPowerMode::kOff ||
                        codebook.ue_ports > codebook.ports) {
    hn::Store(hn::Set(LaneTag(), 1), LaneTag(), spare_);
  }

  // Answers the requests up to the first with another codebook, and returns their number.
  HWY_INLINE size_t Run(const UlSearchRequest* requests, std::span<UlSearchResult> results) {
    static_assert(std::has_unique_object_representations_v<UlCodebook>);
    const UlCodebook codebook = plan_.codebook;
    const bool legal = plan_.ranks > 0;
    size_t used = 0;
    size_t n = 0;
    for (; n < results.size(); ++n) {
      if (std::memcmp(&requests[n].codebook, &codebook, sizeof codebook) != 0) break;
      const std::span<const Gram> subbands = requests[n].subbands;
      const float headroom_db = requests[n].headroom_db;
      if (HWY_UNLIKELY(subbands.size() != 1 || !legal)) results[n] = {};
      for (size_t i = 0; legal && i < subbands.size(); ++i) {
        block_.Put(used, subbands[i], Block::RealsOf(codebook.ports));
        lanes_[used] = {&results[n], i, subbands.size()};
        if (HWY_UNLIKELY(headroom_db > 0)) {
          spare_[used] = UlSparePower(headroom_db);
          any_spare_ = true;
        }
        if (++used == hn::Lanes(LaneTag())) Flush(std::exchange(used, 0));
      }
    }
    if (used > 0) Flush(used);
    return n;
  }

 private:
  struct Lane {
    UlSearchResult* result;
    size_t subband;
    size_t subbands;
  };

  HWY_NOINLINE void Flush(size_t used) {
    block_.Prepare(used, Block::RealsOf(plan_.codebook.ports));
    const float* spare = has_power_rule_ || any_spare_ ? spare_ : nullptr;
    ScoreRank<1>(plan_, block_, spare, metric_, scores_);
    if (plan_.ranks >= 2) ScoreRank<2>(plan_, block_, spare, metric_, scores_);
    if (plan_.ranks >= 3) ScoreRank<3>(plan_, block_, spare, metric_, scores_);
    if (plan_.ranks >= 4) ScoreRank<4>(plan_, block_, spare, metric_, scores_);
    bool any_wideband = false;
    for (size_t lane = 0; lane < used; ++lane) {
      if (lanes_[lane].subbands == 1) {
        any_wideband = true;
      } else {
        AddSubband(lane);
      }
    }
    if (any_wideband) FinishWideband(used);
    hn::Store(hn::Set(LaneTag(), 1), LaneTag(), spare_);
    any_spare_ = false;
  }

  void FinishWideband(size_t used) {
    const LaneTag d;
    const hn::RebindToSigned<LaneTag> di;
    const size_t lanes = hn::Lanes(d);
    const int ranks = std::clamp(plan_.ranks, 1, kMaxRank);
    // By rank, then lane.
    HWY_ALIGN float layers[kMaxRank * kMaxLanes];
    HWY_ALIGN float capacity[kMaxRank * kMaxLanes];
    HWY_ALIGN float sinr_db[kMaxRank * kMaxLanes];
    HWY_ALIGN int32_t tpmis[2][kMaxLanes] = {};  // Those of two ranks in each.
    for (int r = 0; r < ranks; ++r) {
      auto best = hn::Load(d, scores_[plan_.first[r]]);
      auto best_tpmi = hn::Zero(di);
      auto tpmi = hn::Zero(di);
      const auto one = hn::Set(di, 1 << 16 * (r % 2));
      for (int i = plan_.first[r] + 1; i < plan_.first[r + 1]; ++i) {
        const auto score = hn::Load(d, scores_[i]);
        tpmi = hn::Add(tpmi, one);
        best_tpmi = hn::IfThenElse(hn::RebindMask(di, hn::Gt(score, best)), tpmi, best_tpmi);
        best = hn::Max(best, score);
      }
      hn::Store(hn::Or(hn::Load(di, tpmis[r / 2]), best_tpmi), di, tpmis[r / 2]);
      hn::Store(Merit(metric_, best), d, capacity + r * lanes);
      hn::Store(hn::Set(d, static_cast<float>(r + 1)), d, layers + r * lanes);
    }
    Assess(metric_, layers, ranks * lanes, capacity, sinr_db);
    for (int r = ranks; r < kMaxRank; ++r) {
      hn::Store(hn::Zero(d), d, capacity + r * lanes);
      hn::Store(hn::Set(d, kMinUlSinrDb), d, sinr_db + r * lanes);
    }
    TransposeQuads(capacity, lanes);
    TransposeQuads(sinr_db, lanes);
    for (size_t lane = 0; lane < used; ++lane) {
      if (lanes_[lane].subbands != 1) continue;
      UlSearchResult& result = *lanes_[lane].result;
      hwy::CopyBytes<16>(sinr_db + QuadOf(lane, lanes), result.sinr_db.data());
      hwy::CopyBytes<16>(capacity + QuadOf(lane, lanes), result.capacity.data());
      hwy::CopyBytes<4>(&tpmis[0][lane], &result.tpmi[0]);  // Little-endian, as MaskBits asserts.
      hwy::CopyBytes<4>(&tpmis[1][lane], &result.tpmi[2]);
      result.non_codebook = false;
      result.max_rank = static_cast<uint8_t>(ranks);
    }
  }

  // Here the lanes of a vector are precoders.
  void AddSubband(size_t lane) {
    const LaneTag d;
    const hn::RebindToSigned<LaneTag> di;
    const Lane& owner = lanes_[lane];
    const int count = plan_.first[plan_.ranks];
    for (int i = 0; i < count; i += static_cast<int>(hn::Lanes(d))) {
      const auto rows = hn::Min(hn::Iota(di, i), hn::Set(di, count - 1));
      const auto score =
          hn::GatherIndex(d, &scores_[0][lane], hn::Mul(rows, hn::Set(di, kMaxLanes)));
      const auto before = owner.subband == 0 ? hn::Zero(d) : hn::Load(d, totals_ + i);
      hn::Store(hn::Add(before, Merit(metric_, score)), d, totals_ + i);
    }
    if (owner.subband + 1 == owner.subbands) FinishSubbands(owner.subbands, *owner.result);
  }

  // Here they are ranks.
  void FinishSubbands(size_t subbands, UlSearchResult& result) const {
    constexpr size_t kSize = std::max<size_t>(kMaxRank, kMaxLanes);
    HWY_ALIGN float layers[kSize];
    HWY_ALIGN float merit[kSize];
    HWY_ALIGN float sinr_db[kSize];
    std::iota(layers, layers + kSize, 1.0F);
    std::copy_n(layers, kSize, merit);
    for (int r = 0; r < plan_.ranks; ++r) {
      const float* totals = totals_ + plan_.first[r];
      const float* best = std::max_element(totals, totals + plan_.count(r + 1));
      result.tpmi[r] = static_cast<uint16_t>(best - totals);
      merit[r] = *best / static_cast<float>(subbands);
    }
    Assess(metric_, layers, std::max<size_t>(kMaxRank, hn::Lanes(LaneTag())), merit, sinr_db);
    result.max_rank = static_cast<uint8_t>(plan_.ranks);
    for (int r = 0; r < plan_.ranks; ++r) {
      result.sinr_db[r] = sinr_db[r];
      result.capacity[r] = merit[r];
    }
  }

  Block block_;
  HWY_ALIGN Row scores_[kMaxScores];
  HWY_ALIGN float totals_[kMaxScores];  // Of the request whose subbands are being added.
  HWY_ALIGN Row spare_;
  Lane lanes_[kMaxLanes];
  bool any_spare_ = false;
  const Numbering plan_;
  const UlMetric metric_;
  const bool has_power_rule_;
};

void SearchBatch(const UlSearchRequest* requests, UlMetric metric,
                 std::span<UlSearchResult> results) {
  for (size_t i = 0; i < results.size();) {
    const UlCodebook codebook = requests[i].codebook;
    if (codebook.ports > kMaxRank || codebook.non_codebook) {
      SearchByPlan(requests[i], metric, results[i]);
      ++i;
      continue;
    }
    i += Search(codebook, metric).Run(requests + i, results.subspan(i));
  }
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SearchBatch);

void SearchUlCodebook(std::span<const UlSearchRequest> requests, UlMetric metric,
                      std::span<UlSearchResult> results) {
  HWY_DYNAMIC_DISPATCH(SearchBatch)(requests.data(), metric,
                                    results.first(std::min(requests.size(), results.size())));
}

}  // namespace nrsched::phy
#endif
