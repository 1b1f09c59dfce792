#include "tools/simulator/simulator.h"

#include <algorithm>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "nrsched/v1/scenario.pb.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/codec.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/loop/simulated_ue.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/trace/trace_format.h"
#include "tools/ue_model/judge.h"

namespace nrsched::sim {
namespace {

constexpr size_t kListedViolations = 100;

class JainIndex {
 public:
  void Add(double rate) {
    sum_ += rate;
    squares_ += rate * rate;
    ++count_;
  }
  double value() const { return squares_ == 0 ? 0 : sum_ * sum_ / (count_ * squares_); }

 private:
  double sum_ = 0;
  double squares_ = 0;
  int count_ = 0;
};

// One run: the DU around the scheduler. The first failure stays in status_.
class Simulation {
 public:
  Simulation(const Plan& plan, Scheduler& scheduler, const SimulationOptions& options)
      : plan_(plan), scheduler_(scheduler), options_(options), statistics_(plan.ues.size()) {}

  absl::StatusOr<Summary> Run() {
    v1::TraceRecord record;
    record.mutable_header()->set_format_version(tools::kTraceFormatVersion);
    *record.mutable_header()->mutable_config() = plan_.config;
    record.mutable_header()->set_policy(plan_.policy);
    Record(record);

    auto change = plan_.changes.begin();
    for (int64_t slot = 0; slot < plan_.slots && status_.ok(); ++slot) {
      if (slot == plan_.warm_up_slots) std::ranges::fill(statistics_, UeStatistics());
      for (; change != plan_.changes.end() && change->slot == slot; ++change) Apply(*change);
      if (status_.ok()) RunSlot(slot);
      if (options_.progress) options_.progress(slot + 1, plan_.slots);
    }
    if (!status_.ok()) return status_;
    return Summarize();
  }

 private:
  void Record(const v1::TraceRecord& record) {
    judge_.Observe(record);
    if (options_.trace && status_.ok()) status_ = options_.trace(record);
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

  void RunSlot(int64_t slot) {
    for (auto& [rnti, ue] : on_air_) {
      ue.Indicate(slot, [this](const v1::Indication& indication) { Push(indication); });
    }
    v1::SlotDecision& decision = *decision_record_.mutable_decision();
    ToProto(scheduler_.Schedule(static_cast<CellId>(plan_.cell().cell_id()),
                                Slot::FromCount(plan_.numerology, plan_.first_slot + slot)),
            decision);
    Record(decision_record_);

    for (const v1::UeEvent& event : decision.ue_events()) Apply(slot, event);
    Distribute(decision.dl_pdcchs(), &UeSchedule::dl_pdcchs);
    Distribute(decision.ul_pdcchs(), &UeSchedule::ul_pdcchs);
    Distribute(decision.pdschs(), &UeSchedule::pdschs);
    Distribute(decision.puschs(), &UeSchedule::puschs);
    Distribute(decision.pucchs(), &UeSchedule::pucchs);
    Distribute(decision.srs(), &UeSchedule::srs);
    for (auto& [rnti, ue] : on_air_) ue.RunSlot(slot);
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
                    .input_faults = scheduler_.input_faults()};
    summary.first_violations.assign(
        violations.begin(), violations.begin() + std::min(violations.size(), kListedViolations));

    UeStatistics cell;
    JainIndex dl_fairness;
    JainIndex ul_fairness;
    for (size_t i = 0; i < plan_.ues.size(); ++i) {
      const PlannedUe& ue = plan_.ues[i];
      if (ue.group->join_slot() >= plan_.slots) continue;
      const UeStatistics& statistics = statistics_[i];
      const LinkBudget budget(plan_, ue);
      summary.ues.push_back({.rnti = static_cast<int>(ue.config.rnti()),
                             .group_index = ue.group_index,
                             .group = ue.group->name(),
                             .slots_in_cell = statistics.slots_in_cell,
                             .dl_snr_db = budget.dl_snr_db(),
                             .ul_snr_db = budget.ul_snr_db(),
                             .dl = statistics.dl.Summarize(slots, plan_.slot_ms(), plan_.dl_prbs),
                             .ul = statistics.ul.Summarize(slots, plan_.slot_ms(), plan_.ul_prbs)});
      if (!ue.downlink.empty()) dl_fairness.Add(summary.ues.back().dl.mbps);
      if (!ue.uplink.empty()) ul_fairness.Add(summary.ues.back().ul.mbps);
      cell.dl.Add(statistics.dl);
      cell.ul.Add(statistics.ul);
      summary.pucchs += statistics.pucchs;
      summary.lost_pucchs += statistics.pucchs - statistics.received_pucchs;
    }
    summary.dl = cell.dl.Summarize(slots, plan_.slot_ms(), plan_.dl_prbs);
    summary.ul = cell.ul.Summarize(slots, plan_.slot_ms(), plan_.ul_prbs);
    summary.dl_fairness = dl_fairness.value();
    summary.ul_fairness = ul_fairness.value();
    return summary;
  }

  const Plan& plan_;
  Scheduler& scheduler_;
  const SimulationOptions& options_;
  absl::Status status_;
  ue_model::Judge judge_;
  std::vector<UeStatistics> statistics_;  // As Plan::ues.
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
  return Simulation(*plan, **scheduler, options).Run();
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
