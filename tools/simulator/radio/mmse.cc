#include "tools/simulator/radio/mmse.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {
namespace {

using Complex = std::complex<double>;

// With A = I + snr W^H G W, the SINR of layer n is 1 / inverse(A)[n][n] - 1.
template <int kLayers>
LayerSinrs SinrsOfLayers(const Gram& gram, const Precoder& w, double snr) {
  const int ports = std::min(gram.ports, w.ports);
  Complex a[kLayers][kLayers] = {};
  for (int p = 0; p < ports; ++p) {
    Complex row[kLayers] = {};
    for (int q = 0; q < ports; ++q) {
      for (int j = 0; j < kLayers; ++j) row[j] += Times<double>(gram.at[p][q], w.at[q][j]);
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

// I + X X^H for a matrix X of `size` rows, whose element (i, k) is x[i * row_step + k * step], and
// its lower Cholesky factor L.
class LoadedSquare {
 public:
  LoadedSquare(const Gain* x, int size, int length, int row_step, int step)
      : size_(size), root_(size * size), solution_(size) {
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j <= i; ++j) {
        Complex sum = i == j ? 1 : 0;
        for (int k = 0; k < length; ++k) {
          sum += Times<double>(x[i * row_step + k * step], std::conj(x[j * row_step + k * step]));
        }
        for (int k = 0; k < j; ++k) sum -= Times(Root(i, k), std::conj(Root(j, k)));
        Root(i, j) = i == j ? 1 / std::sqrt(std::max(sum.real(), 1.0)) : sum * Root(j, j).real();
      }
    }
  }

  // v^H inverse(L L^H) v, where element(i) is that of v.
  template <typename Element>
  double InverseForm(Element element) {
    double form = 0;
    for (int i = 0; i < size_; ++i) {
      Complex rest = element(i);
      for (int k = 0; k < i; ++k) rest -= Times(Root(i, k), solution_[k]);
      solution_[i] = rest * Root(i, i).real();
      form += std::norm(solution_[i]);
    }
    return form;
  }

 private:
  // The diagonal holds reciprocals.
  Complex& Root(int i, int j) { return root_[i * size_ + j]; }

  int size_;
  std::vector<Complex> root_;
  std::vector<Complex> solution_;
};

}  // namespace

void AddReceivedLayers(std::span<const Gain> h, int ports, const Weights& w, double snr,
                       std::vector<Gain>& layers) {
  const int antennas = static_cast<int>(h.size()) / ports;
  const size_t first = layers.size();
  layers.resize(first + static_cast<size_t>(antennas) * w.columns());
  w.Apply(h, ports, &layers[first], 1, antennas);
  const auto amplitude = static_cast<float>(std::sqrt(snr));
  for (Gain& gain : std::span(layers).subspan(first)) gain *= amplitude;
}

// With the layers as the columns e of E, the squared error of layer n is inverse(I + E^H E)[n][n],
// and also 1 - e^H inverse(I + E E^H) e. The smaller matrix is taken.
LayerSinrs MmseSinrs(std::span<const Gain> layers, int antennas, int wanted) {
  const int count = static_cast<int>(layers.size()) / antennas;
  const bool by_layers = count <= antennas;
  LoadedSquare square = by_layers ? LoadedSquare(layers.data(), count, antennas, antennas, 1)
                                  : LoadedSquare(layers.data(), antennas, count, 1, antennas);
  LayerSinrs sinrs{};
  for (int n = 0; n < wanted; ++n) {
    const double error =
        by_layers
            ? square.InverseForm([&](int i) { return Complex(i == n ? 1 : 0); })
            : 1 - square.InverseForm([&](int i) { return Complex(layers[n * antennas + i]); });
    sinrs[n] = std::max(1 / std::max(error, 1e-12) - 1, 0.0);
  }
  return sinrs;
}

Gram GramOf(std::span<const Gain> channel, int ports) {
  Gram gram{.ports = std::min(ports, kMaxGramPorts)};
  for (int p = 0; p < gram.ports; ++p) {
    for (int q = p; q < gram.ports; ++q) {
      Complex sum = 0;
      for (size_t row = 0; row < channel.size(); row += ports) {
        sum += Times<double>(std::conj(channel[row + p]), channel[row + q]);
      }
      gram.at[p][q] = sum;
      gram.at[q][p] = std::conj(sum);
    }
  }
  return gram;
}

Precoder Precoder::Of(std::span<const Gain> weights, int layers) {
  Precoder precoder{.ports = static_cast<int>(weights.size()) / layers, .layers = layers};
  for (int port = 0; port < precoder.ports; ++port) {
    for (int n = 0; n < layers; ++n) precoder.at[port][n] = weights[port * layers + n];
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
