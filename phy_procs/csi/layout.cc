#include "phy_procs/csi/layout.h"

#include <algorithm>
#include <bit>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/csi/internal/fields.h"
#include "phy_procs/tables/dl_codebooks.h"

namespace nrsched::phy {
namespace {

// Leaves only what the quantity uses, so that equal reports have equal layouts.
CsiConfig WithoutUnusedMembers(CsiConfig config) {
  if (config.quantity == CsiQuantity::kRsrp) {
    return {.quantity = config.quantity,
            .for_pusch = config.for_pusch,
            .resources = config.resources,
            .reported_rsrps = config.reported_rsrps};
  }
  config.reported_rsrps = 1;
  if (config.quantity == CsiQuantity::kCriRiCqi) {
    // Any single panel with these ports has the same ranks.
    const DlCodebook given = config.codebook;
    config.codebook = {.ports = given.ports,
                       .n1 = static_cast<uint8_t>(std::max(given.ports / 2, 1)),
                       .allowed_ranks = given.allowed_ranks};
    config.subband_pmi = false;
  }
  if (!config.subband_cqi && !config.subband_pmi) config.reporting_band = 0;
  return config;
}

bool IsValidCsiConfig(const CsiConfig& config) {
  if (config.quantity > CsiQuantity::kRsrp || config.resources < 1) return false;
  if (config.quantity == CsiQuantity::kRsrp) {
    return config.resources <= 64 && config.reported_rsrps >= 1 &&
           config.reported_rsrps <= std::min<int>(kMaxReportedRsrps, config.resources);
  }
  if ((config.subband_cqi || config.subband_pmi) && config.reporting_band == 0) return false;
  return config.reporting_band >> kMaxCsiSubbands == 0 && IsValidDlCodebook(config.codebook) &&
         config.resources <= (config.codebook.is_type2() ? 1 : 8);
}

// The fields that depend on the rank, but for X2 of Type II (Tables 6.3.1.1.2-1 and -2, 6.3.2.1.2-1
// and -2).
CsiPart2Map::ByRi BitsOfRank(const CsiConfig& config, int rank) {
  int wideband = LiBits(config.quantity, rank) + (HasSecondCqi(rank) ? kWidebandCqiBits : 0);
  int subband = HasSecondCqi(rank) && config.subband_cqi ? kSubbandCqiBits : 0;
  if (config.quantity != CsiQuantity::kCriRiCqi) {
    const PmiRanges ranges = PmiRangesOf(config.codebook, rank);
    wideband += X1Bits(ranges);
    (config.subband_pmi ? subband : wideband) += X2Bits(ranges);
    if (config.codebook.is_type2()) {
      const int coefficients = 2 * config.codebook.beams;
      wideband += rank * (BitsFor(coefficients) + kType2AmplitudeBits * (coefficients - 1));
    }
  }
  return {static_cast<uint8_t>(rank), static_cast<uint8_t>(wideband),
          static_cast<uint8_t>(subband)};
}

// i_2,1,l and i_2,2,l of a layer with `non_zero` coefficients.
int Type2LayerBits(const DlCodebook& codebook, int non_zero) {
  const int phase = BitsFor(codebook.psk);
  if (!codebook.subband_amplitude) return (non_zero - 1) * phase;
  const int full = std::min<int>(non_zero, kType2FullResolutionCoefficients[codebook.beams - 2]);
  return (full - 1) * (phase + 1) + 2 * (non_zero - full);
}

// With a PMI the RI counts the allowed ranks; without one it counts all.
void AddRi(const CsiConfig& config, CsiPart2Map& map) {
  int values = 0;
  for (int rank = 1; rank <= MaxRank(config.codebook); ++rank) {
    if ((config.codebook.allowed_ranks >> (rank - 1) & 1) != 0) {
      map.by_ri[values++] = BitsOfRank(config, rank);
    } else if (config.quantity == CsiQuantity::kCriRiCqi) {
      ++values;
    }
  }
  map.ri_offset = map.part1_bits;
  map.ri_bits = BitsFor(values);
  map.part1_bits += map.ri_bits;
}

void AddCoefficientCounts(const CsiConfig& config, CsiPart2Map& map) {
  map.count_offset = map.part1_bits;
  map.count_values = 2 * config.codebook.beams;
  map.count_bits = BitsFor(map.count_values - 1);
  map.counts_by_subband = config.subband_pmi;
  for (int i = 0; i < map.count_values; ++i) {
    map.bits_by_count[i] = Type2LayerBits(config.codebook, i + 1);
  }
  map.part1_bits += map.count_bits * ((config.codebook.allowed_ranks & 2) != 0 ? 2 : 1);
}

}  // namespace

CsiLayout::CsiLayout() : CsiLayout(CsiConfig{}) {}

std::optional<CsiLayout> CsiLayout::Compile(const CsiConfig& config) {
  const CsiConfig used = WithoutUnusedMembers(config);
  if (!IsValidCsiConfig(used)) return std::nullopt;
  return CsiLayout(used);
}

CsiLayout::CsiLayout(const CsiConfig& config) : config_(config) {
  if (config.quantity == CsiQuantity::kRsrp) {
    map_.part1_bits = config.reported_rsrps * BitsFor(config.resources) + kRsrpBits +
                      (config.reported_rsrps - 1) * kDifferentialRsrpBits;
    map_.by_ri[0].rank = 1;
    return;
  }
  map_.subbands = std::popcount(config.reporting_band);
  map_.part1_bits = BitsFor(config.resources);
  AddRi(config, map_);
  map_.part1_bits += kWidebandCqiBits + (config.subband_cqi ? kSubbandCqiBits * subbands() : 0);
  const bool type2 = config.codebook.is_type2();
  if (type2) AddCoefficientCounts(config, map_);

  const int longest_layer = type2 ? map_.bits_by_count[map_.count_values - 1] : 0;
  CsiPart2Sizes longest;
  for (const CsiPart2Map::ByRi ri : map_.by_ri) {
    const CsiPart2Sizes sizes = map_.Sizes(ri, ri.rank * longest_layer);
    if (sizes.total() > longest.total()) longest = sizes;
  }
  if (is_split() && (config.for_pusch || !type2)) {
    max_part2_ = longest;
    rank1_part2_ = map_.Sizes(BitsOfRank(config, 1), longest_layer);
    return;
  }
  if (!is_split()) map_.part1_bits += longest.total();
  for (CsiPart2Map::ByRi& ri : map_.by_ri) ri = {.rank = ri.rank};
  map_.bits_by_count = {};
}

}  // namespace nrsched::phy
