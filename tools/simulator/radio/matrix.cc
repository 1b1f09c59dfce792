#include "tools/simulator/radio/matrix.h"

#include <algorithm>
#include <cstring>

#include "tools/simulator/radio/random.h"

namespace nrsched::sim {
namespace {

// Two complex numbers in one register.
using GainPair = float __attribute__((vector_size(4 * sizeof(float))));

GainPair LoadPair(const Gain* gains) {
  GainPair pair;
  std::memcpy(&pair, gains, sizeof(pair));
  return pair;
}

// Takes from vector `n` what the ones before it span, and gives it a length of 1.
void Orthonormalize(int size, int n, std::vector<std::complex<double>>& vectors) {
  std::complex<double>* vector = &vectors[n * size];
  for (int k = 0; k < n; ++k) {
    const std::complex<double>* other = &vectors[k * size];
    std::complex<double> share = 0;
    for (int i = 0; i < size; ++i) share += Times(std::conj(other[i]), vector[i]);
    for (int i = 0; i < size; ++i) vector[i] -= Times(share, other[i]);
  }
  double power = 0;
  for (int i = 0; i < size; ++i) power += std::norm(vector[i]);
  const double scale = 1 / std::sqrt(power);
  for (int i = 0; i < size; ++i) vector[i] *= scale;
}

}  // namespace

Weights::Weights(std::span<const Gain> values, int columns)
    : rows_(static_cast<int>(values.size()) / columns),
      columns_(columns),
      halves_(2 * values.size()) {
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows_; ++row) {
      const Gain value = values[row * columns + column];
      halves_[2 * column * rows_ + row] = std::conj(value);
      halves_[(2 * column + 1) * rows_ + row] = {value.imag(), value.real()};
    }
  }
}

void Weights::Apply(std::span<const Gain> left, int row_length, Gain* out, int row_step,
                    int column_step) const {
  const int length = std::min(row_length, rows_);
  const int left_rows = static_cast<int>(left.size()) / row_length;
  for (int column = 0; column < columns_; ++column) {
    const Gain* for_real = halves_.data() + 2 * column * rows_;
    const Gain* for_imaginary = for_real + rows_;
    for (int r = 0; r < left_rows; ++r) {
      const Gain* row = &left[r * row_length];
      GainPair re = {};
      GainPair im = {};
      for (int i = 0; i + 1 < length; i += 2) {
        const GainPair pair = LoadPair(row + i);
        re += pair * LoadPair(for_real + i);
        im += pair * LoadPair(for_imaginary + i);
      }
      const GainPair both =
          __builtin_shufflevector(re, im, 0, 4, 1, 5) + __builtin_shufflevector(re, im, 2, 6, 3, 7);
      Gain sum(both[0] + both[2], both[1] + both[3]);
      if (length % 2 != 0) sum += Times(row[length - 1], std::conj(for_real[length - 1]));
      out[r * row_step + column * column_step] = sum;
    }
  }
}

void AddGram(std::span<const Gain> h, int columns, std::span<std::complex<double>> sum) {
  for (size_t row = 0; row < h.size(); row += columns) {
    for (int p = 0; p < columns; ++p) {
      const std::complex<double> left = std::conj(h[row + p]);
      for (int q = 0; q < columns; ++q) sum[p * columns + q] += Times<double>(left, h[row + q]);
    }
  }
}

// Orthogonal iteration. A little is added to the diagonal, so that no vector vanishes.
std::vector<Gain> StrongestEigenvectors(std::span<const std::complex<double>> matrix, int size,
                                        int count) {
  constexpr int kIterations = 16;
  double loading = 1e-30;
  for (int i = 0; i < size; ++i) loading += 1e-6 * matrix[i * size + i].real();
  Random random(1);
  std::vector<std::complex<double>> vectors(count * size);
  for (std::complex<double>& x : vectors) x = {random.Uniform(-1, 1), random.Uniform(-1, 1)};
  std::vector<std::complex<double>> before(size);
  for (int iteration = 0; iteration < kIterations; ++iteration) {
    for (int n = 0; n < count; ++n) {
      std::copy_n(&vectors[n * size], size, before.begin());
      for (int i = 0; i < size; ++i) {
        std::complex<double> sum = loading * before[i];
        for (int j = 0; j < size; ++j) sum += Times(matrix[i * size + j], before[j]);
        vectors[n * size + i] = sum;
      }
      Orthonormalize(size, n, vectors);
    }
  }
  std::vector<Gain> result(vectors.size());
  for (int n = 0; n < count; ++n) {
    for (int i = 0; i < size; ++i) result[i * count + n] = Gain(vectors[n * size + i]);
  }
  return result;
}

}  // namespace nrsched::sim
