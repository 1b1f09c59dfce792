// The second step of the uplink search (TS 38.214 6.1.1): the MMSE SINR of every allowed precoder,
// the best TPMI of every rank, and from those the SRI, rank and TPMI. It covers 1 to 8 ports, the
// full-power modes and non-codebook transmission. The criteria are this project's own; the
// specification leaves them open.
//
//   ComputeGrams(channels, grams);
//   const UlSearchRequest request = {.codebook = {.ports = 4}, .subbands = grams};
//   UlSearchResult result;
//   SearchUlCodebook({&request, 1}, UlMetric::kCapacity, {&result, 1});
//   const UlPrecoding choice = ChooseUlPrecoding({&result, 1});
//   ComputeUlSubbandSinrs(request, choice.rank, choice.tpmi, sinr_db);
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/codebook/ul_precoders.h"

namespace nrsched::phy {

// The lowest SINR reported, which is also that of a zero or unusable channel.
inline constexpr float kMinUlSinrDb = -50;

enum class UlMetric : uint8_t {
  kCapacity,  // log2(1 + SINR), summed over layers and subbands.
  kMeanSinr,  // The linear mean of the SINR over layers and subbands.
};

// One SRS resource of one UE or, for non-codebook transmission, all those of its set.
struct UlSearchRequest {
  UlCodebook codebook;
  // GramsPerMatrix(codebook.ports) for each subband; a wideband channel has one subband. A column
  // of H is what arrives when that port alone sends all the power wanted for the PUSCH. An SRS
  // splits its power among the ports of a symbol (TS 38.213 7.3): take that out, or resources with
  // different numbers of ports do not compare.
  std::span<const Gram> subbands;
  // How far the UE's limit is above the power wanted. A precoder is judged at UlPowerReached: with
  // no headroom at its scaling s, and from 9.1 dB on at the whole power, whatever s is.
  float headroom_db = 0;

  constexpr size_t num_subbands() const { return subbands.size() / GramsPerMatrix(codebook.ports); }
};

// The winner of each rank, at index rank - 1; of equals, the lowest TPMI. Entries above max_rank
// mean nothing.
struct UlSearchResult {
  // The SINR of one layer that, if all layers and subbands had it, would give the same metric. The
  // power is shared among the layers as the precoder shares it.
  std::array<float, kMaxUlLayers> sinr_db = {kMinUlSinrDb};
  // rank * log2(1 + that SINR), in bits per RE.
  std::array<float, kMaxUlLayers> capacity = {};
  std::array<uint16_t, kMaxUlLayers> tpmi = {};
  uint8_t max_rank = 1;
  bool non_codebook = false;
  // At index rank - 5, the same SINR over the layers of each codeword: the first rank / 2, and the
  // others.
  std::array<std::array<float, 2>, kMaxUlLayers - 4> codeword_sinr_db = {};
};

// Answers the first results.size() requests. The subbands of neighbouring requests with equal
// codebooks of up to 4 ports share vectors, so pass all of a slot's requests at once; no result
// depends on another request. A subband that is not finite counts as zero. A request with no
// subband, or with a codebook that is not legal, gets the default result.
void SearchUlCodebook(std::span<const UlSearchRequest> requests, UlMetric metric,
                      std::span<UlSearchResult> results);

// The linear MMSE SINR of each layer of one precoder, in the first sinr.size() subbands; 0 for the
// other layers. Returns false, and writes nothing, if the codebook lacks the precoder or the
// request has fewer subbands.
bool ComputeUlLayerSinrs(const UlSearchRequest& request, int rank, int tpmi,
                         std::span<std::array<float, kMaxUlLayers>> sinr);

// The same as one value for each subband, for placing a UE in frequency: the SINR in dB that gives
// the subband's capacity if all layers have it.
bool ComputeUlSubbandSinrs(const UlSearchRequest& request, int rank, int tpmi,
                           std::span<float> sinr_db);

struct UlPrecoding {
  uint8_t sri = 0;  // The value of the SRI field. For non-codebook transmission it equals `tpmi`.
  uint8_t rank = 1;
  uint16_t tpmi = 0;
  float sinr_db = kMinUlSinrDb;
  float capacity = 0;
  // Up to 4 layers are one codeword, and both are then sinr_db.
  std::array<float, 2> codeword_sinr_db = {kMinUlSinrDb, kMinUlSinrDb};
};

// The resource and rank, up to max_rank, of the highest capacity, from a UE's results in SRI order;
// non-codebook transmission has one result. A later resource or a higher rank has to win by more
// than rounding could explain.
constexpr UlPrecoding ChooseUlPrecoding(std::span<const UlSearchResult> resources,
                                        int max_rank = kMaxUlLayers) {
  constexpr float kMargin = 1e-3F;
  UlPrecoding best;
  float to_beat = -1;
  bool more = true;
  for (int r = 0; more && r < max_rank && r < kMaxUlLayers; ++r) {
    more = false;
    for (size_t i = 0; i < resources.size(); ++i) {
      const UlSearchResult& result = resources[i];
      more |= r + 1 < result.max_rank;
      if (r >= result.max_rank || !(result.capacity[r] > to_beat)) continue;
      const float sinr_db = result.sinr_db[r];
      best = {.sri = static_cast<uint8_t>(result.non_codebook ? result.tpmi[r] : i),
              .rank = static_cast<uint8_t>(r + 1),
              .tpmi = result.tpmi[r],
              .sinr_db = sinr_db,
              .capacity = result.capacity[r],
              .codeword_sinr_db =
                  r < 4 ? std::array{sinr_db, sinr_db} : result.codeword_sinr_db[r - 4]};
      to_beat = best.capacity + kMargin;
    }
  }
  return best;
}

}  // namespace nrsched::phy
