#include "phy_procs/csi/part2_map.h"

#include <algorithm>

namespace nrsched::phy {
namespace {

// Type II has a count for each layer of its highest allowed rank.
std::array<CsiPart2Table::Field, 3> FieldsOfMap(const CsiPart2Map& map) {
  const bool two_layers = std::max(map.by_ri[0].rank, map.by_ri[1].rank) > 1;
  return {{{map.ri_offset, map.ri_bits},
           {map.count_offset, map.count_bits},
           {static_cast<uint16_t>(map.count_offset + map.count_bits),
            two_layers ? map.count_bits : uint8_t{0}}}};
}

std::optional<CsiPart2Sizes> SizesOfFields(const CsiPart2Map& map,
                                           const std::array<uint32_t, 3>& values) {
  const CsiPart2Map::ByRi by_ri = map.by_ri[values[0]];
  if (by_ri.rank == 0) return std::nullopt;
  int added = 0;
  for (int layer = 1; map.count_bits > 0 && layer <= std::min<int>(by_ri.rank, 2); ++layer) {
    if (values[layer] >= map.count_values) return std::nullopt;
    added += map.bits_by_count[values[layer]];
  }
  return map.Sizes(by_ri, added);
}

}  // namespace

std::optional<CsiPart2Sizes> CsiPart2SizesOf(const CsiPart2Map& map, BitSpan part1) {
  if (!part1.is_valid() || part1.size != map.part1_bits) return std::nullopt;
  std::array<uint32_t, 3> values{};
  std::ranges::transform(FieldsOfMap(map), values.begin(), [&](CsiPart2Table::Field field) {
    return part1.Sub(field.offset, field.bits).Take(field.bits);
  });
  return SizesOfFields(map, values);
}

CsiPart2Table TabulateCsiPart2(const CsiPart2Map& map) {
  CsiPart2Table table = {.fields = FieldsOfMap(map)};
  for (uint32_t ri = 0; ri < 1U << table.fields[0].bits; ++ri) {
    for (uint32_t first = 0; first < 1U << table.fields[1].bits; ++first) {
      for (uint32_t second = 0; second < 1U << table.fields[2].bits; ++second) {
        const CsiPart2Sizes sizes =
            SizesOfFields(map, {ri, first, second}).value_or(CsiPart2Sizes{});
        table.sizes.push_back({sizes.wideband, sizes.even_subbands, sizes.odd_subbands});
      }
    }
  }
  return table;
}

}  // namespace nrsched::phy
