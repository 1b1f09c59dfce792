#include "tools/ue_model/time_rows.h"

#include <algorithm>
#include <span>

#include "phy_procs/tables/resource_allocation.h"

namespace nrsched::ue_model {
namespace {

TimeRows TableRows(std::span<const phy::DefaultTdraEntry> table, int j) {
  TimeRows rows;
  for (const phy::DefaultTdraEntry& entry : table) {
    rows.push_back({entry.slot_offset + j, entry.mapping_type == 'B', entry.s, entry.l});
  }
  return rows;
}

template <typename Row>
TimeRow MakeRow(const Cell& cell, const Row& config, bool repetition_b, Requirements& require) {
  require.InRange("start_symbol", config.start_symbol(), 0, cell.symbols_per_slot - 1);
  require.InRange("length", config.length(), 1,
                  cell.symbols_per_slot - (repetition_b ? 0 : int64_t{config.start_symbol()}));
  TimeRow row;
  row.type_b = config.mapping_type() == v1::MAPPING_TYPE_B;
  row.start = config.start_symbol();
  row.length = config.length();
  if constexpr (requires { config.k0(); }) {
    row.slot_offset = config.k0();
    row.repetitions = config.repetition_number();
  } else {
    row.slot_offset = config.has_k2() ? config.k2() : phy::kPuschTdraJ[cell.mu];
    if (config.has_extended_k2()) row.slot_offset = config.extended_k2();
    row.repetitions = config.number_of_repetitions();
    require.InRange("number_of_slots_tboms", config.number_of_slots_tboms(), 0,
                    repetition_b ? 1 : 8);
    row.tboms_slots = std::max(1u, config.number_of_slots_tboms());
  }
  require.InRange("k0 or k2", row.slot_offset, 0, 128);
  require.InRange("the number of repetitions", row.repetitions, 0, 32);
  return row;
}

template <typename Row>
TimeRows ListedRows(const Cell& cell, const google::protobuf::RepeatedPtrField<Row>& list,
                    const TimeRows& otherwise, bool repetition_b, Requirements& require) {
  require.InRange("a time domain allocation list's length", list.size(), 0, 64);
  TimeRows rows;
  for (const Row& config : list) rows.push_back(MakeRow(cell, config, repetition_b, require));
  return rows.empty() ? otherwise : rows;
}

// Makes one row of the channels, and appends it.
void AppendJoined(TimeRows channels, TimeRows& rows, Requirements& require) {
  require.InRange("the length of a list for several channels", rows.size() + 1, 1, 64);
  if (!require.InRange("the number of channels in a row", channels.size(), 1, 8)) return;
  for (const TimeRow& channel : channels) {
    require.That(channels.size() == 1 || (channel.repetitions <= 1 && channel.tboms_slots == 1),
                 "a row of several channels repeats one");
  }
  rows.emplace_back(channels.front()).further.assign(channels.begin() + 1, channels.end());
}

}  // namespace

TimeRows DefaultPdschRows(const Cell& cell) {
  const bool pos2 = cell.common().dmrs_type_a_position() == 2;
  if (cell.extended_cp()) {
    return TableRows(pos2 ? phy::kExtendedCpPdschTdraAPos2 : phy::kExtendedCpPdschTdraAPos3, 0);
  }
  return TableRows(pos2 ? phy::kDefaultPdschTdraAPos2 : phy::kDefaultPdschTdraAPos3, 0);
}

TimeRows DefaultPuschRows(const Cell& cell) {
  return TableRows(cell.extended_cp() ? phy::kExtendedCpPuschTdraA : phy::kDefaultPuschTdraA,
                   phy::kPuschTdraJ[cell.mu]);
}

TimeRows ConfiguredRows(
    const Cell& cell,
    const google::protobuf::RepeatedPtrField<v1::PdschTimeDomainResourceAllocation>& list,
    const TimeRows& otherwise, Requirements& require) {
  return ListedRows(cell, list, otherwise, false, require);
}

TimeRows ConfiguredRows(
    const Cell& cell,
    const google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list,
    const TimeRows& otherwise, Requirements& require, bool repetition_b) {
  TimeRows rows = ListedRows(cell, list, otherwise, repetition_b, require);
  for (TimeRow& row : rows) row.type_b |= repetition_b;
  return rows;
}

TimeRows ConfiguredRows(const Cell& cell,
                        const google::protobuf::RepeatedPtrField<v1::MultiPdschTdra>& list,
                        const TimeRows& otherwise, Requirements& require) {
  TimeRows rows;
  for (const v1::MultiPdschTdra& entry : list) {
    AppendJoined(ConfiguredRows(cell, entry.pdsch_tdra_list(), {}, require), rows, require);
  }
  return rows.empty() ? otherwise : rows;
}

TimeRows ConfiguredRows(const Cell& cell,
                        const google::protobuf::RepeatedPtrField<v1::MultiPuschTdra>& list,
                        const TimeRows& otherwise, Requirements& require) {
  TimeRows rows;
  for (const v1::MultiPuschTdra& entry : list) {
    if (!require.InRange("k2", entry.k2(), 0, 128)) break;
    TimeRows channels = ConfiguredRows(cell, entry.pusch_allocation_list(), {}, require);
    const int k2 = entry.has_k2() ? entry.k2() : phy::kPuschTdraJ[cell.mu];
    for (int n = 0; n < std::ssize(channels); ++n) {
      if (!entry.pusch_allocation_list(n).has_extended_k2()) channels[n].slot_offset = k2 + n;
    }
    AppendJoined(std::move(channels), rows, require);
  }
  return rows.empty() ? otherwise : rows;
}

int MostChannels(const TimeRows& rows) {
  size_t further = 0;
  for (const TimeRow& row : rows) further = std::max(further, row.further.size());
  return static_cast<int>(further) + 1;
}

bool ValidSymbols(const Cell& cell, const TimeRow& row, bool downlink) {
  if (!downlink) return row.type_b || (row.start == 0 && row.length >= 4);
  if (!row.type_b) {
    return std::cmp_less_equal(row.start, cell.common().dmrs_type_a_position()) && row.length >= 3;
  }
  if (cell.extended_cp()) return row.length == 2 || row.length == 4 || row.length == 6;
  return row.length >= 2 && row.length <= 13;
}

}  // namespace nrsched::ue_model
