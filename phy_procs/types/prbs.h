// Runs and sets of resource blocks.
//
//   PrbSet free = PrbSet({.start = 0, .length = 273}).Without(ssb);
//   for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) ...
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace nrsched {

// maxNrofPhysicalResourceBlocks of TS 38.331.
inline constexpr int kMaxPrbs = 275;
inline constexpr int kSubcarriersPerPrb = 12;

struct PrbInterval {
  uint16_t start = 0;
  uint16_t length = 0;

  static constexpr PrbInterval Of(int start, int length) {
    return {static_cast<uint16_t>(start), static_cast<uint16_t>(length)};
  }

  // One past the last resource block.
  constexpr int end() const { return start + length; }

  friend constexpr bool operator==(PrbInterval, PrbInterval) = default;
};

// Holds resource blocks 0 to kCapacity - 1; others are never members.
class PrbSet {
 public:
  static constexpr int kCapacity = 320;

  constexpr PrbSet() = default;
  constexpr explicit PrbSet(PrbInterval run) {
    const Words& below_end = kBelow[std::min(run.end(), kCapacity)];
    const Words& below_start = kBelow[std::min<int>(run.start, kCapacity)];
#pragma GCC unroll 5
    for (int i = 0; i < kWords; ++i) words_[i] = below_end[i] & ~below_start[i];
  }

  constexpr void Add(int prb) {
    if (prb >= 0 && prb < kCapacity) words_[prb / 64] |= uint64_t{1} << (prb % 64);
  }

  constexpr bool Contains(int prb) const {
    return prb >= 0 && prb < kCapacity && ((words_[prb / 64] >> (prb % 64)) & 1) != 0;
  }

  constexpr bool Intersects(const PrbSet& other) const { return !(*this & other).empty(); }

  constexpr bool empty() const {
    return (words_[0] | words_[1] | words_[2] | words_[3] | words_[4]) == 0;
  }

  constexpr int size() const {
    int count = 0;
    for (const uint64_t word : words_) count += std::popcount(word);
    return count;
  }

  // The first run of members at or above `from`; its length is 0 if there is none.
  constexpr PrbInterval NextRun(int from) const {
    const int start = Find(std::max(from, 0), 0);
    return PrbInterval::Of(start, Find(start, ~uint64_t{0}) - start);
  }

  constexpr PrbSet Without(const PrbSet& other) const {
    PrbSet result;
#pragma GCC unroll 5
    for (int i = 0; i < kWords; ++i) result.words_[i] = words_[i] & ~other.words_[i];
    return result;
  }

  constexpr PrbSet& operator|=(const PrbSet& other) {
#pragma GCC unroll 5
    for (int i = 0; i < kWords; ++i) words_[i] |= other.words_[i];
    return *this;
  }

  constexpr PrbSet& operator&=(const PrbSet& other) {
#pragma GCC unroll 5
    for (int i = 0; i < kWords; ++i) words_[i] &= other.words_[i];
    return *this;
  }

  friend constexpr PrbSet operator|(PrbSet a, const PrbSet& b) { return a |= b; }
  friend constexpr PrbSet operator&(PrbSet a, const PrbSet& b) { return a &= b; }
  friend constexpr bool operator==(const PrbSet&, const PrbSet&) = default;

 private:
  static constexpr int kWords = kCapacity / 64;
  using Words = std::array<uint64_t, kWords>;

  // Entry n holds the resource blocks below n.
  static constexpr std::array<Words, kCapacity + 1> kBelow = [] {
    std::array<Words, kCapacity + 1> below{};
    for (int n = 0; n < kCapacity; ++n) {
      below[n + 1] = below[n];
      below[n + 1][n / 64] |= uint64_t{1} << (n % 64);
    }
    return below;
  }();

  // The first position at or above `from` whose bit differs from those of `skip`, or kCapacity.
  constexpr int Find(int from, uint64_t skip) const {
    if (from >= kCapacity) return kCapacity;
    int i = from / 64;
    uint64_t word = (words_[i] ^ skip) & (~uint64_t{0} << (from % 64));
    while (word == 0) {
      if (++i == kWords) return kCapacity;
      word = words_[i] ^ skip;
    }
    return i * 64 + std::countr_zero(word);
  }

  Words words_{};
};

}  // namespace nrsched
