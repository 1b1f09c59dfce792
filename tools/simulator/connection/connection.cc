#include "tools/simulator/connection/connection.h"

#include <utility>
#include <vector>

namespace nrsched::sim {

Connection::Connection(Device& device, int64_t slot, const v1::UeConfig& first)
    : link(device, first.rnti()), config(first), device_(device) {
  link.Configure(slot, first);
  UpdateSecondaries(slot);
}

absl::Status Connection::Configure(int64_t slot) {
  link.Configure(slot, config);
  absl::Status status;
  if (phone_) status = phone_->Configure(device_.plan.first_slot + slot, config);
  UpdateSecondaries(slot);
  return status;
}

absl::Status Connection::Attach(int64_t slot, const ue_model::Arrival& arrival) {
  std::vector<const v1::CellConfig*> cells;
  for (const CellPlan& cell : device_.run.cells) {
    if (cell.index != device_.plan.index) cells.push_back(&cell.config);
  }
  auto made = ue_model::Phone::Create(device_.plan.config, config, arrival, cells);
  if (!made.ok()) return made.status();
  phone_ = *std::move(made);
  link.Attach(phone_.get());
  UpdateSecondaries(slot);
  return absl::OkStatus();
}

void Connection::Detach() {
  if (!phone_) return;
  link.Detach();
  for (auto& [cell, secondary] : secondaries_) secondary.Detach();
  phone_.reset();
}

void Connection::Lose(const CellPlan& cell) {
  if (phone_ && phone_->secondary(cell.cell_id()) != nullptr) phone_->LoseSecondary(cell.cell_id());
  if (auto lost = secondaries_.extract(cell.index)) lost.mapped().Detach();
}

RadioLink* Connection::secondary(int cell) {
  const auto found = secondaries_.find(cell);
  return found == secondaries_.end() ? nullptr : &found->second;
}

void Connection::UpdateSecondaries(int64_t slot) {
  for (const CellPlan& cell : device_.run.cells) {
    if (cell.index == device_.plan.index) continue;
    const bool serves = ServingCellOf(config, cell.cell_id()).serv_cell_index() != 0;
    if (serves) device_.RadioOn(cell).Configure(config);
    if (!serves || !cell.ActiveAt(device_.plan.TickOf(slot))) {
      Lose(cell);
      continue;
    }
    RadioLink& secondary = secondaries_.try_emplace(cell.index, link, cell).first->second;
    secondary.Configure(0, config);
    secondary.Attach(phone_ ? phone_->secondary(cell.cell_id()) : nullptr);
  }
}

}  // namespace nrsched::sim
