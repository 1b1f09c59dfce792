// Picks one TRP or two, and the scheme, from what is known of each. All of it is own choice.
#pragma once

#include <array>
#include <cstdint>

#include "scheduler/link_adaptation/link_state.h"
#include "scheduler/tables/trp_tables.h"

namespace nrsched::mac {

// Between a UE and one TRP, in one direction.
struct TrpChannel {
  // By rank less 1, with all of the TRP's or the UE's power.
  std::array<Precoding, 4> by_rank = {{{.layers = 1}, {.layers = 2}, {.layers = 3}, {.layers = 4}}};
  int ranks = 0;  // Those that have been measured.
  int rank = 1;   // The best.

  float sinr_db() const { return by_rank[0].sinr_db; }
};

using TrpChannels = std::array<TrpChannel, 2>;

struct TrpOptions {
  // By TrpScheme: its most layers, or 0 if it cannot be used. kOne is about TRP 1.
  std::array<uint8_t, kNumTrpSchemes> layers{};
  bool first_alone = true;
  int sdm_layers_each = 2;
  // A block should get through though either TRP is blocked.
  bool diversity = false;
  // Of kRepetition: sequenceOffsetForRV, which is TRP 1's first redundancy version.
  int rv_offset = 0;
  // What the link adds to a measured SINR, without SDM and with it.
  float offset_db = 0;
  float sdm_offset_db = 0;
  float sharing_loss_db = 0;  // Of each of two panels, for want of power.
  float highest_sinr_db = 0;  // That of the highest MCS.

  int LayersOf(TrpScheme scheme) const { return layers[static_cast<size_t>(scheme)]; }
};

struct TrpChoice {
  TrpScheme scheme = TrpScheme::kOne;
  Precoding best;
  Precoding single_layer;
  bool diverse = false;  // The SINRs are those of one TRP alone.
};

// A TRP that is this much weaker than the other counts as blocked.
inline constexpr float kBlockedGapDb = 10;

// The TRP that a transmission from both must be made for: the weaker, unless that is blocked.
int LimitingTrp(const TrpChannels& channels);

TrpChoice OneTrp(const TrpChannels& channels, int trp);

// For channels that have both been measured. `present` is kept unless another is clearly better.
TrpChoice ChooseTrps(const TrpChannels& channels, const TrpOptions& options,
                     const TrpChoice& present);

}  // namespace nrsched::mac
