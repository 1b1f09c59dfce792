#include "tools/simulator/connection/ue_context.h"

#include <algorithm>
#include <utility>

#include "tools/simulator/scenario/flows.h"

namespace nrsched::sim {
namespace {

// Own choice: the time for an RRC procedure, beside two DRX cycles and a satellite's round trips.
constexpr int kProcedureMs = 1000;
constexpr int64_t kProcedureRoundTrips = 16;

int StepsDueBy(const PlannedUe& ue, int64_t slot) {
  return static_cast<int>(std::ranges::count_if(
      ue.reconfigurations, [&](const auto& step) { return step.slot <= slot; }));
}

v1::UeConfig FirstConfig(const Device& device, int steps, std::optional<uint32_t> tc_rnti) {
  const PlannedUe& ue = device.planned;
  const int beam = device.radio.beam();
  v1::UeConfig config = beam == ue.ssb_index ? ue.ConfigAfter(steps) : ue.beam_configs.at(beam);
  if (tc_rnti) {
    config.set_rnti(*tc_rnti);
    config.set_starts_in_fallback(true);
  }
  return config;
}

}  // namespace

UeContext::UeContext(RecordedScheduler& scheduler, std::span<SessionSender> sessions,
                     SimulatedUe& ue, int64_t slot, std::optional<uint32_t> tc_rnti)
    : scheduler_(scheduler),
      sessions_(sessions),
      ue_(ue),
      device_(ue.device()),
      steps_(tc_rnti ? StepsDueBy(device_.planned, slot) : 0),
      latest_(FirstConfig(device_, steps_, tc_rnti)),
      connection_(device_, slot, latest_),
      last_busy_slot_(slot) {
  scheduler_.Check(BlameUe(device_.planned, scheduler_.AddUe(latest_)));
  connection_.by_access = tc_rnti.has_value();
  device_.statistics.rnti = latest_.rnti();
  ue_.Offer(connection_);
  if (latest_.starts_in_fallback()) {
    device_.traffic.SuspendBearers();
    Send(slot, RrcMessage::kSetup);
  }
  latest_.clear_starts_in_fallback();
}

void UeContext::Send(int64_t slot, RrcMessage message) {
  device_.traffic.SendDownlink(message);
  procedure_ = message;
  answered_ = confirmed_ = configured_ = false;
  const uint32_t cycle_ms =
      connection_.config.mac_cell_group_config().drx_config().drx_long_cycle();
  deadline_ =
      slot + kProcedureRoundTrips * device_.plan.koffset +
      device_.plan.SlotsIn(kProcedureMs + (message == RrcMessage::kSetup ? 0 : 2 * cycle_ms));
}

void UeContext::JoinGroups(int64_t slot) {
  const v1::UeConfig& config = connection_.config;
  if (config.starts_in_fallback()) return;
  for (const auto& group : config.mac_cell_group_config().g_rnti_config_to_add_mod_list()) {
    SessionSender* session = FindSession(sessions_, group.g_rnti());
    const v1::RlcBearerConfig* ptp = FindMulticastBearer(config, group.g_rnti(), false);
    if (session == nullptr) continue;
    session->Join(slot, device_, &link(),
                  ptp == nullptr ? 0 : static_cast<int>(ptp->logical_channel_identity()));
  }
}

void UeContext::LeaveGroups(int64_t slot) {
  for (SessionSender& session : sessions_) {
    if (!session.planned().broadcast) session.Leave(slot, device_.index);
  }
}

void UeContext::Confirm() {
  if (std::exchange(confirmed_, true)) return;
  scheduler_.Check(BlameUe(device_.planned, scheduler_.ConfirmUeConfig(link().rnti())));
}

UeContext::End UeContext::Advance(int64_t slot) {
  UeTraffic& traffic = device_.traffic;
  if (traffic.has_downlink_data() || traffic.mac().has_data()) last_busy_slot_ = slot;
  if (!procedure_) {
    if (connection_.added_slot) StartProcedure(slot);
    return End::kNone;
  }
  if (ue_.released(slot)) return End::kReleased;
  // Without random access the UE could not come back.
  if (slot >= deadline_ && device_.plan.has_random_access) return End::kTimedOut;

  answered_ |= traffic.mac().srb1().Receive().has_value();
  const bool early = procedure_ == RrcMessage::kSetup && traffic.setup_sent() &&
                     device_.planned.group->connection().confirm_early();
  if (answered_ || early) Confirm();
  if (answered_ && configured_) FinishProcedure(slot);
  return End::kNone;
}

void UeContext::FinishProcedure(int64_t slot) {
  UeStatistics& statistics = device_.statistics;
  last_busy_slot_ = slot;
  if (std::exchange(procedure_, std::nullopt) != RrcMessage::kSetup) {
    ++statistics.access.reconfigurations;
    return;
  }
  if (!ue_.connected()) return;
  device_.traffic.ResumeBearers(slot);
  if (statistics.access.connections++ == 0 && statistics.access.powered_on > 0) {
    statistics.attach_slots.push_back(slot - device_.planned.join_slot);
  }
}

void UeContext::StartProcedure(int64_t slot) {
  const PlannedUe& ue = device_.planned;
  const bool step_due =
      steps_ < std::ssize(ue.reconfigurations) && ue.reconfigurations[steps_].slot <= slot;
  const int beam = std::exchange(better_beam_, std::nullopt).value_or(device_.radio.beam());
  const bool moves = beam != device_.radio.beam() && ue.beam_configs.contains(beam);
  if (step_due || moves || lacks_resources_) {
    if (step_due) latest_ = ue.ConfigAfter(++steps_);
    if (moves) latest_ = ue.beam_configs.at(beam);
    latest_.set_rnti(link().rnti());
    lacks_resources_ = false;
    const absl::Status status = scheduler_.ReconfigureUe(latest_);
    scheduler_.Check(step_due ? BlameReconfiguration(ue, steps_ - 1, status) : BlameUe(ue, status));
    LeaveGroups(slot);
    if (link().phone() != nullptr) link().phone()->LeaveGroups();
    device_.traffic.KeepCopiesOf(latest_);
    Send(slot, RrcMessage::kReconfiguration);
    return;
  }
  const v1::Connection& settings = ue.group->connection();
  if (settings.has_release_after_ms() &&
      slot - std::max(last_busy_slot_, link().last_data_slot()) >=
          device_.plan.SlotsIn(settings.release_after_ms())) {
    Send(slot, RrcMessage::kRelease);
  }
}

void UeContext::Apply(int64_t slot, const v1::UeEvent& event) {
  const v1::UeEventKind kind = event.kind();
  if (kind == v1::UE_EVENT_KIND_ADDED) {
    connection_.added_slot = slot;
    if (!procedure_) device_.traffic.ResumeBearers(slot);
    JoinGroups(slot);
  } else if (kind == v1::UE_EVENT_KIND_CONFIGURED) {
    configured_ = true;
    connection_.config = latest_;
    scheduler_.Check(BlameUe(device_.planned, ue_.Configure(slot)));
    JoinGroups(slot);
  } else if (kind == v1::UE_EVENT_KIND_OUT_OF_SYNC) {
    LeaveGroups(slot);
    if (link().phone() != nullptr) link().phone()->LoseSync(device_.plan.first_slot + slot);
  } else if (kind == v1::UE_EVENT_KIND_IN_SYNC) {
    lacks_resources_ = true;
  } else if (kind == v1::UE_EVENT_KIND_BETTER_BEAM) {
    better_beam_ = event.ssb_index();
  }
}

}  // namespace nrsched::sim
