#include "tools/trace/cell_clocks.h"

namespace nrsched::tools {

void CellClocks::Observe(const v1::TraceRecord& record) {
  if (record.has_header()) config_ = record.header().config();
  if (record.has_change_cell()) ChangeCell(record.change_cell());
  if (record.has_add_cell()) {
    RemoveCell(record.add_cell().cell_id());
    *config_.add_cells() = record.add_cell();
  }
}

void CellClocks::RemoveCell(uint32_t cell_id) {
  for (int i = config_.cells_size() - 1; i >= 0; --i) {
    if (config_.cells(i).cell_id() == cell_id) config_.mutable_cells()->DeleteSubrange(i, 1);
  }
  clocks_.erase(cell_id);
}

void CellClocks::ChangeCell(const v1::CellChange& change) {
  if (change.kind() == v1::CellChange::KIND_REMOVE) RemoveCell(change.cell_id());
  const auto clock = clocks_.find(change.cell_id());
  if (change.kind() == v1::CellChange::KIND_ACTIVATE && clock != clocks_.end()) {
    clock->second.may_jump = true;
  }
}

const CellClocks::Clock& CellClocks::Advance(uint32_t cell_id, Slot slot) {
  Clock& clock = clocks_.try_emplace(cell_id, Clock{slot, slot}).first->second;
  int step = slot - clock.last;
  if (clock.may_jump && step <= 0) step += kFramesPerHyperframe * SlotsPerFrame(slot.numerology());
  clock = {clock.first, slot, clock.elapsed + step};
  return clock;
}

}  // namespace nrsched::tools
