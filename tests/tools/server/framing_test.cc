#include "tools/server/framing.h"

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/server.pb.h"

namespace nrsched::server {
namespace {

TEST(Framer, GivesTheMessagesHoweverTheStreamIsCut) {
  std::mt19937 random(1);
  std::vector<std::string> sent;
  std::string stream;
  for (const size_t size : {0, 1, 127, 128, 0, 16'383, 16'384, 200'000, 5}) {
    std::string& message = sent.emplace_back(size, '\0');
    std::ranges::generate(message, [&] { return static_cast<char>(random()); });
    AppendVarint(size, stream);
    stream += message;
  }
  for (const size_t longest_piece : {1, 3, 1000, 1'000'000}) {
    Framer framer(200'000);
    std::vector<std::string> received;
    for (size_t at = 0; at < stream.size();) {
      const std::span<char> room = framer.Room();
      const size_t piece =
          stream.copy(room.data(), std::min(room.size(), 1 + random() % longest_piece), at);
      framer.Filled(piece);
      at += piece;
      while (const auto message = *framer.Next()) received.emplace_back(*message);
    }
    EXPECT_TRUE(received == sent) << longest_piece;
    EXPECT_FALSE(framer.inside_message());
  }
}

TEST(Framer, TakesNoMemoryForALengthThatIsOnlyAnnounced) {
  Framer framer(kMaxRequestBytes);
  std::string head;
  AppendVarint(kMaxRequestBytes, head);
  framer.Filled(head.copy(framer.Room().data(), head.size()));
  EXPECT_FALSE(*framer.Next());
  EXPECT_TRUE(framer.inside_message());
  EXPECT_LT(framer.Room().size(), 100'000);
}

TEST(ParseBounded, RefusesTooManyPartsButNotManyBytes) {
  v1::Request request;
  v1::Request parsed;
  request.mutable_slot()->add_indications()->mutable_srs()->mutable_channel()->Resize(500'000, 1);
  EXPECT_EQ(ParseBounded(request.SerializeAsString(), parsed), absl::OkStatus());
  EXPECT_EQ(parsed.slot().indications(0).srs().channel_size(), 500'000);
  for (size_t i = 0; i < kMaxRequestParts; ++i) request.mutable_slot()->add_indications();
  EXPECT_EQ(ParseBounded(request.SerializeAsString(), parsed),
            absl::InvalidArgumentError(
                "the message has too many messages and lists in it; allowed: up to 65536"));
}

}  // namespace
}  // namespace nrsched::server
