#include "scheduler/config/compile_multi_cell.h"

#include <algorithm>

namespace nrsched::mac {
namespace {

const auto& CellListOf(const config::UeView& view, DciFormat format) {
  return config::IsUplinkFormat(format) ? view.set_of_cells().scheduled_cell_list_dci_0_3()
                                        : view.set_of_cells().scheduled_cell_list_dci_1_3();
}

const auto& JointTableOf(const config::UeView& view, DciFormat format) {
  return config::IsUplinkFormat(format) ? view.set_of_cells().tdra_field_index_list_dci_0_3()
                                        : view.set_of_cells().tdra_field_index_list_dci_1_3();
}

int BlockOf(const config::UeView& view, DciFormat format) {
  const auto& list = CellListOf(view, format);
  return static_cast<int>(std::ranges::find(list, view.serving_cell().serv_cell_index()) -
                          list.begin());
}

phy::MultiCellLayout AlignedLayout(const config::UeView& view, DciFormat format) {
  const config::UeView sp_cell = view.Serving(0);
  const phy::DciLayouts layouts = phy::AlignDciSizes(sp_cell.DciConfig());
  phy::MultiCellLayout layout = sp_cell.MultiCellDci(format);
  layout.PadTo(config::IsUplinkFormat(format) ? layouts.format_0_3_size : layouts.format_1_3_size);
  return layout;
}

}  // namespace

std::shared_ptr<const MultiCellTables> CompileMultiCell(const config::UeView& view,
                                                        DciFormat format) {
  if (!view.Monitors(format)) return nullptr;
  auto tables = std::make_shared<MultiCellTables>();
  tables->layout = AlignedLayout(view, format);
  const auto& table = JointTableOf(view, format);
  for (const uint32_t index : CellListOf(view, format)) {
    const config::UeView cell = view.Serving(config::PlaceOfServingCell(view.ue(), index));
    const int block = tables->blocks[cell.place()] = BlockOf(cell, format);
    tables->unscheduled[block] =
        phy::UnscheduledBlock(tables->layout, block, cell.Parameters(format).resource_allocation);
    for (int entry = 0; entry < table.size(); ++entry) {
      tables->entries[block][table[entry].rows(block)] |= uint64_t{1} << entry;
    }
    const int bwp =
        config::IsUplinkFormat(format)
            ? phy::BandwidthPartIndicator(cell.uplink().dedicated_bwps, cell.uplink().position)
            : phy::BandwidthPartIndicator(cell.downlink().dedicated_bwps, cell.downlink().position);
    tables->bwp_indicator = std::max<int>(tables->bwp_indicator, bwp);
  }
  return tables;
}

phy::DciLayouts WithOwnBlock(const config::UeView& view, DciFormat format,
                             phy::DciLayouts layouts) {
  using enum phy::DciField;
  // Enough for any row of the cell's own table.
  constexpr int kRowBits = 6;
  const phy::MultiCellLayout all = AlignedLayout(view, format);
  phy::DciLayout own;
  own.Append(kTimeDomainResourceAssignment, kRowBits);
  for (const phy::DciField field :
       {kFrequencyDomainResourceAssignment, kModulationAndCodingScheme, kNewDataIndicator,
        kRedundancyVersion, kHarqProcessNumber, kAntennaPorts, kDownlinkAssignmentIndex,
        kSecondDownlinkAssignmentIndex, kPucchResourceIndicator,
        kPdschToHarqFeedbackTimingIndicator}) {
    own.Append(field, all.common().bits(field) + all.block(BlockOf(view, format)).bits(field));
  }
  own.PadTo(all.size());
  layouts.format_0_1 = layouts.format_1_1 = layouts.format_1_1_without_tci = own;
  return layouts;
}

bool IsJointRow(const config::UeView& view, DciFormat format, size_t row) {
  return std::ranges::any_of(JointTableOf(view, format), [&](const auto& entry) {
    return entry.rows(BlockOf(view, format)) == row;
  });
}

}  // namespace nrsched::mac
