#include "tools/simulator/scenario/flows.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tools/simulator/scenario/fields.h"

namespace nrsched::sim {
namespace {

FlowParameters ParametersOf(const v1::Flow& flow, double delay_budget_ms, const CellPlan& cell) {
  const double slot_ms = cell.slot_ms();
  FlowParameters parameters{.start_slot = cell.SlotOfStep(flow.start_slot()),
                            .delay_budget_ms = delay_budget_ms};
  if (flow.has_stop_slot()) parameters.stop_slot = cell.SlotOfStep(flow.stop_slot());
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
  } else if (flow.has_packets()) {
    parameters.kind = FlowParameters::Kind::kLogged;
  }
  if (flow.discard_late()) parameters.discard_slots = delay_budget_ms / slot_ms;
  return parameters;
}

FlowParameters OnBearer(FlowParameters flow, const v1::RlcBearerConfig& bearer, bool downlink) {
  const v1::FlowBitRates& rates = downlink ? bearer.qos().downlink() : bearer.qos().uplink();
  const v1::LogicalChannelConfig& channel = bearer.mac_logical_channel_config();
  flow.lcid = static_cast<int>(bearer.logical_channel_identity());
  flow.priority = static_cast<int>(channel.priority());
  flow.logical_channel_group = static_cast<int>(channel.logical_channel_group());
  flow.guaranteed_mbps = static_cast<double>(rates.guaranteed()) / 1e6;
  flow.maximum_mbps = static_cast<double>(rates.maximum()) / 1e6;
  return flow;
}

void PlanUeFlows(const CellPlan& cell, bool downlink, const Fields& group, PlannedUe& ue) {
  const char* direction = downlink ? "downlink" : "uplink";
  const auto& flows = downlink ? ue.group->downlink() : ue.group->uplink();
  const auto& bearers = ue.config.rlc_bearer_to_add_mod_list();
  std::vector<uint32_t> free;
  for (const v1::RlcBearerConfig& bearer : bearers) {
    if (!bearer.has_multicast_rlc_bearer_config())
      free.push_back(bearer.logical_channel_identity());
  }
  const uint32_t first = free.empty() ? 0 : free.front();
  for (int i = 0; i < flows.size(); ++i) {
    const Fields f = group.In(direction, i);
    const uint32_t lcid = flows[i].logical_channel() == 0 ? first : flows[i].logical_channel();
    if (std::erase(free, lcid) == 0) {
      return f.Require(
          false, "logical_channel",
          absl::StrCat(" is ", lcid, "; allowed are the UE's bearers that have no ", direction,
                       " flow yet: ", free.empty() ? "none" : absl::StrJoin(free, ", ")));
    }
    const auto bearer = std::find_if(bearers.begin(), bearers.end(), [&](const auto& b) {
      return b.logical_channel_identity() == lcid;
    });
    const double budget_ms = bearer->qos().packet_delay_budget_ms();
    f.Require(!flows[i].discard_late() || budget_ms != 0, "discard_late",
              " is true; allowed only on a bearer with packet_delay_budget_ms");
    (downlink ? ue.downlink : ue.uplink)
        .push_back(OnBearer(ParametersOf(flows[i], budget_ms, cell), *bearer, downlink));
  }
}

void ListGroups(const v1::UeConfig& ue, CellPlan& cell) {
  for (const auto& group : ue.mac_cell_group_config().g_rnti_config_to_add_mod_list()) {
    const v1::RlcBearerConfig* bearer = FindMulticastBearer(ue, group.g_rnti(), true);
    if (bearer == nullptr ||
        std::ranges::count(cell.sessions, group.g_rnti(), &PlannedSession::g_rnti) > 0) {
      continue;
    }
    cell.sessions.push_back({.g_rnti = group.g_rnti(),
                             .lcid = static_cast<int>(bearer->logical_channel_identity()),
                             .delay_budget_ms = 1.0 * bearer->qos().packet_delay_budget_ms()});
  }
}

void PlanSessionFlow(const v1::Session& given, const Fields& f, CellPlan& cell) {
  std::vector<uint32_t> free;
  for (PlannedSession& session : cell.sessions) {
    if (session.flow) continue;
    free.push_back(session.g_rnti);
    if (session.g_rnti != given.g_rnti()) continue;
    if (given.has_delay_budget_ms()) session.delay_budget_ms = given.delay_budget_ms();
    f.Require(!given.flow().discard_late() || session.delay_budget_ms != 0, "flow.discard_late",
              " is true; allowed only with a delay budget");
    session.flow = ParametersOf(given.flow(), session.delay_budget_ms, cell);
    session.flow->lcid = session.lcid;
    return;
  }
  f.Require(false, "g_rnti",
            absl::StrCat(" is ", given.g_rnti(),
                         "; allowed are the cell's broadcast sessions and its UEs' groups that "
                         "have no flow yet: ",
                         free.empty() ? "none" : absl::StrJoin(free, ", ")));
}

}  // namespace

const v1::RlcBearerConfig* FindMulticastBearer(const v1::UeConfig& ue, uint32_t g_rnti, bool ptm) {
  for (const v1::RlcBearerConfig& bearer : ue.rlc_bearer_to_add_mod_list()) {
    const v1::MulticastRlcBearerConfig& config = bearer.multicast_rlc_bearer_config();
    if (config.g_rnti() == g_rnti && config.is_ptm_entity() == ptm) return &bearer;
  }
  return nullptr;
}

absl::Status PlanFlows(Plan& plan) {
  absl::Status status;
  const Fields f("", status);
  for (CellPlan& cell : plan.cells) {
    for (const auto& session : cell.config.mbs_broadcast_config().mbs_session_info_list()) {
      cell.sessions.push_back({.g_rnti = session.g_rnti(),
                               .broadcast = true,
                               .lcid = static_cast<int>(session.logical_channel_identity())});
    }
  }
  for (PlannedUe& ue : plan.ues) {
    for (const bool downlink : {true, false}) {
      PlanUeFlows(plan.cells[ue.cell], downlink, f.In("ue_groups", ue.group_index), ue);
    }
    for (int steps = 0; steps <= std::ssize(ue.reconfigurations); ++steps) {
      ListGroups(ue.ConfigAfter(steps), plan.cells[ue.cell]);
    }
  }
  for (CellPlan& cell : plan.cells) {
    const auto& sessions = cell.given->sessions();
    for (int i = 0; i < sessions.size(); ++i) {
      PlanSessionFlow(sessions[i], f.In("cells", cell.given_index).In("sessions", i), cell);
    }
  }
  return status;
}

}  // namespace nrsched::sim
