#include "scheduler/validation/reserved.h"

#include <string_view>

#include "phy_procs/csi/lte_crs.h"

namespace nrsched::config {

std::vector<ReservedPattern> ToReserved(const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                                        PrbInterval carrier, CyclicPrefix cp) {
  PrbSet prbs;
  const std::string& blocks = bitmaps.resource_blocks();
  for (int i = 0; i < std::ssize(blocks); ++i) {
    if (blocks[i] == '1') prbs.Add(first_crb + i);
  }
  prbs &= PrbSet(carrier);

  const std::string_view symbols = bitmaps.symbols_in_resource_block();
  std::string_view units = bitmaps.periodicity_and_pattern();
  if (units.empty()) units = "1";
  const size_t unit_slots = symbols.size() / kSymbolsPerSlot;
  // With the extended prefix the slots' bits still follow each other (TS 38.331 RateMatchPattern).
  const size_t per_slot = SymbolsPerSlot(cp);
  std::vector<ReservedPattern> entries;
  for (size_t slot = 0; slot < unit_slots; ++slot) {
    const auto mask =
        static_cast<SymbolMask>(LeftmostFirst(symbols.substr(slot * per_slot, per_slot)));
    ReservedPattern entry{.pattern = {prbs, mask, (1 << kSubcarriersPerPrb) - 1},
                          .period = static_cast<int>(units.size() * unit_slots)};
    for (size_t unit = 0; unit < units.size(); ++unit) {
      entry.slots[unit * unit_slots + slot] = units[unit] == '1';
    }
    if (prbs.empty() || mask == 0 || entry.slots.none()) continue;
    if (!entries.empty() && entries.back().pattern == entry.pattern) {
      entries.back().slots |= entry.slots;
    } else {
      entries.push_back(entry);
    }
  }
  return entries;
}

std::vector<ReservedPattern> ToReserved(const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                                        const v1::CellConfig& cell) {
  return ToReserved(bitmaps, first_crb, DownlinkCarrier(cell), CyclicPrefixOf(cell));
}

std::optional<int> FindCellPattern(const v1::RateMatchPattern::Bitmaps& bitmaps, int first_crb,
                                   const v1::CellConfig& cell) {
  const std::vector<ReservedPattern> own = ToReserved(bitmaps, first_crb, cell);
  for (int i = 0; i < cell.rate_match_patterns_size(); ++i) {
    if (ToReserved(cell.rate_match_patterns(i).bitmaps(), 0, cell) == own) return i;
  }
  return std::nullopt;
}

std::vector<phy::RePattern> LteCrsOf(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  if (!common.has_lte_crs_to_match_around()) return {};
  const v1::RateMatchPatternLteCrs& crs = common.lte_crs_to_match_around();
  return phy::LteCrsPatterns(crs.carrier_freq_dl(), crs.carrier_bandwidth_dl(),
                             crs.nrof_crs_ports(), crs.v_shift(), DownlinkCarrier(cell));
}

}  // namespace nrsched::config
