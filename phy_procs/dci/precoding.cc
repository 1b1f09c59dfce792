#include "phy_procs/dci/precoding.h"

#include <span>

#include "phy_procs/tables/precoding_information.h"

namespace nrsched::phy {
namespace {

struct PrecodingTable {
  std::span<const PrecodingInformationEntry> entries;
  PrecodingInformationColumns columns;
};

PrecodingTable TableFor(int ports, int max_rank) {
  if (ports == 4 && max_rank > 1) return {kPrecoding4Ports, kPrecoding4PortsColumns};
  if (ports == 4) return {kPrecoding4PortsRank1, kPrecoding4PortsRank1Columns};
  if (max_rank > 1) return {kPrecoding2Ports, kPrecoding2PortsColumns};
  return {kPrecoding2PortsRank1, kPrecoding2PortsRank1Columns};
}

PrecodingInformationColumn ColumnFor(const PrecodingInformationColumns& columns,
                                     CodebookSubset subset) {
  if (subset == CodebookSubset::kNonCoherent) return columns.non_coherent;
  const bool partial =
      subset == CodebookSubset::kPartialAndNonCoherent && columns.partial_coherent.entries > 0;
  return partial ? columns.partial_coherent : columns.fully_coherent;
}

}  // namespace

PrecodingField::PrecodingField(const UlPrecodingConfig& config) {
  for (auto& by_tpmi : values_) by_tpmi.fill(kNotAllowed);
  if (config.ports == 1) {
    values_[0][0] = 0;
    return;
  }
  const int max_rank = config.transform_precoding ? 1 : config.max_rank;
  const PrecodingTable table = TableFor(config.ports, max_rank);
  const PrecodingInformationColumn column = ColumnFor(table.columns, config.subset);
  bits_ = column.bits;
  for (uint8_t value = 0; value < column.entries; ++value) {
    const PrecodingInformationEntry entry = table.entries[value];
    if (entry.layers <= max_rank) values_[entry.layers - 1][entry.tpmi] = value;
  }
}

}  // namespace nrsched::phy
