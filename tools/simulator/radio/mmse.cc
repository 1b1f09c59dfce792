#include "tools/simulator/radio/mmse.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {
namespace {

using Complex = std::complex<double>;

// A complex number in one register, which compilers do not make of std::complex by themselves.
using Pair = double __attribute__((vector_size(16)));

// The right side of many products: a number, and j times it.
struct Factor {
  Factor() = default;
  explicit Factor(Pair z) : plain(z), turned(Pair{-z[1], z[0]}) {}
  explicit Factor(Gain z) : Factor(Pair{z.real(), z.imag()}) {}

  Pair Times(double real, double imag) const { return real * plain + imag * turned; }

  Pair plain;
  Pair turned;
};

// With A = I + snr W^H G W, the SINR of layer n is 1 / inverse(A)[n][n] - 1.
template <int kLayers>
LayerSinrs SinrsOfLayers(const Gram& gram, const Precoder& w, double snr) {
  const int ports = std::min(gram.ports, w.ports);
  Factor weights[kMaxGramPorts][kLayers];
  for (int p = 0; p < ports; ++p) {
    for (int j = 0; j < kLayers; ++j) weights[p][j] = Factor(w.at[p][j]);
  }
  Pair a[kLayers][kLayers] = {};
  for (int p = 0; p < ports; ++p) {
    Pair row[kLayers] = {};
    for (int q = 0; q < ports; ++q) {
      const Complex g = gram.at[p][q];
      for (int j = 0; j < kLayers; ++j) row[j] += weights[q][j].Times(g.real(), g.imag());
    }
    for (int j = 0; j < kLayers; ++j) {
      const Factor right(row[j]);
      for (int i = 0; i < kLayers; ++i) {
        const Pair left = snr * weights[p][i].plain;
        a[i][j] += right.Times(left[0], -left[1]);
      }
    }
  }
  for (int i = 0; i < kLayers; ++i) a[i][i] += Pair{1, 0};

  // Gauss-Jordan in place. A is positive definite, so it needs no pivoting.
  for (int k = 0; k < kLayers; ++k) {
    const double scale = 1 / a[k][k][0];
    a[k][k] = Pair{1, 0};
    for (int j = 0; j < kLayers; ++j) a[k][j] *= scale;
    for (int i = 0; i < kLayers; ++i) {
      if (i == k) continue;
      const Pair factor = a[i][k];
      a[i][k] = Pair{};
      for (int j = 0; j < kLayers; ++j) a[i][j] -= Factor(a[k][j]).Times(factor[0], factor[1]);
    }
  }
  LayerSinrs sinrs{};
  for (int i = 0; i < kLayers; ++i) sinrs[i] = std::max(1 / a[i][i][0] - 1, 0.0);
  return sinrs;
}

template <int kPorts>
Gram GramOfFirst(std::span<const Gain> channel, int ports) {
  Pair sums[kPorts][kPorts] = {};
  for (size_t row = 0; row < channel.size(); row += ports) {
    Factor h[kPorts];
    for (int p = 0; p < kPorts; ++p) h[p] = Factor(channel[row + p]);
    for (int p = 0; p < kPorts; ++p) {
      for (int q = p; q < kPorts; ++q) sums[p][q] += h[q].Times(h[p].plain[0], h[p].turned[0]);
    }
  }
  Gram gram{.ports = kPorts};
  for (int p = 0; p < kPorts; ++p) {
    for (int q = p; q < kPorts; ++q) {
      gram.at[p][q] = {sums[p][q][0], sums[p][q][1]};
      gram.at[q][p] = std::conj(gram.at[p][q]);
    }
  }
  return gram;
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
  switch (ports) {
    case 1:
      return GramOfFirst<1>(channel, ports);
    case 2:
      return GramOfFirst<2>(channel, ports);
    case 3:
      return GramOfFirst<3>(channel, ports);
    default:
      return GramOfFirst<kMaxGramPorts>(channel, ports);
  }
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
