// The search of one request by its plan, in up to two passes.
//
// In the first, the lanes are precoders and the channel is one matrix. A request of a few subbands
// needs only that pass, once for each. For a longer one it runs on the mean of the matrices. A
// layer's gain is a Schur complement, and so is concave in G, as is its logarithm: no precoder's
// mean merit over the subbands is above its merit on that mean. In the second pass the lanes are
// subbands, and it skips the precoders whose bound is below the merit of the most promising one.
//
// No sum's order, and no precoder's fate, depends on the width of a vector.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>

#include "phy_procs/codebook/internal/planned_search.h"
#include "phy_procs/codebook/internal/power_rule.h"
#include "phy_procs/codebook/internal/ul_plan.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/codebook/planned_search_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/codebook/internal/assess-inl.h"
#include "phy_procs/codebook/internal/merits-inl.h"
#include "phy_procs/codebook/internal/one_channel-inl.h"
#include "phy_procs/codebook/internal/subband_sinrs-inl.h"
#include "phy_procs/codebook/internal/wide_block-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

// With more subbands, the second pass costs less than repeating the first.
constexpr size_t kFewSubbands = 4;
constexpr size_t kBatch = UlPlan::kBatch;
constexpr size_t kMaxPrecoders = UlPlan::kMaxBatches * kBatch;

class PlannedSearch {
 public:
  PlannedSearch(const UlSearchRequest& request, UlMetric metric)
      : request_(request),
        plan_(PlanOf(request.codebook)),
        metric_(metric),
        ranks_(request.codebook.ranks()),
        subbands_(request.num_subbands()) {
    const UlPowerRule rule(request.codebook, 1);
    for (size_t i = 0; i < plan_.scales.size(); ++i) {
      const UlLayerScale scale = plan_.scales[i];
      table_[i] =
          scale.norm / UlPowerReached(rule.ScalingOfPorts(0, scale.ports), request.headroom_db);
    }
  }

  void Run(UlSearchResult& result) {
    Clear();
    if (subbands_ <= kFewSubbands) {
      for (size_t i = 0; i < subbands_; ++i) {
        OneChannel channel;
        channel.Add(request_, i);
        AddByPrecoder(channel, GuardedIdentity(hn::Set(LaneTag(), channel.size)));
      }
    } else {
      SearchWithinBounds();
    }
    Report(result);
  }

 private:
  // Some precoders of each rank, by their place in it.
  struct Selection {
    void Add(const UlPlan& plan, int r, size_t precoder) {
      precoders[plan.ranks[r].first_batch * kBatch + sizes[r]++] = static_cast<uint16_t>(precoder);
      columns |= plan.ranks[r].columns[precoder];
    }

    uint16_t precoders[kMaxPrecoders];
    std::array<size_t, kMaxUlLayers> sizes{};
    uint64_t columns = 0;
  };

  size_t First(int r) const { return plan_.ranks[r].first_batch * kBatch; }
  size_t End() const { return First(ranks_ - 1) + plan_.ranks[ranks_ - 1].batches() * kBatch; }
  float Total(size_t i) const { return totals_[0][i] + totals_[1][i]; }

  void Clear() {
    for (float* totals : totals_) std::fill_n(totals, End(), 0.0F);
  }

  // The first precoder of a rank with the highest total. What fills up a batch never comes first.
  size_t Best(int r) const {
    const LaneTag d;
    const auto total = [&](size_t i) HWY_ATTR {
      return hn::Add(hn::Load(d, totals_[0] + First(r) + i),
                     hn::Load(d, totals_[1] + First(r) + i));
    };
    const size_t count = plan_.ranks[r].tpmis.size();
    auto best = total(0);
    for (size_t i = hn::Lanes(d); i < count; i += hn::Lanes(d)) best = hn::Max(best, total(i));
    best = hn::MaxOfLanes(d, best);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const intptr_t lane = hn::FindFirstTrue(d, hn::Eq(total(i), best));
      if (lane >= 0) return i + lane;
    }
    return 0;
  }

  HWY_NOINLINE void AddByPrecoder(const OneChannel& channel, Lanes32 identity_value) {
    const LaneTag d;
    HWY_ALIGN Row identity;
    hn::Store(identity_value, d, identity);
    channel.Tabulate(plan_, table_);
    uint16_t all[UlPlan::kMaxBatchesOfRank];
    std::iota(all, all + UlPlan::kMaxBatchesOfRank, 0);
    for (size_t lane = 0; lane < kBatch; lane += hn::Lanes(d)) {
      size_t pattern = 0;
      for (int r = 0; r < ranks_; ++r) {
        const UlPlan::Rank& rank = plan_.ranks[r];
        for (; pattern < rank.patterns_end; ++pattern) {
          hn::Store(RowOfPattern(plan_, pattern, lane, table_), d, pool_[pattern]);
        }
        const size_t batches = (rank.tpmis.size() + kBatch - 1 - lane) / kBatch;
        HWY_ALIGN Row merits[UlPlan::kMaxBatchesOfRank][2];
        Merits({pool_, identity, metric_}, r + 1, rank.batch_recipes.data(), {all, batches},
               merits);
        for (size_t i = 0; i < 2 * batches; ++i) {
          float* totals = totals_[i % 2] + First(r) + i / 2 * kBatch + lane;
          hn::Store(hn::Add(hn::Load(d, totals), hn::Load(d, merits[i / 2][i % 2])), d, totals);
        }
      }
    }
  }

  void SearchWithinBounds() {
    OneChannel mean;
    for (size_t i = 0; i < subbands_; ++i) mean.Add(request_, i);
    mean.Divide(subbands_);
    // The raised diagonal covers the rounding of the pivots in both passes, and the slack below
    // that of the logarithms and sums.
    AddByPrecoder(mean, hn::Set(LaneTag(), 1 + 2 * kRoundingShare * mean.size));
    float bounds[kMaxPrecoders];
    for (size_t i = 0, end = End(); i < end; ++i) bounds[i] = Total(i);
    Selection leaders;
    for (int r = 0; r < ranks_; ++r) leaders.Add(plan_, r, Best(r));
    Clear();
    AddBySubband(leaders);

    Selection rivals;
    for (int r = 0; r < ranks_; ++r) {
      const size_t leader = leaders.precoders[First(r)];
      const float to_reach =
          Total(First(r) + leader) / static_cast<float>(subbands_) * (1 - 1e-4F) - 1e-5F;
      for (size_t i = 0; i < plan_.ranks[r].tpmis.size(); ++i) {
        if (bounds[First(r) + i] >= to_reach && i != leader) rivals.Add(plan_, r, i);
      }
    }
    if (rivals.columns != 0) AddBySubband(rivals);
  }

  HWY_NOINLINE void AddBySubband(const Selection& selection) {
    const LaneTag d;
    for (size_t i = 0; i < plan_.scales.size(); ++i) hn::Store(hn::Set(d, table_[i]), d, pool_[i]);
    WideBlock block;
    for (size_t first = 0; first < subbands_; first += hn::Lanes(d)) {
      const size_t used = std::min(hn::Lanes(d), subbands_ - first);
      block.Load(request_, first, used);
      Multiply(block, selection.columns);
      for (int r = 0; r < ranks_; ++r) {
        for (size_t i = 0; i < selection.sizes[r]; i += kBatch) {
          const std::span<const uint16_t> chosen(selection.precoders + First(r) + i,
                                                 std::min(kBatch, selection.sizes[r] - i));
          HWY_ALIGN Row merits[kBatch][2];
          Merits({pool_, block.identity, metric_}, r + 1, plan_.ranks[r].recipes.data(), chosen,
                 merits);
          for (int codeword = 0; codeword < (r < 4 ? 1 : 2); ++codeword) {
            AddLanes(merits, codeword, chosen, used, totals_[codeword] + First(r));
          }
        }
      }
    }
  }

  // Fills the pool with the products among some columns.
  void Multiply(const WideBlock& block, uint64_t columns) {
    for (size_t right = 0; right < plan_.columns.size(); ++right) {
      if ((columns >> right & 1) == 0) continue;
      HWY_ALIGN Row half[8][2];
      block.Times(plan_.columns[right], half);
      for (const UlPlan::Product& product : plan_.products[right]) {
        if ((columns >> product.left & 1) == 0) continue;
        Dot(plan_.columns[product.left], half, pool_[product.re], pool_[product.im]);
      }
    }
  }

  // Subband after subband, for four precoders side by side.
  static void AddLanes(const Row (*merits)[2], int codeword, std::span<const uint16_t> chosen,
                       size_t used, float* totals) {
    for (size_t i = 0; i < chosen.size(); i += 4) {
      size_t at[4];
      float sums[4];
      HWY_UNROLL(4)
      for (size_t k = 0; k < 4; ++k) {
        at[k] = std::min(i + k, chosen.size() - 1);
        sums[k] = totals[chosen[at[k]]];
      }
      for (size_t lane = 0; lane < used; ++lane) {
        HWY_UNROLL(4)
        for (size_t k = 0; k < 4; ++k) sums[k] += merits[at[k]][codeword][lane];
      }
      HWY_UNROLL(4)
      for (size_t k = 0; k < 4; ++k) totals[chosen[at[k]]] = sums[k];
    }
  }

  void Report(UlSearchResult& result) const {
    // The ranks, then the codewords of ranks 5 to 8.
    constexpr size_t kSize = 16;
    HWY_ALIGN float layers[kSize] = {1, 2, 3, 4, 5, 6, 7, 8, 2, 3, 3, 3, 3, 4, 4, 4};
    HWY_ALIGN float merit[kSize];
    HWY_ALIGN float sinr_db[kSize];
    std::copy_n(layers, kSize, merit);
    const auto subbands = static_cast<float>(subbands_);
    for (int r = 0; r < ranks_; ++r) {
      const size_t best = Best(r);
      result.tpmi[r] = plan_.ranks[r].tpmis[best];
      merit[r] = Total(First(r) + best) / subbands;
      for (int codeword = 0; r >= 4 && codeword < 2; ++codeword) {
        merit[2 * r + codeword] = totals_[codeword][First(r) + best] / subbands;
      }
    }
    Assess(metric_, layers, kSize, merit, sinr_db);
    for (int r = 0; r < ranks_; ++r) {
      result.sinr_db[r] = sinr_db[r];
      result.capacity[r] = merit[r];
      if (r >= 4) result.codeword_sinr_db[r - 4] = {sinr_db[2 * r], sinr_db[2 * r + 1]};
    }
    result.max_rank = static_cast<uint8_t>(ranks_);
    result.non_codebook = request_.codebook.non_codebook;
  }

  HWY_ALIGN Row pool_[UlPlan::kMaxRows];
  HWY_ALIGN float table_[UlPlan::kTableSize];
  // By codeword: each precoder's merit, summed over the subbands.
  HWY_ALIGN float totals_[2][kMaxPrecoders];
  const UlSearchRequest& request_;
  const UlPlan& plan_;
  const UlMetric metric_;
  const int ranks_;
  const size_t subbands_;
};

void SearchOneByPlan(const UlSearchRequest& request, UlMetric metric, UlSearchResult& result) {
  PlannedSearch(request, metric).Run(result);
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SearchOneByPlan);
HWY_EXPORT(SubbandSinrs);

void SearchByPlan(const UlSearchRequest& request, UlMetric metric, UlSearchResult& result) {
  result = {};
  if (request.codebook.ranks() == 0 || request.num_subbands() == 0) return;
  HWY_DYNAMIC_DISPATCH(SearchOneByPlan)(request, metric, result);
}

bool ComputeUlLayerSinrs(const UlSearchRequest& request, int rank, int tpmi,
                         std::span<std::array<float, kMaxUlLayers>> sinr) {
  return HWY_DYNAMIC_DISPATCH(SubbandSinrs)(request, rank, tpmi, sinr.size(), sinr.data(), nullptr);
}

bool ComputeUlSubbandSinrs(const UlSearchRequest& request, int rank, int tpmi,
                           std::span<float> sinr_db) {
  return HWY_DYNAMIC_DISPATCH(SubbandSinrs)(request, rank, tpmi, sinr_db.size(), nullptr,
                                            sinr_db.data());
}

}  // namespace nrsched::phy
#endif
