// A UE's reception of broadcast sessions: first the MCCH, and from then on their MTCHs.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "tools/simulator/connection/air.h"
#include "tools/simulator/connection/broadcast_receiver.h"
#include "tools/simulator/connection/session_sender.h"
#include "tools/ue_model/access_phone.h"

namespace nrsched::sim {

// What the constructor is given must outlive it.
class SessionListener {
 public:
  SessionListener(Device& device, const ue_model::AccessPhone& phone)
      : device_(device), phone_(phone) {}

  // `sessions` are the cell's. The UE joins its own when it has the MCCH.
  void RunSlot(const AirSlot& air, std::span<SessionSender> sessions);

 private:
  void ReceiveMtchs(const AirSlot& air);

  Device& device_;
  const ue_model::AccessPhone& phone_;
  BroadcastReceiver mcch_;
  // By G-RNTI, the last block that it has decoded. Empty until it has the MCCH.
  std::map<uint32_t, int64_t> last_blocks_;
  std::vector<ue_model::CommonReception> assigned_;
};

}  // namespace nrsched::sim
