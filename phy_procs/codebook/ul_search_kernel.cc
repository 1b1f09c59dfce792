// The subbands of consecutive requests fill the lanes of a block, and every precoder gets a score
// in every lane. A wideband request then needs only its own lane's best scores. The scores of a
// request with several subbands are added up lane after lane, so their order is the same for every
// width.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <span>

#include "phy_procs/codebook/ul_search.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/codebook/ul_search_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
#include "phy_procs/codebook/internal/block-inl.h"
#include "phy_procs/codebook/internal/mmse-inl.h"
#include "phy_procs/codebook/internal/projection-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

constexpr int kMaxRank = 4;
constexpr int kMaxScores = 64;  // 62 precoders, rounded up to whole vectors.

// The precoders of a codebook, numbered through all ranks.
struct Plan {
  explicit Plan(UlCodebook allowed) : codebook(allowed) {
    const int limit = codebook.transform_precoding ? 1 : std::max<int>(codebook.max_rank, 1);
    if (codebook.subset > CodebookSubset::kFullyAndPartialAndNonCoherent) return;
    while (ranks < std::min(limit, kMaxRank)) {
      const int count = NumUlPrecoders(codebook.ports, ranks + 1, codebook.subset);
      if (count == 0) break;
      first[ranks + 1] = first[ranks] + count;
      ++ranks;
    }
  }

  int count(int rank) const { return first[rank] - first[rank - 1]; }

  UlCodebook codebook;
  int ranks = 0;                          // 0 if the codebook is not a legal one.
  std::array<int, kMaxRank + 1> first{};  // Of rank + 1.
};

// The score of each precoder: the product of its layers' gains for capacity, else their sum.
template <int kLayers>
HWY_NOINLINE void ScoreRank(const Plan& plan, const Block& block, UlMetric metric, Row* scores) {
  const LaneTag d;
  const UlCodebook codebook = plan.codebook;
  const int count = plan.count(kLayers);
  HWY_ALIGN Row projections[kMaxProjectionRows];
  Project<kLayers>(codebook.ports, codebook.transform_precoding, block.gram, count, projections);
  const auto table = UlPrecoders(codebook.ports, kLayers, codebook.transform_precoding);
  const auto identity = hn::Load(d, block.identity);
  scores += plan.first[kLayers - 1];
  for (int tpmi = 0; tpmi < count; ++tpmi) {
    HWY_ALIGN Row gains[kLayers];
    // All precoders of one layer have the same scale.
    const float norm = table[kLayers == 1 ? 0 : tpmi].norm;
    LayerGains<kLayers>(projections + tpmi * kLayers * kLayers, norm, identity, gains);
    auto score = hn::Load(d, gains[0]);
    HWY_UNROLL(4)
    for (int layer = 1; layer < kLayers; ++layer) {
      const auto gain = hn::Load(d, gains[layer]);
      score = metric == UlMetric::kCapacity ? hn::Mul(score, gain) : hn::Add(score, gain);
    }
    hn::Store(score, d, scores[tpmi]);
  }
}

// What is averaged over subbands: the capacity in nats, or the sum of the gains.
HWY_INLINE Lanes32 Merit(UlMetric metric, Lanes32 score) {
  return metric == UlMetric::kCapacity ? hn::Log(LaneTag(), score) : score;
}

// Turns `size` merits, a whole number of vectors, into capacities in place, and writes the SINRs.
// The loops are apart so that the long chains of their logarithms overlap.
HWY_NOINLINE void Assess(UlMetric metric, const float* layers, size_t size, float* merit,
                         float* sinr_db) {
  const LaneTag d;
  const auto bits_per_nat = hn::Set(d, std::numbers::log2e_v<float>);
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    const auto rank = hn::Load(d, layers + i);
    auto nats = hn::Load(d, merit + i);
    const auto per_layer = hn::Div(nats, rank);
    if (metric == UlMetric::kCapacity) {
      hn::Store(hn::Expm1(d, per_layer), d, sinr_db + i);
    } else {
      hn::Store(hn::Sub(per_layer, hn::Set(d, 1)), d, sinr_db + i);
      nats = hn::Mul(rank, hn::Log(d, per_layer));
    }
    hn::Store(hn::Mul(nats, bits_per_nat), d, merit + i);
  }
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    const auto db = hn::Mul(hn::Log(d, hn::Max(hn::Load(d, sinr_db + i), hn::Set(d, 1e-10F))),
                            hn::Set(d, 10 * std::numbers::log10e_v<float>));
    hn::Store(hn::Max(db, hn::Set(d, kMinUlSinrDb)), d, sinr_db + i);
  }
}

// Searches for a run of requests that have one codebook.
class Search {
 public:
  Search(UlCodebook codebook, UlMetric metric) : plan_(codebook), metric_(metric) {}

  // The result is complete after the next Flush at the latest.
  HWY_INLINE void Add(std::span<const Gram> subbands, UlSearchResult& result) {
    if (subbands.size() != 1 || plan_.ranks == 0) result = {};
    if (plan_.ranks == 0) return;
    for (size_t i = 0; i < subbands.size(); ++i) {
      block_.Put(used_, subbands[i]);
      lanes_[used_] = {&result, i, subbands.size()};
      if (++used_ == hn::Lanes(LaneTag())) Flush();
    }
  }

  HWY_NOINLINE void Flush() {
    if (used_ == 0) return;
    block_.Prepare(used_);
    ScoreRank<1>(plan_, block_, metric_, scores_);
    if (plan_.ranks >= 2) ScoreRank<2>(plan_, block_, metric_, scores_);
    if (plan_.ranks >= 3) ScoreRank<3>(plan_, block_, metric_, scores_);
    if (plan_.ranks >= 4) ScoreRank<4>(plan_, block_, metric_, scores_);
    bool any_wideband = false;
    for (size_t lane = 0; lane < used_; ++lane) {
      if (lanes_[lane].subbands == 1) {
        any_wideband = true;
      } else {
        AddSubband(lane);
      }
    }
    if (any_wideband) FinishWideband();
    used_ = 0;
  }

 private:
  struct Lane {
    UlSearchResult* result;
    size_t subband;
    size_t subbands;
  };

  void FinishWideband() {
    const LaneTag d;
    const hn::RebindToSigned<LaneTag> di;
    const size_t lanes = hn::Lanes(d);
    const int ranks = std::clamp(plan_.ranks, 1, kMaxRank);
    // By rank, then lane.
    HWY_ALIGN float layers[kMaxRank * kMaxLanes];
    HWY_ALIGN float capacity[kMaxRank * kMaxLanes];
    HWY_ALIGN float sinr_db[kMaxRank * kMaxLanes];
    auto packed_tpmis = hn::Zero(di);
    for (int r = 0; r < ranks; ++r) {
      auto best = hn::Load(d, scores_[plan_.first[r]]);
      auto best_tpmi = hn::Zero(di);
      auto tpmi = hn::Zero(di);
      const auto one = hn::Set(di, 1 << 8 * r);
      for (int i = plan_.first[r] + 1; i < plan_.first[r + 1]; ++i) {
        const auto score = hn::Load(d, scores_[i]);
        tpmi = hn::Add(tpmi, one);
        best_tpmi = hn::IfThenElse(hn::RebindMask(di, hn::Gt(score, best)), tpmi, best_tpmi);
        best = hn::Max(best, score);
      }
      packed_tpmis = hn::Or(packed_tpmis, best_tpmi);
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
    HWY_ALIGN int32_t tpmis[kMaxLanes];
    hn::Store(packed_tpmis, di, tpmis);
    for (size_t lane = 0; lane < used_; ++lane) {
      if (lanes_[lane].subbands != 1) continue;
      UlSearchResult& result = *lanes_[lane].result;
      hwy::CopyBytes<16>(sinr_db + QuadOf(lane, lanes), result.sinr_db.data());
      hwy::CopyBytes<16>(capacity + QuadOf(lane, lanes), result.capacity.data());
      for (int r = 0; r < kMaxRank; ++r) result.tpmi[r] = tpmis[lane] >> 8 * r & 0xff;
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
      result.tpmi[r] = static_cast<uint8_t>(best - totals);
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
  Lane lanes_[kMaxLanes];
  size_t used_ = 0;
  const Plan plan_;
  const UlMetric metric_;
};

void SearchBatch(const UlSearchRequest* requests, UlMetric metric,
                 std::span<UlSearchResult> results) {
  for (size_t i = 0; i < results.size();) {
    const UlCodebook codebook = requests[i].codebook;
    Search search(codebook, metric);
    for (; i < results.size() && requests[i].codebook == codebook; ++i) {
      search.Add(requests[i].subbands, results[i]);
    }
    search.Flush();
  }
}

template <int kLayers>
void LayerSinrs(const UlSearchRequest& request, int tpmi,
                std::span<std::array<float, kMaxUlLayers>> sinr) {
  const LaneTag d;
  const UlCodebook codebook = request.codebook;
  const float norm = UlPrecoders(codebook.ports, kLayers, codebook.transform_precoding)[tpmi].norm;
  Block block;
  for (size_t first = 0; first < sinr.size(); first += hn::Lanes(d)) {
    const size_t used = std::min(hn::Lanes(d), sinr.size() - first);
    for (size_t lane = 0; lane < used; ++lane) block.Put(lane, request.subbands[first + lane]);
    block.Prepare(used);
    HWY_ALIGN Row projections[kMaxProjectionRows];
    HWY_ALIGN Row gains[kLayers];
    Project<kLayers>(codebook.ports, codebook.transform_precoding, block.gram, tpmi + 1,
                     projections);
    LayerGains<kLayers>(projections + tpmi * kLayers * kLayers, norm, hn::Load(d, block.identity),
                        gains);
    for (size_t lane = 0; lane < used; ++lane) {
      sinr[first + lane] = {};
      for (int layer = 0; layer < kLayers; ++layer)
        sinr[first + lane][layer] = gains[layer][lane] - 1;
    }
  }
}

bool LayerSinrsBatch(const UlSearchRequest& request, int rank, int tpmi,
                     std::span<std::array<float, kMaxUlLayers>> sinr) {
  const Plan plan(request.codebook);
  if (rank < 1 || rank > plan.ranks || tpmi < 0 || tpmi >= plan.count(rank)) return false;
  if (sinr.size() > request.subbands.size()) return false;
  constexpr std::array kByRank = {&LayerSinrs<1>, &LayerSinrs<2>, &LayerSinrs<3>, &LayerSinrs<4>};
  kByRank[rank - 1](request, tpmi, sinr);
  return true;
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(SearchBatch);
HWY_EXPORT(LayerSinrsBatch);

void SearchUlCodebook(std::span<const UlSearchRequest> requests, UlMetric metric,
                      std::span<UlSearchResult> results) {
  HWY_DYNAMIC_DISPATCH(SearchBatch)(requests.data(), metric,
                                    results.first(std::min(requests.size(), results.size())));
}

bool ComputeUlLayerSinrs(const UlSearchRequest& request, int rank, int tpmi,
                         std::span<std::array<float, kMaxUlLayers>> sinr) {
  return HWY_DYNAMIC_DISPATCH(LayerSinrsBatch)(request, rank, tpmi, sinr);
}

}  // namespace nrsched::phy
#endif
