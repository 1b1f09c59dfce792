// With the columns of a subband's layers in A, the weights are the columns of
// A (A^H A + diag(regulariser))^-1, each scaled to its share of the power.
#include <algorithm>
#include <bit>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/internal/model.h"
#include "phy_procs/mu_mimo/member.h"
#include "phy_procs/mu_mimo/weights.h"

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy_procs/mu_mimo/weights_kernel.cc"
#include <hwy/foreach_target.h>  // Must come before highway.h.
#include <hwy/highway.h>
#include "phy_procs/mu_mimo/internal/columns-inl.h"
#include "phy_procs/mu_mimo/internal/inverse-inl.h"
#include "phy_procs/mu_mimo/internal/transpose-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace nrsched::phy::mu_internal::HWY_NAMESPACE {
namespace {

// Rounding must not take the total above 1.
constexpr float kTotalPower = 1 - 2e-6F;

// Writes the columns side by side in `in` to `out`, which may be the same, with equal power.
HWY_NOINLINE void SharePower(const float* in, int layers, int ports, int plane, float* out) {
  Products products(plane);
  alignas(64) float norms[kMaxMuLayers];
  for (int j = 0; j < layers; ++j) products.AddSquaredNorm(in + 2 * j * plane, &norms[j]);
  products.Finish();
  const float power = kTotalPower / static_cast<float>(layers);
  for (int j = 0; j < layers; ++j) {
    if (IsScalable(norms[j])) {
      const float factor = Root(power / norms[j]);
      Scale(in + 2 * j * plane, factor, factor, plane, out + 2 * j * plane);
    } else {
      SetToOnePort(j % ports, Root(power), plane, out + 2 * j * plane);
    }
  }
}

// Writes the weights of the members whose bits are in `present`, side by side.
void ZeroForce(std::span<const MuMember> members, uint32_t present, int subband, float* weights) {
  const Beams& first = members[std::countr_zero(present)].channel.beams;
  const int plane = first.plane();
  Products products(plane);
  const MuMember* owners[kMaxMuLayers];
  const float* columns[kMaxMuLayers];
  float inverse_gains[kMaxMuLayers];
  float norms[kMaxMuLayers];
  int layers = 0;
  for (; present != 0; present &= present - 1) {
    const MuMember& member = members[std::countr_zero(present)];
    for (int i = 0; i < member.layers; ++i, ++layers) {
      owners[layers] = &member;
      columns[layers] = member.channel.beams.planes(subband, i);
      inverse_gains[layers] = InverseGain(member.channel, subband, i);
      products.AddSquaredNorm(columns[layers], &norms[layers]);
    }
  }
  products.Finish();

  Square m;
  float regulariser[kMaxMuLayers];
  for (int j = 0; j < layers; ++j) {
    KeepIfUnit(norms[j], columns[j], inverse_gains[j]);
    regulariser[j] = DownlinkRegulariser(
        DownlinkNoise(inverse_gains[j], Leakage(owners[j]->channel), owners[j]->layers, layers));
    for (int lane = 0; lane < layers; lane += Step()) {
      Put(All(0), &m.re[j][lane]);
      Put(All(0), &m.im[j][lane]);
    }
    products.Add(columns, j, columns[j], [&](int i) { return Place{&m.re[i][j], &m.im[i][j]}; });
  }
  products.Finish();

  BeginInverse(m, regulariser, layers, m);
  for (int pivot = 0; pivot < layers; ++pivot) Sweep(pivot, regulariser, layers, m);
  Combine(columns, layers, m, layers, plane, weights);
  SharePower(weights, layers, first.ports(), plane, weights);
}

void MuWeights(std::span<const MuMember> members) {
  const int ports = members[0].channel.beams.ports();
  const int plane = members[0].channel.beams.plane();
  alignas(64) float weights[2 * kMaxMuLayers * kMaxBeamPorts];
  uint32_t solved = 0;  // The members of `weights`, if those hold on every subband.
  for (int subband = 0; subband < kMaxBeamSubbands; ++subband) {
    uint32_t present = 0;
    bool wideband = true;
    for (size_t i = 0; i < members.size(); ++i) {
      if ((members[i].subbands >> subband & 1) == 0) continue;
      present |= uint32_t{1} << i;
      wideband &= members[i].channel.beams.subbands() == 1;
    }
    if (present != 0 && present != solved) {
      ZeroForce(members, present, subband, weights);
      solved = wideband ? present : 0;
    }
    const float* own = weights;
    for (const MuMember& member : members) {
      const int matrix = subband - std::countr_zero(member.subbands);
      if (matrix < 0 || member.subbands >> subband == 0) continue;
      std::complex<float>* out = member.precoder.data() + matrix * ports * member.layers;
      if (member.subbands >> subband & 1) {
        JoinColumns(own, ports, member.layers, plane, out);
        own += 2 * member.layers * plane;
      } else {
        std::fill_n(out, ports * member.layers, 0);
      }
    }
  }
}

void SuWeights(const Beams& beams, int layers, SubbandRange range, std::complex<float>* out) {
  alignas(64) float weights[2 * kMaxBeamColumns * kMaxBeamPorts];
  for (int i = 0; i < range.count; ++i, out += beams.ports() * layers) {
    if (i == 0 || beams.subbands() > 1) {
      SharePower(beams.planes(range.first + i, 0), layers, beams.ports(), beams.plane(), weights);
    }
    JoinColumns(weights, beams.ports(), layers, beams.plane(), out);
  }
}

}  // namespace
}  // namespace nrsched::phy::mu_internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nrsched::phy {
namespace mu_internal {
namespace {

HWY_EXPORT(MuWeights);
HWY_EXPORT(SuWeights);

auto MuWeightsKernel() { return HWY_DYNAMIC_DISPATCH(MuWeights); }
auto SuWeightsKernel() { return HWY_DYNAMIC_DISPATCH(SuWeights); }

bool CanPrecode(const Beams& beams, int layers, SubbandRange range, size_t room) {
  return beams.Covers(range) && layers >= 1 && layers <= beams.columns() &&
         room >= static_cast<size_t>(range.count) * beams.ports() * layers;
}

}  // namespace
}  // namespace mu_internal

bool ComputeMuWeights(std::span<const MuMember> members) {
  if (members.empty()) return true;
  if (members.size() > kMaxMuCandidates) return false;
  int layers[kMaxBeamSubbands] = {};
  for (const MuMember& member : members) {
    const Beams& beams = member.channel.beams;
    const int first = std::countr_zero(member.subbands);
    const SubbandRange range = {first, static_cast<int>(std::bit_width(member.subbands)) - first};
    if (member.layers > kMaxMuRank || beams.ports() != members[0].channel.beams.ports() ||
        !mu_internal::CanPrecode(beams, member.layers, range, member.precoder.size())) {
      return false;
    }
    for (uint32_t rest = member.subbands; rest != 0; rest &= rest - 1) {
      layers[std::countr_zero(rest)] += member.layers;
    }
  }
  if (std::ranges::max(layers) > kMaxMuLayers) return false;
  mu_internal::MuWeightsKernel()(members);
  return true;
}

bool ComputeSuWeights(const Beams& beams, int layers, SubbandRange range,
                      std::span<std::complex<float>> precoder) {
  if (!mu_internal::CanPrecode(beams, layers, range, precoder.size())) return false;
  mu_internal::SuWeightsKernel()(beams, layers, range, precoder.data());
  return true;
}

}  // namespace nrsched::phy
#endif
