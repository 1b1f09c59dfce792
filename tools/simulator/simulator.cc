#include "tools/simulator/simulator.h"

#include <algorithm>
#include <deque>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "nrsched/v1/scenario.pb.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/codec.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/loop/results.h"
#include "tools/simulator/loop/simulated_ue.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/trace/trace_format.h"
#include "tools/ue_model/judge.h"

namespace nrsched::sim {
namespace {

constexpr size_t kListedViolations = 100;

// No group of UEs has this index, so the stream is the PHY's alone.
constexpr uint64_t kDropStream = ~uint64_t{0};

// One run: the DU around the scheduler. The first failure stays in status_.
class Simulation {
 public:
  Simulation(const Plan& plan, const v1::SimulatedCell& cell, Scheduler& scheduler,
             const SimulationOptions& options)
      : plan_(plan),
        cell_(cell),
        cell_id_(static_cast<CellId>(plan.cell().cell_id())),
        scheduler_(scheduler),
        options_(options),
        statistics_(plan.ues.size()),
        drop_random_(Random(plan.seed).Fork(kDropStream)) {
    counters_.ues.resize(plan.ues.size());
  }

  absl::StatusOr<Summary> Run() {
    v1::TraceRecord record;
    record.mutable_header()->set_format_version(tools::kTraceFormatVersion);
    *record.mutable_header()->mutable_config() = plan_.config;
    record.mutable_header()->set_policy(plan_.policy);
    Record(record);

    auto change = plan_.changes.begin();
    for (int64_t slot = 0; slot < plan_.slots && status_.ok(); ++slot) {
      if (slot == plan_.warm_up_slots) EndWarmUp();
      for (; change != plan_.changes.end() && change->slot == slot; ++change) Apply(*change);
      ChangeSlices(slot);
      if (status_.ok()) RunSlot(slot);
      if (options_.progress) options_.progress(slot + 1, plan_.slots);
    }
    ReadCounters();
    if (!status_.ok()) return status_;
    return Summarize();
  }

 private:
  void Record(const v1::TraceRecord& record) {
    judge_.Observe(record);
    if (options_.trace && status_.ok()) status_ = options_.trace(record);
  }

  void Keep(const absl::StatusOr<TrafficCounters>& reading, TrafficCounters& kept) {
    status_.Update(reading.status());
    if (reading.ok()) kept = *reading;
  }

  void ReadCounters() {
    Keep(scheduler_.CellCounters(cell_id_), counters_.cell);
    for (int slice = 0; slice < std::ssize(counters_.slices); ++slice) {
      Keep(scheduler_.SliceCounters(cell_id_, slice), counters_.slices[slice]);
    }
    for (const auto& [rnti, ue] : members_) {
      Keep(scheduler_.UeCounters(static_cast<Rnti>(rnti)), counters_.ues[ue]);
    }
  }

  void EndWarmUp() {
    for (UeStatistics& statistics : statistics_) statistics.Restart();
    dropped_slots_ = 0;
    ReadCounters();
    warm_counters_ = counters_;
  }

  void ChangeSlices(int64_t slot) {
    if (next_step_ == cell_.slice_steps_size() || cell_.slice_steps(next_step_).slot() != slot)
      return;
    const v1::SliceConfig& slices = cell_.slice_steps(next_step_).slice_config();
    status_.Update(BlameSliceStep(next_step_++, scheduler_.SetSlices(cell_id_, slices)));
    v1::TraceRecord record;
    record.mutable_set_slices()->set_cell_id(plan_.cell().cell_id());
    *record.mutable_set_slices()->mutable_slice_config() = slices;
    if (status_.ok()) Record(record);
  }

  void Apply(const MembershipChange& change) {
    const PlannedUe& ue = plan_.ues[change.ue];
    const uint32_t rnti = ue.config.rnti();
    v1::TraceRecord record;
    if (change.joins) {
      status_.Update(BlameUe(ue, scheduler_.AddUe(ue.config)));
      *record.mutable_add_ue() = ue.config;
      members_[rnti] = change.ue;
    } else {
      Keep(scheduler_.UeCounters(static_cast<Rnti>(rnti)), counters_.ues[change.ue]);
      status_.Update(BlameUe(ue, scheduler_.RemoveUe(static_cast<Rnti>(rnti))));
      record.mutable_remove_ue()->set_rnti(rnti);
      members_.erase(rnti);
      on_air_.erase(rnti);
    }
    if (status_.ok()) Record(record);
  }

  void Push(const v1::Indication& indication) {
    // A refusal is counted by the scheduler, and so shows in the summary.
    PushIndication(indication, plan_.config, scheduler_).IgnoreError();
    if (!options_.trace || !status_.ok()) return;
    *indication_record_.mutable_indication() = indication;
    status_ = options_.trace(indication_record_);
  }

  // A UE is on air from the slot in which the scheduler says so.
  void Apply(int64_t slot, const v1::UeEvent& event) {
    on_air_.erase(event.rnti());
    const auto member = members_.find(event.rnti());
    if (event.kind() != v1::UE_EVENT_KIND_ADDED || member == members_.end()) return;
    const PlannedUe& ue = plan_.ues[member->second];
    auto phone = ue_model::Phone::Create(plan_.cell(), ue.config);
    status_.Update(BlameUe(ue, phone.status()));
    if (!phone.ok()) return;
    on_air_.try_emplace(event.rnti(), plan_, ue, *std::move(phone), slot,
                        statistics_[member->second]);
  }

  template <typename Pdu>
  void Distribute(const google::protobuf::RepeatedPtrField<Pdu>& pdus,
                  std::vector<const Pdu*> UeSchedule::* list) {
    for (const Pdu& pdu : pdus) {
      const auto ue = on_air_.find(pdu.rnti());
      if (ue != on_air_.end()) (ue->second.schedule().*list).push_back(&pdu);
    }
  }

  Slot OnAir(int64_t slot) const {
    return Slot::FromCount(plan_.numerology, plan_.first_slot + slot);
  }

  // Draws whether the PHY drops this slot, and reports an earlier one that it has dropped.
  bool RunDrops(int64_t slot) {
    if (!unreported_drops_.empty() &&
        unreported_drops_.front() + plan_.feedback_delay_slots == slot) {
      v1::Indication indication;
      ToProto(DroppedSlotIndication{cell_id_, OnAir(unreported_drops_.front())}, indication);
      Push(indication);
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

  void RunSlot(int64_t slot) {
    const bool dropped = RunDrops(slot);
    for (auto& [rnti, ue] : on_air_) {
      ue.Indicate(slot, [this](const v1::Indication& indication) { Push(indication); });
    }
    v1::SlotDecision& decision = *decision_record_.mutable_decision();
    ToProto(scheduler_.Schedule(cell_id_, OnAir(slot)), decision);
    Record(decision_record_);

    for (const v1::UeEvent& event : decision.ue_events()) Apply(slot, event);
    Distribute(decision.dl_pdcchs(), &UeSchedule::dl_pdcchs);
    Distribute(decision.ul_pdcchs(), &UeSchedule::ul_pdcchs);
    Distribute(decision.pdschs(), &UeSchedule::pdschs);
    Distribute(decision.puschs(), &UeSchedule::puschs);
    Distribute(decision.pucchs(), &UeSchedule::pucchs);
    Distribute(decision.srs(), &UeSchedule::srs);
    for (auto& [rnti, ue] : on_air_) ue.RunSlot(slot, dropped);
  }

  Summary Summarize() const {
    const int64_t slots = plan_.slots - plan_.warm_up_slots;
    const std::vector<ue_model::Violation>& violations = judge_.violations();
    Summary summary{.slots = plan_.slots,
                    .warm_up_slots = plan_.warm_up_slots,
                    .measured_seconds = static_cast<double>(slots) * plan_.slot_ms() / 1000,
                    .seed = plan_.seed,
                    .policy = plan_.policy,
                    .scs_khz = 15 << plan_.numerology,
                    .carrier_prbs = plan_.dl_prbs,
                    .violations = judge_.violation_count(),
                    .features = judge_.features(),
                    .input_faults = scheduler_.input_faults(),
                    .dropped_slots = dropped_slots_};
    summary.first_violations.assign(
        violations.begin(), violations.begin() + std::min(violations.size(), kListedViolations));
    SummarizeTraffic(plan_, statistics_, warm_counters_, counters_, summary);
    return summary;
  }

  const Plan& plan_;
  const v1::SimulatedCell& cell_;
  CellId cell_id_;
  Scheduler& scheduler_;
  const SimulationOptions& options_;
  absl::Status status_;
  ue_model::Judge judge_;
  std::vector<UeStatistics> statistics_;  // As Plan::ues.
  CounterReadings counters_;
  CounterReadings warm_counters_;
  int next_step_ = 0;  // Of the slices.
  Random drop_random_;
  std::deque<int64_t> unreported_drops_;
  int64_t dropped_slots_ = 0;
  // By RNTI.
  std::map<uint32_t, int> members_;
  std::map<uint32_t, SimulatedUe> on_air_;
  v1::TraceRecord decision_record_;
  v1::TraceRecord indication_record_;
};

}  // namespace

absl::StatusOr<Summary> Simulate(const v1::Scenario& scenario, const SimulationOptions& options) {
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  if (!plan.ok()) return plan.status();
  const auto scheduler = Scheduler::Create(plan->config, *MakePolicy(plan->policy));
  if (!scheduler.ok()) return BlameCell(scenario, scheduler.status());
  return Simulation(*plan, scenario.cells(0), **scheduler, options).Run();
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
