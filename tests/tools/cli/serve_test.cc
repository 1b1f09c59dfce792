// nrsched serve and nrsched replay
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/tools/cli/program.h"

namespace nrsched::test {
namespace {

TEST(Replay, DecidesAlikeInProcessAndOverTheSocketOfAServerThatStopsOnSigterm) {
  const Outcome outcome = Shell("set -e; " + kSmallRun + R"( --trace run.trace >/dev/null
      nrsched replay run.trace
      mkdir recorded
      nrsched serve --socket du.socket --record recorded & server=$!
      trap 'kill $server 2>/dev/null || true' EXIT
      for i in $(seq 600); do [[ -S du.socket ]] || sleep 0.05; done
      nrsched replay run.trace --socket du.socket
      kill -TERM $server
      wait $server
      [[ ! -e du.socket ]]
      nrsched check recorded/1.trace | grep Slots)");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "nrsched: listening on du.socket\n");
  EXPECT_EQ(outcome.out,
            "Slots decided alike: 300\nNo difference.\nSlots decided alike: 300\nNo difference.\n"
            "Slots checked: 300\n");
}

TEST(Replay, NamesTheFirstDecisionThatDiffers) {
  Succeed(kSmallRun + " --trace edited.trace");
  std::vector<v1::TraceRecord> records = ReadTrace("edited.trace");
  for (v1::TraceRecord& record : records) {
    if (record.decision().slot().sfn() == 5 && record.decision().pdschs_size() > 0) {
      record.mutable_decision()->mutable_pdschs(0)->set_harq_id(31);
    }
  }
  WriteTrace("edited.trace", records);
  const Outcome outcome = Shell("nrsched replay edited.trace");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, testing::HasSubstr("Slots decided alike: 100\n"));
  EXPECT_THAT(outcome.out, testing::HasSubstr("cell 0, SFN 5, slot 0"));
  EXPECT_THAT(outcome.out, testing::HasSubstr("pdschs[0].harq_id: 31 -> "));
}

TEST(Serve, RefusesBadFlags) {
  for (const auto& [flags, text] : std::vector<std::pair<std::string, std::string>>{
           {"", "needs --socket PATH or --tcp PORT"},
           {"--socket s --tcp 0", "one of them"},
           {"--socket s --socket_mode 9", "an octal mode"},
           {"--socket s --cpus 100000", "cpus is \"100000\""},
           {"--socket s --record nowhere", "one that exists"},
           {"--socket nowhere/s", "cannot listen on nowhere/s"}}) {
    const Outcome outcome = Shell("nrsched serve " + flags);
    EXPECT_EQ(outcome.status, 2) << flags;
    EXPECT_THAT(outcome.err, testing::HasSubstr(text));
  }
}

}  // namespace
}  // namespace nrsched::test
