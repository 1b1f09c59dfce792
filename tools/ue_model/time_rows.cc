#include "tools/ue_model/time_rows.h"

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
TimeRows ListedRows(const Cell& cell, const google::protobuf::RepeatedPtrField<Row>& list,
                    const TimeRows& otherwise, Requirements& require) {
  require.InRange("a time domain allocation list's length", list.size(), 0, 64);
  TimeRows rows;
  for (const Row& config : list) {
    require.InRange("start_symbol", config.start_symbol(), 0, cell.symbols_per_slot - 1);
    require.InRange("length", config.length(), 1,
                    cell.symbols_per_slot - int64_t{config.start_symbol()});
    TimeRow& row = rows.emplace_back();
    row.type_b = config.mapping_type() == v1::MAPPING_TYPE_B;
    row.start = config.start_symbol();
    row.length = config.length();
    if constexpr (requires { config.k0(); }) {
      row.slot_offset = config.k0();
    } else {
      row.slot_offset = config.has_k2() ? config.k2() : phy::kPuschTdraJ[cell.mu];
      row.repetitions = config.number_of_repetitions();
    }
    require.InRange("k0 or k2", row.slot_offset, 0, 32);
    require.InRange("number_of_repetitions", row.repetitions, 0, 32);
  }
  return rows.empty() ? otherwise : rows;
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
  return ListedRows(cell, list, otherwise, require);
}

TimeRows ConfiguredRows(
    const Cell& cell,
    const google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list,
    const TimeRows& otherwise, Requirements& require) {
  return ListedRows(cell, list, otherwise, require);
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
