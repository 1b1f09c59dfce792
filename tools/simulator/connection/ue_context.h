// The RRC of the DU and CU for one UE, from Scheduler::AddUe on: setup, reconfiguration and
// release.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "tools/simulator/connection/recorded_scheduler.h"
#include "tools/simulator/connection/session_sender.h"
#include "tools/simulator/connection/simulated_ue.h"

namespace nrsched::sim {

// Slots are those of the UE's SpCell.
class UeContext {
 public:
  enum class End { kNone, kReleased, kTimedOut };

  // Adds the UE to the scheduler: with the TC-RNTI of its random access, or else at once.
  UeContext(RecordedScheduler& scheduler, std::span<SessionSender> sessions, SimulatedUe& ue,
            int64_t slot, std::optional<uint32_t> tc_rnti);
  UeContext(const UeContext&) = delete;
  UeContext& operator=(const UeContext&) = delete;

  // Before each slot is scheduled. If the connection ends, the DU is to remove the UE.
  End Advance(int64_t slot);
  void Apply(int64_t slot, const v1::UeEvent& event);
  // It is a member again when its next configuration takes effect.
  void LeaveGroups(int64_t slot);

  SimulatedUe& ue() const { return ue_; }
  Connection& connection() { return connection_; }
  RadioLink& link() { return connection_.link; }

 private:
  void Send(int64_t slot, RrcMessage message);
  void JoinGroups(int64_t slot);
  void Confirm();
  void FinishProcedure(int64_t slot);
  void StartProcedure(int64_t slot);

  RecordedScheduler& scheduler_;
  std::span<SessionSender> sessions_;
  SimulatedUe& ue_;
  Device& device_;
  int steps_;  // The reconfigurations that the latest configuration includes.
  v1::UeConfig latest_;
  Connection connection_;

  // The procedure that is under way, by its first message.
  std::optional<RrcMessage> procedure_;
  int64_t deadline_ = 0;
  bool answered_ = false;
  bool confirmed_ = false;
  bool configured_ = false;

  bool lacks_resources_ = false;    // It has been out of sync.
  std::optional<int> better_beam_;  // That the UE is still to be moved to.
  int64_t last_busy_slot_;
};

}  // namespace nrsched::sim
