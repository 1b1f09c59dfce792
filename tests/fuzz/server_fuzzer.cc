// Any bytes as the stream of one connection, in pieces of any size. Every request must get a reply
// that parses.
#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <span>

#include "tools/server/conversation.h"
#include "tools/server/framing.h"

namespace nrsched::fuzz {
namespace {

void CheckReply(std::string_view framed) {
  server::Framer framer(SIZE_MAX);
  while (!framed.empty()) {
    const std::span<char> room = framer.Room();
    const size_t bytes = framed.copy(room.data(), room.size());
    framer.Filled(bytes);
    framed.remove_prefix(bytes);
  }
  const std::string_view message = framer.Next().value().value();
  if (!v1::Reply().ParseFromArray(message.data(), static_cast<int>(message.size())) ||
      framer.inside_message()) {
    std::abort();
  }
}

}  // namespace

// The first byte gives the size of the pieces.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const size_t piece = 1 + size_t{data[0]} * data[0];
  server::Schedulers schedulers;
  server::Conversation conversation(schedulers);
  server::Framer framer(server::kMaxRequestBytes);
  for (std::span<const uint8_t> rest(data + 1, size - 1);;) {
    const absl::StatusOr<std::optional<std::string_view>> request = framer.Next();
    if (!request.ok()) {
      CheckReply(server::ErrorReply(request.status()));
      return 0;
    }
    if (const std::optional<std::string_view> whole = *request) {
      CheckReply(conversation.Answer(*whole));
      continue;
    }
    if (rest.empty()) return 0;
    const std::span<char> room = framer.Room();
    const size_t bytes = std::min({piece, rest.size(), room.size()});
    std::ranges::copy(rest.first(bytes), room.begin());
    framer.Filled(bytes);
    rest = rest.subspan(bytes);
  }
}

}  // namespace nrsched::fuzz
