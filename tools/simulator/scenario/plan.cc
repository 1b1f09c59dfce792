#include "tools/simulator/scenario/plan.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "scheduler/scheduler.h"
#include "tools/simulator/scenario/antennas.h"
#include "tools/simulator/scenario/configs.h"
#include "tools/simulator/scenario/demands.h"
#include "tools/simulator/scenario/validation.h"

namespace nrsched::sim {
namespace {

constexpr int kMaxUesInCell = 4096;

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

void ListUes(const v1::Scenario& scenario, Plan& plan) {
  for (int g = 0; g < scenario.ue_groups_size(); ++g) {
    const v1::UeGroup& group = scenario.ue_groups(g);
    const int count = CountOf(group);
    for (int place = 0; place < count; ++place) {
      using enum UeChange::Kind;
      const int ue = static_cast<int>(plan.ues.size());
      plan.ues.push_back({&group, g, place, count == 1 ? 0 : place / (count - 1.0)});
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

// One that moves counts for each of its beams.
absl::StatusOr<int> MostUesAtOnce(const Plan& plan) {
  int present = 0;
  int most = 1;
  for (const UeChange& change : plan.changes) {
    const int places = 1 + static_cast<int>(StepBeamsOf(*plan.ues[change.ue].group).size());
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

absl::Status PlanTiming(const v1::Scenario& scenario, Plan& plan) {
  const v1::ServingCellConfigCommon& common = plan.cell().serving_cell_config_common();
  const v1::ScsSpecificCarrier& carrier =
      common.downlink_config_common().frequency_info_dl().scs_specific_carrier();
  while (plan.numerology < 6 && (15U << plan.numerology) < carrier.subcarrier_spacing()) {
    ++plan.numerology;
  }
  plan.dl_prbs = static_cast<int>(carrier.carrier_bandwidth());
  plan.ul_prbs = static_cast<int>(
      common.uplink_config_common().frequency_info_ul().scs_specific_carrier().carrier_bandwidth());
  plan.koffset = static_cast<int>(common.ntn_config().cell_specific_koffset()) << plan.numerology;
  for (PlannedUe& ue : plan.ues) {
    const uint32_t us = ue.group->has_round_trip_us() ? ue.group->round_trip_us()
                                                      : plan.cell().max_timing_advance_us();
    if (plan.koffset > 0) ue.round_trip_slots = us / (1000 * plan.slot_ms());
  }

  const uint32_t per_frame = SlotsPerFrame(plan.numerology);
  const v1::Slot& first = scenario.first_slot();
  if (first.index() >= per_frame) {
    return Refuse("first_slot.index is ", first.index(), "; allowed at ", 15 << plan.numerology,
                  " kHz: 0 to ", per_frame - 1);
  }
  plan.first_slot = int64_t{first.sfn()} * per_frame + first.index();

  uint32_t timeout = plan.cell().scheduling_options().feedback_timeout_slots();
  if (timeout == 0) timeout = 16;
  const uint32_t delay =
      scenario.has_feedback_delay_slots() ? scenario.feedback_delay_slots() : std::min(2U, timeout);
  if (delay < 1 || delay > timeout) {
    return Refuse("feedback_delay_slots is ", delay, "; allowed: 1 to ", timeout,
                  ", the cell's feedback_timeout_slots");
  }
  plan.feedback_delay_slots = static_cast<int>(delay);
  return absl::OkStatus();
}

FlowParameters ParametersOf(const v1::Flow& flow, const v1::RlcBearerConfig& bearer,
                            const v1::FlowBitRates& rates, double slot_ms) {
  const v1::LogicalChannelConfig& channel = bearer.mac_logical_channel_config();
  FlowParameters parameters{
      .lcid = static_cast<int>(bearer.logical_channel_identity()),
      .priority = static_cast<int>(channel.priority()),
      .logical_channel_group = static_cast<int>(channel.logical_channel_group()),
      .start_slot = flow.start_slot(),
      .delay_budget_ms = bearer.qos().packet_delay_budget_ms(),
      .guaranteed_mbps = static_cast<double>(rates.guaranteed()) / 1e6,
      .maximum_mbps = static_cast<double>(rates.maximum()) / 1e6};
  if (flow.has_stop_slot()) parameters.stop_slot = flow.stop_slot();
  if (flow.has_files()) {
    parameters.kind = FlowParameters::Kind::kPoisson;
    parameters.packet_bytes = flow.files().bytes();
    parameters.mean_interval_slots = 1000 / (flow.files().per_second() * slot_ms);
  } else if (flow.has_periodic()) {
    parameters.kind = FlowParameters::Kind::kPeriodic;
    parameters.packet_bytes = flow.periodic().bytes();
    parameters.mean_interval_slots = flow.periodic().period_ms() / slot_ms;
    parameters.mean_talk_slots = flow.periodic().mean_talk_ms() / slot_ms;
    parameters.mean_silence_slots = flow.periodic().mean_silence_ms() / slot_ms;
  }
  if (flow.discard_late()) parameters.discard_slots = parameters.delay_budget_ms / slot_ms;
  return parameters;
}

absl::Status PlanFlows(PlannedUe& ue, bool downlink, double slot_ms) {
  const char* direction = downlink ? "downlink" : "uplink";
  const auto& flows = downlink ? ue.group->downlink() : ue.group->uplink();
  std::vector<FlowParameters>& planned = downlink ? ue.downlink : ue.uplink;
  const auto& bearers = ue.config.rlc_bearer_to_add_mod_list();
  std::vector<uint32_t> free;
  for (const v1::RlcBearerConfig& bearer : bearers) {
    free.push_back(bearer.logical_channel_identity());
  }
  for (int i = 0; i < flows.size(); ++i) {
    uint32_t lcid = flows[i].logical_channel();
    if (lcid == 0 && !bearers.empty()) lcid = bearers[0].logical_channel_identity();
    if (std::erase(free, lcid) == 0) {
      return Refuse("ue_groups[", ue.group_index, "].", direction, "[", i, "].logical_channel is ",
                    lcid, "; allowed are the UE's bearers that have no ", direction,
                    " flow yet: ", free.empty() ? "none" : absl::StrJoin(free, ", "));
    }
    const auto bearer = std::find_if(bearers.begin(), bearers.end(), [&](const auto& b) {
      return b.logical_channel_identity() == lcid;
    });
    if (flows[i].discard_late() && bearer->qos().packet_delay_budget_ms() == 0) {
      return Refuse("ue_groups[", ue.group_index, "].", direction, "[", i,
                    "].discard_late is true; allowed only on a bearer with packet_delay_budget_ms");
    }
    const v1::FlowBitRates& rates = downlink ? bearer->qos().downlink() : bearer->qos().uplink();
    planned.push_back(ParametersOf(flows[i], *bearer, rates, slot_ms));
  }
  return absl::OkStatus();
}

absl::Status TryChange(const Plan& plan, const UeChange& change, Scheduler& scheduler) {
  const PlannedUe& ue = plan.ues[change.ue];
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

absl::Status BlameCell(const v1::Scenario& scenario, const absl::Status& status) {
  return Blame(scenario.cells(0).has_config() ? "cells[0].config" : "cells[0].profile", status);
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

absl::Status BlameSliceStep(int index, const absl::Status& status) {
  return Blame(absl::StrCat("cells[0].slice_steps[", index, "].slice_config"), status);
}

absl::StatusOr<Plan> MakePlan(const v1::Scenario& scenario) {
  if (absl::Status status = ValidateScenario(scenario); !status.ok()) return status;
  const v1::SimulatedCell& cell = scenario.cells(0);
  Plan plan{.slots = scenario.has_slots() ? scenario.slots() : kDefaultSlots,
            .warm_up_slots = scenario.warm_up_slots(),
            .seed = scenario.has_seed() ? scenario.seed() : 1,
            .policy = scenario.policy().empty() ? "proportional_fair" : scenario.policy(),
            .interference = cell.interference(),
            .channel_estimation_loss = cell.channel_estimation_loss()};
  if (const auto policy = MakePolicy(plan.policy); !policy.ok()) return policy.status();

  ListUes(scenario, plan);
  const absl::StatusOr<int> most_ues = MostUesAtOnce(plan);
  if (!most_ues.ok()) return most_ues.status();
  // With room for UEs that join while those that left are still being cleared away.
  plan.config.set_max_ues(std::min(2 * *most_ues, kMaxUesInCell));
  absl::Status status = MakeConfigs(scenario, *most_ues, plan);
  if (!status.ok()) return status;

  status = PlanTiming(scenario, plan);
  status.Update(PlanAntennas(cell, plan));
  for (PlannedUe& ue : plan.ues) {
    for (const bool downlink : {true, false})
      status.Update(PlanFlows(ue, downlink, plan.slot_ms()));
    ue.slice_id = SliceOf(ue.config);
  }
  status.Update(CheckDemands(scenario, plan));
  if (!status.ok()) return status;
  return plan;
}

absl::Status CheckScenario(const v1::Scenario& scenario) {
  const absl::StatusOr<Plan> plan = MakePlan(scenario);
  if (!plan.ok()) return plan.status();
  const auto scheduler = Scheduler::Create(plan->config, *MakePolicy(plan->policy));
  if (!scheduler.ok()) return BlameCell(scenario, scheduler.status());
  const auto cell_id = static_cast<CellId>(plan->cell().cell_id());
  Slot slot = Slot::FromCount(plan->numerology, 0);
  const auto next_slot = [&] {
    slot = slot + 1;
    (*scheduler)->Schedule(cell_id, slot);
  };
  const auto& steps = scenario.cells(0).slice_steps();
  for (int i = 0; i < steps.size(); ++i) {
    const absl::Status status = (*scheduler)->SetSlices(cell_id, steps[i].slice_config());
    if (!status.ok()) return BlameSliceStep(i, status);
    next_slot();
  }
  for (size_t i = 0; i < plan->changes.size(); ++i) {
    const UeChange& change = plan->changes[i];
    if (i > 0 && change.slot != plan->changes[i - 1].slot) next_slot();
    if (absl::Status status = TryChange(*plan, change, **scheduler); !status.ok()) return status;
    if (change.kind == UeChange::Kind::kIsReconfigured) next_slot();
  }
  return absl::OkStatus();
}

}  // namespace nrsched::sim
