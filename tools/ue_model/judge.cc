#include "tools/ue_model/judge.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "nrsched/v1/trace.pb.h"
#include "tools/ue_model/cell_judge.h"

namespace nrsched::ue_model {
namespace {

// Of the kinds that tell what a UE has sent or is to be told; nothing for the others.
std::optional<uint32_t> CellOf(const v1::Indication& indication) {
  if (indication.has_uci()) return indication.uci().cell_id();
  if (indication.has_crc()) return indication.crc().cell_id();
  if (indication.has_rach()) return indication.rach().cell_id();
  if (indication.has_crnti()) return indication.crnti().cell_id();
  if (indication.has_paging()) return indication.paging().cell_id();
  if (indication.has_system_information()) return indication.system_information().cell_id();
  return std::nullopt;
}

}  // namespace

struct Judge::State {
  // The decisions of a carrier group whose slots start together.
  struct Instant {
    // In eighths of a millisecond; absent before the group's first decision.
    std::optional<int64_t> start;
    std::vector<std::pair<CellJudge*, v1::SlotDecision>> decisions;
  };

  static void Settle(Instant& instant) {
    for (auto& [cell, decision] : instant.decisions) cell->ApplyEvents(decision);
    for (auto& [cell, decision] : instant.decisions) cell->BeginUes();
    for (auto& [cell, decision] : instant.decisions) cell->ObservePdcchs(decision);
    for (auto& [cell, decision] : instant.decisions) cell->ObservePdus(decision);
    instant.decisions.clear();
  }

  // Before any record but a decision.
  void SettleAll() {
    for (auto& [id, instant] : groups) Settle(instant);
  }

  void ObserveInGroup(CellJudge& cell, const v1::SlotDecision& decision) {
    constexpr int64_t kCycle = int64_t{8} * 10240;
    const uint32_t id = cell.cell().config.carrier_group().carrier_group_id();
    Instant& instant = groups[id];
    int64_t start = cell.StartOf(decision.slot());
    // Each cell counts its slots from an SFN 0 of its own.
    const int64_t last = instant.start.value_or(start);
    start = last + ((start - last) % kCycle + kCycle + kCycle / 2) % kCycle - kCycle / 2;
    if (start != last) Settle(instant);
    if (!cell.Begin(decision)) return;
    cell.SetClock(start);
    if (start < last)
      cell.Report(Rule::kSlotSequence,
                  "the slot starts before one of its carrier group that has been decided");
    instant.start = start;
    instant.decisions.emplace_back(&cell, decision);
    const auto starts_now = [&](const auto& entry) {
      const CellJudge* other = entry.second.get();
      return other != nullptr && other->active() && other->cell().config.has_carrier_group() &&
             other->cell().config.carrier_group().carrier_group_id() == id &&
             start % (8 >> other->cell().mu) == 0;
    };
    if (std::ranges::count_if(cells, starts_now) <= std::ssize(instant.decisions)) Settle(instant);
  }

  // The cell that a record concerns. Reports why if there is none.
  CellJudge* Find(uint32_t cell_id, uint32_t rnti) {
    const auto cell = cells.find(cell_id);
    if (cell != cells.end()) return cell->second.get();
    verdicts.Add(0, cell_id, rnti,
                 {Rule::kTraceOrder, started ? "there is no such cell" : "no header came first"});
    return nullptr;
  }

  CellJudge* Find(const v1::UeConfig& config) {
    if (!config.serving_cells().empty())
      return Find(config.serving_cells(0).cell_id(), config.rnti());
    verdicts.Add(0, 0, config.rnti(), {Rule::kConfiguration, "serving_cells is empty"});
    return nullptr;
  }

  bool started = false;
  Verdicts verdicts;
  CellJudges cells;
  std::map<uint32_t, Instant> groups;
};

Judge::Judge() : state_(std::make_unique<State>()) {}
Judge::~Judge() = default;

void Judge::Observe(const v1::TraceRecord& record) {
  // No UE learns of a removal, a confirmation or new slices but by a decision.
  if (record.has_header()) Start(record.header().config());
  if (record.has_add_cell()) AddCell(record.add_cell());
  if (record.has_change_cell()) ChangeCell(record.change_cell());
  if (record.has_add_ue()) AddUe(record.add_ue());
  if (record.has_reconfigure_ue()) ReconfigureUe(record.reconfigure_ue());
  if (record.has_indication()) Observe(record.indication());
  if (record.has_decision()) Observe(record.decision());
}

void Judge::Start(const v1::SchedulerConfig& config) {
  if (std::exchange(state_->started, true)) {
    state_->verdicts.Add(0, 0, 0, {Rule::kTraceOrder, "a second header"});
    return;
  }
  for (const v1::CellConfig& cell : config.cells()) AddCell(cell);
}

void Judge::AddCell(const v1::CellConfig& config) {
  state_->SettleAll();
  Verdicts& verdicts = state_->verdicts;
  if (!state_->started) {
    verdicts.Add(0, config.cell_id(), 0, {Rule::kTraceOrder, "no header came first"});
    return;
  }
  const auto [place, is_new] = state_->cells.try_emplace(config.cell_id());
  absl::StatusOr<std::unique_ptr<CellJudge>> cell =
      is_new ? CellJudge::Create(config, state_->cells, verdicts)
             : absl::InvalidArgumentError("two cells have this cell_id");
  if (cell.ok()) {
    place->second = *std::move(cell);
  } else {
    verdicts.Add(0, config.cell_id(), 0,
                 {Rule::kConfiguration, std::string(cell.status().message())});
  }
}

void Judge::ChangeCell(const v1::CellChange& change) {
  state_->SettleAll();
  CellJudge* cell = state_->Find(change.cell_id(), 0);
  if (change.kind() == v1::CellChange::KIND_REMOVE && (cell == nullptr || !cell->active())) {
    state_->cells.erase(change.cell_id());
  } else if (cell == nullptr) {
    return;
  } else if (change.kind() == v1::CellChange::KIND_ACTIVATE) {
    cell->Activate();
  } else if (change.kind() == v1::CellChange::KIND_DEACTIVATE) {
    cell->Deactivate();
  } else {
    state_->verdicts.Add(0, change.cell_id(), 0,
                         {Rule::kTraceOrder, "the change has no kind, or removes an active cell"});
  }
}

void Judge::AddUe(const v1::UeConfig& config) {
  state_->SettleAll();
  if (CellJudge* cell = state_->Find(config)) cell->AddUe(config);
}

void Judge::ReconfigureUe(const v1::UeConfig& config) {
  state_->SettleAll();
  if (CellJudge* cell = state_->Find(config)) cell->ReconfigureUe(config);
}

void Judge::Observe(const v1::Indication& indication) {
  state_->SettleAll();
  const std::optional<uint32_t> cell_id = CellOf(indication);
  const auto cell = cell_id ? state_->cells.find(*cell_id) : state_->cells.end();
  if (cell != state_->cells.end() && cell->second != nullptr) cell->second->Observe(indication);
}

void Judge::Observe(const v1::SlotDecision& decision) {
  CellJudge* cell = state_->Find(decision.cell_id(), 0);
  if (cell == nullptr) return;
  if (cell->active() && cell->cell().config.has_carrier_group())
    return state_->ObserveInGroup(*cell, decision);
  if (!cell->Begin(decision)) return;
  cell->ApplyEvents(decision);
  cell->BeginUes();
  cell->ObservePdcchs(decision);
  cell->ObservePdus(decision);
}

const std::vector<Violation>& Judge::violations() const { return state_->verdicts.violations; }

int64_t Judge::violation_count() const { return state_->verdicts.count; }

std::map<std::string, int64_t> Judge::features() const {
  return state_->verdicts.features.counts();
}

}  // namespace nrsched::ue_model
