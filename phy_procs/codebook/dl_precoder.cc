#include "phy_procs/codebook/dl_precoder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "phy_procs/codebook/internal/dl_beams.h"
#include "phy_procs/tables/dl_codebooks.h"

namespace nrsched::phy {
namespace {

constexpr int kMaxPanelElements = kMaxCsiRsPorts / 2;
constexpr int kStepsPerEighth = kDlPhaseSteps / 8;

// The phase step of each of the N1 N2 elements of a beam.
using BeamPhases = std::array<uint8_t, kMaxPanelElements>;

BeamPhases PhasesOfBeam(const DlCodebook& codebook, DftBeam beam) {
  const unsigned along1 = beam.l * (kDlPhaseSteps / BeamsAlong(codebook.n1));
  const unsigned along2 = beam.m * (kDlPhaseSteps / BeamsAlong(codebook.n2));
  BeamPhases phases{};
  uint8_t* next = phases.data();
  for (unsigned x1 = 0; x1 < codebook.n1; ++x1) {
    for (unsigned x2 = 0; x2 < codebook.n2; ++x2) {
      *next++ = (x1 * along1 + x2 * along2) % kDlPhaseSteps;
    }
  }
  return phases;
}

// A column of Type I repeats its beam in blocks of ports: by panel, then polarisation, then half of
// the panel if the rank has halves. These are their phases, in eighths of a turn.
std::array<int, 8> EighthsOfBlocks(const DlCodebook& codebook, const WidebandPmi& pmi,
                                   const SubbandPmi& subband, Type1Column column) {
  const int sign = column.negated ? 4 : 0;
  const int second = sign + (column.cophased ? 2 * (subband.i2 & (CophasesOf(pmi.layers) - 1)) : 0);
  if (UsesHalfPanels(codebook, pmi.layers)) {
    const int theta = pmi.i13 + 4 * column.beam;
    return {0, theta, second, second + theta};
  }
  const std::array<int, 3> p = {2 * pmi.i14[0], 2 * pmi.i14[1], 2 * pmi.i14[2]};
  if (codebook.type == DlCodebookType::kMultiPanel && codebook.mode == 2) {
    // The eighths of a_p and b_n cancel.
    return {0, second, p[0] + 2 * subband.i21, sign + p[1] + 2 * subband.i22};
  }
  return {0, second, p[0], second + p[0], p[1], second + p[1], p[2], second + p[2]};
}

void BuildType1(const DlCodebook& codebook, const WidebandPmi& pmi, const SubbandPmi& subband,
                std::complex<float>* w) {
  const int layers = pmi.layers;
  const int elements = codebook.n1 * codebook.n2 / (UsesHalfPanels(codebook, layers) ? 2 : 1);
  const int blocks = codebook.ports / elements;
  const float scale = 1 / std::sqrt(static_cast<float>(codebook.ports * layers));
  const std::array<DftBeam, 4> beams = Type1Beams(codebook, pmi, subband.i2);
  std::array<BeamPhases, 4> phases;
  for (int i = 0; i < Type1BeamCount(layers); ++i) phases[i] = PhasesOfBeam(codebook, beams[i]);
  for (int layer = 0; layer < layers; ++layer) {
    const Type1Column column = kType1Columns[layers - 1][layer];
    const std::array<int, 8> eighths = EighthsOfBlocks(codebook, pmi, subband, column);
    for (int block = 0; block < blocks; ++block) {
      for (int i = 0; i < elements; ++i) {
        const int step = phases[column.beam][i] + (eighths[block] & 7) * kStepsPerEighth;
        const UnitRoot root = kDlRoots[step < kDlPhaseSteps ? step : step - kDlPhaseSteps];
        w[(block * elements + i) * layers + layer] = {scale * root.re, scale * root.im};
      }
    }
  }
}

// There are few values of i_2, so each is built once.
void BuildAllType1(const DlCodebook& codebook, const WidebandPmi& pmi,
                   std::span<const SubbandPmi> subbands, std::complex<float>* w) {
  const int size = codebook.ports * pmi.layers;
  std::array<const std::complex<float>*, 16> built{};
  for (const SubbandPmi& subband : subbands) {
    const std::complex<float>*& same = built[subband.i2 + 4 * subband.i21 + 8 * subband.i22];
    if (same == nullptr) {
      BuildType1(codebook, pmi, subband, w);
      same = w;
    } else {
      std::copy_n(same, size, w);
    }
    w += size;
  }
}

// The ports of one polarisation. Loops over all of them, used or not, compile to vectors.
struct PolarisedWeights {
  std::array<float, kMaxPanelElements> re{};
  std::array<float, kMaxPanelElements> im{};
};

// The L vectors that Type II or port selection combines.
std::array<PolarisedWeights, 4> Type2Vectors(const DlCodebook& codebook, const WidebandPmi& pmi) {
  const int elements = codebook.ports / 2;
  std::array<PolarisedWeights, 4> vectors;
  if (codebook.type == DlCodebookType::kPortSelection) {
    for (int i = 0; i < codebook.beams; ++i) {
      vectors[i].re[(pmi.i11 * codebook.sampling_size + i) % elements] = 1;
    }
    return vectors;
  }
  const std::array<DftBeam, 4> beams = Type2Beams(codebook, pmi);
  for (int i = 0; i < codebook.beams; ++i) {
    const BeamPhases phases = PhasesOfBeam(codebook, beams[i]);
    for (int element = 0; element < elements; ++element) {
      vectors[i].re[element] = kDlRoots[phases[element]].re;
      vectors[i].im[element] = kDlRoots[phases[element]].im;
    }
  }
  return vectors;
}

// Writes every `stride`-th element of `w`.
void CombineVectors(const std::array<PolarisedWeights, 4>& vectors,
                    const std::array<std::complex<float>, 4>& coefficients, int elements,
                    int stride, std::complex<float>* w) {
  std::array<float, kMaxPanelElements> sum_re;
  std::array<float, kMaxPanelElements> sum_im;
  for (int e = 0; e < kMaxPanelElements; ++e) {
    float re = 0;
    float im = 0;
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      re += coefficients[i].real() * vectors[i].re[e] - coefficients[i].imag() * vectors[i].im[e];
      im += coefficients[i].real() * vectors[i].im[e] + coefficients[i].imag() * vectors[i].re[e];
    }
    sum_re[e] = re;
    sum_im[e] = im;
  }
  for (int e = 0; e < elements; ++e) w[e * stride] = {sum_re[e], sum_im[e]};
}

void BuildType2Layer(const DlCodebook& codebook, const WidebandPmi& pmi, int layer,
                     const std::array<PolarisedWeights, 4>& vectors,
                     std::span<const SubbandPmi> subbands, std::complex<float>* w) {
  const int elements = codebook.ports / 2;
  const int beams = codebook.beams;
  const int layers = pmi.layers;
  const int norm = layers * (codebook.type == DlCodebookType::kType2 ? elements : 1);
  const Type2Resolution resolution = Type2ResolutionOf(codebook, pmi, layer);
  for (const SubbandPmi& subband : subbands) {
    std::array<int, kMaxType2Coefficients> powers{};  // Times 128.
    int total = 0;
    for (int i = 0; i < 2 * beams; ++i) {
      powers[i] =
          2 * kType2PowersX64[pmi.amplitudes[layer][i]] >> (subband.half_power[layer] >> i & 1);
      total += powers[i];
    }
    const float share = 1 / static_cast<float>(norm * total);
    for (int first = 0; first < 2 * beams; first += beams) {
      std::array<std::complex<float>, 4> coefficients{};
      for (int i = first; i < first + beams; ++i) {
        const UnitRoot root =
            kDlRoots[subband.phases[layer][i] * (kDlPhaseSteps >> resolution.phase_bits[i])];
        const float amplitude = std::sqrt(share * static_cast<float>(powers[i]));
        coefficients[i - first] = {amplitude * root.re, amplitude * root.im};
      }
      CombineVectors(vectors, coefficients, elements, layers, w + layer);
      w += elements * layers;
    }
  }
}

}  // namespace

bool BuildDlPrecoders(const DlCodebook& codebook, const WidebandPmi& pmi,
                      std::span<const SubbandPmi> subbands, std::span<std::complex<float>> w) {
  if (!IsValidDlCodebook(codebook) || !IsInCodebook(codebook, pmi, subbands) ||
      w.size() < subbands.size() * codebook.ports * pmi.layers) {
    return false;
  }
  if (!codebook.is_type2()) {
    BuildAllType1(codebook, pmi, subbands, w.data());
    return true;
  }
  const std::array<PolarisedWeights, 4> vectors = Type2Vectors(codebook, pmi);
  for (int layer = 0; layer < pmi.layers; ++layer) {
    BuildType2Layer(codebook, pmi, layer, vectors, subbands, w.data());
  }
  return true;
}

}  // namespace nrsched::phy
