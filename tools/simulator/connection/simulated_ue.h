// A UE from the slot in which it joins until it leaves: idle or connected, and the way between.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "tools/simulator/connection/access_receiver.h"
#include "tools/simulator/connection/air.h"
#include "tools/simulator/connection/broadcast_receiver.h"
#include "tools/simulator/connection/connection.h"
#include "tools/simulator/connection/random_access.h"
#include "tools/simulator/loop/device.h"
#include "tools/ue_model/access_phone.h"

namespace nrsched::sim {

// Slots are those of its SpCell. What the constructor is given must outlive it.
class SimulatedUe {
 public:
  SimulatedUe(const Plan& plan, int index, UeStatistics& statistics,
              const ue_model::AccessPhone& phone);

  Device& device() { return device_; }
  // Its 5G-S-TMSI.
  uint64_t identity() const { return identity_; }

  // What the DU does, before the StartSlot of that slot. Own choice: a UE knows at once that the DU
  // has dropped its connection, and connects again unless it was released.
  Connection* connection() const { return connection_; }
  void Offer(Connection& connection) { connection_ = &connection; }
  void Disconnect(bool released);
  // The connection's `config` has changed.
  absl::Status Configure(int64_t slot);
  // The Msg3 with its C-RNTI has come through.
  void Identify(int64_t slot, uint32_t tc_rnti);

  // All UEs start a slot, and then send in it, before any finishes it. The first fails if the UE
  // model cannot make sense of the configuration.
  absl::Status StartSlot(const AirSlot& air, const SharedAir& shared);
  void Send(SharedAir& shared) {
    if (connection_ != nullptr) connection_->link.Send(shared);
  }
  void FinishSlot(const AirSlot& air, const SharedAir& shared, AccessReceiver& receiver);

  // It is using the connection, and has got past contention resolution.
  bool connected() const { return connected_; }
  // It has received RRCRelease, and has had the time to acknowledge it.
  bool released(int64_t slot) const {
    return message_ == RrcMessage::kRelease && slot >= answer_slot_;
  }

 private:
  absl::Status Attach(int64_t slot);
  void RunIdle(const AirSlot& air);
  void ReceivePages(const AirSlot& air);
  void RunAccess(const AirSlot& air, const LinkNews& news, AccessReceiver& receiver);
  bool NeedsAccess(const LinkNews& news);
  void RunRrc(int64_t slot);
  void GoIdle();
  void CountSlot(const AirSlot& air);
  ue_model::Phone* phone() const {
    return connection_ != nullptr ? connection_->link.phone() : nullptr;
  }

  Device device_;
  const ue_model::AccessPhone& access_phone_;
  uint64_t identity_;
  Connection* connection_ = nullptr;
  bool in_cell_;
  bool connected_ = false;
  bool wants_connection_;
  int64_t barred_until_ = 0;
  bool has_sib1_;
  BroadcastReceiver broadcasts_;
  std::optional<int64_t> paging_count_;  // The next slot to monitor, as AirSlot::count.
  std::optional<RandomAccess> access_;
  // The last RRC message, while the UE works on it.
  std::optional<RrcMessage> message_;
  int64_t answer_slot_ = 0;

  // How long these waits have gone on.
  int64_t slots_without_sr_ = 0;
  int64_t access_slots_ = 0;
  int64_t page_slots_ = 0;
};

}  // namespace nrsched::sim
