#include "phy_procs/csi/csi_rs.h"

#include <array>
#include <bit>
#include <span>

#include "phy_procs/tables/csi_rs_locations.h"

namespace nrsched::phy {
namespace {

bool IsHalf(CsiRsDensity density) {
  return density == CsiRsDensity::kHalfEvenPrbs || density == CsiRsDensity::kHalfOddPrbs;
}

// Even and odd count from common resource block 0 (TS 38.214 5.2.2.3.1).
PrbSet OccupiedPrbs(PrbInterval band, CsiRsDensity density) {
  if (!IsHalf(density)) return PrbSet(band);
  PrbSet prbs;
  const int parity = density == CsiRsDensity::kHalfOddPrbs ? 1 : 0;
  for (int crb = band.start + (band.start + parity) % 2; crb < band.end(); crb += 2) prbs.Add(crb);
  return prbs;
}

}  // namespace

int ResPerPrb(const RePattern& pattern, SymbolMask symbols) {
  return std::popcount(pattern.subcarriers) * std::popcount<SymbolMask>(pattern.symbols & symbols);
}

bool Overlap(const RePattern& a, const RePattern& b) {
  return (a.symbols & b.symbols) != 0 && (a.subcarriers & b.subcarriers) != 0 &&
         a.prbs.Intersects(b.prbs);
}

int CsiRsRow(const CsiRsMapping& mapping) {
  const int density = mapping.density == CsiRsDensity::kThree ? 3 : 1;
  for (int row = 1; row <= static_cast<int>(kCsiRsRows.size()); ++row) {
    const CsiRsRowEntry& entry = kCsiRsRows[row - 1];
    if (entry.ports == mapping.ports && entry.density == density &&
        (entry.allows_half_density || !IsHalf(mapping.density)) &&
        (entry.cdm_subcarriers == 2) == mapping.fd_cdm2 &&
        entry.cdm_symbols == mapping.cdm_symbols && entry.bitmap_bits == mapping.bitmap_bits &&
        entry.bitmap_ones == std::popcount(mapping.bitmap)) {
      return row;
    }
  }
  return 0;
}

std::optional<RePattern> CsiRsPattern(const CsiRsMapping& mapping) {
  const int row = CsiRsRow(mapping);
  if (row == 0 || mapping.bitmap >> mapping.bitmap_bits != 0) return std::nullopt;
  const CsiRsRowEntry& entry = kCsiRsRows[row - 1];
  RePattern pattern{.prbs = OccupiedPrbs(mapping.band, mapping.density)};
  std::array<SymbolMask, 2> symbols{};  // From l_0 and from l_1.
  for (const CsiRsLocation& location : std::span(entry.locations).first(entry.location_count)) {
    const int first = location.l_index == 0 ? mapping.first_symbol : mapping.second_symbol;
    if (first < 2 * location.l_index || first > kSymbolsPerSlot - location.l - entry.cdm_symbols) {
      return std::nullopt;
    }
    symbols[location.l_index] |= ((1 << entry.cdm_symbols) - 1) << (first + location.l);
    uint32_t bitmap = mapping.bitmap;
    for (int i = 0; i < location.k_index; ++i) bitmap &= bitmap - 1;
    const int k = entry.k0_step * std::countr_zero(bitmap) + location.k;
    pattern.subcarriers |= ((1 << entry.cdm_subcarriers) - 1) << k;
  }
  if ((symbols[0] & symbols[1]) != 0) return std::nullopt;
  pattern.symbols = symbols[0] | symbols[1];
  return pattern;
}

std::optional<RePattern> CsiImPattern(int pattern, int subcarrier, int symbol, PrbInterval band) {
  if (pattern != 0 && pattern != 1) return std::nullopt;
  const int width = pattern == 0 ? 2 : 4;
  const int length = 4 / width;
  if (subcarrier < 0 || subcarrier >= kSubcarriersPerPrb || subcarrier % width != 0 || symbol < 0 ||
      symbol > kSymbolsPerSlot - length) {
    return std::nullopt;
  }
  return RePattern{.prbs = PrbSet(band),
                   .symbols = static_cast<SymbolMask>(((1 << length) - 1) << symbol),
                   .subcarriers = static_cast<uint16_t>(((1 << width) - 1) << subcarrier)};
}

}  // namespace nrsched::phy
