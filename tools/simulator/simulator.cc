#include "tools/simulator/simulator.h"

#include <algorithm>
#include <deque>
#include <vector>

#include "nrsched/v1/scenario.pb.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/connection/du.h"
#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/loop/results.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/ue_model/access_phone.h"

namespace nrsched::sim {
namespace {

constexpr size_t kListedViolations = 100;

// No group of UEs has this index, so the stream is the PHY's alone.
constexpr uint64_t kDropStream = ~uint64_t{0};

// One run: it takes the cell through the scenario's steps.
class Simulation {
 public:
  Simulation(const Plan& plan, const v1::SimulatedCell& cell, Scheduler& scheduler,
             const ue_model::AccessPhone& phone, const SimulationOptions& options)
      : plan_(plan),
        cell_(cell),
        options_(options),
        scheduler_(plan, scheduler, options.trace),
        statistics_(plan.ues.size()),
        du_(plan, cell, scheduler_, phone, statistics_),
        drop_random_(Random(plan.seed).Fork(kDropStream)) {}

  absl::StatusOr<Summary> Run() {
    auto change = plan_.changes.begin();
    for (int64_t slot = 0; slot < plan_.slots && scheduler_.status().ok(); ++slot) {
      if (slot == plan_.warm_up_slots) EndWarmUp();
      for (; change != plan_.changes.end() && change->slot == slot; ++change) {
        if (change->kind == UeChange::Kind::kLeaves) du_.Leave(change->ue);
        if (change->kind == UeChange::Kind::kJoins) du_.Join(change->ue, slot);
      }
      ChangeSlices(slot);
      ChangeSystemInformation(slot);
      du_.RunSlot(slot, RunDrops(slot));
      if (options_.progress) options_.progress(slot + 1, plan_.slots);
    }
    const CounterReadings counters = du_.ReadCounters();
    const auto common = scheduler_.scheduler().CommonCounters(scheduler_.cell_id());
    scheduler_.Check(common.status());
    if (!scheduler_.status().ok()) return scheduler_.status();
    return Summarize(counters, *common);
  }

 private:
  void EndWarmUp() {
    for (UeStatistics& statistics : statistics_) statistics.Restart();
    dropped_slots_ = 0;
    warm_counters_ = du_.ReadCounters();
  }

  void ChangeSlices(int64_t slot) {
    const auto& steps = cell_.slice_steps();
    if (slice_steps_ == steps.size() || steps[slice_steps_].slot() != slot) return;
    const absl::Status status = scheduler_.SetSlices(steps[slice_steps_].slice_config());
    scheduler_.Check(BlameSliceStep(slice_steps_++, status));
  }

  void ChangeSystemInformation(int64_t slot) {
    const auto& steps = cell_.system_information_steps();
    if (si_steps_ == steps.size() || steps[si_steps_].slot() != slot) return;
    const v1::SystemInformationStep& step = steps[si_steps_++];
    const v1::SystemInformation& first = plan_.cell().system_information();
    v1::Indication indication;
    v1::SystemInformationIndication& update = *indication.mutable_system_information();
    update.set_cell_id(plan_.cell().cell_id());
    update.set_version(si_steps_);
    update.set_sib1_bytes(step.sib1_bytes() != 0 ? step.sib1_bytes() : first.sib1_bytes());
    *update.mutable_si_message_bytes() =
        step.si_message_bytes().empty() ? first.si_message_bytes() : step.si_message_bytes();
    update.set_warning(step.warning());
    scheduler_.Push(indication);
  }

  // Draws whether the PHY drops this slot, and reports an earlier one that it has dropped.
  bool RunDrops(int64_t slot) {
    if (!unreported_drops_.empty() &&
        unreported_drops_.front() + plan_.feedback_delay_slots == slot) {
      v1::Indication indication;
      scheduler_.Stamp(*indication.mutable_dropped_slot(), unreported_drops_.front());
      scheduler_.Push(indication);
      unreported_drops_.pop_front();
    }
    if (!drop_random_.Chance(cell_.slot_drop_probability()) &&
        !std::binary_search(cell_.dropped_slots().begin(), cell_.dropped_slots().end(), slot)) {
      return false;
    }
    unreported_drops_.push_back(slot);
    ++dropped_slots_;
    return true;
  }

  Summary Summarize(const CounterReadings& counters, const CommonChannelCounters& common) const {
    const ue_model::Judge& judge = scheduler_.judge();
    const int64_t slots = plan_.slots - plan_.warm_up_slots;
    const std::vector<ue_model::Violation>& violations = judge.violations();
    Summary summary{.slots = plan_.slots,
                    .warm_up_slots = plan_.warm_up_slots,
                    .measured_seconds = static_cast<double>(slots) * plan_.slot_ms() / 1000,
                    .seed = plan_.seed,
                    .policy = plan_.policy,
                    .scs_khz = 15 << plan_.numerology,
                    .carrier_prbs = plan_.dl_prbs,
                    .violations = judge.violation_count(),
                    .features = judge.features(),
                    .input_faults = scheduler_.scheduler().input_faults(),
                    .dl_sharing = du_.dl_sharing().summary(),
                    .ul_sharing = du_.ul_sharing().summary(),
                    .dropped_slots = dropped_slots_,
                    .common_counters = common};
    summary.first_violations.assign(
        violations.begin(), violations.begin() + std::min(violations.size(), kListedViolations));
    SummarizeTraffic(plan_, statistics_, warm_counters_, counters, summary);
    return summary;
  }

  const Plan& plan_;
  const v1::SimulatedCell& cell_;
  const SimulationOptions& options_;
  RecordedScheduler scheduler_;
  std::vector<UeStatistics> statistics_;  // As Plan::ues.
  Du du_;
  CounterReadings warm_counters_;
  // Those that have been taken.
  int slice_steps_ = 0;
  int si_steps_ = 0;
  Random drop_random_;
  std::deque<int64_t> unreported_drops_;
  int64_t dropped_slots_ = 0;
};

}  // namespace

absl::StatusOr<Summary> Simulate(const v1::Scenario& scenario, const SimulationOptions& options) {
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  if (!plan.ok()) return plan.status();
  const auto scheduler = Scheduler::Create(plan->config, *MakePolicy(plan->policy));
  if (!scheduler.ok()) return BlameCell(scenario, scheduler.status());
  const auto phone = ue_model::AccessPhone::Create(plan->cell());
  if (!phone.ok()) return BlameCell(scenario, phone.status());
  return Simulation(*plan, scenario.cells(0), **scheduler, **phone, options).Run();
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
