#include "tools/simulator/scenario/plan.h"

#include <algorithm>
#include <ranges>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/scenario/antennas.h"
#include "tools/simulator/scenario/configs.h"
#include "tools/simulator/scenario/demands.h"
#include "tools/simulator/scenario/flows.h"
#include "tools/simulator/scenario/layout.h"
#include "tools/simulator/scenario/logs.h"
#include "tools/simulator/scenario/timing.h"
#include "tools/simulator/scenario/validation.h"

namespace nrsched::sim {
namespace {

constexpr int kMaxUesInCell = 4096;

// No group of UEs has this index, so the stream is for the cells' seeds alone.
constexpr uint64_t kCellSeedStream = ~uint64_t{3};

template <typename... Parts>
absl::Status Refuse(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

absl::Status Blame(const std::string& path, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(path, ": ", status.message())};
}

std::string PlaceInGroup(const PlannedUe& ue) {
  return ue.place > 0 ? absl::StrCat(" (UE ", ue.place + 1, " of the group)") : "";
}

void ListCells(const v1::Scenario& scenario, Plan& plan) {
  std::optional<v1::Layout> layout;
  if (scenario.has_layout()) layout = WithDefaults(scenario.layout());
  const int cells = layout ? HexLayout::kSites * static_cast<int>(layout->sectors_per_site())
                           : scenario.cells_size();
  for (int i = 0; i < cells; ++i) {
    const int given = layout ? 0 : i;
    const v1::SimulatedCell& cell = scenario.cells(given);
    plan.cells.push_back(
        {.index = i,
         .given = &cell,
         .given_index = given,
         .layout = layout,
         .seed = i == 0 ? plan.seed : Random(plan.seed).Fork(kCellSeedStream).Fork(i).Next(),
         .run_seed = plan.seed,
         .interference = cell.interference(),
         .channel_estimation_loss = cell.channel_estimation_loss()});
  }
}

void ListUes(const v1::Scenario& scenario, Plan& plan) {
  for (int g = 0; g < scenario.ue_groups_size(); ++g) {
    const v1::UeGroup& group = scenario.ue_groups(g);
    const int count = CountOf(group);
    const int cell = SpCellOf(scenario, group);
    for (int place = 0; place < count; ++place) {
      using enum UeChange::Kind;
      const int ue = static_cast<int>(plan.ues.size());
      plan.ues.push_back({&group, g, place, count == 1 ? 0 : place / (count - 1.0), cell});
      plan.ues.back().join_slot = JoinSlot(group, place);
      plan.changes.push_back({plan.ues.back().join_slot, kJoins, ue});
      for (int step = 0; step < group.reconfiguration_steps_size(); ++step) {
        plan.changes.push_back(
            {group.reconfiguration_steps(step).slot(), kIsReconfigured, ue, step});
      }
      if (group.has_leave_slot()) plan.changes.push_back({group.leave_slot(), kLeaves, ue});
    }
  }
  std::ranges::sort(plan.changes, {},
                    [](const UeChange& c) { return std::tuple(c.slot, c.kind, c.ue); });
}

// The places that a UE takes in a cell, or with -1 in the scheduler. One that moves counts for each
// of its beams. Each SCell counts in that cell, and for its report in the SpCell.
int PlacesOf(const v1::Scenario& scenario, const PlannedUe& ue, int cell) {
  if (ue.group->listens_only()) return 0;
  const int beams = 1 + static_cast<int>(StepBeamsOf(*ue.group).size());
  if (cell < 0) return beams;
  std::set<uint32_t> secondaries;
  const auto add = [&](const v1::UeProfile& profile) {
    for (const auto& other : profile.secondary_cells()) secondaries.insert(other.cell_id());
  };
  add(ue.group->profile());
  for (const auto& step : ue.group->reconfiguration_steps()) add(step.profile());
  if (cell == ue.cell) return beams * (1 + static_cast<int>(secondaries.size()));
  return !secondaries.empty() && secondaries.contains(CellIdOf(scenario.cells(cell))) ? beams : 0;
}

absl::StatusOr<int> MostUesAtOnce(const v1::Scenario& scenario, const Plan& plan, int cell) {
  int present = 0;
  int most = 1;
  for (const UeChange& change : plan.changes) {
    const int places = PlacesOf(scenario, plan.ues[change.ue], cell);
    if (change.kind == UeChange::Kind::kJoins) present += places;
    if (change.kind == UeChange::Kind::kLeaves) present -= places;
    most = std::max(most, present);
    if (present > kMaxUesInCell) {
      return Refuse("ue_groups[", plan.ues[change.ue].group_index, "].count brings more than ",
                    kMaxUesInCell, " UEs into the cell in slot ", change.slot);
    }
  }
  return most;
}

// In the scheduler, each SCell and a second CORESET pool take the place of a UE.
int FurtherPlacesOf(const PlannedUe& ue) {
  int most = 0;
  for (int steps = 0; steps <= std::ssize(ue.reconfigurations); ++steps) {
    const v1::UeConfig& config = ue.ConfigAfter(steps);
    const bool two_pools = config.physical_cell_group_config().ack_nack_feedback_mode() ==
                           v1::ACK_NACK_FEEDBACK_MODE_JOINT;
    most = std::max(most, config.serving_cells_size() - (two_pools ? 0 : 1));
  }
  return most;
}

// Calls Schedule for all cells, up to the next slot of the one with the longest.
class IdleRun {
 public:
  IdleRun(const Plan& plan, Scheduler& scheduler)
      : plan_(plan), scheduler_(scheduler), slots_(plan.cells.size()) {}

  void Step() {
    end_tick_ += std::ranges::max(plan_.cells | std::views::transform(&CellPlan::slot_ticks));
    while (true) {
      const CellPlan& cell = *std::ranges::min_element(
          plan_.cells, {}, [&](const CellPlan& c) { return c.TickOf(slots_[c.index]); });
      if (cell.TickOf(slots_[cell.index]) >= end_tick_) return;
      scheduler_.Schedule(static_cast<CellId>(cell.cell_id()),
                          Slot::FromCount(cell.numerology, cell.first_slot + slots_[cell.index]++));
    }
  }

 private:
  const Plan& plan_;
  Scheduler& scheduler_;
  std::vector<int64_t> slots_;
  int64_t end_tick_ = 0;
};

absl::Status TryChange(const Plan& plan, const UeChange& change, Scheduler& scheduler) {
  const PlannedUe& ue = plan.ues[change.ue];
  if (ue.group->listens_only()) return absl::OkStatus();
  const auto rnti = static_cast<Rnti>(ue.config.rnti());
  if (change.kind == UeChange::Kind::kLeaves) return BlameUe(ue, scheduler.RemoveUe(rnti));
  if (change.kind == UeChange::Kind::kJoins) {
    if (!ue.group->connection().starts_idle()) return BlameUe(ue, scheduler.AddUe(ue.config));
    v1::UeConfig config = ue.config;
    config.set_starts_in_fallback(true);
    return BlameUe(ue, scheduler.AddUe(config));
  }
  // Adding the UE anew frees its old resources without the slots that a confirmation takes.
  const v1::UeConfig& config = ue.reconfigurations[change.step].config;
  absl::Status status = scheduler.ReconfigureUe(config);
  if (status.ok()) status = scheduler.RemoveUe(rnti);
  if (status.ok()) status = scheduler.AddUe(config);
  return BlameReconfiguration(ue, change.step, status);
}

}  // namespace

absl::Status BlameCell(const v1::Scenario& scenario, int cell, const absl::Status& status) {
  if (scenario.has_layout()) cell = 0;
  return Blame(
      absl::StrCat("cells[", cell, scenario.cells(cell).has_config() ? "].config" : "].profile"),
      status);
}

absl::Status BlameUe(const PlannedUe& ue, const absl::Status& status) {
  if (status.ok()) return status;
  return Blame(absl::StrCat("ue_groups[", ue.group_index,
                            ue.group->has_config() ? "].config" : "].profile", PlaceInGroup(ue)),
               status);
}

absl::Status BlameReconfiguration(const PlannedUe& ue, int step, const absl::Status& status) {
  if (status.ok()) return status;
  const v1::ReconfigurationStep& given = ue.group->reconfiguration_steps(step);
  const char* source = given.has_profile() ? ".profile" : "";
  return Blame(absl::StrCat("ue_groups[", ue.group_index, "].reconfiguration_steps[", step, "]",
                            given.has_config() ? ".config" : source, PlaceInGroup(ue)),
               status);
}

absl::Status BlameSliceStep(int cell, int index, const absl::Status& status) {
  return Blame(absl::StrCat("cells[", cell, "].slice_steps[", index, "].slice_config"), status);
}

absl::StatusOr<Plan> MakePlan(const v1::Scenario& scenario) {
  if (absl::Status status = ValidateScenario(scenario); !status.ok()) return status;
  Plan plan{.slots = scenario.has_slots() ? scenario.slots() : kDefaultSlots,
            .warm_up_slots = scenario.warm_up_slots(),
            .seed = scenario.has_seed() ? scenario.seed() : 1,
            .policy = scenario.policy().empty() ? "proportional_fair" : scenario.policy()};
  if (const auto policy = MakePolicy(plan.policy); !policy.ok()) return policy.status();

  ListCells(scenario, plan);
  ListUes(scenario, plan);
  if (scenario.has_layout()) DropUes(plan);
  std::vector<int> most_ues;  // In the scheduler, and then in each cell.
  for (int cell = -1; cell < std::ssize(plan.cells); ++cell) {
    const absl::StatusOr<int> most = MostUesAtOnce(scenario, plan, cell);
    if (!most.ok()) return most.status();
    most_ues.push_back(*most);
  }
  absl::Status status = MakeConfigs(scenario, std::span(most_ues).subspan(1), plan);
  if (!status.ok()) return status;

  status = PlanTiming(scenario, plan);
  status.Update(PlanAntennas(plan));
  status.Update(PlanFlows(plan));
  for (PlannedUe& ue : plan.ues) ue.slice_id = SliceOf(ue.config);
  status.Update(CheckDemands(plan));
  if (status.ok()) status = PlanLogs(plan);
  if (!status.ok()) return status;

  // With room for UEs that join while those that left are still being cleared away.
  int places = most_ues[0];
  for (const CellPlan& cell : plan.cells) places += static_cast<int>(cell.sessions.size());
  for (const PlannedUe& ue : plan.ues) places += FurtherPlacesOf(ue);
  plan.config.set_max_ues(std::min(2 * places, kMaxUesInCell));
  return plan;
}

absl::StatusOr<std::unique_ptr<Scheduler>> MakeScheduler(const v1::Scenario& scenario,
                                                         const Plan& plan) {
  auto scheduler = Scheduler::Create(plan.config, *MakePolicy(plan.policy));
  if (scheduler.ok()) return scheduler;
  // The cell at fault is the first that does not go with those before it.
  v1::SchedulerConfig fewer = plan.config;
  absl::Status status = scheduler.status();
  for (fewer.mutable_cells()->RemoveLast(); !fewer.cells().empty();
       fewer.mutable_cells()->RemoveLast()) {
    const auto without = Scheduler::Create(fewer, *MakePolicy(plan.policy));
    if (without.ok()) break;
    status = without.status();
  }
  return BlameCell(scenario, fewer.cells_size(), status);
}

absl::Status CheckScenario(const v1::Scenario& scenario) {
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  if (!plan.ok()) return plan.status();
  const auto scheduler = MakeScheduler(scenario, *plan);
  if (!scheduler.ok()) return scheduler.status();
  IdleRun run(*plan, **scheduler);
  for (const CellPlan& cell : plan->cells) {
    const auto& steps = cell.given->slice_steps();
    for (int i = 0; i < steps.size(); ++i) {
      const absl::Status status =
          (*scheduler)->SetSlices(static_cast<CellId>(cell.cell_id()), steps[i].slice_config());
      if (!status.ok()) return BlameSliceStep(cell.given_index, i, status);
      run.Step();
    }
  }
  for (size_t i = 0; i < plan->changes.size(); ++i) {
    const UeChange& change = plan->changes[i];
    if (i > 0 && change.slot != plan->changes[i - 1].slot) run.Step();
    if (absl::Status status = TryChange(*plan, change, **scheduler); !status.ok()) return status;
    if (change.kind == UeChange::Kind::kIsReconfigured) run.Step();
  }
  return absl::OkStatus();
}

}  // namespace nrsched::sim
