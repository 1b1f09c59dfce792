// The protocol of nrsched/v1/server.proto on one connection, without its socket.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "google/protobuf/arena.h"
#include "nrsched/v1/server.pb.h"
#include "scheduler/codec.h"
#include "tools/server/schedulers.h"

namespace nrsched::server {

inline constexpr uint32_t kProtocolVersion = 1;

// The bytes of a Reply with this error, after their length.
std::string ErrorReply(const absl::Status& status);

class Conversation {
 public:
  explicit Conversation(Schedulers& schedulers);

  // Likewise for the reply to a request. Valid until the next call.
  std::string_view Answer(std::string_view request);

  bool greeted() const { return hosted_ != nullptr; }
  // Whether the scheduler's slots are this connection's.
  bool schedules() const { return schedules_; }

 private:
  absl::Status Dispatch(const v1::Request& request, v1::Reply& reply);
  absl::Status Greet(const v1::Hello& hello, v1::Welcome& welcome);
  absl::Status Change(const v1::TraceRecord& change);
  absl::Status Decide(const v1::SlotRequest& request, v1::Reply& reply);

  Schedulers& schedulers_;
  std::shared_ptr<Hosted> hosted_;
  bool schedules_ = false;
  // A usual request is parsed within this block, and so without the heap.
  std::vector<char> first_block_;
  DecisionEncoder encoder_;
  std::string decisions_;
  std::string framed_;
};

}  // namespace nrsched::server
