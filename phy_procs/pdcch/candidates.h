// The PDCCH candidates of a search space set (TS 38.213 10.1).
//
//   const CandidateSet set(/*cces=*/45, /*level=*/2, /*candidates=*/4);  // Once.
//   const int base = set.Base(SearchSpaceHash(coreset_id, rnti, slot.index()));
//   for (int m = 0; m < set.count(); ++m) Try(set.FirstCce(base, m));
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/ids.h"
#include "phy_procs/types/slot.h"

namespace nrsched::phy {

inline constexpr std::array<int, 5> kAggregationLevels = {1, 2, 4, 8, 16};
inline constexpr int kMaxCandidatesPerLevel = 8;

namespace internal {

inline constexpr uint32_t kHashModulus = 65537;  // D

// A_p^(n + 1) mod D, by p mod 3 and slot n, which unrolls the recursion of Y.
inline constexpr auto kHashFactors = [] {
  constexpr std::array<uint64_t, 3> kA = {39827, 39829, 39839};
  std::array<std::array<uint32_t, SlotsPerFrame(6)>, 3> factors{};
  for (int p = 0; p < 3; ++p) {
    uint64_t power = 1;
    for (uint32_t& factor : factors[p]) factor = power = power * kA[p] % kHashModulus;
  }
  return factors;
}();

}  // namespace internal

// The part of Y that all UEs share in a slot.
constexpr uint32_t SearchSpaceHashFactor(unsigned coreset_id, int slot_in_frame) {
  return internal::kHashFactors[coreset_id % 3][slot_in_frame];
}

// Y of a UE-specific search space. That of a common one is 0, as a factor of 0 gives.
constexpr uint32_t SearchSpaceHash(uint32_t factor, Rnti rnti) {
  return factor * static_cast<uint32_t>(rnti) % internal::kHashModulus;
}
constexpr uint32_t SearchSpaceHash(unsigned coreset_id, Rnti rnti, int slot_in_frame) {
  return SearchSpaceHash(SearchSpaceHashFactor(coreset_id, slot_in_frame), rnti);
}

// The candidates of one aggregation level.
class CandidateSet {
 public:
  constexpr CandidateSet() = default;

  // `candidates` is at most kMaxCandidatesPerLevel. The set is empty if the level exceeds `cces`.
  constexpr CandidateSet(int cces, int level, int candidates)
      : CandidateSet(cces, level, candidates, candidates, 0) {}

  // For the cell, or set of cells, with this n_CI. `most_candidates` is M_s,max: the most that any
  // n_CI has at this level of the search space. The scheduling cell's own n_CI is 0.
  constexpr CandidateSet(int cces, int level, int candidates, int most_candidates, int n_ci)
      : positions_(cces / level), level_(level), count_(positions_ > 0 ? candidates : 0) {
    if (count_ > 0) reciprocal_ = ((1U << 31) + positions_ - 1) / positions_;
    for (int m = 0; m < count_; ++m) {
      offsets_[m] = (m * cces / (level * most_candidates) + n_ci) % positions_;
    }
  }

  constexpr int level() const { return level_; }
  constexpr int count() const { return count_; }

  // Y mod floor(N_CCE / L). The reciprocal is exact because Y has 17 bits and the divisor 8.
  constexpr int Base(uint32_t y) const {
    return static_cast<int>(y - (uint64_t{y} * reciprocal_ >> 31) * positions_);
  }

  constexpr int FirstCce(int base, int candidate) const {
    const int position = base + offsets_[candidate];
    return level_ * (position >= positions_ ? position - positions_ : position);
  }

 private:
  uint32_t reciprocal_ = 0;
  uint8_t positions_ = 0;
  uint8_t level_ = 0;
  uint8_t count_ = 0;
  std::array<uint8_t, kMaxCandidatesPerLevel> offsets_{};
};

}  // namespace nrsched::phy
