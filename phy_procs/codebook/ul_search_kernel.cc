// The subbands of consecutive requests fill the lanes of a block, and every precoder gets a score
// in every lane. A wideband request then needs only its own lane's best scores. The scores of a
// request with several subbands are added up lane after lane, so their order is the same for every
// width.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numbers>
#include <span>

#include "phy_procs/codebook/ul_search.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/codebook/ul_search_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
#include "phy_procs/codebook/internal/mmse-inl.h"
#include "phy_procs/codebook/internal/projection-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

constexpr int kMaxRank = kMaxSrsPorts;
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

// The Gram matrices of up to one vector of subbands.
struct Block {
  void Put(size_t lane, const Gram& subband) {
    HWY_UNROLL(16)
    for (size_t i = 0; i < 16; ++i) gram[i][lane] = subband.values[i];
  }

  // Clears the lanes from `used` on and those that ComputeGrams cannot have made.
  void Prepare(size_t used) {
    const LaneTag d;
    auto size = hn::Zero(d);
    for (const Row& row : gram) size = hn::Add(size, hn::Abs(hn::Load(d, row)));
    const auto usable = hn::And(hn::FirstN(d, used), hn::Lt(size, hn::Set(d, 6 * kMaxGramTrace)));
    for (Row& row : gram) hn::Store(hn::IfThenElseZero(usable, hn::Load(d, row)), d, row);

    // Above some 55 dB the rounding error of G rivals the noise, and could pass for a layer of a
    // singular channel. Taking a bound of it off the diagonal errs towards fewer layers.
    const auto error = hn::Mul(hn::IfThenElseZero(usable, size), hn::Set(d, 5e-7F));
    hn::Store(hn::Min(hn::Set(d, 1), hn::Sub(hn::Set(d, 1.25F), error)), d, identity);
  }

  HWY_ALIGN Row gram[16] = {};
  HWY_ALIGN Row identity;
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

HWY_INLINE void StoreQuality(UlMetric metric, Lanes32 merit, Lanes32 layers, float* sinr_db,
                             float* capacity) {
  const LaneTag d;
  const auto per_layer = hn::Div(merit, layers);
  const bool in_nats = metric == UlMetric::kCapacity;
  const auto sinr = in_nats ? hn::Expm1(d, per_layer) : hn::Sub(per_layer, hn::Set(d, 1));
  const auto nats = in_nats ? merit : hn::Mul(layers, hn::Log(d, per_layer));
  const auto db = hn::Mul(hn::Log(d, hn::Max(sinr, hn::Set(d, 1e-10F))),
                          hn::Set(d, 10 * std::numbers::log10e_v<float>));
  hn::Store(hn::Max(db, hn::Set(d, kMinUlSinrDb)), d, sinr_db);
  hn::Store(hn::Mul(nats, hn::Set(d, std::numbers::log2e_v<float>)), d, capacity);
}

// Searches for a run of requests that have one codebook.
class Search {
 public:
  Search(UlCodebook codebook, UlMetric metric) : plan_(codebook), metric_(metric) {}

  // The result is complete after the next Flush at the latest.
  HWY_INLINE void Add(std::span<const Gram> subbands, UlSearchResult& result) {
    result = {};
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
    HWY_ALIGN Row sinr_db[kMaxRank];
    HWY_ALIGN Row capacity[kMaxRank];
    HWY_ALIGN int32_t tpmi[kMaxRank][kMaxLanes];
    const int ranks = plan_.ranks;
    for (int r = 0; r < ranks; ++r) {
      const Row* scores = scores_ + plan_.first[r];
      auto best = hn::Load(d, scores[0]);
      auto best_tpmi = hn::Zero(di);
      for (int i = 1; i < plan_.count(r + 1); ++i) {
        const auto score = hn::Load(d, scores[i]);
        best_tpmi =
            hn::IfThenElse(hn::RebindMask(di, hn::Gt(score, best)), hn::Set(di, i), best_tpmi);
        best = hn::Max(best, score);
      }
      hn::Store(best_tpmi, di, tpmi[r]);
      StoreQuality(metric_, Merit(metric_, best), hn::Set(d, static_cast<float>(r + 1)), sinr_db[r],
                   capacity[r]);
    }
    for (size_t lane = 0; lane < used_; ++lane) {
      if (lanes_[lane].subbands != 1) continue;
      UlSearchResult& result = *lanes_[lane].result;
      result.max_rank = static_cast<uint8_t>(ranks);
      HWY_UNROLL(4)
      for (int r = 0; r < kMaxRank; ++r) {
        if (r == ranks) break;
        result.sinr_db[r] = sinr_db[r][lane];
        result.capacity[r] = capacity[r][lane];
        result.tpmi[r] = static_cast<uint8_t>(tpmi[r][lane]);
      }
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
    const LaneTag d;
    HWY_ALIGN Row merit;
    HWY_ALIGN Row sinr_db;
    HWY_ALIGN Row capacity;
    std::fill_n(merit, kMaxLanes, 1.0F);
    for (int r = 0; r < plan_.ranks; ++r) {
      const float* totals = totals_ + plan_.first[r];
      const float* best = std::max_element(totals, totals + plan_.count(r + 1));
      result.tpmi[r] = static_cast<uint8_t>(best - totals);
      merit[r] = *best / static_cast<float>(subbands);
    }
    for (int r = 0; r < plan_.ranks; r += static_cast<int>(hn::Lanes(d))) {
      StoreQuality(metric_, hn::Load(d, merit + r), hn::Iota(d, r + 1), sinr_db + r, capacity + r);
    }
    result.max_rank = static_cast<uint8_t>(plan_.ranks);
    for (int r = 0; r < plan_.ranks; ++r) {
      result.sinr_db[r] = sinr_db[r];
      result.capacity[r] = capacity[r];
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
void LayerSinrs(const UlSearchRequest& request, int tpmi, std::span<std::array<float, 4>> sinr) {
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
                     std::span<std::array<float, 4>> sinr) {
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
                         std::span<std::array<float, 4>> sinr) {
  return HWY_DYNAMIC_DISPATCH(LayerSinrsBatch)(request, rank, tpmi, sinr);
}

}  // namespace nrsched::phy
#endif
