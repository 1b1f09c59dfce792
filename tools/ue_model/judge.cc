#include "tools/ue_model/judge.h"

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
  // Null for a cell whose configuration was reported, so that it is reported only once.
  std::map<uint32_t, std::unique_ptr<CellJudge>> cells;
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
  Verdicts& verdicts = state_->verdicts;
  if (!state_->started) {
    verdicts.Add(0, config.cell_id(), 0, {Rule::kTraceOrder, "no header came first"});
    return;
  }
  const auto [place, is_new] = state_->cells.try_emplace(config.cell_id());
  absl::StatusOr<std::unique_ptr<CellJudge>> cell =
      is_new ? CellJudge::Create(config, verdicts)
             : absl::InvalidArgumentError("two cells have this cell_id");
  if (cell.ok()) {
    place->second = *std::move(cell);
  } else {
    verdicts.Add(0, config.cell_id(), 0,
                 {Rule::kConfiguration, std::string(cell.status().message())});
  }
}

void Judge::ChangeCell(const v1::CellChange& change) {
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
  if (CellJudge* cell = state_->Find(config)) cell->AddUe(config);
}

void Judge::ReconfigureUe(const v1::UeConfig& config) {
  if (CellJudge* cell = state_->Find(config)) cell->ReconfigureUe(config);
}

void Judge::Observe(const v1::Indication& indication) {
  const std::optional<uint32_t> cell_id = CellOf(indication);
  const auto cell = cell_id ? state_->cells.find(*cell_id) : state_->cells.end();
  if (cell != state_->cells.end() && cell->second != nullptr) cell->second->Observe(indication);
}

void Judge::Observe(const v1::SlotDecision& decision) {
  if (CellJudge* cell = state_->Find(decision.cell_id(), 0)) cell->Observe(decision);
}

const std::vector<Violation>& Judge::violations() const { return state_->verdicts.violations; }

int64_t Judge::violation_count() const { return state_->verdicts.count; }

std::map<std::string, int64_t> Judge::features() const {
  return state_->verdicts.features.counts();
}

}  // namespace nrsched::ue_model
