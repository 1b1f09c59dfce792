// Priorities become integer keys. While there are many, a sieve drops those below a lower bound of
// the k-th best. The few that remain are ordered by counting, for each, the keys that beat it; that
// has no branch on the data.
#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "phy_procs/ranking/best_k.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/ranking/best_k_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/simd/batch-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::HWY_NAMESPACE {
namespace {

constexpr size_t kMaxLanes = 16;
using D = hn::CappedTag<int32_t, kMaxLanes>;

// Keys order as the priorities do. NaN gets the key below that of the lowest finite number.
constexpr int32_t kNanKey = std::numeric_limits<int32_t>::min() + 0x7fffff;
constexpr int32_t kNeverKey = kNanKey - 1;  // -infinity, and padding.

constexpr size_t kWordKeys = 64;  // The sieve collects this many comparisons in one word.
constexpr size_t kMaxColumns = size_t{2} * kMaxBest;
constexpr size_t kMaxCounted = kMaxColumns * 3 / 2;

// Element kMaxCounted + i - j is -1 if i comes after j, and so loses a tie.
constexpr auto kTieBreak = [] {
  std::array<int32_t, 2 * kMaxCounted + kMaxLanes> tie_break{};
  std::fill(tie_break.begin() + kMaxCounted + 1, tie_break.end(), -1);
  return tie_break;
}();

HWY_INLINE void MakeKeys(std::span<const float> priorities, int32_t* keys) {
  CoverWithVectors<int32_t>(priorities.size(), [&](auto d, size_t i) HWY_ATTR {
    const hn::RebindToFloat<decltype(d)> df;
    // Adding zero turns -0 into +0.
    const auto value = hn::Add(hn::LoadU(df, &priorities[i]), hn::Zero(df));
    const auto bits = hn::BitCast(d, value);
    const auto key = hn::Xor(bits, hn::And(hn::ShiftRight<31>(bits), hn::Set(d, 0x7fffffff)));
    const auto lowest = hn::IfThenElse(hn::RebindMask(d, hn::Eq(value, value)),
                                       hn::Set(d, kNeverKey), hn::Set(d, kNanKey));
    const auto ordinary = hn::Gt(value, hn::Set(df, -std::numeric_limits<float>::infinity()));
    hn::StoreU(hn::IfThenElse(hn::RebindMask(d, ordinary), key, lowest), d, keys + i);
  });
}

// Fills the places from `size` up to the next multiple of `unit`, a power of two; returns that.
HWY_INLINE size_t Pad(int32_t* keys, size_t size, size_t unit) {
  const D d;
  const size_t padded = (size + unit - 1) & ~(unit - 1);
  for (size_t i = size; i < padded; i += hn::Lanes(d))
    hn::StoreU(hn::Set(d, kNeverKey), d, keys + i);
  return padded;
}

// With the keys laid out in rows, the k-th highest of the columns' maxima. At least k keys reach
// it, and fewer than k columns hold a higher one.
HWY_INLINE int32_t LowerBound(const int32_t* keys, size_t padded, size_t columns, size_t k) {
  const D d;
  const size_t lanes = hn::Lanes(d);
  HWY_ALIGN int32_t maxima[kMaxColumns];
  for (size_t column = 0; column < columns; column += 2 * lanes) {
    auto left = hn::Set(d, kNeverKey);
    auto right = left;
    for (size_t i = column; i < padded; i += columns) {
      left = hn::Max(left, hn::Load(d, keys + i));
      right = hn::Max(right, hn::Load(d, keys + i + lanes));
    }
    hn::Store(left, d, maxima + column);
    hn::Store(right, d, maxima + column + lanes);
  }
  auto bound = hn::Set(d, std::numeric_limits<int32_t>::max());
  for (size_t column = 0; column < columns; column += lanes) {
    const auto own = hn::Load(d, maxima + column);
    auto higher = hn::Zero(d);
    HWY_UNROLL(4)
    for (size_t j = 0; j < columns; ++j) {
      higher = hn::Sub(higher, hn::VecFromMask(d, hn::Gt(hn::Set(d, maxima[j]), own)));
    }
    const auto among_best = hn::Lt(higher, hn::Set(d, static_cast<int32_t>(k)));
    bound = hn::IfThenElse(among_best, hn::Min(bound, own), bound);
  }
  return hn::GetLane(hn::MinOfLanes(d, bound));
}

HWY_INLINE uint64_t KeysAbove(const int32_t* keys, int32_t bound) {
  static_assert(std::endian::native == std::endian::little);
  const D d;
  uint64_t word = 0;
  HWY_UNROLL(8)
  for (size_t i = 0; i < kWordKeys; i += hn::Lanes(d)) {
    uint64_t bits = 0;
    hn::StoreMaskBits(d, hn::Gt(hn::Load(d, keys + i), hn::Set(d, bound)),
                      reinterpret_cast<uint8_t*>(&bits));
    word |= bits << i;
  }
  return word;
}

// Keeps, in order and in place, the keys above the bound and the first k that equal it; returns how
// many. With at least 2k columns and more than 1.5 rows, that is fewer than before. `from` holds
// the keys' indices, or is null if those are their places.
HWY_INLINE size_t Sieve(int32_t* keys, size_t size, size_t columns, size_t k, const uint16_t* from,
                        uint16_t* indices) {
  const size_t padded = Pad(keys, size, std::max(columns, kWordKeys));
  const int32_t bound = LowerBound(keys, padded, columns, k);
  int ties_left = bound == kNeverKey ? 0 : static_cast<int>(k);
  size_t kept = 0;
  for (size_t first = 0; first < size; first += kWordKeys) {
    for (uint64_t word = KeysAbove(keys + first, ties_left > 0 ? bound - 1 : bound); word != 0;
         word &= word - 1) {
      const size_t i = first + hwy::Num0BitsBelowLS1Bit_Nonzero64(word);
      const int32_t key = keys[i];
      keys[kept] = key;
      indices[kept] = from == nullptr ? static_cast<uint16_t>(i) : from[i];
      ties_left -= static_cast<int>(key == bound);
      kept += static_cast<size_t>(key != bound) | static_cast<size_t>(ties_left >= 0);
    }
  }
  return kept;
}

// Writes the place of each key in descending order; returns how many may be chosen.
HWY_INLINE size_t CountPlaces(int32_t* keys, size_t size, int32_t* places) {
  const D d;
  size_t eligible = 0;
  Pad(keys, size, hn::Lanes(d));
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    const auto own = hn::Load(d, keys + i);
    eligible += hn::CountTrue(d, hn::Gt(own, hn::Set(d, kNeverKey)));
    auto place = hn::Zero(d);
    HWY_UNROLL(4)
    for (size_t j = 0; j < size; ++j) {
      const auto to_beat = hn::Add(own, hn::LoadU(d, &kTieBreak[kMaxCounted + i - j]));
      place = hn::Sub(place, hn::VecFromMask(d, hn::Gt(hn::Set(d, keys[j]), to_beat)));
    }
    hn::Store(place, d, places + i);
  }
  return eligible;
}

HWY_FLATTEN int BestKBatch(std::span<const float> priorities, std::span<uint16_t> best) {
  const size_t k = std::min<size_t>(best.size(), kMaxBest);
  size_t size = std::min<size_t>(priorities.size(), kMaxRanked);
  if (k == 0) return 0;
  HWY_ALIGN int32_t keys[kMaxRanked + kMaxLanes];
  MakeKeys(priorities.first(size), keys);

  uint16_t indices[kMaxRanked];
  const uint16_t* from = nullptr;
  const size_t columns = std::max(2 * kMaxLanes, std::bit_ceil(2 * k));
  for (; size > columns * 3 / 2; from = indices)
    size = Sieve(keys, size, columns, k, from, indices);

  HWY_ALIGN int32_t places[kMaxCounted];
  const size_t count = std::min(k, CountPlaces(keys, size, places));
  uint16_t ordered[kMaxCounted];
  if (from == nullptr) {
    for (size_t i = 0; i < size; ++i) ordered[places[i]] = static_cast<uint16_t>(i);
  } else {
    for (size_t i = 0; i < size; ++i) ordered[places[i]] = from[i];
  }
  std::copy_n(ordered, count, best.begin());
  return static_cast<int>(count);
}

}  // namespace
}  // namespace nrsched::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {

HWY_EXPORT(BestKBatch);

int BestK(std::span<const float> priorities, std::span<uint16_t> best) {
  return HWY_DYNAMIC_DISPATCH(BestKBatch)(priorities, best);
}

}  // namespace nrsched::phy
#endif
