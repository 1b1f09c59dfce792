// Formats 1_3 and 0_3. Each cell's grant is made as one of format x_1, on a route of its own, and
// the slot path then joins their fields.
#pragma once

#include <memory>
#include <vector>

#include "phy_procs/dci/size_alignment.h"
#include "scheduler/tables/ties.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

// For the view of the SpCell; null if the UE does not monitor the format.
std::shared_ptr<const MultiCellTables> CompileMultiCell(const config::UeView& view,
                                                        DciFormat format);

// The layouts with format x_1 replaced by what the view's cell has of this one, at its full size.
phy::DciLayouts WithOwnBlock(const config::UeView& view, DciFormat format, phy::DciLayouts layouts);

// Whether the joint table has this row for the view's cell.
bool IsJointRow(const config::UeView& view, DciFormat format, size_t row);

}  // namespace nrsched::mac
