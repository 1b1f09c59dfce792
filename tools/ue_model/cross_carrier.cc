#include "tools/ue_model/cross_carrier.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

bool IsUnscheduled(const FrequencyConfig& frequency, int field) {
  return (frequency.type_0 && field == 0) ||
         (frequency.type_1 && field == (1 << frequency.FieldBits()) - 1);
}

}  // namespace

DetectedDci OnCell(const Cell& cell, DetectedDci dci) {
  const Cell& own = *dci.cell;
  if (&cell == &own) return dci;
  const int64_t slot = own.FirstSlotOn(cell, dci.air_slot);
  // The formula rounds the slot and the offset apart.
  dci.slot = (dci.air_slot << cell.mu >> own.mu) + (own.slot_offset << cell.mu >> own.mu) -
             cell.slot_offset;
  dci.shift = static_cast<int>(slot - dci.slot);
  while (cell.SlotStart(dci.slot + dci.shift + 1) <= dci.start_time()) ++dci.shift;
  dci.symbols = cell.SymbolsBetween(dci.slot + dci.shift, dci.start_time(), dci.end_time());
  dci.prbs.reset();
  return dci;
}

std::vector<CellDci> SplitByCell(const UeSetup& primary, const DetectedDci& dci,
                                 Findings& findings) {
  std::vector<CellDci> parts;
  const auto refuse = [&](Rule rule, std::string detail) {
    findings.push_back({rule, std::move(detail)});
    return std::vector<CellDci>();
  };
  const bool downlink = dci.layout->downlink;
  const CellSet& set = primary.cell_sets[downlink ? 1 : 0];
  int last_k0 = 0;
  if (!dci.layout->multi_cell) {
    parts.push_back(
        {dci.space->scheduled_place, OnCell(*primary.cells[dci.space->scheduled_place], dci)});
  } else if (dci.values.time >= std::ssize(set.rows)) {
    return refuse(Rule::kTimeAllocation,
                  absl::StrCat("entry ", dci.values.time, " of a list of ", set.rows.size()));
  }
  for (size_t n = 0; n < dci.blocks.size(); ++n) {
    const int place = set.places[n];
    const UeSetup& ue = place == 0 ? primary : *primary.secondaries[place - 1];
    const LinkSetup& link = downlink ? ue.dl : ue.ul;
    if (IsUnscheduled(link.full.frequency, dci.blocks[n].frequency)) continue;
    DciValues& values = parts.emplace_back(place, OnCell(*ue.cell, dci)).dci.values = dci.blocks[n];
    values.time = set.rows[dci.values.time][n];
    // A cell ignores an indicator that names none of its BWPs, or if it has only one.
    if (link.bwps == 1 || values.bwp >= link.bwps) values.bwp = link.bwp_indicator;
    if (values.time < std::ssize(link.full.rows))
      last_k0 = std::max(last_k0, link.full.rows[values.time].slot_offset);
  }
  if (parts.empty()) return refuse(Rule::kFrequencyAllocation, "the DCI schedules no cell");
  for (int n = 0; n < std::ssize(parts); ++n) {
    DetectedDci& own = parts[n].dci;
    if (own.slot < 0) return refuse(Rule::kTimeAllocation, "the scheduled cell has not started");
    own.lowest_place = parts.front().place;
    own.cells = static_cast<int>(parts.size());
    own.position = n;
    own.last_k0 = last_k0;
  }
  return parts;
}

bool LeavesPreparationTime(const Cell& cell, const DetectedDci& dci, int64_t start) {
  const int64_t ready = dci.cell->Clock(dci.air_end() + phy::kNPdsch[dci.cell->mu]);
  return ready <= (dci.cell->mu < cell.mu ? cell.SlotStart(start / kSymbols) : cell.Clock(start));
}

}  // namespace nrsched::ue_model
