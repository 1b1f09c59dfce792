// The complex arithmetic that channels and receivers share.
//
//   const Weights w(precoder, layers);
//   w.Apply(h, ports, received.data(), /*row_step=*/1, /*column_step=*/antennas);
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <span>
#include <vector>

namespace nrsched::sim {

using Gain = std::complex<float>;

inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

// The library's product checks for infinities, which costs more than the product itself.
template <typename T>
std::complex<T> Times(std::complex<T> a, std::complex<T> b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline Gain Phasor(double cycles) {
  return std::polar(1.0F, static_cast<float>(2 * std::numbers::pi * (cycles - std::floor(cycles))));
}

// A matrix, laid out to multiply others from the right.
class Weights {
 public:
  Weights() = default;
  // `values` holds element row * columns + column.
  Weights(std::span<const Gain> values, int columns);

  int columns() const { return columns_; }

  // `left` has rows of `row_length`; what the two matrices do not both have counts as 0. Element
  // (r, c) of the product goes to out[r * row_step + c * column_step].
  void Apply(std::span<const Gain> left, int row_length, Gain* out, int row_step,
             int column_step) const;

 private:
  int rows_ = 0;
  int columns_ = 0;
  // For each column its conjugate, and then that times j. Read as real vectors, their products with
  // a row are the two parts of the complex product.
  std::vector<Gain> halves_;
};

// Of rows that follow each other, one for each factor and each as long as `sum`.
void WeightedSum(std::span<const Gain> factors, const Gain* rows, std::span<Gain> sum);

// Adds H^H H to `sum`, which has `columns` squared elements. `h` has rows of `columns`.
void AddGram(std::span<const Gain> h, int columns, std::span<std::complex<double>> sum);

// Orthonormal vectors near the `count` strongest eigenvectors of a Hermitian matrix of `size` rows
// that has no negative eigenvalue: element row * count + vector.
std::vector<Gain> StrongestEigenvectors(std::span<const std::complex<double>> matrix, int size,
                                        int count);

}  // namespace nrsched::sim
