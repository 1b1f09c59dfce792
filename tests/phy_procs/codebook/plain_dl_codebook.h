// The Type I codebooks of TS 38.214 5.2.2.2.1 and 5.2.2.2.2, written out as their tables print
// them, in double precision. It takes only types from the library.
#pragma once

#include <cmath>
#include <complex>
#include <functional>
#include <initializer_list>
#include <map>
#include <numbers>
#include <utility>
#include <vector>

#include "phy_procs/codebook/dl_codebook.h"

namespace nrsched::phy::plain_dl {

using Number = std::complex<double>;
using Column = std::vector<Number>;
using Pair = std::pair<int, int>;

struct Entry {
  WidebandPmi pmi;
  SubbandPmi i2;
  std::vector<Column> columns;  // Without 1 / sqrt(layers * ports).
  std::vector<int> bits;        // Of the subset restriction.
};

using Visitor = std::function<void(const Entry&)>;

inline Number Turn(double turns) { return std::polar(1.0, 2 * std::numbers::pi * turns); }

// v_l,m; with `tilde`, v~_l,m.
inline Column Beam(int n1, int n2, int l, int m, bool tilde = false) {
  Column v;
  for (int a = 0; a < (tilde ? n1 / 2 : n1); ++a) {
    for (int b = 0; b < n2; ++b) {
      v.push_back(Turn((tilde ? 2.0 : 1.0) * l * a / (4 * n1) + 1.0 * m * b / (4 * n2)));
    }
  }
  return v;
}

inline Column Stack(const Column& v, const std::vector<Number>& factors) {
  Column column;
  column.reserve(v.size() * factors.size());
  for (const Number factor : factors) {
    for (const Number x : v) column.push_back(factor * x);
  }
  return column;
}

inline std::vector<Pair> TwoLayerOffsets(int n1, int n2) {
  if (n1 > n2 && n2 > 1) return {{0, 0}, {4, 0}, {0, 4}, {8, 0}};
  if (n1 == n2) return {{0, 0}, {4, 0}, {0, 4}, {4, 4}};
  if (n1 == 2) return {{0, 0}, {4, 0}};
  return {{0, 0}, {4, 0}, {8, 0}, {12, 0}};
}

inline std::vector<Pair> FourLayerOffsets(int n1, int n2) {
  return std::map<Pair, std::vector<Pair>>{{{2, 1}, {{4, 0}}},
                                           {{4, 1}, {{4, 0}, {8, 0}, {12, 0}}},
                                           {{6, 1}, {{4, 0}, {8, 0}, {12, 0}, {16, 0}}},
                                           {{8, 1}, {{4, 0}, {8, 0}, {12, 0}, {16, 0}}},
                                           {{2, 2}, {{4, 0}, {0, 4}, {4, 4}}},
                                           {{3, 2}, {{4, 0}, {0, 4}, {4, 4}, {8, 0}}},
                                           {{4, 2}, {{4, 0}, {0, 4}, {4, 4}, {8, 0}}}}
      .at({n1, n2});
}

class Codebook {
 public:
  explicit Codebook(const DlCodebook& config)
      : config_(config), n1_(config.n1), n2_(config.n2), ls_(4 * n1_), ms_(n2_ > 1 ? 4 * n2_ : 1) {
    for (int bit = 0; bit < ls_ * ms_; ++bit)
      beams_.push_back(Beam(n1_, n2_, bit / ms_, bit % ms_));
  }

  // Entries with one i_1 follow each other.
  void Visit(int rank, const Visitor& visit) const {
    if (config_.ports <= 2) return VisitSmall(rank, visit);
    const bool single = config_.type == DlCodebookType::kSinglePanel;
    const bool tilde = single && config_.ports >= 16 && (rank == 3 || rank == 4);
    const bool mode2 = single && config_.mode == 2 && rank <= 2;
    int ls = mode2 || tilde ? ls_ / 2 : ls_;
    int ms = mode2 && n2_ > 1 ? ms_ / 2 : ms_;
    if (rank >= 7 && n1_ == 4 && n2_ == 1) ls /= 2;
    if (rank >= 7 && n1_ > 2 && n2_ == 2) ms /= 2;
    std::vector<Pair> ks(tilde ? 4 : 1);
    if (rank == 2) ks = TwoLayerOffsets(n1_, n2_);
    if ((rank == 3 || rank == 4) && !tilde) ks = FourLayerOffsets(n1_, n2_);
    for (int i = 0; i < ls * ms * static_cast<int>(ks.size()); ++i) {
      Entry e;
      e.pmi.layers = rank;
      e.pmi.i11 = i % ls;
      e.pmi.i12 = i / ls % ms;
      e.pmi.i13 = i / ls / ms;
      if (!single) {
        VisitPanels(e, ks[e.pmi.i13], visit);
        continue;
      }
      for (int i2 = 0; i2 < (rank == 1 ? 4 : 2) * (mode2 ? 4 : 1); ++i2) {
        e.i2.i2 = i2;
        e.bits.clear();
        e.columns = tilde      ? HalfPanels(e)
                    : rank > 4 ? HighRank(e)
                               : LowRank(e, ks[e.pmi.i13], mode2);
        visit(e);
      }
    }
  }

 private:
  const Column& Use(int l, int m, Entry& e) const {
    e.bits.push_back(ms_ * (l % ls_) + m % ms_);
    return beams_[e.bits.back()];
  }

  void VisitSmall(int rank, const Visitor& visit) const {
    const Number j(0, 1);
    if (config_.ports == 1) return visit({.columns = {{1}}});
    const std::vector<std::vector<Column>> table = {
        {{1, 1}}, {{1, j}}, {{1, -1}}, {{1, -j}}, {{1, 1}, {1, -1}}, {{1, j}, {1, -j}}};
    for (int bit = rank == 1 ? 0 : 4; bit < (rank == 1 ? 4 : 6); ++bit) {
      visit({{static_cast<uint8_t>(rank)}, {static_cast<uint8_t>(bit % 4)}, table[bit], {bit}});
    }
  }

  std::vector<Column> LowRank(Entry& e, Pair k, bool mode2) const {
    int l = e.pmi.i11, m = e.pmi.i12, n = e.i2.i2;
    if (mode2) {
      const std::vector<Pair> steps = n2_ > 1 ? std::vector<Pair>{{0, 0}, {1, 0}, {0, 1}, {1, 1}}
                                              : std::vector<Pair>{{0, 0}, {1, 0}, {2, 0}, {3, 0}};
      const int each = e.pmi.layers == 1 ? 4 : 2;
      l = 2 * l + steps[n / each].first;
      m = 2 * m + steps[n / each].second;
      n %= each;
    }
    const Number phi = Turn(n / 4.0);
    const Column& v = Use(l, m, e);
    if (e.pmi.layers == 1) return {Stack(v, {1, phi})};
    const Column& v1 = Use(l + k.first, m + k.second, e);
    if (e.pmi.layers == 2) return {Stack(v, {1, phi}), Stack(v1, {1, -phi})};
    if (e.pmi.layers == 3) return {Stack(v, {1, phi}), Stack(v1, {1, phi}), Stack(v, {1, -phi})};
    return {Stack(v, {1, phi}), Stack(v1, {1, phi}), Stack(v, {1, -phi}), Stack(v1, {1, -phi})};
  }

  std::vector<Column> HalfPanels(Entry& e) const {
    for (const int step : {ls_ - 1, 0, 1}) Use(2 * e.pmi.i11 + step, e.pmi.i12, e);
    const Column v = Beam(n1_, n2_, e.pmi.i11, e.pmi.i12, true);
    const Number phi = Turn(e.i2.i2 / 4.0), theta = Turn(e.pmi.i13 / 8.0);
    std::vector<Column> w = {
        Stack(v, {1, theta, phi, phi * theta}), Stack(v, {1, -theta, phi, -phi * theta}),
        Stack(v, {1, theta, -phi, -phi * theta}), Stack(v, {1, -theta, -phi, phi * theta})};
    w.resize(e.pmi.layers);
    return w;
  }

  std::vector<Column> HighRank(Entry& e) const {
    const int l = e.pmi.i11, m = e.pmi.i12;
    const Number phi = Turn(e.i2.i2 / 4.0);
    const auto on = [](const Column& v, Number second) { return Stack(v, {1, second}); };
    const Column& v = Use(l, m, e);
    const Column& v1 = Use(l + 4, m, e);
    if (e.pmi.layers <= 6) {
      const Column& v2 = n2_ > 1 ? Use(l + 4, m + 4, e) : Use(l + 8, 0, e);
      if (e.pmi.layers == 5) return {on(v, phi), on(v, -phi), on(v1, 1), on(v1, -1), on(v2, 1)};
      return {on(v, phi), on(v, -phi), on(v1, phi), on(v1, -phi), on(v2, 1), on(v2, -1)};
    }
    const Column& v2 = n2_ > 1 ? Use(l, m + 4, e) : Use(l + 8, 0, e);
    const Column& v3 = n2_ > 1 ? Use(l + 4, m + 4, e) : Use(l + 12, 0, e);
    if (e.pmi.layers == 7) {
      return {on(v, phi), on(v, -phi), on(v1, phi), on(v2, 1), on(v2, -1), on(v3, 1), on(v3, -1)};
    }
    return {on(v, phi), on(v, -phi), on(v1, phi), on(v1, -phi),
            on(v2, 1),  on(v2, -1),  on(v3, 1),   on(v3, -1)};
  }

  // W^1 for a `sign` of 1, and W^2 for -1.
  std::vector<Number> PanelFactors(const Entry& e, double sign) const {
    const auto phi = [](int n) { return Turn(n / 4.0); };
    const auto a = [&](int p) { return Turn(1 / 8.0) * phi(p); };
    const auto b = [&](int n) { return Turn(-1 / 8.0) * phi(n); };
    const auto& p = e.pmi.i14;
    const Number n = sign * phi(e.i2.i2);
    if (config_.mode == 2) return {1, n, a(p[0]) * b(e.i2.i21), sign * a(p[1]) * b(e.i2.i22)};
    std::vector<Number> factors = {1, n};
    for (int q = 0; q + 1 < config_.ports / (2 * n1_ * n2_); ++q) {
      factors.insert(factors.end(), {phi(p[q]), n * phi(p[q])});
    }
    return factors;
  }

  void VisitPanels(Entry e, Pair k, const Visitor& visit) const {
    const int rank = e.pmi.layers;
    const Column& v = Use(e.pmi.i11, e.pmi.i12, e);
    const Column& v1 = Use(e.pmi.i11 + k.first, e.pmi.i12 + k.second, e);
    const int ps = config_.mode == 2 ? 16 : config_.ports == 4 * n1_ * n2_ ? 4 : 64;
    const int ns = rank == 1 ? 4 : 2;
    for (int p = 0; p < ps; ++p) {
      for (int q = 0; q < 3; ++q) e.pmi.i14[q] = p >> 2 * q & 3;
      for (int n = 0; n < ns * (config_.mode == 2 ? 4 : 1); ++n) {
        e.i2.i2 = n % ns;
        e.i2.i21 = n / ns % 2;
        e.i2.i22 = n / ns / 2;
        const std::vector<Number> w1 = PanelFactors(e, 1), w2 = PanelFactors(e, -1);
        e.columns = {Stack(v, w1)};
        if (rank >= 2) e.columns.push_back(Stack(v1, rank == 2 ? w2 : w1));
        if (rank >= 3) e.columns.push_back(Stack(v, w2));
        if (rank == 4) e.columns.push_back(Stack(v1, w2));
        visit(e);
      }
    }
  }

  DlCodebook config_;
  int n1_, n2_, ls_, ms_;
  std::vector<Column> beams_;
};

inline DlCodebook Shaped(DlCodebookType type, int panels, Pair n, int mode = 1) {
  return {type, static_cast<uint8_t>(2 * panels * n.first * n.second),
          static_cast<uint8_t>(n.first), static_cast<uint8_t>(n.second),
          static_cast<uint8_t>(mode)};
}

inline std::vector<Pair> SinglePanelShapes() {
  return {{2, 1}, {2, 2}, {4, 1},  {3, 2}, {6, 1}, {4, 2}, {8, 1},
          {4, 3}, {6, 2}, {12, 1}, {4, 4}, {8, 2}, {16, 1}};
}

inline std::vector<DlCodebook> SinglePanels() {
  std::vector<DlCodebook> all = {{.ports = 1}, {.ports = 2}};
  for (const Pair& n : SinglePanelShapes()) {
    for (const int mode : {1, 2}) all.push_back(Shaped(DlCodebookType::kSinglePanel, 1, n, mode));
  }
  return all;
}

inline std::vector<DlCodebook> MultiPanels() {
  std::vector<DlCodebook> all;
  for (const Pair& n : {Pair{2, 1}, {4, 1}, {2, 2}, {8, 1}, {4, 2}}) {
    for (const int mode : {1, 2}) all.push_back(Shaped(DlCodebookType::kMultiPanel, 2, n, mode));
    if (n.first * n.second <= 4) all.push_back(Shaped(DlCodebookType::kMultiPanel, 4, n));
  }
  return all;
}

}  // namespace nrsched::phy::plain_dl
