#include "phy_procs/broadcast/type0_pdcch.h"

#include <bit>
#include <cstdint>
#include <span>

#include "phy_procs/tables/common_channels/type0_pdcch.h"
#include "phy_procs/types/slot.h"

namespace nrsched::phy {
namespace {

bool IsFr2(const Type0Config& config) { return config.ssb_numerology >= 3; }

SymbolInterval CoresetSymbols(int first, const CoresetZeroShape& shape) {
  return {static_cast<uint8_t>(first), static_cast<uint8_t>(shape.symbols)};
}

std::optional<Type0Occasion> OccasionOfPattern1(const Type0Config& config,
                                                const CoresetZeroShape& shape, int ssb_index) {
  std::span<const SearchSpaceZeroEntry> table = kSearchSpaceZeroFr1;
  if (IsFr2(config)) table = kSearchSpaceZeroFr2;
  if (config.search_space_zero < 0 || config.search_space_zero >= std::ssize(table)) {
    return std::nullopt;
  }
  const SearchSpaceZeroEntry& entry = table[config.search_space_zero];
  const int first = ssb_index % 2 == 0 ? entry.first_symbol_even : entry.first_symbol_odd;
  const int period = 2 * SlotsPerFrame(config.numerology);
  const int slot = (entry.o_x2 << config.numerology) / 2 + ssb_index * entry.m_x2 / 2;
  return Type0Occasion{period, slot % period, 2,
                       CoresetSymbols(first == kAfterCoreset ? shape.symbols : first, shape)};
}

std::optional<Type0Occasion> OccasionOfPattern2Or3(const Type0Config& config,
                                                   const CoresetZeroShape& shape, int ssb_index) {
  if (config.search_space_zero != 0) return std::nullopt;
  // Cases D and E of 4.1 put 4 or 8 blocks in each 0.25 ms, and leave every fifth of those empty.
  const int per_group = config.ssb_numerology == 3 ? 4 : 8;
  const int group = ssb_index / per_group + ssb_index / (4 * per_group);
  const int i = ssb_index % per_group;
  const int period = config.ssb_period_ms << config.numerology;
  if (config.numerology == 2) {
    return Type0Occasion{period, group, 1, CoresetSymbols(kPattern2FirstSymbols60Khz[i], shape)};
  }
  if (shape.multiplexing_pattern == 3) {
    return Type0Occasion{period, 2 * group + i / 2, 1,
                         CoresetSymbols(kPattern3FirstSymbols[i], shape)};
  }
  // Table 13-14: blocks 4 and 5 are in the group's second slot, and their PDCCH in the first.
  return Type0Occasion{period, 2 * group + i / 6, 1,
                       CoresetSymbols(kPattern2FirstSymbols120Khz[i], shape)};
}

}  // namespace

int CoresetZeroTable(const Type0Config& config) {
  const int ssb = config.ssb_numerology;
  const int pdcch = config.numerology;
  if (pdcch == 0 || pdcch == 1) {
    if (ssb == 0 && !config.wide_channel_band) return 1 + pdcch;
    if (ssb == 1) return (config.wide_channel_band ? 5 : 3) + pdcch;
  } else if ((pdcch == 2 || pdcch == 3) && (ssb == 3 || ssb == 4)) {
    return (ssb == 3 ? 7 : 9) + pdcch - 2;
  }
  return 0;
}

std::optional<CoresetZeroShape> CoresetZeroShapeOf(const Type0Config& config) {
  const int table = CoresetZeroTable(config);
  const int index = config.control_resource_set_zero;
  if (table == 0 || index < 0 || index > 15) return std::nullopt;
  if (config.k_ssb < 0 || config.k_ssb > (IsFr2(config) ? 11 : 23)) return std::nullopt;  // 4.1.
  const CoresetZeroEntry& entry = kCoresetZeroTables[table - 1][index];
  if (entry.multiplexing_pattern == 0) return std::nullopt;
  return CoresetZeroShape{entry.multiplexing_pattern, entry.rbs, entry.symbols,
                          entry.offset - (entry.offset < 0 && config.k_ssb > 0 ? 1 : 0)};
}

std::optional<PrbInterval> CoresetZeroCrbs(const Type0Config& config, int offset_to_point_a) {
  const std::optional<CoresetZeroShape> shape = CoresetZeroShapeOf(config);
  if (!shape || offset_to_point_a < 0 || offset_to_point_a > 2199) return std::nullopt;
  // TS 38.211 4.4.4.2: it counts resource blocks of 15 kHz in FR1, and of 60 kHz in FR2.
  const int per_crb = 1 + config.numerology % 2;
  const int start = offset_to_point_a / per_crb - shape->offset;
  if (offset_to_point_a % per_crb != 0 || start < 0) return std::nullopt;
  return PrbInterval::Of(start, shape->rbs);
}

std::optional<Type0Occasion> Type0OccasionOf(const Type0Config& config, int ssb_index) {
  const std::optional<CoresetZeroShape> shape = CoresetZeroShapeOf(config);
  if (!shape || ssb_index < 0 || ssb_index >= (IsFr2(config) ? 64 : 8)) return std::nullopt;
  const unsigned period_ms = config.ssb_period_ms;
  if (period_ms > 160 || period_ms % 5 != 0 || !std::has_single_bit(period_ms / 5)) {
    return std::nullopt;
  }
  return shape->multiplexing_pattern == 1 ? OccasionOfPattern1(config, *shape, ssb_index)
                                          : OccasionOfPattern2Or3(config, *shape, ssb_index);
}

}  // namespace nrsched::phy
