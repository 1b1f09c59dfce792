#include "phy_procs/csi/part2_map.h"

namespace nrsched::phy {

std::optional<CsiPart2Sizes> CsiPart2SizesOf(const CsiPart2Map& map, BitSpan part1) {
  if (!part1.is_valid() || part1.size != map.part1_bits) return std::nullopt;
  const auto field = [&](int offset, int bits) { return part1.Sub(offset, bits).Take(bits); };
  const CsiPart2Map::ByRi by_ri = map.by_ri[field(map.ri_offset, map.ri_bits)];
  if (by_ri.rank == 0) return std::nullopt;
  int count_bits = 0;
  for (int layer = 0; map.count_bits > 0 && layer < by_ri.rank; ++layer) {
    const uint32_t count = field(map.count_offset + layer * map.count_bits, map.count_bits);
    if (count >= map.count_values) return std::nullopt;
    count_bits += map.bits_by_count[count];
  }
  return map.Sizes(by_ri, count_bits);
}

}  // namespace nrsched::phy
