#include "scheduler/admission/cell_books.h"

#include <algorithm>
#include <utility>

#include "scheduler/config/compile_routes.h"

namespace nrsched::mac {

CellBooks::CellBooks(v1::CellConfig config, std::shared_ptr<Cell> cell)
    : config_(std::move(config)),
      cell_(std::move(cell)),
      ledger_(cell_->tables()),
      census_(cell_->tables()) {}

absl::Status CellBooks::Check(const LegSource& source, config::CellList cells,
                              const UeSetup& setup) const {
  const std::vector<config::BwpPair> bwps = config::ActiveBwps(*source.ue, config_, source.place);
  for (size_t i = 0; i < bwps.size(); ++i) {
    const config::UeView view(*source.ue, cells, source.place, bwps[i]);
    const ByDirection<std::string> paths = {DedicatedPath(view, Direction::kDownlink),
                                            DedicatedPath(view, Direction::kUplink)};
    absl::Status status = ledger_.Check(setup.bwps[i], paths.uplink);
    status.Update(census_.footprint().Check(setup.bwps[i], paths));
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

void CellBooks::Enter(const UeSetup& setup) {
  for (const UeTables& tables : setup.bwps) ledger_.Add(tables);
  census_.Add(setup);
  group_members_ += setup.ties.groups.empty() ? 0 : 1;
}

void CellBooks::Strike(const UeSetup& setup) {
  for (const UeTables& tables : setup.bwps) ledger_.Remove(tables);
  census_.Remove(setup);
  group_members_ -= setup.ties.groups.empty() ? 0 : 1;
}

CellBooks::PlanRoom CellBooks::RoomFor(const CellSummary* summary) const {
  constexpr int kStep = 128;
  const CellTables& cell = cell_->tables();
  PlanRoom room = plan_room_;
  if (summary != nullptr) room.lookahead = std::max(room.lookahead, summary->lookahead);
  const int open = cell.feedback_timeout + room.lookahead + 2;
  room.slots = 0;
  for (int phase = 0; phase < cell.period(); ++phase)
    room.slots += cell.HasPlansIn(phase) ? (open + cell.period() - 1) / cell.period() : 0;
  const int plans =
      ledger_.most_uses() + group_members_ + kMaxUesPerUplinkSlot - kMaxPeriodicUesPerSlot;
  room.plans = std::min({std::max(room.plans, (plans + kStep - 1) / kStep * kStep),
                         cell_->state().ues.size(), kMaxUesPerUplinkSlot});
  return room;
}

void CellBooks::Describe(Change& change) const {
  std::shared_ptr<const CellSummary> summary = census_.Summary();
  const PlanRoom room = RoomFor(summary.get());
  if (summary != nullptr) change.summaries.emplace_back(cell_, std::move(summary));
  // The cell may be in a slot until the change is applied, by when these books are gone.
  if (change.kind == Change::Kind::kRemoveCell) change.retired_plan_stores.push_back(plan_store_);
  if (room.slots == plan_room_.slots && room.plans == plan_room_.plans) return;
  change.plan_stores.emplace_back(cell_, std::make_shared<PlanStore>(room.slots, room.plans));
  change.retired_plan_stores.push_back(plan_store_);
}

void CellBooks::Sent(const Change& change) {
  census_.Sent();
  const auto own = [&](const auto& entries) {
    const auto found =
        std::ranges::find_if(entries, [&](const auto& entry) { return entry.first == cell_; });
    return found != entries.end() ? found->second : nullptr;
  };
  plan_room_ = RoomFor(own(change.summaries).get());
  if (const std::shared_ptr<PlanStore> store = own(change.plan_stores)) plan_store_ = store;
}

}  // namespace nrsched::mac
