// The second step of the uplink codebook search (TS 38.214 6.1.1.1): the MMSE SINR of every allowed
// precoder, the best TPMI of every rank, and from those the SRI, rank and TPMI. The criteria are
// this project's own; the specification leaves them open.
//
//   ComputeGrams(channels, grams);
//   const UlSearchRequest request = {.codebook = {.ports = 4}, .subbands = grams};
//   UlSearchResult result;
//   SearchUlCodebook({&request, 1}, UlMetric::kCapacity, {&result, 1});
//   const UlPrecoding choice = ChooseUlPrecoding({&result, 1});
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/tables/ul_codebook.h"

namespace nrsched::phy {

// The lowest SINR reported, which is also that of a zero or unusable channel.
inline constexpr float kMinUlSinrDb = -50;

// The precoders that a UE may be given.
struct UlCodebook {
  uint8_t ports = 1;     // 1, 2 or 4.
  uint8_t max_rank = 4;  // Ranks above `ports`, or above 1 with transform precoding, are left out.
  CodebookSubset subset = CodebookSubset::kFullyAndPartialAndNonCoherent;
  bool transform_precoding = false;

  friend constexpr bool operator==(UlCodebook, UlCodebook) = default;
};

enum class UlMetric : uint8_t {
  kCapacity,  // log2(1 + SINR), summed over layers and subbands.
  kMeanSinr,  // The linear mean of the SINR over layers and subbands.
};

// One SRS resource of one UE.
struct UlSearchRequest {
  UlCodebook codebook;
  std::span<const Gram> subbands;  // One, for a wideband channel.
};

// The winner of each rank, at index rank - 1; of equals, the lowest TPMI.
struct UlSearchResult {
  // The SINR of one layer that, if all layers and subbands had it, would give the same metric. It
  // includes the precoder's scale, so the power is shared among the layers.
  std::array<float, 4> sinr_db = {kMinUlSinrDb, kMinUlSinrDb, kMinUlSinrDb, kMinUlSinrDb};
  // rank * log2(1 + that SINR), in bits per RE.
  std::array<float, 4> capacity = {};
  std::array<uint8_t, 4> tpmi = {};
  uint8_t max_rank = 1;  // Higher ranks were not searched, and hold the values above.
};

// Answers the first results.size() requests. The subbands of neighbouring requests with equal
// codebooks share vectors, so pass all of a slot's requests at once; no result depends on another
// request. A subband that is not finite counts as zero. A request with no subband, or with a number
// of ports that is not allowed, gets the default result.
void SearchUlCodebook(std::span<const UlSearchRequest> requests, UlMetric metric,
                      std::span<UlSearchResult> results);

// The linear MMSE SINR of each layer of one precoder, in the first sinr.size() subbands; 0 for the
// other layers. Returns false, and writes nothing, if the codebook does not allow the precoder.
bool ComputeUlLayerSinrs(const UlSearchRequest& request, int rank, int tpmi,
                         std::span<std::array<float, 4>> sinr);

struct UlPrecoding {
  uint8_t sri = 0;
  uint8_t rank = 1;
  uint8_t tpmi = 0;
  float sinr_db = kMinUlSinrDb;
  float capacity = 0;
};

// The resource and rank of the highest capacity, from a UE's results in SRI order. A later resource
// or a higher rank has to win by more than rounding could explain.
constexpr UlPrecoding ChooseUlPrecoding(std::span<const UlSearchResult> resources) {
  constexpr float kMargin = 1e-3F;
  UlPrecoding best;
  float to_beat = -1;
  for (uint8_t rank = 1; rank <= kMaxSrsPorts; ++rank) {
    uint8_t sri = 0;
    for (const UlSearchResult& result : resources) {
      const float capacity = result.capacity[rank - 1];
      if (rank <= result.max_rank && capacity > to_beat) {
        best = {sri, rank, result.tpmi[rank - 1], result.sinr_db[rank - 1], capacity};
        to_beat = capacity + kMargin;
      }
      ++sri;
    }
  }
  return best;
}

}  // namespace nrsched::phy
