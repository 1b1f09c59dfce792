#include "scheduler/link_adaptation/trp_choice.h"

#include <algorithm>
#include <optional>

#include "scheduler/link_adaptation/decibels.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// Another choice must promise this much more.
constexpr float kSwitchingMargin = 1.08F;
// Each TRP is measured alone, so a report does not show what the other's layers take.
constexpr float kSdmInterferenceDb = 2;

// The tables leave the code rates below one half here.
constexpr float kHalfRateSinrDb = 7;

// In proportion to the bits of an RE.
float RateOf(const Precoding& precoding, float offset_db, const TrpOptions& options) {
  const float sinr_db = std::min(precoding.sinr_db + offset_db, options.highest_sinr_db);
  return static_cast<float>(precoding.layers) * ToDb(1 + FromDb(sinr_db));
}

int StrongerTrp(const TrpChannels& channels) {
  return channels[1].sinr_db() > channels[0].sinr_db() ? 1 : 0;
}

// Each TRP's precoder is looked up when the grant is issued.
Precoding Joint(const TrpChannels& channels, int layers, float sinr_db) {
  return {.sinr_db = sinr_db,
          .layers = static_cast<uint8_t>(layers),
          .trp = static_cast<uint8_t>(StrongerTrp(channels))};
}

// What either TRP delivers alone.
TrpChoice Diverse(const TrpChannels& channels, const TrpOptions& options, TrpScheme scheme) {
  const TrpChannel& limit = channels[LimitingTrp(channels)];
  // A TRP has half of the codeword, or a redundancy version without the systematic bits.
  const bool half_rate = scheme == TrpScheme::kRepetition
                             ? options.rv_offset == 1 || options.rv_offset == 2
                             : scheme != TrpScheme::kSfn;
  const auto with = [&](int layers) {
    float sinr_db = limit.by_rank[layers - 1].sinr_db;
    if (scheme == TrpScheme::kSfn) sinr_db -= options.sharing_loss_db;
    if (half_rate) {
      // That of half the capacity.
      sinr_db = std::min(ToDb(FromDb(ToDb(1 + FromDb(sinr_db)) / 2) - 1), kHalfRateSinrDb);
    }
    return Joint(channels, layers, sinr_db);
  };
  return {scheme, with(std::min({channels[0].rank, channels[1].rank, options.LayersOf(scheme)})),
          with(1), true};
}

// The powers add up. The weaker TRP's layers beyond its rank bring nothing.
TrpChoice SameSignal(const TrpChannels& channels, const TrpOptions& options) {
  const auto with = [&](int layers) {
    float sum = 0;
    for (const TrpChannel& channel : channels) {
      if (layers <= channel.ranks) sum += FromDb(channel.by_rank[layers - 1].sinr_db);
    }
    return Joint(channels, layers, ToDb(sum) - options.sharing_loss_db);
  };
  const int rank = channels[StrongerTrp(channels)].rank;
  return {TrpScheme::kSfn, with(std::min(rank, options.LayersOf(TrpScheme::kSfn))), with(1)};
}

std::optional<TrpChoice> SeparateLayers(const TrpChannels& channels, const TrpOptions& options) {
  std::optional<Precoding> best;
  const auto most = [&](int trp) { return std::min(channels[trp].ranks, options.sdm_layers_each); };
  for (int first = 1; first <= most(0); ++first) {
    for (int second = 1; second <= most(1); ++second) {
      if (first + second > options.LayersOf(TrpScheme::kSdm)) continue;
      CapacityMean mean;
      for (int layer = 0; layer < first + second; ++layer) {
        const Precoding& own =
            layer < first ? channels[0].by_rank[first - 1] : channels[1].by_rank[second - 1];
        mean.Add(FromDb(own.sinr_db - kSdmInterferenceDb - options.sharing_loss_db));
      }
      Precoding both = Joint(channels, first + second, mean.SinrDb());
      both.second_layers = static_cast<uint8_t>(second);
      if (!best || RateOf(both, options.sdm_offset_db, options) >
                       RateOf(*best, options.sdm_offset_db, options)) {
        best = both;
      }
    }
  }
  if (!best) return std::nullopt;
  return TrpChoice{TrpScheme::kSdm, *best, OneTrp(channels, StrongerTrp(channels)).single_layer};
}

}  // namespace

int LimitingTrp(const TrpChannels& channels) {
  const int stronger = StrongerTrp(channels);
  const float gap_db = channels[stronger].sinr_db() - channels[1 - stronger].sinr_db();
  return gap_db < kBlockedGapDb ? 1 - stronger : stronger;
}

TrpChoice OneTrp(const TrpChannels& channels, int trp) {
  const TrpChannel& channel = channels[trp];
  TrpChoice choice = {TrpScheme::kOne, channel.by_rank[channel.rank - 1], channel.by_rank[0]};
  choice.best.trp = choice.single_layer.trp = static_cast<uint8_t>(trp);
  return choice;
}

TrpChoice ChooseTrps(const TrpChannels& channels, const TrpOptions& options,
                     const TrpChoice& present) {
  for (const TrpScheme scheme : {TrpScheme::kSfn, TrpScheme::kFdmA, TrpScheme::kFdmB,
                                 TrpScheme::kTdmA, TrpScheme::kRepetition}) {
    if (options.diversity && options.LayersOf(scheme) > 0)
      return Diverse(channels, options, scheme);
  }

  TrpChoice best = OneTrp(channels, 0);
  float best_rate = -1;
  const auto consider = [&](const TrpChoice& choice) {
    const bool sdm = choice.scheme == TrpScheme::kSdm;
    const bool kept = choice.scheme == present.scheme &&
                      (choice.scheme != TrpScheme::kOne || choice.best.trp == present.best.trp);
    const float rate =
        RateOf(choice.best, sdm ? options.sdm_offset_db : options.offset_db, options) *
        (kept ? kSwitchingMargin : 1);
    if (rate <= best_rate) return;
    best = choice;
    best_rate = rate;
  };
  if (options.first_alone) consider(OneTrp(channels, 0));
  if (options.LayersOf(TrpScheme::kOne) > 0) consider(OneTrp(channels, 1));
  if (options.LayersOf(TrpScheme::kSfn) > 0) consider(SameSignal(channels, options));
  // SDM needs both TRPs, so it is lost twice as often.
  if (!options.diversity && LimitingTrp(channels) != StrongerTrp(channels)) {
    if (const std::optional<TrpChoice> sdm = SeparateLayers(channels, options)) consider(*sdm);
  }
  return best;
}

}  // namespace nrsched::mac
