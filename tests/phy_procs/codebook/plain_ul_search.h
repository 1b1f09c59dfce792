// Seeded SRS channels, and the uplink search on them done plainly: every precoder, from H, in
// double precision.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <random>
#include <utility>
#include <vector>

#include "phy_procs/codebook/ul_search.h"

namespace nrsched::phy::plain_ul {

enum class Shape : uint8_t {
  kScattered,   // Every entry is drawn alone.
  kCorrelated,  // A few paths, of which only the weights change with the subband.
  kFlat,        // The same in all subbands, so that the bounds are tight.
  kUneven,      // Each port is 6 dB weaker than the last.
  kTwinPorts,   // Neighbouring ports differ by 1%.
};

struct Channel {
  Channel(UlCodebook codebook, int rx_ports, size_t subbands, Shape shape, std::mt19937& random)
      : codebook(codebook), rx_ports(rx_ports), subbands(subbands) {
    // The same on every machine, which the standard library's distributions are not.
    const auto draw = [&] {
      const float re = static_cast<float>(random() % 257) / 128 - 1;
      return std::complex(re, static_cast<float>(random() % 257) / 128 - 1);
    };
    const size_t ports = codebook.ports;
    const size_t size = rx_ports * ports;
    h.resize(subbands * size);
    for (size_t i = 0; i < h.size(); ++i) {
      h[i] = draw();
      if (shape == Shape::kCorrelated) h[i] /= 16;
      if (shape == Shape::kFlat) h[i] = h[i % size];
      if (shape == Shape::kUneven) h[i] /= static_cast<float>(1 << i % ports);
      if (shape == Shape::kTwinPorts && i % ports % 2 == 1) h[i] = h[i - 1] + h[i] / 100.0F;
    }
    for (int path = 0; shape == Shape::kCorrelated && path < 4; ++path) {
      std::vector<std::complex<float>> ends(rx_ports + ports + subbands);
      std::generate(ends.begin(), ends.end(), draw);
      for (size_t i = 0; i < h.size(); ++i) {
        h[i] +=
            ends[i % ports] * ends[ports + i % size / ports] * ends[ports + rx_ports + i / size];
      }
    }
  }

  UlSearchRequest Request() {
    grams.resize(subbands * GramsPerMatrix(codebook.ports));
    usable = ComputeGrams({rx_ports, codebook.ports, h, {&noise, 1}}, grams);
    return {codebook, grams, headroom_db};
  }

  UlCodebook codebook;
  int rx_ports;
  size_t subbands;
  float noise = 1;
  float headroom_db = 0;
  std::vector<std::complex<float>> h;
  std::vector<Gram> grams;
  bool usable = false;
};

// The gain, 1 + SINR, of each layer in each subband.
using Gains = std::vector<std::array<double, kMaxUlLayers>>;

// 1 / diag((I + (HW)^H HW / noise)^-1), by Gauss-Jordan elimination.
inline Gains GainsOf(const Channel& c, int rank, int tpmi) {
  using Complex = std::complex<double>;
  const UlMatrix matrix = UlMatrixOf(c.codebook, rank, tpmi);
  const int ports = c.codebook.ports;
  Complex w[8][8];
  double total = 0;
  for (int i = 0; i < ports * rank; ++i) {
    const int layer = i % rank;
    w[i / rank][layer] = Complex(matrix.re(i / rank, layer), matrix.im(i / rank, layer)) /
                         std::sqrt(matrix.norm[layer]);
    total += std::norm(w[i / rank][layer]);
  }
  const double power = std::min(1.0, UlPowerScaling(c.codebook, rank, tpmi) *
                                         std::pow(10, std::max(c.headroom_db, 0.0F) / 10.0));
  Gains gains(c.subbands);
  const std::complex<float>* h = c.h.data();
  for (auto& of_subband : gains) {
    Complex a[8][8] = {};
    for (int i = 0; i < rank; ++i) a[i][i] = 1;
    for (int rx = 0; rx < c.rx_ports; ++rx, h += ports) {
      Complex hw[8] = {};
      for (int l = 0; l < rank; ++l) {
        for (int port = 0; port < ports; ++port) hw[l] += Complex(h[port]) * w[port][l];
        const Complex scaled = hw[l] * (power / total / c.noise);
        for (int m = 0; m <= l; ++m) a[l][m] = std::conj(a[m][l] += std::conj(hw[m]) * scaled);
      }
    }
    for (int k = 0; k < rank; ++k) {
      const double inverse = 1 / a[k][k].real();
      a[k][k] = 1;
      for (int j = 0; j < rank; ++j) a[k][j] *= inverse;
      for (int i = 0; i < rank; ++i) {
        if (i == k) continue;
        const Complex factor = std::exchange(a[i][k], 0);
        for (int j = 0; j < rank; ++j) a[i][j] -= factor * a[k][j];
      }
    }
    for (int i = 0; i < rank; ++i) of_subband[i] = 1 / a[i][i].real();
  }
  return gains;
}

// The metric as an SINR, over the layers from `first` to before `end`.
inline double SinrDb(const Gains& gains, int first, int end, UlMetric metric) {
  const bool capacity = metric == UlMetric::kCapacity;
  double sum = 0;
  for (const auto& of_subband : gains) {
    for (int i = first; i < end; ++i) sum += capacity ? std::log(of_subband[i]) : of_subband[i];
  }
  const double mean = sum / static_cast<double>(gains.size() * (end - first));
  return 10 * std::log10(std::max(capacity ? std::expm1(mean) : mean - 1, 1e-5));
}

inline double Capacity(int rank, double sinr_db) {
  return rank * std::log2(1 + std::pow(10, sinr_db / 10));
}

}  // namespace nrsched::phy::plain_ul
