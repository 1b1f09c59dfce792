#include "phy_procs/csi/omission.h"

#include <algorithm>
#include <array>
#include <cstddef>

#include "phy_procs/csi/unpack.h"
#include "phy_procs/uci/payload.h"

namespace nrsched::phy {

CsiOnPucch FitCsiToPucch(std::span<const CsiLayout* const> layouts, int other_bits,
                         const PucchResource& resource, int rate_x100) {
  layouts = layouts.first(std::min<size_t>(layouts.size(), kMaxMultiplexedCsiReports));
  const bool carries_part2 = resource.format != PucchFormat::kFormat2;
  std::array<CsiPart2Sizes, kMaxMultiplexedCsiReports> storage;
  const std::span<CsiPart2Sizes> sizes = std::span(storage).first(layouts.size());
  CsiOnPucch fit = {.prbs = resource.prbs.length};
  for (const CsiLayout* layout : layouts) {
    sizes[fit.reports++] = layout->rank1_part2();
    fit.part1_bits += layout->part1_bits();
  }
  const auto first_part = [&] { return UciBitsWithCrc(other_bits + fit.part1_bits); };
  const int room_x100 = PucchCodedBitsPerPrb(resource) * resource.prbs.length * rate_x100;

  fit.levels = carries_part2 ? CsiPart2Levels(fit.reports) : 0;
  fit.part2_bits = CsiPart2Bits(sizes, fit.levels);
  if (100 * (first_part() + UciBitsWithCrc(fit.part2_bits)) <= room_x100) {
    fit.prbs = PucchPrbsFor(other_bits + fit.part1_bits, resource, rate_x100, fit.part2_bits);
    return fit;
  }

  // Part 1 takes whole modulation symbols.
  const int left_x100 =
      PucchCodedBitsOfPart2(other_bits + fit.part1_bits, resource, fit.prbs, rate_x100) * rate_x100;
  if (100 * first_part() > room_x100) fit.levels = 0;
  while (fit.levels > 0 && 100 * UciBitsWithCrc(CsiPart2Bits(sizes, fit.levels)) > left_x100) {
    --fit.levels;
  }
  fit.part2_bits = CsiPart2Bits(sizes, fit.levels);
  while (fit.reports > 0 && 100 * first_part() > room_x100) {
    fit.part1_bits -= layouts[--fit.reports]->part1_bits();
  }
  return fit;
}

}  // namespace nrsched::phy
