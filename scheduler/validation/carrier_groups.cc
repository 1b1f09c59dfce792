// A cell's carrier group, and its second TRP.

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// Our own limits.
constexpr int kMaxCarrierGroupId = 16;
constexpr int kMaxCellsOfGroup = 8;

}  // namespace

void CheckCarrierGroup(const Check& check, const v1::CellConfig& cell) {
  if (!cell.has_carrier_group()) return;
  const Check inner = check.In("carrier_group");
  inner.Range("carrier_group_id", cell.carrier_group().carrier_group_id(), 1, kMaxCarrierGroupId);
  if (IsFr2Part2(cell)) {
    inner.Unimplemented("", "present", "a group of cells with a subcarrier_spacing of up to 120");
  }
  const int per_ms = 1 << Numerology(cell);
  const int offset = cell.carrier_group().frame_offset_slots();
  const char* field = "frame_offset_slots";
  if (inner.Range(field, offset, -(5 * per_ms / 2), 5 * per_ms / 2,
                  "2.5 ms; TS 38.331 ServingCellConfig") &&
      2 * offset % per_ms != 0) {
    inner.Unimplemented(field, offset,
                        absl::StrCat("a multiple of the ", per_ms / 2, " slots of 0.5 ms"));
  }
}

void CheckCellAmong(const Check& check, const v1::CellConfig& cell, CellList others) {
  if (!cell.has_carrier_group()) return;
  const char* field = "carrier_group.carrier_group_id";
  const uint32_t id = cell.carrier_group().carrier_group_id();
  int members = 1;
  for (const v1::CellConfig* other : others) {
    if (other->carrier_group().carrier_group_id() != id || other->cell_id() == cell.cell_id())
      continue;
    ++members;
    if (IsFr2(*other) == IsFr2(cell)) continue;
    check.Unimplemented(
        field, absl::StrCat(id, ", as in cell ", other->cell_id(), " of FR", IsFr2(*other) ? 2 : 1),
        "a group within FR1 or within FR2");
  }
  if (members > kMaxCellsOfGroup) {
    check.Unimplemented(field, absl::StrCat(id, ", as in ", members - 1, " other cells"),
                        absl::StrCat("a group of up to ", kMaxCellsOfGroup, " cells"));
  }
}

void CheckSecondTrp(const Check& check, const v1::CellConfig& cell) {
  const char* field = "second_trp_ssb_indices";
  const int second = cell.second_trp_ssb_indices_size();
  if (second == 0) return;
  const std::vector<int> blocks = SsbIndices(cell);
  check.KnownIds(field, cell.second_trp_ssb_indices(), {blocks.begin(), blocks.end()},
                 "ssb_positions_in_burst that is 1");
  const int all = static_cast<int>(blocks.size());
  const std::string value = absl::StrCat("a list of ", second, " of the ", all, " blocks");
  if (second == all) check.Fail(field, value, "one that leaves a block to the first TRP");
  if (IsFr2(cell) && 2 * second != all) check.Unimplemented(field, value, "half of them, in FR2,");
}

}  // namespace nrsched::config
