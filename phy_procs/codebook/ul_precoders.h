// The precoders that a UE may be given for one SRS resource (TS 38.214 6.1.1), and the power with
// which it sends each (TS 38.213 7.1). A precoder is named by its rank and TPMI.
//
// Non-codebook transmission is treated as one more codebook, so that one path serves both: its
// ports are the single-port SRS resources of the set, and its TPMI is the value of the SRI field.
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <algorithm>
#include <cstdint>

#include "phy_procs/tables/full_power.h"
#include "phy_procs/tables/ul_codebook.h"
#include "phy_procs/tables/ul_codebook_8_ports.h"

namespace nrsched::phy {

struct UlCodebook {
  uint8_t ports = 1;  // 1, 2, 4 or 8; with `non_codebook`, the 1 to 8 SRS resources.
  // maxRank or L_max. Ranks above `ports`, or above 1 with transform precoding, are left out.
  uint8_t max_rank = kMaxUlLayers;
  CodebookSubset subset = CodebookSubset::kFullyAndPartialAndNonCoherent;  // For 2 and 4 ports.
  bool transform_precoding = false;
  CodebookTypeUl type = CodebookTypeUl::kCodebook1N4N1;  // For 8 ports.
  bool non_codebook = false;
  // Mode 1 adds no precoder to a fully coherent codebook, for which TS 38.214 does not allow it.
  FullPowerMode full_power = FullPowerMode::kOff;
  // In mode 2, what the UE reports to reach full power with this many ports. Bit n stands for
  // single-layer TPMI n (2 ports), for TPMI group Gn (4 ports) or for port group n (codebook2).
  uint8_t full_power_groups = 0;
  // The most ports that the UE supports in one SRS resource, if more than `ports`.
  uint8_t ue_ports = 0;

  // The highest rank, or 0 if the codebook is not a legal one.
  constexpr int ranks() const {
    const bool legal = non_codebook ? ports >= 1 && ports <= 8
                       : ports == 8 ? type <= CodebookTypeUl::kCodebook4
                                    : (ports == 1 || ports == 2 || ports == 4) &&
                                          subset <= CodebookSubset::kFullyAndPartialAndNonCoherent;
    if (!legal) return 0;
    return transform_precoding ? 1 : std::clamp<int>(max_rank, 1, ports);
  }

  friend constexpr bool operator==(const UlCodebook&, const UlCodebook&) = default;
};

// No TPMI is as high as this.
inline constexpr int kUlTpmiLimit = 305;

bool HasUlPrecoder(const UlCodebook& codebook, int rank, int tpmi);

// The matrix of TS 38.211 6.3.1.5, or one with no layers if the codebook lacks the precoder. For
// non-codebook transmission it puts each layer on its resource, with an equal share of the power.
UlMatrix UlMatrixOf(const UlCodebook& codebook, int rank, int tpmi);

// The factor s by which the UE scales its PUSCH power (TS 38.213 7.1), or 0 if the codebook lacks
// the precoder. It holds for the power of all ports together, whatever the scale of the matrix.
float UlPowerScaling(const UlCodebook& codebook, int rank, int tpmi);

// A power headroom as a ratio from 1 to 10, which is more than any s can use. NaN reads as 0 dB.
constexpr float UlSparePower(float headroom_db) {
  if (!(headroom_db > 0)) return 1;
  const float x = std::min(headroom_db, 10.0F) * (0.230258509F / 16);
  float ratio = 1 + x * (1 + x * (1.0F / 2 + x * (1.0F / 6 + x * (1.0F / 24))));
  for (int i = 0; i < 4; ++i) ratio *= ratio;
  return ratio;
}

// The power that a PUSCH with scaling s reaches, as a share of the one wanted, when power control
// makes up for s as far as the headroom lets it. This model is the project's own.
constexpr float UlPowerReached(float s, float headroom_db) {
  return std::min(1.0F, s * UlSparePower(headroom_db));
}

// The SRS resources, bit n for resource n, that a value of the non-codebook SRI field names in a
// set of 1 to 8 (TS 38.212 Tables 7.3.1.1.2-28 to -31F), and back. L_max only ends the list of
// values, so it is not needed. 0 and -1 if there is no such value or subset.
uint8_t NonCodebookResources(int resources, int sri);
int NonCodebookSri(int resources, unsigned subset);

}  // namespace nrsched::phy
