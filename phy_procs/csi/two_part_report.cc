#include "phy_procs/csi/two_part_report.h"

#include <iterator>

namespace nrsched::phy {
namespace {

constexpr int kDifferentialCqiBits = 2;

// Removes the first `count` bits, and returns their value.
uint32_t TakeFirst(std::span<const uint8_t>& bits, int count) {
  uint32_t value = 0;
  for (const uint8_t bit : bits.first(count)) value = value << 1 | (bit & 1);
  bits = bits.subspan(count);
  return value;
}

}  // namespace

int CsiPart1Size(const CsiReportLayout& layout, int subbands) {
  return layout.cri_bits() + layout.ri_bits() + CsiReportLayout::kCqiBits +
         kDifferentialCqiBits * subbands;
}

std::optional<int> CsiPart2Size(const CsiReportLayout& layout, int subbands,
                                std::span<const uint8_t> part1) {
  if (std::ssize(part1) != CsiPart1Size(layout, subbands)) return std::nullopt;
  part1 = part1.subspan(layout.cri_bits());
  const CsiRankFields& fields = layout.rank_fields(TakeFirst(part1, layout.ri_bits()));
  if (fields.rank == 0) return std::nullopt;
  return fields.li_bits + fields.pmi_bits();
}

std::optional<TwoPartCsiReport> UnpackTwoParts(const CsiReportLayout& layout, int subbands,
                                               std::span<const uint8_t> part1,
                                               std::span<const uint8_t> part2) {
  if (subbands < 0 || subbands > kMaxCsiSubbands ||
      CsiPart2Size(layout, subbands, part1) != std::ssize(part2)) {
    return std::nullopt;
  }
  const uint32_t cri = TakeFirst(part1, layout.cri_bits());
  const uint32_t ri = TakeFirst(part1, layout.ri_bits());
  const uint32_t cqi = TakeFirst(part1, CsiReportLayout::kCqiBits);
  const uint32_t li = TakeFirst(part2, layout.rank_fields(ri).li_bits);
  const uint32_t pmi = TakeFirst(part2, layout.rank_fields(ri).pmi_bits());
  const std::optional<CsiReport> wideband = layout.Interpret(cri, ri, li, pmi, cqi);
  if (!wideband) return std::nullopt;
  TwoPartCsiReport report{.wideband = *wideband};
  for (int i = 0; i < subbands; ++i) {
    report.subband_differential_cqi[i] = TakeFirst(part1, kDifferentialCqiBits);
  }
  return report;
}

}  // namespace nrsched::phy
