// Everything that writes or reads the columns of Beams: beams.h and srs_beams.h.
#include <algorithm>
#include <complex>
#include <cstddef>
#include <limits>
#include <span>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/internal/model.h"
#include "phy_procs/mu_mimo/srs_beams.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/mu_mimo/beams_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/mu_mimo/internal/columns-inl.h"
#include "phy_procs/mu_mimo/internal/jacobi-inl.h"
#include "phy_procs/mu_mimo/internal/transpose-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {
namespace {

// The power of a singular vector, against the first's, below which it is mostly rounding.
constexpr float kLeastEigenShare = 1e-6F;

void MakeSafe(const Beams& beams, int subband, int column) {
  SetToOnePort(column % beams.ports(), 1, beams.plane(), beams.planes(subband, column));
  beams.set_gain(subband, column, 0);
}

// Brings a stored column of this squared norm to 1.
HWY_INLINE void Normalise(const Beams& beams, int subband, int column, float norm, float gain,
                          bool conjugate) {
  if (!IsScalable(norm)) return MakeSafe(beams, subband, column);
  float* planes = beams.planes(subband, column);
  const float factor = 1 / Root(norm);
  Scale(planes, factor, conjugate ? -factor : factor, beams.plane(), planes);
  beams.set_gain(subband, column, gain);
}

// Writes a column from `first` on for each gain, and makes the rest safe ones up to `end`.
void StoreColumns(const std::complex<float>* matrix, std::span<const float> gains, int subband,
                  int first, int end, const Beams& beams) {
  const int count = static_cast<int>(gains.size());
  SplitColumns(matrix, beams.ports(), count, beams.plane(), beams.planes(subband, first));
  Products products(beams.plane());
  float norms[kMaxBeamColumns];
  for (int i = 0; i < count; ++i) {
    products.AddSquaredNorm(beams.planes(subband, first + i), &norms[i]);
  }
  products.Finish();
  for (int i = 0; i < count; ++i) Normalise(beams, subband, first + i, norms[i], gains[i], false);
  for (int column = first + count; column < end; ++column) MakeSafe(beams, subband, column);
}

void LoadColumns(const Beams& beams, int subband, int first, int count,
                 std::complex<float>* matrix) {
  JoinColumns(beams.planes(subband, first), beams.ports(), count, beams.plane(), matrix);
}

std::span<const std::complex<float>> MatrixOf(const SoundedChannel& channel, int i) {
  const size_t size = static_cast<size_t>(channel.ports) * channel.antennas;
  const size_t matrix = channel.matrix_of_subband.empty() ? i : channel.matrix_of_subband[i];
  return channel.h.subspan(matrix * size, size);
}

bool HasNoise(const SoundedChannel& channel) {
  return channel.noise_variance > 0 && channel.noise_variance <= std::numeric_limits<float>::max();
}

// A quotient that overflows is still a high gain.
float GainOf(float power, const SoundedChannel& channel) {
  return std::min(power / channel.noise_variance, kMaxBeamGain);
}

// Stores H times `factors` in the range's i-th subband, and asks for the squared norms.
HWY_NOINLINE void StoreProduct(const SoundedChannel& channel, const Square& factors, int width,
                               SubbandRange range, int i, const Beams& beams, Products& products,
                               float* norms) {
  const int plane = beams.plane();
  alignas(64) float h[2 * kMaxSoundedAntennas * kMaxBeamPorts];
  SplitColumns(MatrixOf(channel, i).data(), channel.ports, channel.antennas, plane, h);
  const float* columns[kMaxSoundedAntennas];
  for (int k = 0; k < channel.antennas; ++k) columns[k] = h + 2 * k * plane;
  float* out = beams.planes(range.first + i, 0);
  Combine(columns, channel.antennas, factors, width, plane, out);
  for (int j = 0; j < width; ++j) products.AddSquaredNorm(out + 2 * j * plane, &norms[j]);
}

// With x an eigenvector of H^H H, the conjugate of H x is a right singular vector of H^T.
void EigenBeams(const SoundedChannel& channel, int rank, SubbandRange range, const Beams& beams) {
  EigenSolver solver(channel.antennas, range.count);
  bool usable[kMaxBeamSubbands];
  for (int i = 0; i < range.count; ++i) {
    constexpr float kOne = 1;
    Gram gram[GramsPerMatrix(kMaxSoundedAntennas)];
    ComputeGrams({channel.ports, channel.antennas, MatrixOf(channel, i), {&kOne, 1}},
                 std::span(gram, GramsPerMatrix(channel.antennas)));
    usable[i] = solver.Set(i, gram) && HasNoise(channel);
  }
  solver.Solve();

  const int width = std::min(rank, channel.antennas);
  Products products(beams.plane());
  float norms[kMaxBeamSubbands][kMaxBeamColumns] = {};
  for (int i = 0; i < range.count; ++i) {
    if (!usable[i]) continue;
    Square vectors;
    solver.GetStrongest(i, width, vectors);
    StoreProduct(channel, vectors, width, range, i, beams, products, norms[i]);
  }
  products.Finish();
  for (int i = 0; i < range.count; ++i) {
    for (int j = 0; j < beams.columns(); ++j) {
      const float norm = norms[i][j] >= kLeastEigenShare * norms[i][0] ? norms[i][j] : 0;
      Normalise(beams, range.first + i, j, norm, GainOf(norm, channel), true);
    }
  }
}

void UplinkBeams(const SoundedChannel& channel, const std::complex<float>* w, int layers,
                 SubbandRange range, const Beams& beams) {
  Square factors;
  for (int k = 0; k < channel.antennas; ++k) {
    for (int j = 0; j < layers; ++j) {
      factors.re[k][j] = w[k * layers + j].real();
      factors.im[k][j] = w[k * layers + j].imag();
    }
  }
  Products products(beams.plane());
  float norms[kMaxBeamSubbands][kMaxBeamColumns] = {};
  for (int i = 0; i < range.count && HasNoise(channel); ++i) {
    StoreProduct(channel, factors, layers, range, i, beams, products, norms[i]);
  }
  products.Finish();
  for (int i = 0; i < range.count; ++i) {
    for (int j = 0; j < beams.columns(); ++j) {
      const float power = norms[i][j] * static_cast<float>(layers);
      Normalise(beams, range.first + i, j, norms[i][j], GainOf(power, channel), false);
    }
  }
}

}  // namespace
}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {
namespace mu_internal {
namespace {

HWY_EXPORT(StoreColumns);
HWY_EXPORT(LoadColumns);
HWY_EXPORT(EigenBeams);
HWY_EXPORT(UplinkBeams);

auto StoreColumnsKernel() { return HWY_DYNAMIC_DISPATCH(StoreColumns); }
auto LoadColumnsKernel() { return HWY_DYNAMIC_DISPATCH(LoadColumns); }
auto EigenBeamsKernel() { return HWY_DYNAMIC_DISPATCH(EigenBeams); }
auto UplinkBeamsKernel() { return HWY_DYNAMIC_DISPATCH(UplinkBeams); }

bool HasMatrix(const Beams& beams, int subband, int layers, size_t size) {
  return layers >= 1 && beams.Has(subband, layers - 1) &&
         size >= static_cast<size_t>(beams.ports()) * layers;
}

bool Fits(const SoundedChannel& channel, int layers, SubbandRange range, const Beams& beams) {
  if (!beams.Covers(range) || range.count > beams.subbands() || layers < 1 ||
      layers > beams.columns() || channel.ports != beams.ports() || channel.antennas < 1 ||
      channel.antennas > kMaxSoundedAntennas) {
    return false;
  }
  size_t matrices = range.count;
  if (!channel.matrix_of_subband.empty()) {
    if (channel.matrix_of_subband.size() < matrices) return false;
    matrices = 1 + std::ranges::max(channel.matrix_of_subband.first(matrices));
  }
  return channel.h.size() >= matrices * channel.ports * channel.antennas;
}

}  // namespace
}  // namespace mu_internal

bool WriteBeam(std::span<const std::complex<float>> values, float gain, int subband, int column,
               const Beams& beams) {
  if (!beams.Has(subband, column) || !mu_internal::HasMatrix(beams, subband, 1, values.size())) {
    return false;
  }
  mu_internal::StoreColumnsKernel()(values.data(), {&gain, 1}, subband, column, column + 1, beams);
  return true;
}

bool WriteBeams(std::span<const std::complex<float>> matrix, int layers,
                std::span<const float> gains, int subband, const Beams& beams) {
  if (!mu_internal::HasMatrix(beams, subband, layers, matrix.size()) ||
      gains.size() < static_cast<size_t>(layers)) {
    return false;
  }
  mu_internal::StoreColumnsKernel()(matrix.data(), gains.first(layers), subband, 0, beams.columns(),
                                    beams);
  return true;
}

bool ReadBeam(const Beams& beams, int subband, int column, std::span<std::complex<float>> values) {
  if (!beams.Has(subband, column) || !mu_internal::HasMatrix(beams, subband, 1, values.size())) {
    return false;
  }
  mu_internal::LoadColumnsKernel()(beams, subband, column, 1, values.data());
  return true;
}

bool ReadBeams(const Beams& beams, int subband, int layers, std::span<std::complex<float>> matrix) {
  if (!mu_internal::HasMatrix(beams, subband, layers, matrix.size())) return false;
  mu_internal::LoadColumnsKernel()(beams, subband, 0, layers, matrix.data());
  return true;
}

bool ComputeEigenBeams(const SoundedChannel& channel, int rank, SubbandRange range,
                       const Beams& beams) {
  if (!mu_internal::Fits(channel, rank, range, beams)) return false;
  mu_internal::EigenBeamsKernel()(channel, rank, range, beams);
  return true;
}

bool ComputeUplinkBeams(const SoundedChannel& channel, std::span<const std::complex<float>> w,
                        int layers, SubbandRange range, const Beams& beams) {
  if (!mu_internal::Fits(channel, layers, range, beams) ||
      w.size() < static_cast<size_t>(channel.antennas) * layers) {
    return false;
  }
  mu_internal::UplinkBeamsKernel()(channel, w.data(), layers, range, beams);
  return true;
}

}  // namespace nrsched::phy
#endif
