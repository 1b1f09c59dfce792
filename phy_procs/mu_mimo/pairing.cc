// The greedy choice. A cheap estimate puts the candidates in order, and the exact sum decides.
#include "phy_procs/mu_mimo/pairing.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/mu_mimo/internal/group.h"
#include "phy_procs/mu_mimo/internal/model.h"

namespace nrsched::phy {
namespace {

// Own choices. The search ends when so many candidates in a row fail to raise the sum.
constexpr int kMaxPairingMisses = 3;
// A layer must add this many bits at its UE's weight, and more than rounding could.
constexpr float kLeastPairingBits = 1e-3F;
constexpr float kLeastPairingRatio = 1.00001F;

constexpr uint32_t CandidateBit(int candidate) { return uint32_t{1} << candidate; }

int MostPromising(const mu_internal::Group& group) {
  int best = std::countr_zero(group.open);
  for (uint32_t rest = group.open; rest != 0; rest &= rest - 1) {
    const int candidate = std::countr_zero(rest);
    if (group.estimate[candidate] > group.estimate[best]) best = candidate;
  }
  return best;
}

// Puts the candidate's next column behind the accepted layers.
void PlaceNextLayer(mu_internal::Group& group, int candidate) {
  const int layer = group.layers;
  group.owner[layer] = static_cast<uint8_t>(candidate);
  for (mu_internal::Sample& sample : std::span(group.sample, group.samples)) {
    sample.column[layer] = sample.next_column[candidate];
    sample.inverse_gain[layer] = sample.next_inverse_gain[candidate];
    for (int i = 0; i < layer; ++i) {
      sample.gram.re[i][layer] = sample.cross[i][candidate];
      sample.gram.im[i][layer] = -sample.cross[i][kMaxMuCandidates + candidate];
    }
  }
}

}  // namespace

bool MuPairing::Start(const MuSetup& setup, std::span<const MuCandidate> candidates) {
  const bool allowed =
      candidates.size() <= kMaxMuCandidates && setup.samples >= 1 && setup.samples <= kMaxMuSamples;
  Ranks least{};
  Ranks most{};
  usable_ranks_ = {};
  int ports = 0;
  bool wideband = true;
  for (size_t c = 0; allowed && c < candidates.size(); ++c) {
    const MuCandidate& candidate = candidates[c];
    const Beams& beams = candidate.channel.beams;
    if (!beams.Covers(setup.range) || (ports != 0 && beams.ports() != ports)) continue;
    ports = beams.ports();
    wideband &= beams.subbands() == 1;
    group_.plane = beams.plane();
    group_.channel[c] = candidate.channel;
    group_.weight[c] = mu_internal::Within(candidate.weight, 0, 1e30F);
    group_.max_sinr[c] = mu_internal::Within(candidate.max_sinr, 0, 1e6F);
    group_.leakage[c] = setup.uplink ? 0 : mu_internal::Leakage(candidate.channel);
    const int usable = std::min(kMaxMuRank, beams.columns());
    usable_ranks_[c] = usable;
    least[c] = std::clamp(candidate.min_layers, 0, usable);
    most[c] = std::clamp<int>(candidate.max_layers, least[c], usable);
  }
  max_layers_ = std::clamp(setup.max_layers, 0, std::min(kMaxMuLayers, ports));
  max_ues_ = setup.max_ues;
  group_.uplink = setup.uplink;
  group_.samples = ports == 0 ? 0 : std::min(wideband ? 1 : setup.samples, setup.range.count);
  for (int s = 0; s < group_.samples; ++s) {
    group_.sample[s].subband =
        setup.range.first + (2 * s + 1) * setup.range.count / (2 * group_.samples);
  }
  Begin(least, most);
  return allowed;
}

void MuPairing::Regroup(std::span<const uint8_t> layers) {
  Ranks ranks{};
  for (size_t c = 0; c < std::min(layers.size(), ranks.size()); ++c) {
    ranks[c] = std::min(layers[c], usable_ranks_[c]);
  }
  Begin(ranks, ranks);
}

void MuPairing::Begin(const Ranks& least, const Ranks& most) {
  most_ranks_ = most;
  members_ = 0;
  sum_rate_ = 0;
  proposal_.reset();
  estimated_ = false;
  group_.layers = 0;
  group_.open = 0;
  std::ranges::fill(group_.rank, 0);
  if (max_layers_ < 1 || max_ues_ < 1) return;

  uint32_t forced = 0;
  int forced_layers = 0;
  for (int c = 0; c < kMaxMuCandidates; ++c) {
    if (least[c] > 0) {
      if (forced_layers + least[c] > max_layers_ || std::popcount(forced) == max_ues_) continue;
      forced |= CandidateBit(c);
      forced_layers += least[c];
    }
    if (most[c] > 0) group_.open |= CandidateBit(c);
  }
  mu_internal::Correlate(group_, group_.open);
  for (; forced != 0; forced &= forced - 1) {
    const int candidate = std::countr_zero(forced);
    for (int layer = 0; layer < least[candidate]; ++layer) {
      PlaceNextLayer(group_, candidate);
      Keep(candidate);
    }
  }
  if (group_.layers > 0) sum_rate_ = mu_internal::Assess(group_, group_.layers, sinr_);
}

void MuPairing::Keep(int candidate) {
  places_[candidate][group_.rank[candidate]++] = static_cast<uint8_t>(group_.layers++);
  members_ |= CandidateBit(candidate);
  if (group_.rank[candidate] == most_ranks_[candidate]) group_.open &= ~CandidateBit(candidate);
  if (ues() == max_ues_) group_.open &= members_;
  if (group_.layers == max_layers_) group_.open = 0;
  mu_internal::Correlate(group_, group_.open & CandidateBit(candidate));
  estimated_ = false;
}

std::optional<MuProposal> MuPairing::Propose() {
  for (int misses = 0; !proposal_ && group_.open != 0;) {
    if (!estimated_) mu_internal::Estimate(group_);
    estimated_ = true;
    const int candidate = MostPromising(group_);
    PlaceNextLayer(group_, candidate);
    const float sum_rate = mu_internal::Assess(group_, group_.layers + 1, proposed_sinr_);
    if (sum_rate > sum_rate_ * kLeastPairingRatio + group_.weight[candidate] * kLeastPairingBits) {
      proposal_ = {candidate, group_.rank[candidate], sum_rate};
    } else {
      group_.open &= ++misses < kMaxPairingMisses ? ~CandidateBit(candidate) : 0;
    }
  }
  return proposal_;
}

void MuPairing::Accept() {
  if (!proposal_) return;
  sum_rate_ = proposal_->sum_rate;
  std::ranges::copy(proposed_sinr_, sinr_);
  Keep(proposal_->candidate);
  proposal_.reset();
}

void MuPairing::Reject() {
  if (!proposal_) return;
  group_.open &= ~CandidateBit(proposal_->candidate);
  proposal_.reset();
}

int MuPairing::layers(int candidate) const {
  return candidate >= 0 && candidate < kMaxMuCandidates ? group_.rank[candidate] : 0;
}

float MuPairing::sinr(int candidate, int layer) const {
  return layer >= 0 && layer < layers(candidate) ? sinr_[places_[candidate][layer]] : 0;
}

}  // namespace nrsched::phy
