// The MU-MIMO kernels on 64 ports and 18 subbands. The time is that of one call, or of one whole
// pairing. Under `scalar` the same code runs on Highway's lowest target, which the label names.
#include <benchmark/benchmark.h>
#include <hwy/aligned_allocator.h>
#include <hwy/targets.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <random>
#include <span>
#include <string>
#include <vector>

#include "phy_procs/mu_mimo/beams.h"
#include "phy_procs/mu_mimo/pairing.h"
#include "phy_procs/mu_mimo/srs_beams.h"
#include "phy_procs/mu_mimo/weights.h"

namespace nrsched::phy {
namespace {

constexpr int kMuPorts = 64;
constexpr SubbandRange kMuBand = {0, 18};
constexpr BeamShape kMuShape = {kMuPorts, kMaxMuRank, kMuBand.count};
constexpr size_t kMuPrecoderSize = size_t{kMuPorts} * kMaxMuRank * kMuBand.count;

// 32 UEs with 4 antennas on Gaussian channels, whose columns have gains of about 28 dB.
struct MuWork {
  MuWork() {
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, 1);
    const size_t floats = Beams::FloatsFor(kMuShape);
    for (size_t ue = 0; ue < kMaxMuCandidates; ++ue) {
      for (auto& entry : h) entry = {normal(random), normal(random)};
      const Beams beams(kMuShape, {storage.get() + ue * floats, floats});
      ComputeEigenBeams(Sounding(4), kMaxMuRank, kMuBand, beams);
      candidates.push_back({.channel = {beams, 1, 0.1F}, .max_layers = 4, .max_sinr = 500});
    }
  }

  SoundedChannel Sounding(int antennas) const { return {kMuPorts, antennas, h, 0.2F}; }
  Beams Narrow(int columns) const {
    return {{kMuPorts, columns, kMuBand.count}, {storage.get(), Beams::FloatsFor(kMuShape)}};
  }

  int Eigen(int antennas, int rank) const {
    return ComputeEigenBeams(Sounding(antennas), rank, kMuBand, Narrow(rank)) ? rank : 0;
  }
  int Uplink() const { return ComputeUplinkBeams(Sounding(4), h, 2, kMuBand, Narrow(2)) ? 2 : 0; }

  int Pair(bool uplink, int max_layers) {
    pairing.Start({.uplink = uplink, .range = kMuBand, .max_layers = max_layers}, candidates);
    while (pairing.Propose()) pairing.Accept();
    return pairing.layers();
  }
  int Regroup() {
    if (pairing.layers() == 0) Pair(false, kMaxMuLayers);
    constexpr uint8_t kRanks[] = {2, 2, 2, 2, 2, 2, 2, 2};
    pairing.Regroup(kRanks);
    return pairing.layers();
  }

  int Weights(int ues, int rank) {
    MuMember members[kMaxMuLayers];
    for (int ue = 0; ue < ues; ++ue) {
      members[ue] = {candidates[ue].channel, rank, SubbandBits(kMuBand),
                     std::span(precoders).subspan(ue * kMuPrecoderSize, kMuPrecoderSize)};
    }
    return ComputeMuWeights(std::span(members, ues)) ? ues * rank : 0;
  }
  int SuWeights() {
    return ComputeSuWeights(candidates[0].channel.beams, 4, kMuBand, precoders) ? 4 : 0;
  }

  MuPairing pairing;
  hwy::AlignedFreeUniquePtr<float[]> storage =
      hwy::AllocateAligned<float>(kMaxMuCandidates * Beams::FloatsFor(kMuShape));
  std::vector<std::complex<float>> h =
      std::vector<std::complex<float>>(size_t{kMuPorts} * kMaxSoundedAntennas * kMuBand.count);
  std::vector<std::complex<float>> precoders =
      std::vector<std::complex<float>>(kMaxMuLayers * kMuPrecoderSize);
  std::vector<MuCandidate> candidates;
};

// `step` returns the number of layers that it worked on.
void RegisterMu(const std::string& name, int (*step)(MuWork&)) {
  for (const bool simd : {true, false}) {
    const auto run = [=](benchmark::State& state) {
      const auto work = std::make_unique<MuWork>();
      const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
      const int64_t target = simd ? targets.front() : targets.back();
      hwy::SetSupportedTargetsForTest(target);
      int layers = 0;
      for ([[maybe_unused]] auto iteration : state) {
        layers = step(*work);
        benchmark::ClobberMemory();
      }
      hwy::SetSupportedTargetsForTest(0);
      state.SetLabel(hwy::TargetName(target));
      state.counters["layers"] = layers;
    };
    benchmark::RegisterBenchmark((name + (simd ? "/simd" : "/scalar")).c_str(), run);
  }
}

[[maybe_unused]] const bool kMuRegistered = [] {
  RegisterMu("BM_MuEigenBeams/4_antennas", [](MuWork& work) { return work.Eigen(4, 2); });
  RegisterMu("BM_MuEigenBeams/8_antennas", [](MuWork& work) { return work.Eigen(8, 4); });
  RegisterMu("BM_MuUplinkBeams", [](MuWork& work) { return work.Uplink(); });
  RegisterMu("BM_MuPairing/downlink", [](MuWork& work) { return work.Pair(false, 16); });
  RegisterMu("BM_MuPairing/uplink", [](MuWork& work) { return work.Pair(true, 8); });
  RegisterMu("BM_MuRegroup", [](MuWork& work) { return work.Regroup(); });
  RegisterMu("BM_MuWeights/16x1", [](MuWork& work) { return work.Weights(16, 1); });
  RegisterMu("BM_MuWeights/8x2", [](MuWork& work) { return work.Weights(8, 2); });
  RegisterMu("BM_MuWeights/4x4", [](MuWork& work) { return work.Weights(4, 4); });
  RegisterMu("BM_MuWeights/single_user", [](MuWork& work) { return work.SuWeights(); });
  return true;
}();

}  // namespace
}  // namespace nrsched::phy
