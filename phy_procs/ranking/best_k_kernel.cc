// While there are many priorities, a sieve keeps those above a lower bound of the k-th best. The
// few that remain are ordered by counting, for each, those that beat it, which has no branch on the
// data. Any places left go to the first priorities that equal the bound, so ties cost next to
// nothing.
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
using Tag = hn::CappedTag<float, kMaxLanes>;
using IntTag = hn::RebindToSigned<Tag>;

constexpr float kNever = -std::numeric_limits<float>::infinity();

// Keys order as the priorities do. NaN gets the key below that of the lowest finite number.
constexpr int32_t kNanKey = std::numeric_limits<int32_t>::min() + 0x7fffff;
constexpr int32_t kNeverKey = kNanKey - 1;

constexpr size_t kWordBits = 64;  // The sieve collects this many comparisons in one word.
constexpr size_t kMaxColumns = size_t{2} * kMaxBest;
constexpr size_t kMaxCounted = kMaxColumns;

// Priorities with their indices; without, each is at its own.
struct Candidates {
  uint16_t Index(size_t i) const { return indices ? indices[i] : static_cast<uint16_t>(i); }

  const float* values;
  const uint16_t* indices;
  size_t size;
};

// For a bounded size the compiler would pick a string instruction, which is slow to start.
template <typename T>
HWY_INLINE void CopyFew(const T* from, size_t size, T* to) {
  constexpr size_t kStep = 16 / sizeof(T);
  if (size < kStep) {
    HWY_UNROLL(8)
    for (size_t i = 0; i < kStep; ++i) {
      if (i < size) to[i] = from[i];
    }
    return;
  }
  for (size_t i = 0; i < size; i += kStep) {
    const size_t first = std::min(i, size - kStep);
    hwy::CopyBytes<16>(from + first, to + first);
  }
}

// How many of the values, a whole number of vectors, exceed each lane.
template <class D, typename T>
HWY_INLINE hn::Vec<IntTag> CountAbove(D d, const T* values, size_t size, hn::Vec<D> own) {
  const IntTag di;
  const auto above = [&](size_t i) HWY_ATTR {
    return hn::BitCast(di, hn::VecFromMask(d, hn::Gt(hn::Set(d, values[i]), own)));
  };
  auto count = hn::Zero(di);
  if constexpr (hn::MaxLanes(D()) < 4) {
    for (size_t i = 0; i < size; ++i) count = hn::Sub(count, above(i));
  } else {
    for (size_t i = 0; i < size; i += 4) {
      const auto two = hn::Add(above(i), above(i + 1));
      count = hn::Sub(count, hn::Add(two, hn::Add(above(i + 2), above(i + 3))));
    }
  }
  return count;
}

// Moves maxima to other columns between rows, lest a pattern in the priorities leave few columns
// with all the high ones.
HWY_INLINE hn::Vec<Tag> Rotate(hn::Vec<Tag> v) {
#if HWY_TARGET == HWY_SCALAR
  return v;
#else
  return hn::Shuffle0321(v);
#endif
}

// With the values laid out in whole rows, the k-th highest of the columns' maxima. At least k
// values reach it, and at least columns - k + 1 do not exceed it.
HWY_INLINE float LowerBound(const Candidates& all, size_t columns, size_t k) {
  const Tag d;
  const size_t lanes = hn::Lanes(d);
  HWY_ALIGN float maxima[kMaxColumns];
  const float* const last_row = all.values + all.size - columns;
  constexpr bool kFourVectors = 4 * hn::MaxLanes(d) <= 2 * kMaxLanes;
  for (size_t column = 0; column < columns; column += (kFourVectors ? 4 : 2) * lanes) {
    [[maybe_unused]] auto a = hn::Set(d, kNever), b = a, c = a, e = a;
    for (size_t row = 0; all.values + row <= last_row; row += columns) {
      const float* values = all.values + row + column;
      a = AtLeast(hn::LoadU(d, values), Rotate(a));
      b = AtLeast(hn::LoadU(d, values + lanes), Rotate(b));
      if constexpr (kFourVectors) {
        c = AtLeast(hn::LoadU(d, values + 2 * lanes), Rotate(c));
        e = AtLeast(hn::LoadU(d, values + 3 * lanes), Rotate(e));
      }
    }
    hn::Store(a, d, maxima + column);
    hn::Store(b, d, maxima + column + lanes);
    if constexpr (kFourVectors) {
      hn::Store(c, d, maxima + column + 2 * lanes);
      hn::Store(e, d, maxima + column + 3 * lanes);
    }
  }
  auto bound = hn::Set(d, -kNever);
  for (size_t column = 0; column < columns; column += lanes) {
    const auto own = hn::Load(d, maxima + column);
    const auto among_best =
        hn::Lt(CountAbove(d, maxima, columns, own), hn::Set(IntTag(), static_cast<int32_t>(k)));
    bound = hn::IfThenElse(hn::RebindMask(d, among_best), hn::Min(bound, own), bound);
  }
  return hn::GetLane(hn::MinOfLanes(d, bound));
}

// The test's results for the values from `first` on. There are at least kWordBits values in all.
template <typename Test>
HWY_INLINE uint64_t TestWord(const Candidates& all, size_t first, const Test& test) {
  const Tag d;
  const size_t start = std::min(first, all.size - kWordBits);
  uint64_t word = 0;
  HWY_UNROLL(8)
  for (size_t i = 0; i < kWordBits; i += hn::Lanes(d)) {
    word |= MaskBits(d, test(hn::LoadU(d, all.values + start + i))) << i;
  }
  return word >> (first - start);
}

// The places of the values above the bound, in order; returns how many.
HWY_INLINE size_t FindAbove(const Candidates& all, float bound, uint16_t* places) {
  uint64_t words[kMaxRanked / kWordBits + 1];
  uint16_t firsts[kMaxRanked / kWordBits + 1];
  size_t used = 0;
  size_t count = 0;
  for (size_t first = 0; first < all.size; first += kWordBits) {
    const uint64_t word =
        TestWord(all, first, [&](auto v) HWY_ATTR { return hn::Gt(v, hn::Set(Tag(), bound)); });
    words[used] = word;
    firsts[used] = static_cast<uint16_t>(first);
    used += word != 0 ? 1 : 0;
    count += hwy::PopCount(word);
  }
  words[used] = 0;
  // One flat loop: where a word ends cannot be predicted.
  uint64_t word = words[0];
  for (size_t i = 0, at = 0; i < count; ++i) {
    places[i] = static_cast<uint16_t>(firsts[at] + hwy::Num0BitsBelowLS1Bit_Nonzero64(word));
    const uint64_t next = words[at + 1];
    word &= word - 1;
    const uint64_t spent = word == 0 ? 1 : 0;
    word |= next & (0 - spent);
    at += spent;
  }
  return count;
}

// Fills `best` with the first indices whose value is the bound or, if that is -infinity, NaN.
HWY_INLINE size_t TakeTies(const Candidates& all, float bound, std::span<uint16_t> best) {
  const Tag d;
  size_t count = 0;
  for (size_t first = 0; first < all.size; first += kWordBits) {
    uint64_t word = TestWord(all, first, [&](auto v) HWY_ATTR {
      return bound == kNever ? hn::Not(hn::Eq(v, v)) : hn::Eq(v, hn::Set(d, bound));
    });
    for (; word != 0; word &= word - 1) {
      best[count] = all.Index(first + hwy::Num0BitsBelowLS1Bit_Nonzero64(word));
      if (++count == best.size()) return count;
    }
  }
  return count;
}

HWY_INLINE hn::Vec<IntTag> Keys(hn::Vec<Tag> priorities) {
  const Tag d;
  const IntTag di;
  const auto value = hn::Add(priorities, hn::Zero(d));  // Turns -0 into +0.
  const auto bits = hn::BitCast(di, value);
  const auto key = hn::Xor(bits, hn::And(hn::ShiftRight<31>(bits), hn::Set(di, 0x7fffffff)));
  const auto lowest = hn::IfThenElse(hn::RebindMask(di, hn::Eq(value, value)),
                                     hn::Set(di, kNeverKey), hn::Set(di, kNanKey));
  return hn::IfThenElse(hn::RebindMask(di, hn::Gt(value, hn::Set(d, kNever))), key, lowest);
}

// Element kMaxLanes + i - j is -1 if lane i comes after lane j, and so loses a tie.
constexpr auto kTieBreak = [] {
  std::array<int32_t, 2 * kMaxLanes> tie_break{};
  std::fill(tie_break.begin() + kMaxLanes + 1, tie_break.end(), -1);
  return tie_break;
}();

// Writes the best of up to kMaxCounted candidates, whose values can be read in whole vectors.
HWY_INLINE size_t Order(const Candidates& few, std::span<uint16_t> best) {
  const IntTag di;
  const size_t lanes = hn::Lanes(di);
  HWY_ALIGN int32_t keys[kMaxCounted + kMaxLanes];
  size_t eligible = 0;
  size_t padded = 0;
  for (; padded < few.size; padded += lanes) {
    const auto key =
        hn::IfThenElse(hn::FirstN(di, few.size - padded),
                       Keys(hn::LoadU(Tag(), few.values + padded)), hn::Set(di, kNeverKey));
    eligible += hn::CountTrue(di, hn::Gt(key, hn::Set(di, kNeverKey)));
    hn::Store(key, di, keys + padded);
  }

  HWY_ALIGN int32_t places[kMaxCounted];
  for (size_t i = 0; i < padded; i += lanes) {
    const auto own = hn::Load(di, keys + i);
    auto place = hn::Add(CountAbove(di, keys, i, hn::Sub(own, hn::Set(di, 1))),
                         CountAbove(di, keys + i + lanes, padded - i - lanes, own));
    HWY_UNROLL(16)
    for (size_t j = 0; j < lanes; ++j) {
      const auto to_beat = hn::Add(own, hn::LoadU(di, &kTieBreak[kMaxLanes - j]));
      place = hn::Sub(place, hn::VecFromMask(di, hn::Gt(hn::Set(di, keys[i + j]), to_beat)));
    }
    hn::Store(place, di, places + i);
  }

  const size_t count = std::min(best.size(), eligible);
  uint16_t ordered[kMaxCounted];
  for (size_t i = 0; i < few.size; ++i) ordered[places[i]] = few.Index(i);
  CopyFew(ordered, count, best.data());
  return count;
}

HWY_FLATTEN int BestKBatch(std::span<const float> priorities, std::span<uint16_t> best) {
  best = best.first(std::min<size_t>(best.size(), kMaxBest));
  if (best.empty()) return 0;
  Candidates all = {priorities.data(), nullptr, std::min<size_t>(priorities.size(), kMaxRanked)};
  const size_t columns = std::max(2 * kMaxLanes, std::bit_ceil(2 * best.size()));
  HWY_ALIGN float values[kMaxRanked + kMaxLanes];
  uint16_t indices[kMaxRanked];
  size_t ties = 0;
  if (all.size <= std::max(columns, kWordBits) && all.size % hn::Lanes(Tag()) != 0) {
    CopyFew(all.values, all.size, values);
    all.values = values;
  }
  while (all.size > std::max(columns, kWordBits)) {
    const float bound = LowerBound(all, columns, best.size());
    uint16_t places[kMaxRanked];
    const size_t above = FindAbove(all, bound, places);
    if (above < best.size()) ties = TakeTies(all, bound, best.subspan(above));
    for (size_t i = 0; i < above; ++i) {
      values[i] = all.values[places[i]];
      indices[i] = all.Index(places[i]);
    }
    all = {values, indices, above};
  }
  if (all.values == values) hn::StoreU(hn::Zero(Tag()), Tag(), values + all.size);
  return static_cast<int>(Order(all, best) + ties);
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
