#include "phy_procs/codebook/dl_type1.h"

#include <array>
#include <complex>
#include <cstddef>
#include <numbers>
#include <span>

namespace nrsched::phy {
namespace {

using Matrix = std::array<std::complex<float>, 16>;

// With 4 ports, (N1, N2) = (2, 1) and O1 = 4 (Table 5.2.2.2.1-2).
constexpr int kOversampling = 4;
constexpr int kBeams = 2 * kOversampling;

// e^(j pi eighths / 4) / sqrt(ports * layers): all entries have this form.
constexpr std::complex<float> Entry(int eighths, int ports, int layers) {
  constexpr double kHalfRoot = std::numbers::sqrt2 / 2;
  constexpr double kCosine[8] = {1, kHalfRoot, 0, -kHalfRoot, -1, -kHalfRoot, 0, kHalfRoot};
  constexpr double kInverseRoot[5] = {0, 1, kHalfRoot, std::numbers::inv_sqrt3, 0.5};
  const double scale = kInverseRoot[ports] * kInverseRoot[layers];
  return {static_cast<float>(scale * kCosine[eighths % 8]),
          static_cast<float>(scale * kCosine[(eighths + 6) % 8])};
}

// Table 5.2.2.2.1-1, by layers and codebook index.
constexpr auto kTwoPorts = [] {
  std::array<std::array<Matrix, 4>, 2> w{};
  for (int n = 0; n < 4; ++n) {
    w[0][n] = {Entry(0, 2, 1), Entry(2 * n, 2, 1)};
    w[1][n] = {Entry(0, 2, 2), Entry(0, 2, 2), Entry(2 * n, 2, 2), Entry(2 * n + 4, 2, 2)};
  }
  return w;
}();

// W of Tables 5.2.2.2.1-5 to -8. Even layers take beam l and odd ones beam l + k1; the later half
// of the layers has the opposite sign on the second polarisation.
constexpr Matrix FourPortMatrix(int layers, int l, int k1, int n) {
  Matrix w{};
  for (int layer = 0; layer < layers; ++layer) {
    const int beam = l + layer % 2 * k1;
    const int cophase = 2 * n + (layer >= (layers + 1) / 2 ? 4 : 0);
    for (int port = 0; port < 4; ++port) {
      w[port * layers + layer] = Entry(port % 2 * beam + port / 2 * cophase, 4, layers);
    }
  }
  return w;
}

// By layers, l and a variant: n for one layer, else 2 i_1,3 + n. Tables 5.2.2.2.1-3 and -4 give k1.
constexpr auto kFourPorts = [] {
  std::array<std::array<std::array<Matrix, 4>, kBeams>, 4> w{};
  for (int l = 0; l < kBeams; ++l) {
    for (int variant = 0; variant < 4; ++variant) {
      w[0][l][variant] = FourPortMatrix(1, l, 0, variant);
      w[1][l][variant] = FourPortMatrix(2, l, variant / 2 * kOversampling, variant % 2);
    }
    for (int n = 0; n < 2; ++n) {
      w[2][l][n] = FourPortMatrix(3, l, kOversampling, n);
      w[3][l][n] = FourPortMatrix(4, l, kOversampling, n);
    }
  }
  return w;
}();

constexpr Matrix kOnePort = {1.0F};

const Matrix* FindMatrix(const Type1Pmi& pmi) {
  const int cophases = pmi.layers == 1 ? 4 : 2;
  if (pmi.ports == 1 || pmi.ports == 2) {
    if (pmi.i11 != 0 || pmi.i13 != 0) return nullptr;
    if (pmi.ports == 1) return pmi.i2 == 0 ? &kOnePort : nullptr;
    return pmi.i2 < cophases ? &kTwoPorts[pmi.layers - 1][pmi.i2] : nullptr;
  }
  // In mode 2, i_1,1 names a group of four beams, and i_2 also picks one of them.
  const bool grouped = pmi.codebook_mode == 2 && pmi.layers <= 2;
  if (pmi.ports != 4 || pmi.i11 >= (grouped ? kBeams / 2 : kBeams) ||
      pmi.i13 >= (pmi.layers == 2 ? 2 : 1) || pmi.i2 >= (grouped ? 4 : 1) * cophases) {
    return nullptr;
  }
  const int l = grouped ? (2 * pmi.i11 + pmi.i2 / cophases) % kBeams : pmi.i11;
  return &kFourPorts[pmi.layers - 1][l][2 * pmi.i13 + pmi.i2 % cophases];
}

}  // namespace

std::span<const std::complex<float>> Type1Precoder(const Type1Pmi& pmi) {
  if (pmi.layers < 1 || pmi.layers > pmi.ports) return {};
  if (pmi.codebook_mode != 1 && pmi.codebook_mode != 2) return {};
  const Matrix* matrix = FindMatrix(pmi);
  if (matrix == nullptr) return {};
  return {matrix->data(), size_t{pmi.ports} * pmi.layers};
}

}  // namespace nrsched::phy
