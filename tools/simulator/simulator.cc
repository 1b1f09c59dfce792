#include "tools/simulator/simulator.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "nrsched/v1/scenario.pb.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/connection/cell_steps.h"
#include "tools/simulator/connection/du.h"
#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/loop/results.h"
#include "tools/simulator/measurer.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/ue_model/access_phone.h"

namespace nrsched::sim {
namespace {

constexpr size_t kListedViolations = 100;

using AccessPhones = std::vector<std::unique_ptr<ue_model::AccessPhone>>;

class BorrowedPolicy final : public Policy {
 public:
  explicit BorrowedPolicy(Policy& policy) : policy_(policy) {}

  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    policy_.Rank(candidates, ranking);
  }

 private:
  Policy& policy_;
};

// One run: it takes the cells through the scenario's steps, in the order in which their slots
// start.
class Simulation final : public SteppedRun {
 public:
  Simulation(std::unique_ptr<const Plan> plan, std::unique_ptr<Scheduler> scheduler,
             AccessPhones phones, const SimulationOptions& options)
      : owned_plan_(std::move(plan)),
        owned_scheduler_(std::move(scheduler)),
        phones_(std::move(phones)),
        plan_(*owned_plan_),
        options_(options),
        measurer_(plan_, options.trace),
        scheduler_(plan_, *owned_scheduler_, measurer_.trace()),
        statistics_(plan_.ues.size()),
        warm_totals_(plan_.ues.size()),
        site_{plan_, scheduler_, statistics_, RntiPool(plan_)} {
    for (const CellPlan& cell : plan_.cells) {
      cells_.emplace_back(site_, cell, *cell.given, *phones_[cell.index]);
    }
  }

  int64_t slots() const override { return plan_.slots; }
  int64_t slots_done() const override { return slots_done_; }
  double slot_ms() const override { return plan_.cells[0].slot_ms(); }

  bool Step() override {
    if (slots_done_ == plan_.slots || !scheduler_.status().ok()) return false;
    const int64_t slot = slots_done_++;
    if (slot == plan_.warm_up_slots) EndWarmUp();
    const bool measured = measurer_.BeginSlot(slot);
    Change(slot);
    while (scheduler_.status().ok() && FindNextCells(plan_.cells[0].TickOf(slot + 1))) RunSlots();
    if (measured) scheduler_.Check(measurer_.EndSlot(slot, statistics_, ReadCounters()));
    if (options_.progress) options_.progress(slot + 1, plan_.slots);
    return true;
  }

  std::vector<UeTotals> Totals() const override {
    std::vector<UeTotals> totals = warm_totals_;
    for (size_t i = 0; i < totals.size(); ++i) {
      totals[i].rnti = static_cast<int>(statistics_[i].rnti);
      totals[i].slots_connected += statistics_[i].slots_connected;
      totals[i].dl_delivered_bytes += statistics_[i].dl.delivered_bytes;
      totals[i].ul_delivered_bytes += statistics_[i].ul.delivered_bytes;
    }
    return totals;
  }

  absl::StatusOr<Summary> Finish() override {
    while (Step()) {
    }
    const CounterReadings counters = ReadCounters();
    const CommonChannelCounters common = ReadCommonCounters();
    if (!scheduler_.status().ok()) return scheduler_.status();
    return Summarize(counters, common);
  }

 private:
  struct Cell {
    Cell(Site& site, const CellPlan& plan, const v1::SimulatedCell& cell,
         const ue_model::AccessPhone& phone)
        : du(site, plan, cell, phone), steps(plan, cell, site.scheduler) {}

    Du du;
    CellSteps steps;
    bool dropped = false;
  };

  void EndWarmUp() {
    warm_totals_ = Totals();
    for (UeStatistics& statistics : statistics_) statistics.Restart();
    dropped_slots_ = 0;
    warm_counters_ = ReadCounters();
  }

  void Change(int64_t slot) {
    for (; changes_ < plan_.changes.size() && plan_.changes[changes_].slot == slot; ++changes_) {
      const UeChange& change = plan_.changes[changes_];
      Du& du = cells_[plan_.ues[change.ue].cell].du;
      if (change.kind == UeChange::Kind::kLeaves) du.Leave(change.ue);
      if (change.kind == UeChange::Kind::kJoins) du.Join(change.ue);
    }
    for (const CellPlan& lost : plan_.cells) {
      if (lost.deactivation_tick != plan_.cells[0].TickOf(slot)) continue;
      scheduler_.Check(scheduler_.DeactivateCell(lost));
      for (Cell& cell : cells_) cell.du.Lose(lost);
    }
  }

  // Those whose next slots start first, if that is before the tick.
  bool FindNextCells(int64_t end_tick) {
    starting_.clear();
    int64_t earliest = end_tick - 1;
    for (Cell& cell : cells_) {
      const CellPlan& plan = cell.du.plan();
      const int64_t tick = plan.TickOf(cell.du.slot());
      if (tick > earliest || !plan.ActiveAt(tick)) continue;
      if (std::exchange(earliest, tick) != tick) starting_.clear();
      starting_.push_back(&cell);
    }
    return !starting_.empty();
  }

  std::vector<RadioLink*> GuestsOf(const Cell& host) {
    std::vector<RadioLink*> links;
    for (Cell& cell : cells_) {
      if (&cell != &host) cell.du.ListLinksIn(host.du.plan().index, links);
    }
    return links;
  }

  void RunSlots() {
    const auto push = [this](const v1::Indication& indication) { scheduler_.Push(indication); };
    for (Cell* cell : starting_) {
      cell->dropped = cell->steps.Take(cell->du.slot());
      if (cell->dropped) ++dropped_slots_;
      for (RadioLink* link : GuestsOf(*cell)) link->Indicate(cell->du.slot(), push);
    }
    for (Cell* cell : starting_) cell->du.Indicate();
    if (!scheduler_.status().ok()) return;
    for (Cell* cell : starting_) cell->du.Decide(cell->dropped);
    for (Cell* cell : starting_) cell->du.Listen(GuestsOf(*cell));
    if (!scheduler_.status().ok()) return;
    for (void (Du::*step)() :
         {&Du::ListenAsSecondary, &Du::Send, &Du::FinishAsSecondary, &Du::FinishSlot}) {
      for (Cell* cell : starting_) (cell->du.*step)();
    }
  }

  CounterReadings ReadCounters() {
    CounterReadings readings;
    for (Cell& cell : cells_) cell.du.AddCounters(readings);
    return readings;
  }

  CommonChannelCounters ReadCommonCounters() {
    using C = CommonChannelCounters;
    C sum;
    for (const CellPlan& cell : plan_.cells) {
      const absl::StatusOr<C> counters = scheduler_.scheduler().CommonCounters(IdOf(cell));
      scheduler_.Check(counters.status());
      for (uint64_t C::* count :
           {&C::preambles, &C::unanswered_preambles, &C::accesses, &C::missing_msg3s,
            &C::pdcch_orders, &C::pages, &C::dropped_pages, &C::missed_system_information}) {
        sum.*count += counters.value_or(C()).*count;
      }
    }
    return sum;
  }

  Summary Summarize(const CounterReadings& counters, const CommonChannelCounters& common) {
    const ue_model::Judge& judge = scheduler_.judge();
    const CellPlan& first = plan_.cells[0];
    const int64_t slots = plan_.slots - plan_.warm_up_slots;
    const std::vector<ue_model::Violation>& violations = judge.violations();
    Summary summary{.slots = plan_.slots,
                    .warm_up_slots = plan_.warm_up_slots,
                    .measured_seconds = static_cast<double>(slots) * first.slot_ms() / 1000,
                    .seed = plan_.seed,
                    .policy = plan_.policy,
                    .scs_khz = 15 << first.numerology,
                    .carrier_prbs = first.dl_prbs,
                    .violations = judge.violation_count(),
                    .features = judge.features(),
                    .input_faults = scheduler_.scheduler().input_faults(),
                    .dl_sharing = site_.dl_sharing.summary(),
                    .ul_sharing = site_.ul_sharing.summary(),
                    .dropped_slots = dropped_slots_,
                    .common_counters = common};
    summary.first_violations.assign(
        violations.begin(), violations.begin() + std::min(violations.size(), kListedViolations));
    for (size_t i = 0; i < statistics_.size(); ++i) {
      statistics_[i].Rescale(plan_.cells[plan_.ues[i].cell].slot_ms() / first.slot_ms());
    }
    std::vector<SessionStatistics> sessions;
    for (const Cell& cell : cells_) cell.du.AddSessions(sessions);
    SummarizeTraffic(plan_, statistics_, sessions, warm_counters_, counters, summary);
    return summary;
  }

  const std::unique_ptr<const Plan> owned_plan_;
  const std::unique_ptr<Scheduler> owned_scheduler_;
  const AccessPhones phones_;
  const Plan& plan_;
  const SimulationOptions options_;
  Measurer measurer_;
  RecordedScheduler scheduler_;
  std::vector<UeStatistics> statistics_;  // As Plan::ues.
  std::vector<UeTotals> warm_totals_;
  Site site_;
  std::deque<Cell> cells_;  // As Plan::cells.
  std::vector<Cell*> starting_;
  int64_t slots_done_ = 0;
  size_t changes_ = 0;  // Those that have been made.
  CounterReadings warm_counters_;
  int64_t dropped_slots_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<SteppedRun>> SteppedRun::Create(const v1::Scenario& scenario,
                                                               const SimulationOptions& options) {
  absl::StatusOr<Plan> made = MakePlan(scenario);
  if (!made.ok()) return made.status();
  auto plan = std::make_unique<Plan>(*std::move(made));
  auto scheduler = MakeScheduler(scenario, *plan);
  if (scheduler.ok() && options.policy != nullptr) {
    scheduler = Scheduler::Create(plan->config, std::make_unique<BorrowedPolicy>(*options.policy));
    plan->policy = options.policy_name;
  }
  if (!scheduler.ok()) return scheduler.status();
  AccessPhones phones;
  for (const CellPlan& cell : plan->cells) {
    auto phone = ue_model::AccessPhone::Create(cell.config);
    if (!phone.ok()) return BlameCell(scenario, cell.index, phone.status());
    phones.push_back(*std::move(phone));
  }
  return std::make_unique<Simulation>(std::move(plan), *std::move(scheduler), std::move(phones),
                                      options);
}

absl::StatusOr<Summary> Simulate(const v1::Scenario& scenario, const SimulationOptions& options) {
  const absl::StatusOr<std::unique_ptr<SteppedRun>> run = SteppedRun::Create(scenario, options);
  return run.ok() ? (*run)->Finish() : run.status();
}

v1::Scenario FullBufferScenario(const v1::CellProfile& cell, uint32_t ues, float snr_db) {
  v1::Scenario scenario;
  scenario.set_format_version(kScenarioFormatVersion);
  *scenario.add_cells()->mutable_profile() = cell;
  v1::UeGroup& group = *scenario.add_ue_groups();
  group.set_count(ues);
  group.mutable_snr()->add_dl_db(snr_db);
  group.mutable_fading()->set_model(v1::FADING_MODEL_TDL_A);
  group.add_downlink()->mutable_full_buffer();
  group.add_uplink()->mutable_full_buffer();
  return scenario;
}

}  // namespace nrsched::sim
