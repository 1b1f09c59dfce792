#include "phy_procs/csi/csi_rs.h"

#include <bit>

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
        entry.bitmap_bits == mapping.bitmap_bits) {
      return row;
    }
  }
  return 0;
}

std::optional<RePattern> CsiRsPattern(const CsiRsMapping& mapping) {
  const int row = CsiRsRow(mapping);
  if (row == 0 || !std::has_single_bit(mapping.bitmap) ||
      mapping.bitmap >> mapping.bitmap_bits != 0) {
    return std::nullopt;
  }
  const CsiRsRowEntry& entry = kCsiRsRows[row - 1];
  const int k0 = entry.k0_step * std::countr_zero(mapping.bitmap);
  RePattern pattern{.prbs = OccupiedPrbs(mapping.band, mapping.density)};
  for (int i = 0; i < entry.location_count; ++i) {
    const CsiRsLocation location = entry.locations[i];
    if (mapping.first_symbol < 0 || mapping.first_symbol >= kSymbolsPerSlot - location.l) {
      return std::nullopt;
    }
    pattern.symbols |= 1 << (mapping.first_symbol + location.l);
    pattern.subcarriers |= ((1 << entry.cdm_subcarriers) - 1) << (k0 + location.k);
  }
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
