// One direction of a signalling bearer, which carries one RRC message at a time.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

enum class RrcMessage {
  kSetup,
  kSetupComplete,
  kReconfiguration,
  kReconfigurationComplete,
  kRelease
};

class MessageQueue {
 public:
  // In place of RLC AM, a message that has not arrived `resend_slots` after its last byte left is
  // queued again; never if that is 0.
  explicit MessageQueue(int64_t resend_slots = 0) : resend_slots_(resend_slots) {}

  // Replaces the message before.
  void Send(RrcMessage message);
  void Clear();

  // Once a slot.
  void Advance(int64_t slot);

  // Moves up to `most_bytes` into `payload`, and returns how many.
  int64_t Take(int64_t most_bytes, Payload& payload);

  // The message, once, when the receiver has all of it.
  std::optional<RrcMessage> Receive();

  int64_t bytes() const { return bytes_; }

 private:
  void QueueCopy();

  int64_t resend_slots_;
  std::optional<RrcMessage> message_;
  int64_t bytes_ = 0;
  std::optional<int64_t> emptied_slot_;
  std::vector<std::shared_ptr<int64_t>> missing_bytes_;  // Of each copy.
};

}  // namespace nrsched::sim
