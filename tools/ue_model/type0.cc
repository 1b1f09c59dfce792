#include "tools/ue_model/type0.h"

#include <span>

#include "phy_procs/tables/common_channels/type0_pdcch.h"

namespace nrsched::ue_model {

std::optional<Type0> Type0::Create(const Cell& cell, Requirements& require) {
  const v1::PdcchConfigSib1& config = cell.common().pdcch_config_sib1();
  std::span<const phy::SearchSpaceZeroEntry> spaces = phy::kSearchSpaceZeroFr1;
  if (cell.fr2()) spaces = phy::kSearchSpaceZeroFr2;
  require.That(!cell.beams.empty() && cell.mu != 2, "pdcch_config_sib1 needs an SSB");
  require.InRange("control_resource_set_zero", config.control_resource_set_zero(), 0, 15);
  if (!require.InRange("search_space_zero", config.search_space_zero(), 0, spaces.size() - 1)) {
    return std::nullopt;
  }
  const int table = cell.fr2() ? 8 : cell.mu == 0 ? 1 : config.wide_channel_band() ? 6 : 4;
  const phy::CoresetZeroEntry& row =
      phy::kCoresetZeroTables[table - 1][config.control_resource_set_zero()];
  const int first_rb =
      static_cast<int>(
          cell.common().downlink_config_common().frequency_info_dl().ssb_first_subcarrier() / 12) -
      row.offset;
  require.That(row.multiplexing_pattern == 1,
               absl::StrCat("control_resource_set_zero is ", config.control_resource_set_zero(),
                            "; allowed: a row of Table 13-", table, " with pattern 1"));
  if (!require.InRange("the first resource block of CORESET 0", first_rb, 0,
                       cell.dl_rbs - row.rbs)) {
    return std::nullopt;
  }

  Type0 type0;
  // TS 38.211 7.3.2.2, and TS 38.213 Table 10.1-1.
  type0.space.coreset = {.duration = row.symbols,
                         .interleaver_size = 2,
                         .shift = static_cast<int>(cell.common().phys_cell_id())};
  for (int rb = 0; rb < row.rbs; ++rb) type0.space.coreset.rbs.push_back(first_rb + rb);
  type0.space.candidates = {0, 0, 4, 2, 1};

  const phy::SearchSpaceZeroEntry& space = spaces[config.search_space_zero()];
  type0.period = 2 * cell.slots_per_frame();
  type0.offset = (space.o_x2 << cell.mu) / 2;
  type0.m_x2 = space.m_x2;
  type0.first_symbols = {space.first_symbol_even, space.first_symbol_odd == phy::kAfterCoreset
                                                      ? row.symbols
                                                      : space.first_symbol_odd};
  return type0;
}

}  // namespace nrsched::ue_model
