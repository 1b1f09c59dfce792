// The search of the Type I single-panel codebook (TS 38.214 5.2.2.2.1) on a downlink channel: for
// each rank, the PMI with the highest capacity behind an MMSE receiver. It tries every precoder
// that the restrictions allow. The criterion is this project's own.
//
//   DlSearchResult result;
//   SearchDlCodebook(codebook, {.rx_ports = 4, .subbands = 1, .h = h, .noise_variance = {&n, 1}},
//                    PmiFormat::kWideband, *workspace, result);
//   const DlRankChoice& best = result.ranks[result.best_rank - 1];
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>

#include "phy_procs/codebook/dl_codebook.h"

namespace nrsched::phy {

inline constexpr int kMaxDlRxPorts = 8;

// The lowest SINR reported, which is also that of a zero or unusable channel.
inline constexpr float kMinDlSinrDb = -50;

// A subband whose total power is more than this, 60 dB, above the noise is scaled down to it.
inline constexpr float kMaxDlChannelPower = 1e6F;

// What a UE receives is H W x plus noise, where the layers of x together have a power of 1.
struct DlChannel {
  int rx_ports = 1;  // The UE's antennas: 1 to 8.
  int subbands = 1;  // 1 to 19. The time grows in proportion.
  // By subband, then antenna of the UE, then CSI-RS port.
  std::span<const std::complex<float>> h;
  // Linear, per antenna: one value for each subband, or one for all.
  std::span<const float> noise_variance;
};

// Whether all subbands share one i_2. They always share i_1.
enum class PmiFormat : uint8_t { kWideband, kSubband };

struct DlRankChoice {
  // False, with the defaults below, for a rank above the UE's antennas or with no allowed precoder.
  bool found = false;
  WidebandPmi pmi;
  std::array<uint8_t, kMaxCsiSubbands> i2{};  // Of each subband, in either format.
  // The sum of log2(1 + SINR) over the layers, averaged over the subbands: bits per RE.
  float capacity = 0;
  // The SINR that would give this capacity if all layers and subbands had it.
  float sinr_db = kMinDlSinrDb;
};

struct DlSearchResult {
  std::array<DlRankChoice, kMaxCsiRank> ranks;  // By rank - 1.
  // That of the highest capacity, where a higher rank has to win by more than rounding could
  // explain. 1 if no rank was found.
  uint8_t best_rank = 1;
};

// Scratch memory, too large for a stack. It carries nothing from one call to the next.
struct DlSearchWorkspace {
  alignas(64) std::array<float, 48 * 1024> floats{};
};

// A subband that is not finite, or whose noise variance is not positive and finite, counts as zero.
// Returns false, with the default result, if the codebook is not a valid single panel, the shape
// is not allowed or a span is too short.
bool SearchDlCodebook(const DlCodebook& codebook, const DlChannel& channel, PmiFormat format,
                      DlSearchWorkspace& workspace, DlSearchResult& result);

}  // namespace nrsched::phy
