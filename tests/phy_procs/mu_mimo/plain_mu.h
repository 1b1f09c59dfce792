// Seeded UEs, and the model of docs/mu_mimo_kernels.md written plainly in double precision.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <random>
#include <span>
#include <utility>
#include <vector>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/member.h"

namespace nrsched::phy::mu_test {

using Complex = std::complex<double>;
using Column = std::vector<Complex>;
using Columns = std::vector<Column>;
using Values = std::vector<std::complex<float>>;

inline constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
inline constexpr float kInfinity = std::numeric_limits<float>::infinity();
inline constexpr int kPortCounts[] = {1, 2, 4, 7, 12, 16, 24, 32, 48, 63, 64};

// From -1 to 1. Unlike the standard distributions, it is the same with every library.
inline float Draw(std::mt19937& random) {
  return static_cast<float>(random() >> 8) / (1 << 23) - 1;
}

inline Values DrawValues(std::mt19937& random, size_t size) {
  Values values(size);
  for (auto& value : values) value = {Draw(random), Draw(random)};
  return values;
}

inline Columns ColumnsOf(std::span<const std::complex<float>> matrices, int matrix, int rows,
                         int count) {
  Columns columns(count, Column(rows));
  for (int i = 0; i < rows * count; ++i) {
    columns[i % count][i / count] = matrices[matrix * rows * count + i];
  }
  return columns;
}

inline Complex Dot(const Column& a, const Column& b) {
  Complex sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += std::conj(a[i]) * b[i];
  return sum;
}

inline double Power(const Column& a) { return Dot(a, a).real(); }

inline Column WithPower(Column a, double power) {
  const double factor = std::sqrt(power / Power(a));
  for (Complex& value : a) value *= factor;
  return a;
}

inline double Distance(Column a, const Column& b) {
  for (size_t i = 0; i < a.size(); ++i) a[i] -= b[i];
  return std::sqrt(Power(a));
}

inline Column Times(const Columns& a, const Column& x) {
  Column y(a[0].size());
  for (size_t k = 0; k < a.size(); ++k) {
    for (size_t i = 0; i < y.size(); ++i) y[i] += a[k][i] * x[k];
  }
  return y;
}

// The columns of A (A^H A + diag(r))^-1, by column operations on both factors.
inline Columns Filters(Columns a, const std::vector<double>& r) {
  const size_t size = a.size();
  Columns m(size);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i < size; ++i) m[j].push_back(Dot(a[i], a[j]) + (i == j ? r[i] : 0));
    m[j].insert(m[j].end(), a[j].begin(), a[j].end());
  }
  for (size_t p = 0; p < size; ++p) {
    const Complex reciprocal = 1.0 / m[p][p];
    for (Complex& value : m[p]) value *= reciprocal;
    for (size_t j = 0; j < size; ++j) {
      const Complex factor = m[j][p];
      for (size_t i = 0; j != p && i < m[j].size(); ++i) m[j][i] -= factor * m[p][i];
    }
  }
  for (size_t j = 0; j < size; ++j) a[j].assign(m[j].begin() + size, m[j].end());
  return a;
}

// Owns its storage, and keeps what was written there.
struct Ue {
  // Gains are from a half to twice `gain`. `common`, a value for each port, is added to every
  // column, which makes UEs alike.
  Ue(std::mt19937& random, BeamShape shape, float gain, const Values& common = {})
      : storage(Beams::FloatsFor(shape)), channel{Beams(shape, storage)} {
    for (int subband = 0; subband < shape.subbands; ++subband) {
      Values matrix = DrawValues(random, shape.ports * shape.columns);
      for (size_t i = 0; i < common.size() * shape.columns; ++i) {
        matrix[i] += common[i / shape.columns];
      }
      gains.emplace_back(shape.columns);
      for (float& each : gains.back()) each = gain * (1.25F + 0.75F * Draw(random));
      EXPECT_TRUE(WriteBeams(matrix, shape.columns, gains.back(), subband, channel.beams));
      columns.push_back(ColumnsOf(matrix, 0, shape.ports, shape.columns));
      for (Column& column : columns.back()) column = WithPower(column, 1);
    }
  }
  Ue(Ue&&) = default;

  std::vector<float> storage;
  MuChannel channel;
  std::vector<Columns> columns;
  std::vector<std::vector<float>> gains;
};

// From 0 to 27 dB, with errors and scales; every fourth is wideband.
inline std::vector<Ue> DrawUes(std::mt19937& random, int count, int ports, int subbands,
                               bool alike) {
  std::vector<Ue> ues;
  const Values common = DrawValues(random, alike ? ports : 0);
  for (int i = 0; i < count; ++i) {
    const auto gain = static_cast<float>(1 << random() % 10);
    ues.emplace_back(random, BeamShape{ports, 4, i % 4 == 3 ? 1 : subbands}, gain, common);
    ues.back().channel.error = 0.1F * static_cast<float>(random() % 4);
    ues.back().channel.gain_scale = 1 + 0.5F * Draw(random);
  }
  return ues;
}

// The layers of a group on one subband, by UE.
struct PlainGroup {
  PlainGroup(const std::vector<Ue>& ues, const std::vector<int>& ranks, int subband, bool uplink) {
    int layers = 0;
    for (const int rank : ranks) layers += rank;
    for (size_t u = 0; u < ranks.size(); ++u) {
      const Ue& ue = ues[u];
      const int at = ue.columns.size() == 1 ? 0 : subband;
      for (int i = 0; i < ranks[u]; ++i) {
        columns.push_back(ue.columns[at][i]);
        const double gain = ue.gains[at][i] * ue.channel.gain_scale;
        const double leak = 1.0 * ue.channel.error * (layers - ranks[u]) / columns[0].size();
        noise.push_back(uplink ? ranks[u] / gain : layers / gain + leak);
      }
    }
  }

  Columns Weights() const {
    std::vector<double> r = noise;
    for (double& each : r) each = std::clamp(each, 1.0 / 512, 256.0);
    Columns w = Filters(columns, r);
    for (Column& column : w) column = WithPower(column, 1.0 / w.size());
    return w;
  }

  // What each layer receives of the weights.
  std::vector<double> DownlinkSinrs(const Columns& w) const {
    std::vector<double> sinrs;
    for (size_t i = 0; i < w.size(); ++i) {
      double rest = noise[i] / w.size();
      for (size_t j = 0; j < w.size(); ++j) rest += j == i ? 0 : std::norm(Dot(columns[i], w[j]));
      sinrs.push_back(std::norm(Dot(columns[i], w[i])) / rest);
    }
    return sinrs;
  }

  // What each layer's MMSE filter lets through.
  std::vector<double> UplinkSinrs() const {
    const Columns f = Filters(columns, noise);
    std::vector<double> sinrs;
    for (size_t i = 0; i < f.size(); ++i) {
      const auto heard = [&](size_t j) { return std::norm(Dot(f[i], columns[j])) / noise[j]; };
      double rest = Power(f[i]);
      for (size_t j = 0; j < f.size(); ++j) rest += j == i ? 0 : heard(j);
      sinrs.push_back(heard(i) / rest);
    }
    return sinrs;
  }

  Columns columns;
  std::vector<double> noise;  // Over a layer's received power.
};

inline void AppendBits(std::span<const float> values, std::vector<uint32_t>& bits) {
  for (const float value : values) bits.push_back(std::bit_cast<uint32_t>(value));
}

inline void AppendBits(const Values& values, std::vector<uint32_t>& bits) {
  AppendBits({reinterpret_cast<const float*>(values.data()), 2 * values.size()}, bits);
}

}  // namespace nrsched::phy::mu_test
