// One contention-based random access procedure of a UE (TS 38.321 5.1), over all its preambles.
#pragma once

#include <cstdint>
#include <optional>

#include "tools/simulator/connection/access_receiver.h"
#include "tools/simulator/connection/air.h"
#include "tools/simulator/connection/broadcast_receiver.h"
#include "tools/simulator/loop/device.h"
#include "tools/ue_model/access_phone.h"

namespace nrsched::sim {

// It does not see Msg4 or the grant that resolves the contention: its owner then ends it.
class RandomAccess {
 public:
  // `c_rnti` is that of a connected UE, or 0.
  RandomAccess(Device& device, const ue_model::AccessPhone& phone, uint32_t c_rnti);

  // `own_rnti` is the one whose contention resolution identity is this UE's, or 0.
  void RunSlot(const AirSlot& air, uint32_t own_rnti, AccessReceiver& receiver);

  // It has sent preambleTransMax preambles in vain.
  bool failed() const { return state_ == State::kFailed; }
  // The RNTI of the response that the UE follows, once it has sent Msg3 or got a successRAR; or 0.
  uint32_t rnti() const;
  // Present after a successRAR.
  const std::optional<ue_model::SuccessAck>& success() const { return success_; }

  // Of the run: the slots of the last preamble and of the response to it.
  int64_t preamble_slot() const { return attempt_.occasion.slot - device_.plan.first_slot; }
  int64_t response_slot() const { return response_slot_; }

 private:
  enum class State {
    kBackingOff,
    kAwaitingResponse,
    kAwaitingGrantedSlot,
    kContending,
    kDone,
    kFailed
  };

  void SendPreamble(const AirSlot& air, AccessReceiver& receiver);
  void AwaitResponse(const AirSlot& air, uint32_t own_rnti);
  void Follow(const DecodedBroadcast& decoded, const v1::RandomAccessResponse& response);
  void Contend(const AirSlot& air, uint32_t own_rnti, AccessReceiver& receiver);
  void SendMsg3(const AirSlot& air, AccessReceiver& receiver);
  void Retry(const AirSlot& air);
  double RampingDb() const;

  Device& device_;
  const ue_model::AccessPhone& phone_;
  const v1::Connection& settings_;
  uint32_t c_rnti_;
  bool two_step_;
  State state_ = State::kBackingOff;
  uint32_t preambles_ = 0;
  int backoff_slots_ = 0;  // PREAMBLE_BACKOFF
  std::optional<int64_t> next_preamble_slot_;
  ue_model::Attempt attempt_;
  BroadcastReceiver responses_;
  uint32_t rnti_ = 0;
  int64_t response_slot_ = 0;
  ue_model::Msg3 msg3_;     // The latest that was granted.
  bool msg3_lost_ = false;  // By a fault, in all its occasions.
  std::optional<ue_model::SuccessAck> success_;
};

}  // namespace nrsched::sim
