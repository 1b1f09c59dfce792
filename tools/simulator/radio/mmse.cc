#include "tools/simulator/radio/mmse.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {
namespace {

using Complex = std::complex<double>;

// The library's product checks for infinities, which costs more than the product itself.
inline Complex Times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

// With A = I + snr W^H G W, the SINR of layer n is 1 / inverse(A)[n][n] - 1.
template <int kLayers>
LayerSinrs SinrsOfLayers(const Gram& gram, const Precoder& w, double snr) {
  const int ports = std::min(gram.ports, w.ports);
  Complex a[kLayers][kLayers] = {};
  for (int p = 0; p < ports; ++p) {
    Complex row[kLayers] = {};
    for (int q = 0; q < ports; ++q) {
      for (int j = 0; j < kLayers; ++j) row[j] += Times(gram.at[p][q], w.at[q][j]);
    }
    for (int i = 0; i < kLayers; ++i) {
      const Complex left = snr * Complex(std::conj(w.at[p][i]));
      for (int j = 0; j < kLayers; ++j) a[i][j] += Times(left, row[j]);
    }
  }
  for (int i = 0; i < kLayers; ++i) a[i][i] += 1;

  // Gauss-Jordan in place. A is positive definite, so it needs no pivoting.
  for (int k = 0; k < kLayers; ++k) {
    const double scale = 1 / a[k][k].real();
    a[k][k] = 1;
    for (int j = 0; j < kLayers; ++j) a[k][j] *= scale;
    for (int i = 0; i < kLayers; ++i) {
      if (i == k) continue;
      const Complex factor = a[i][k];
      a[i][k] = 0;
      for (int j = 0; j < kLayers; ++j) a[i][j] -= Times(factor, a[k][j]);
    }
  }
  LayerSinrs sinrs{};
  for (int i = 0; i < kLayers; ++i) sinrs[i] = std::max(1 / a[i][i].real() - 1, 0.0);
  return sinrs;
}

}  // namespace

double Gram::MeanPortGain() const {
  double sum = 0;
  for (int p = 0; p < ports; ++p) sum += at[p][p].real();
  return sum / ports;
}

Gram GramOf(std::span<const std::complex<float>> channel, int ports) {
  Gram gram{.ports = ports};
  for (int p = 0; p < ports; ++p) {
    for (int q = p; q < ports; ++q) {
      Complex sum = 0;
      for (size_t row = 0; row < channel.size(); row += ports) {
        sum += Times(std::conj(channel[row + p]), channel[row + q]);
      }
      gram.at[p][q] = sum;
      gram.at[q][p] = std::conj(sum);
    }
  }
  return gram;
}

Precoder Precoder::Of(std::span<const std::complex<float>> weights, int layers) {
  Precoder precoder{.ports = weights.empty() ? layers : static_cast<int>(weights.size()) / layers,
                    .layers = layers};
  const float diagonal = 1 / std::sqrt(static_cast<float>(layers));
  for (int port = 0; port < std::min(precoder.ports, kMaxPorts); ++port) {
    for (int layer = 0; layer < std::min(layers, kMaxPorts); ++layer) {
      precoder.at[port][layer] =
          weights.empty() ? (port == layer ? diagonal : 0) : weights[port * layers + layer];
    }
  }
  return precoder;
}

LayerSinrs MmseSinrs(const Gram& gram, const Precoder& precoder, double snr) {
  switch (precoder.layers) {
    case 1:
      return SinrsOfLayers<1>(gram, precoder, snr);
    case 2:
      return SinrsOfLayers<2>(gram, precoder, snr);
    case 3:
      return SinrsOfLayers<3>(gram, precoder, snr);
    default:
      return SinrsOfLayers<4>(gram, precoder, snr);
  }
}

}  // namespace nrsched::sim
