#include "tools/simulator/traffic/message_queue.h"

#include <algorithm>

namespace nrsched::sim {
namespace {

// Own choices, in the order of RrcMessage.
constexpr int kMessageBytes[] = {100, 60, 200, 10, 10};

}  // namespace

void MessageQueue::Send(RrcMessage message) {
  Clear();
  message_ = message;
  QueueCopy();
}

void MessageQueue::Clear() {
  message_.reset();
  bytes_ = 0;
  missing_bytes_.clear();
}

void MessageQueue::QueueCopy() {
  bytes_ = message_ ? kMessageBytes[static_cast<int>(*message_)] : 0;
  missing_bytes_.push_back(std::make_shared<int64_t>(bytes_));
  emptied_slot_.reset();
}

void MessageQueue::Advance(int64_t slot) {
  if (!message_ || bytes_ > 0 || resend_slots_ == 0) return;
  if (!emptied_slot_) emptied_slot_ = slot;
  if (slot - *emptied_slot_ >= resend_slots_) QueueCopy();
}

int64_t MessageQueue::Take(int64_t most_bytes, Payload& payload) {
  const int64_t bytes = std::clamp<int64_t>(most_bytes, 0, bytes_);
  if (bytes > 0)
    payload.signalling.push_back({.bytes = bytes, .missing_bytes = missing_bytes_.back()});
  bytes_ -= bytes;
  return bytes;
}

std::optional<RrcMessage> MessageQueue::Receive() {
  if (std::ranges::all_of(missing_bytes_, [](const auto& missing) { return *missing > 0; })) {
    return std::nullopt;
  }
  const std::optional<RrcMessage> message = message_;
  Clear();
  return message;
}

}  // namespace nrsched::sim
