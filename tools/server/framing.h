// Messages on a stream of bytes: each follows its length as a varint.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"

namespace nrsched::server {

// Own choices. The first has room for the SRS of 15 UEs at their largest. The second bounds what a
// request takes once parsed, where each empty message of two bytes becomes an object.
inline constexpr size_t kMaxRequestBytes = size_t{4} << 20;
inline constexpr size_t kMaxRequestParts = 65'536;

void AppendVarint(size_t value, std::string& out);

// Cuts a stream into messages. Its memory grows with the bytes that come, never with a length that
// is only announced.
class Framer {
 public:
  explicit Framer(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Where to put what comes next, and how much of it was filled. Both end the last message's life.
  std::span<char> Room();
  void Filled(size_t bytes) { end_ += bytes; }

  // Empty until a whole message has come. After an error the stream is of no more use.
  absl::StatusOr<std::optional<std::string_view>> Next();

  // Whether Next has left the beginning of a message.
  bool inside_message() const { return begin_ < end_; }

 private:
  size_t max_bytes_;
  std::vector<char> buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
};

// Refuses more than kMaxRequestParts messages within it, before any is made.
absl::Status ParseBounded(std::string_view bytes, google::protobuf::Message& message);

}  // namespace nrsched::server
