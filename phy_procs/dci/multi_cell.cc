#include "phy_procs/dci/multi_cell.h"

#include <algorithm>

#include "phy_procs/dci/shared_widths.h"

namespace nrsched::phy {
namespace {

using enum DciField;
using CellConfigs = std::span<const DciConfig>;

// `bits` gives the width of a cell's block.
template <typename Bits>
void AppendBlocks(CellConfigs cells, DciField field, const Bits& bits, MultiCellLayout& layout) {
  for (int cell = 0; cell < std::ssize(cells); ++cell) {
    layout.AppendBlock(cell, field, bits(cells[cell]));
  }
}

constexpr auto EachHas(int bits) {
  return [bits](const DciConfig&) { return bits; };
}

// Both formats begin alike.
template <typename LinkOf>
MultiCellLayout MultiCellHead(CellConfigs cells, int tdra_entries, const LinkOf& link_of) {
  int bwps = 0;
  for (const DciConfig& cell : cells) bwps = std::max(bwps, link_of(cell).dedicated_bwps);
  MultiCellLayout layout;
  layout.Append(kIdentifierForDciFormats, 1);
  layout.Append(kBandwidthPartIndicator, BwpIndicatorBits(bwps));
  AppendBlocks(
      cells, kFrequencyDomainResourceAssignment,
      [&](const DciConfig& cell) { return FrequencyBits(link_of(cell)); }, layout);
  layout.Append(kTimeDomainResourceAssignment, BitsFor(tdra_entries));
  AppendBlocks(cells, kModulationAndCodingScheme, EachHas(5), layout);
  AppendBlocks(cells, kNewDataIndicator, EachHas(1), layout);
  AppendBlocks(cells, kRedundancyVersion, EachHas(2), layout);
  AppendBlocks(cells, kHarqProcessNumber, EachHas(4), layout);
  return layout;
}

}  // namespace

void MultiCellLayout::AppendTo(DciLayout& part, DciField field, int bits) {
  part.PadTo(size_);
  part.Append(field, bits);
  size_ += bits;
}

void MultiCellLayout::AppendBlock(int cell, DciField field, int bits) {
  cells_ = std::max(cells_, cell + 1);
  AppendTo(blocks_[cell], field, bits);
}

void MultiCellLayout::PadTo(int size) { size_ = std::max(size_, size); }

// A UE that monitors it also monitors format 1_3, and so has two sub-codebooks (TS 38.213 9.1.3.1).
MultiCellLayout Layout0_3(CellConfigs cells, int tdra_entries) {
  MultiCellLayout layout =
      MultiCellHead(cells, tdra_entries, [](const DciConfig& cell) { return cell.uplink.link; });
  layout.Append(kDownlinkAssignmentIndex, 2);
  layout.Append(kSecondDownlinkAssignmentIndex, 2);
  AppendBlocks(cells, kTpcCommand, EachHas(2), layout);
  const auto sri = [](const DciConfig& cell) {
    return SriBits(cell.uplink, cell.uplink.precoding.max_rank);
  };
  const auto precoding = [](const DciConfig& cell) {
    return PrecodingBits(cell.uplink, cell.uplink.precoding.max_rank, false);
  };
  const auto ports = [](const DciConfig& cell) { return UplinkPortsBits(cell.uplink.link, false); };
  const auto ptrs = [](const DciConfig& cell) { return PtrsAssociationBits(cell.uplink, false); };
  AppendBlocks(cells, kSrsResourceIndicator, sri, layout);
  AppendBlocks(cells, kPrecodingInformationAndNumberOfLayers, precoding, layout);
  AppendBlocks(cells, kAntennaPorts, ports, layout);
  AppendBlocks(cells, kPtrsDmrsAssociation, ptrs, layout);
  layout.Append(kDmrsSequenceInitialization, 1);
  layout.Append(kUlSchIndicator, 1);
  return layout;
}

MultiCellLayout Layout1_3(CellConfigs cells, int tdra_entries) {
  MultiCellLayout layout =
      MultiCellHead(cells, tdra_entries, [](const DciConfig& cell) { return cell.downlink.link; });
  layout.Append(kDownlinkAssignmentIndex, 4);
  layout.Append(kTpcCommand, 2);
  layout.Append(kPucchResourceIndicator, 3);
  layout.Append(kPdschToHarqFeedbackTimingIndicator,
                BitsFor(cells[0].downlink.dl_data_to_ul_ack_entries));
  const auto ports = [](const DciConfig& cell) { return DownlinkPortsBits(cell.downlink.link); };
  AppendBlocks(cells, kAntennaPorts, ports, layout);
  layout.Append(kDmrsSequenceInitialization, 1);
  return layout;
}

DciPayload Pack(const MultiCellLayout& layout, const DciFields& common,
                std::span<const DciFields> blocks) {
  DciPayload payload = Pack(layout.common(), common);
  for (int cell = 0; cell < layout.cells(); ++cell) {
    const DciPayload part = Pack(layout.block(cell), blocks[cell]);
    for (size_t i = 0; i < part.words.size(); ++i) payload.words[i] |= part.words[i];
  }
  payload.size = static_cast<uint8_t>(layout.size());
  return payload;
}

}  // namespace nrsched::phy
