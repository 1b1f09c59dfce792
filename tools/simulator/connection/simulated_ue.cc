#include "tools/simulator/connection/simulated_ue.h"

#include <algorithm>
#include <utility>

namespace nrsched::sim {
namespace {

// Own choices: the pause after random access has failed, and the time for which a UE without SR
// resources hopes for a grant.
constexpr int kBarredMs = 100;
constexpr int kPatienceMs = 20;
constexpr double kDefaultProcessingDelayMs = 10;

void CountStreak(bool goes_on, int64_t& slots, int64_t& longest) {
  slots = goes_on ? slots + 1 : 0;
  longest = std::max(longest, slots);
}

}  // namespace

SimulatedUe::SimulatedUe(const Plan& plan, int index, UeStatistics& statistics,
                         const ue_model::AccessPhone& phone)
    : device_(plan, index, statistics),
      access_phone_(phone),
      // Unique by its upper half.
      identity_(static_cast<uint64_t>(index) << 24 | device_.random.Next() >> 40),
      in_cell_(device_.planned.group->connection().starts_idle()),
      wants_connection_(in_cell_),
      has_sib1_(!in_cell_ || !device_.plan.has_sib1) {
  device_.traffic.SuspendBearers();
  if (in_cell_) statistics.access.powered_on = 1;
}

void SimulatedUe::Disconnect(bool released) {
  if (connected_) {
    GoIdle();
    wants_connection_ = !released;
  }
  if (phone() != nullptr) connection_->Detach();
  // One that was to be connected at once has now to ask.
  if (!std::exchange(in_cell_, true)) wants_connection_ = true;
  connection_ = nullptr;
}

void SimulatedUe::GoIdle() {
  if (phone() != nullptr) connection_->Detach();
  device_.traffic.SuspendBearers();
  connected_ = false;
  wants_connection_ = true;
  access_.reset();
  message_.reset();
  paging_count_.reset();
}

absl::Status SimulatedUe::Configure(int64_t slot) {
  const int beam = device_.radio.beam();
  device_.radio.Configure(connection_->config);
  if (device_.radio.beam() != beam) {
    device_.statistics.ssb_index = device_.radio.beam();
    ++device_.statistics.access.beam_changes;
  }
  return connection_->Configure(slot);
}

void SimulatedUe::Identify(int64_t slot, uint32_t tc_rnti) {
  if (!connected_ || !access_ || access_->rnti() != tc_rnti) return;
  const int64_t first = device_.plan.first_slot;
  phone()->CompleteAccess(first + slot, {.ssb_index = device_.radio.beam(),
                                         .response_slot = first + access_->response_slot()});
  connection_->link.AlignTime(access_->preamble_slot(), 0);
}

// The UE takes up a connection once the scheduler has added it, if it still waits for that RNTI.
absl::Status SimulatedUe::Attach(int64_t slot) {
  if (connection_ == nullptr || phone() != nullptr || !connection_->added_slot)
    return absl::OkStatus();
  const CellPlan& plan = device_.plan;
  RadioLink& link = connection_->link;
  ue_model::Arrival arrival{.slot = plan.first_slot + *connection_->added_slot};
  if (connection_->by_access) {
    if (!access_ || access_->rnti() != link.rnti()) return absl::OkStatus();
    arrival.access = {.ssb_index = device_.radio.beam(),
                      .response_slot = plan.first_slot + access_->response_slot(),
                      .awaits_msg4 = !access_->success()};
    link.AlignTime(access_->preamble_slot(), 0);
  } else {
    if (std::exchange(in_cell_, true)) return absl::OkStatus();
    link.AlignTime(slot, device_.planned.group->timing().initial_offset_ns());
  }
  const absl::Status status = connection_->Attach(slot, arrival);
  if (!status.ok()) return BlameUe(device_.planned, status);
  connected_ = !arrival.access || !arrival.access->awaits_msg4;
  if (connected_) access_.reset();
  return absl::OkStatus();
}

absl::Status SimulatedUe::StartSlot(const AirSlot& air, const SharedAir& shared) {
  if (absl::Status status = Attach(air.slot); !status.ok()) return status;
  device_.traffic.AdvanceUplink(air.slot);
  if (connection_ != nullptr) {
    connection_->link.set_sr_allowed(!access_);
    connection_->link.Listen(air.slot, air.dropped, shared);
  }
  return absl::OkStatus();
}

void SimulatedUe::FinishSlot(const AirSlot& air, const SharedAir& shared,
                             AccessReceiver& receiver) {
  const LinkNews news = connection_ != nullptr ? connection_->link.FinishSlot(shared) : LinkNews();
  if (!in_cell_) return;
  if (access_) {
    RunAccess(air, news, receiver);
  } else if (!connected_) {
    RunIdle(air);
  } else if (NeedsAccess(news)) {
    device_.traffic.mac().ClearSrCounter();
    access_.emplace(device_, access_phone_, connection_->link.rnti());
  }
  if (connected_) RunRrc(air.slot);
  device_.traffic.EndSlot(air.slot);
  CountSlot(air);
}

void SimulatedUe::RunIdle(const AirSlot& air) {
  if (!has_sib1_) {
    broadcasts_.Monitor(air, v1::RNTI_TYPE_SI, device_.radio, [&](const v1::PdcchPdu& pdcch) {
      return access_phone_.FindSystemInformation(device_.radio.beam(), air.count, pdcch);
    });
    const std::optional<DecodedBroadcast> decoded = broadcasts_.Decode(air, device_.radio);
    has_sib1_ = decoded && decoded->reception.si_message == 0;
    return;
  }
  if (!wants_connection_) ReceivePages(air);
  if (device_.traffic.mac().has_data()) wants_connection_ = true;
  if (wants_connection_ && air.slot >= barred_until_) {
    broadcasts_.Clear();
    access_.emplace(device_, access_phone_, 0);
  }
}

void SimulatedUe::ReceivePages(const AirSlot& air) {
  if (device_.plan.paging_cycle == 0) return;
  const int beam = device_.radio.beam();
  const ue_model::PagingIdentity identity{
      .ue_id = static_cast<int>(identity_ % 1024),
      .paging_cycle = static_cast<int>(device_.planned.group->connection().paging_cycle())};
  if (!paging_count_ || *paging_count_ < air.count) {
    paging_count_ = access_phone_.NextPagingSlot(identity, beam, air.count);
  }
  if (paging_count_ == air.count) {
    broadcasts_.Monitor(air, v1::RNTI_TYPE_P, device_.radio, [&](const v1::PdcchPdu& pdcch) {
      return access_phone_.FindPaging(identity, beam, air.count, pdcch);
    });
  }
  const std::optional<DecodedBroadcast> decoded = broadcasts_.Decode(air, device_.radio);
  if (!decoded) return;
  wants_connection_ = std::ranges::any_of(decoded->pdu->paging_records(), [&](const auto& record) {
    return record.identity() == identity_ && !record.full_i_rnti();
  });
  if (wants_connection_) ++device_.statistics.access.pages;
}

// TS 38.321 5.1.5.
void SimulatedUe::RunAccess(const AirSlot& air, const LinkNews& news, AccessReceiver& receiver) {
  AccessSummary& counts = device_.statistics.access;
  if (access_->rnti() != 0 && (connected_ ? news.granted : news.contention_resolved)) {
    if (std::exchange(connected_, true)) ++counts.recoveries;
    access_.reset();
    return;
  }
  const uint32_t own_rnti = connection_ != nullptr && !connected_ ? connection_->link.rnti() : 0;
  access_->RunSlot(air, own_rnti, receiver);
  if (!connected_ && phone() != nullptr && access_->rnti() != own_rnti) connection_->Detach();
  if (access_->failed()) {
    ++counts.failures;
    GoIdle();
    barred_until_ = air.slot + device_.plan.SlotsIn(kBarredMs);
  } else if (const auto& ack = access_->success()) {
    // The DU may have given up before it added the UE.
    if (access_->rnti() == own_rnti) return connection_->link.SendAck(*ack);
    GoIdle();
  }
}

// TS 38.321 5.1.1 and 5.4.4. A UE in the fallback state waits to be polled.
bool SimulatedUe::NeedsAccess(const LinkNews& news) {
  if (!device_.plan.has_random_access) return false;
  const bool pending = device_.traffic.mac().scheduling_request_pending();
  const bool lacks_sr =
      !phone()->has_scheduling_request() && !connection_->config.starts_in_fallback();
  slots_without_sr_ = pending && lacks_sr ? slots_without_sr_ + 1 : 0;
  return news.ordered_to_access || news.sr_failed || (pending && !phone()->time_aligned()) ||
         slots_without_sr_ > device_.plan.SlotsIn(kPatienceMs) + device_.plan.koffset;
}

void SimulatedUe::RunRrc(int64_t slot) {
  if (const std::optional<RrcMessage> message = device_.traffic.ReceiveDownlink()) {
    const v1::Connection& settings = device_.planned.group->connection();
    message_ = message;
    answer_slot_ =
        slot + device_.planned.UplinkLead() +
        device_.plan.SlotsIn(settings.has_processing_delay_ms() ? settings.processing_delay_ms()
                                                                : kDefaultProcessingDelayMs);
    if (message == RrcMessage::kRelease) device_.traffic.SuspendBearers();
  }
  if (!message_ || message_ == RrcMessage::kRelease || slot < answer_slot_) return;
  device_.traffic.mac().srb1().Send(message_ == RrcMessage::kSetup
                                        ? RrcMessage::kSetupComplete
                                        : RrcMessage::kReconfigurationComplete);
  message_.reset();
}

void SimulatedUe::CountSlot(const AirSlot& air) {
  UeStatistics& statistics = device_.statistics;
  const bool active = device_.traffic.bearers_active();
  const bool asleep = connected_ ? !phone()->awake() : has_sib1_ && paging_count_ != air.count;
  ++statistics.slots_in_cell;
  if (active) ++statistics.slots_connected;
  if (access_ || !asleep) ++statistics.slots_awake;

  if (active) wants_connection_ = false;
  const bool asking = access_ || wants_connection_;
  CountStreak(asking, access_slots_, statistics.access.longest_access_slots);
  CountStreak(
      !asking && (!connected_ || !phone()->time_aligned()) && device_.traffic.has_downlink_data(),
      page_slots_, statistics.access.longest_page_slots);
}

}  // namespace nrsched::sim
