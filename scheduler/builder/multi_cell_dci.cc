// AddMultiCellDci: the joint rows of formats 1_3 and 0_3.

#include <algorithm>
#include <set>

#include "scheduler/builder/carrier_times.h"
#include "scheduler/builder/repetition_rows.h"
#include "scheduler/builder/ue_carriers.h"
#include "scheduler/builder/ue_downlink.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

// TS 38.331 MC-DCI-SetOfCells.
constexpr size_t kMostJointPdschRows = 32;
constexpr size_t kMostJointPuschRows = 64;

struct CellRows {
  const CellPlan* plan;
  std::vector<TimeRow> rows;
};

// A row for each cell. One that a slot has no room for goes with a cell that is not scheduled.
using JointRow = std::vector<int>;

void AddJointRow(const JointRow& row, size_t most, std::vector<JointRow>& rows) {
  if (rows.size() < most && std::ranges::count(rows, row) == 0) rows.push_back(row);
}

std::vector<int> PdcchSlots(const CellPlan& primary) {
  const OffsetPlanner planner(primary.times.demand, primary.frame);
  std::vector<int> slots;
  for (int slot = 0; slot < primary.frame.SlotsIn(kSsbPeriodMs); ++slot) {
    if (planner.HasPdcch(slot)) slots.push_back(slot);
  }
  return slots;
}

// The longest of each cell in each kind of slot. Then each other row of a cell beside those.
std::vector<JointRow> JointPdschRows(const std::vector<CellRows>& cells) {
  std::vector<JointRow> joint;
  for (const int slot : PdcchSlots(*cells.front().plan)) {
    JointRow row;
    for (const CellRows& cell : cells) {
      const auto worth = [&](const TimeRow& own) {
        const SymbolInterval symbols = own.allocation.symbols;
        const bool fits = symbols.start >= cell.plan->pdcch.end &&
                          symbols.end() <= cell.plan->frame.ReceivableSymbols(slot);
        return fits ? symbols.length : 0;
      };
      row.push_back(
          static_cast<int>(std::ranges::max_element(cell.rows, {}, worth) - cell.rows.begin()));
    }
    AddJointRow(row, kMostJointPdschRows, joint);
  }
  for (size_t i = 0; i < cells.size(); ++i) {
    JointRow row = joint.front();
    for (row[i] = 0; row[i] < std::ssize(cells[i].rows); ++row[i]) {
      AddJointRow(row, kMostJointPdschRows, joint);
    }
  }
  return joint;
}

// The cell's shortest or longest row that fills the uplink of the slot `k2` after `slot`.
std::optional<int> PuschRowFor(const CellRows& cell, int slot, int k2, bool longest) {
  const Frame& frame = cell.plan->frame;
  std::optional<int> best;
  for (int i = 0; i < std::ssize(cell.rows); ++i) {
    const phy::TimeAllocation& row = cell.rows[i].allocation;
    if (row.slot_offset != k2 ||
        row.symbols.start != frame.symbols() - frame.UplinkSymbols(slot + k2)) {
      continue;
    }
    // The first is the one that ends before the SRS.
    if (!best || (longest && row.symbols.length > cell.rows[*best].allocation.symbols.length)) {
      best = i;
    }
  }
  return best;
}

// For each PDCCH slot and each K2 that some cell has there. A cell that lacks it takes its nearest.
std::vector<JointRow> JointPuschRows(const std::vector<CellRows>& cells) {
  std::vector<JointRow> joint;
  for (const bool longest : {false, true}) {
    for (const int slot : PdcchSlots(*cells.front().plan)) {
      for (int k2 = 0; k2 <= kMaxK0OrK2; ++k2) {
        const auto has = [&](const CellRows& cell) {
          return PuschRowFor(cell, slot, k2, longest).has_value();
        };
        if (std::ranges::none_of(cells, has)) continue;
        JointRow row;
        for (const CellRows& cell : cells) {
          std::optional<int> own;
          for (int distance = 0; !own && distance <= kMaxK0OrK2; ++distance) {
            own = PuschRowFor(cell, slot, k2 + distance, longest);
            if (!own && distance <= k2) own = PuschRowFor(cell, slot, k2 - distance, longest);
          }
          row.push_back(own.value_or(0));
        }
        AddJointRow(row, kMostJointPuschRows, joint);
      }
    }
  }
  return joint;
}

void SetJointRows(const std::vector<JointRow>& rows,
                  google::protobuf::RepeatedPtrField<v1::McDciSetOfCells::TdraFieldIndex>& list) {
  for (const JointRow& row : rows) list.Add()->mutable_rows()->Add(row.begin(), row.end());
}

CellRows PdschRowsOfCell(const v1::UeProfile& ue, const CellPlan& plan) {
  std::vector<TimeRow> own = OwnPdschRows(ue, plan);
  return {&plan, own.empty() ? plan.times.pdsch : own};
}

}  // namespace

void AddMultiCellDci(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                     const std::vector<Carrier>& carriers, v1::UeConfig& config) {
  v1::McDciSetOfCells& set = *config.mutable_serving_cells(0)->mutable_mc_dci_set_of_cells();
  std::vector<CellRows> downlinks = {PdschRowsOfCell(ue, primary)};
  std::vector<CellRows> uplinks = {{&primary, UplinkRowsOf(ue, primary).single}};
  set.add_scheduled_cell_list_dci_1_3(0);
  set.add_scheduled_cell_list_dci_0_3(0);
  for (int i = 0; i < std::ssize(carriers); ++i) {
    const CellPlan& plan = *carriers[i].plan;
    set.add_scheduled_cell_list_dci_1_3(i + 1);
    downlinks.push_back(PdschRowsOfCell(carriers[i].ue, plan));
    if (!carriers[i].profile.uplink()) continue;
    set.add_scheduled_cell_list_dci_0_3(i + 1);
    uplinks.push_back({&plan, CrossCarrierPuschRows(primary, plan)});
  }
  SetJointRows(JointPdschRows(downlinks), *set.mutable_tdra_field_index_list_dci_1_3());
  if (uplinks.size() == 1) {
    set.clear_scheduled_cell_list_dci_0_3();
  } else {
    SetJointRows(JointPuschRows(uplinks), *set.mutable_tdra_field_index_list_dci_0_3());
  }
  std::vector<const v1::CellConfig*> cells = {&primary.cell};
  for (const Carrier& carrier : carriers) cells.push_back(&carrier.plan->cell);
  const UeView view(config, cells, 0);
  for (const auto& [name, format] :
       {std::pair("1_3", DciFormat::kFormat1_3), {"0_3", DciFormat::kFormat0_3}}) {
    const int bits = view.MultiCellDci(format).size();
    if (bits <= phy::kMaxDciBits) continue;
    check.Fail("multi_cell_dci", absl::StrCat("of ", bits, " bits in format ", name),
               absl::StrCat("of up to ", phy::kMaxDciBits, ", as with fewer or narrower cells"),
               "TS 38.212 7.3.1");
  }
}

}  // namespace nrsched::config
