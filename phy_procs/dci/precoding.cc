#include "phy_procs/dci/precoding.h"

#include <algorithm>
#include <span>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/tables/full_power.h"
#include "phy_procs/tables/precoding_information.h"

namespace nrsched::phy {
namespace {

struct PrecodingTable {
  std::span<const PrecodingInformationEntry> entries;
  PrecodingInformationColumns columns;
};

PrecodingTable TableFor(const UlCodebook& codebook) {
  const int ranks = codebook.ranks();
  const bool four = codebook.ports == 4;
  const CodebookSubset widest =
      four ? CodebookSubset::kPartialAndNonCoherent : CodebookSubset::kNonCoherent;
  if (codebook.full_power == FullPowerMode::kMode1 && codebook.subset <= widest) {
    if (four && ranks > 2) return {kMode1Precoding4Ports, kMode1Precoding4PortsColumns};
    if (four && ranks > 1) return {kMode1Precoding4PortsRank2, kMode1Precoding4PortsRank2Columns};
    if (four) return {kMode1Precoding4PortsRank1, kMode1Precoding4PortsRank1Columns};
    if (ranks > 1) return {kMode1Precoding2Ports, kMode1Precoding2PortsColumns};
    return {kMode1Precoding2PortsRank1, kMode1Precoding2PortsRank1Columns};
  }
  if (four && ranks > 1) return {kPrecoding4Ports, kPrecoding4PortsColumns};
  if (four) return {kPrecoding4PortsRank1, kPrecoding4PortsRank1Columns};
  if (ranks > 1) return {kPrecoding2Ports, kPrecoding2PortsColumns};
  return {kPrecoding2PortsRank1, kPrecoding2PortsRank1Columns};
}

PrecodingInformationColumn ColumnFor(const PrecodingInformationColumns& columns,
                                     CodebookSubset subset) {
  if (subset == CodebookSubset::kNonCoherent) return columns.non_coherent;
  const bool partial =
      subset == CodebookSubset::kPartialAndNonCoherent && columns.partial_coherent.entries > 0;
  return partial ? columns.partial_coherent : columns.fully_coherent;
}

CodebookSubset SubsetOfResource(const UlPrecodingConfig& config, int ports) {
  if (ports >= config.ports) return config.subset;
  if (config.ports == 4 && config.subset == CodebookSubset::kFullyAndPartialAndNonCoherent) {
    return config.subset;
  }
  if (ports == 4 && config.type == CodebookTypeUl::kCodebook2) {
    return std::min(config.subset, CodebookSubset::kPartialAndNonCoherent);
  }
  return CodebookSubset::kNonCoherent;
}

// The values of the precoders below `rank`, without those of mode 1.
int EightPortValuesBelow(CodebookTypeUl type, int rank) {
  int values = 0;
  for (int layers = 1; layers < rank; ++layers) values += EightPortTpmis(type, layers).count;
  return values;
}

}  // namespace

UlCodebook CodebookOfResource(const UlPrecodingConfig& config, int ports) {
  const FullPowerGroups& groups = config.full_power_groups;
  return {.ports = static_cast<uint8_t>(ports),
          .max_rank = static_cast<uint8_t>(config.max_rank),
          .subset = SubsetOfResource(config, ports),
          .transform_precoding = config.transform_precoding,
          .type = config.type,
          .full_power = config.full_power,
          .full_power_groups = ports == 8   ? groups.eight_ports
                               : ports == 4 ? groups.four_ports
                                            : groups.two_ports,
          .ue_ports = static_cast<uint8_t>(config.ue_ports)};
}

PrecodingField::PrecodingField(const UlPrecodingConfig& config)
    : ports_(static_cast<uint8_t>(config.ports)),
      mode2_(config.full_power == FullPowerMode::kMode2) {
  for (auto& by_tpmi : values_) by_tpmi.fill(kNoValue);
  for (const int ports : {2, 4}) {
    if (ports != config.ports && !(mode2_ && ports < config.ports)) continue;
    const UlCodebook codebook = CodebookOfResource(config, ports);
    const PrecodingTable table = TableFor(codebook);
    const PrecodingInformationColumn column = ColumnFor(table.columns, codebook.subset);
    bits_ = column.bits;
    for (uint8_t value = 0; value < column.entries; ++value) {
      const PrecodingInformationEntry entry = table.entries[value];
      if (entry.layers <= codebook.ranks()) values_[RowOf(ports, entry.layers)][entry.tpmi] = value;
    }
  }
  if (config.ports != 8) return;
  type_ = config.type;
  mode1_ = config.full_power == FullPowerMode::kMode1;
  eight_port_ranks_ = static_cast<uint8_t>(CodebookOfResource(config, 8).ranks());
  int values = 0;
  for (int rank = 1; rank <= eight_port_ranks_; ++rank) {
    const TpmiRange range = EightPortTpmis(type_, rank);
    values += range.count + (mode1_ && range.full_power_mode1 >= 0 ? 1 : 0);
  }
  bits_ = static_cast<uint8_t>(BitsFor(values));
}

uint16_t PrecodingField::EightPortValue(int rank, int tpmi) const {
  if (rank > eight_port_ranks_ || tpmi < 0) return kNotAllowed;
  const TpmiRange range = EightPortTpmis(type_, rank);
  // The ranks that have a precoder of mode 1 are the lowest ones.
  if (mode1_ && tpmi == range.full_power_mode1) {
    return static_cast<uint16_t>(EightPortValuesBelow(type_, eight_port_ranks_ + 1) + rank - 1);
  }
  if (tpmi < range.first || tpmi >= range.first + range.count) return kNotAllowed;
  return static_cast<uint16_t>(EightPortValuesBelow(type_, rank) + tpmi - range.first);
}

std::optional<RankAndTpmi> PrecodingField::Choice(uint32_t value, int ports) const {
  if (value >> bits_ != 0) return std::nullopt;
  for (int rank = 1; rank <= std::min(ports, kMaxUlLayers); ++rank) {
    for (int tpmi = 0; tpmi < (ports == 8 ? kUlTpmiLimit : kTpmis); ++tpmi) {
      if (Value(rank, tpmi, ports) == value) return RankAndTpmi{rank, tpmi};
    }
  }
  return std::nullopt;
}

}  // namespace nrsched::phy
