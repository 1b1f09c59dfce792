// Summaries of bounded size: sums over time, and a distribution.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <map>
#include <utility>
#include <vector>

#include "tools/digest/digest.h"

namespace nrsched::digest {

// A series of all UEs together has this in place of an RNTI.
inline constexpr uint32_t kAllUes = 0;

inline void AddRow(Table& table, std::initializer_list<std::pair<const char*, double>> cells) {
  for (const auto& [column, value] : cells) table[column].push_back(value);
}

// Chooses the UEs that get series of their own: the first 64.
class FollowedUes {
 public:
  bool Follows(uint32_t rnti) {
    if (rnti == kAllUes) return false;
    if (std::ranges::find(rntis_, rnti) != rntis_.end()) return true;
    if (rntis_.size() == kMost) return false;
    rntis_.push_back(rnti);
    return true;
  }

 private:
  static constexpr size_t kMost = 64;
  std::vector<uint32_t> rntis_;
};

// Series of N sums in bins of time, which double in width to stay at most 200.
template <size_t N>
class Timeline {
 public:
  using Sums = std::array<double, N>;
  using Key = std::pair<int, uint32_t>;  // A direction and a UE.

  explicit Timeline(double bin_ms) : bin_ms_(bin_ms) {}

  // The time is finite and not negative.
  void Add(Key key, double ms, const Sums& sums) {
    while (ms >= bin_ms_ * kMostBins) Widen();
    const auto bin = static_cast<size_t>(ms / bin_ms_);
    std::vector<Sums>& bins = series_[key];
    if (bins.size() <= bin) bins.resize(bin + 1);
    for (size_t i = 0; i < N; ++i) bins[bin][i] += sums[i];
  }

  double bin_ms() const { return bin_ms_; }
  const std::map<Key, std::vector<Sums>>& series() const { return series_; }

  // A row for each bin that has anything.
  Table ToTable(const std::array<const char*, N>& columns) const {
    Table table;
    for (const auto& [key, bins] : series_) {
      for (size_t bin = 0; bin < bins.size(); ++bin) {
        if (bins[bin] == Sums{}) continue;
        AddRow(table, {{"direction", key.first},
                       {"rnti", key.second},
                       {"ms", static_cast<double>(bin) * bin_ms_},
                       {"bin_ms", bin_ms_}});
        for (size_t i = 0; i < N; ++i) table[columns[i]].push_back(bins[bin][i]);
      }
    }
    return table;
  }

 private:
  static constexpr double kMostBins = 200;

  void Widen() {
    bin_ms_ *= 2;
    for (auto& [key, bins] : series_) {
      std::vector<Sums> wide((bins.size() + 1) / 2);
      for (size_t bin = 0; bin < bins.size(); ++bin) {
        for (size_t i = 0; i < N; ++i) wide[bin / 2][i] += bins[bin][i];
      }
      bins = std::move(wide);
    }
  }

  double bin_ms_;
  std::map<Key, std::vector<Sums>> series_;
};

// Times in each direction, in classes that are 1% wide.
class Distribution {
 public:
  void Add(int direction, double ms) {
    if (!(ms >= 0) || !std::isfinite(ms)) return;
    Class& found = classes_[{direction, static_cast<int>(100 * std::log(std::max(ms, 1e-3)))}];
    ++found.count;
    found.largest = std::max(found.largest, ms);
  }

  // A row for each class, in rising order, with its largest time.
  Table ToTable() const {
    Table table;
    for (const auto& [key, one] : classes_) {
      AddRow(table, {{"direction", key.first}, {"ms", one.largest}, {"count", one.count}});
    }
    return table;
  }

 private:
  struct Class {
    double count = 0;
    double largest = 0;
  };
  std::map<std::pair<int, int>, Class> classes_;
};

}  // namespace nrsched::digest
