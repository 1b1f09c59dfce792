// A server of the test's own, on a socket in its folder or on a free port of the loopback.
#include "tools/server/server.h"

#include <sched.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <filesystem>
#include <fstream>
#include <set>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/support/expect_refusal.h"
#include "tests/support/small_cell.h"
#include "tools/replay/replay.h"
#include "tools/server/client.h"

namespace nrsched::server {
namespace {

using absl::StatusCode;
using test::ExpectRefusal;
using test::ParseText;

// A socket's path is short, so it is relative to the test's folder.
class ServerTest : public testing::Test {
 protected:
  ServerTest() {
    const std::string folder =
        testing::TempDir() + testing::UnitTest::GetInstance()->current_test_info()->name();
    std::filesystem::create_directories(folder);
    std::filesystem::current_path(folder);
  }
  ~ServerTest() override { Stop(); }

  void Start(const ServerOptions& options = {.address = {.path = "socket"}}) {
    server_ = *Server::Create(options);
    address_ = options.address;
    if (!address_.tcp.empty()) address_.tcp = server_->name();
    thread_ = std::thread([this] { server_->Run(stop_.descriptor()); });
  }

  void Stop() {
    eventfd_write(stop_.descriptor(), 1);
    if (thread_.joinable()) thread_.join();
    server_.reset();
  }

  Client Connect() { return *Client::Connect(address_); }

  absl::Status Call(Client& client, const std::string& request) {
    return client.Call(ParseText<v1::Request>(request), reply_);
  }

  v1::Request Hello() const {
    auto request = ParseText<v1::Request>("hello { protocol_version: 1 }");
    *request.mutable_hello()->mutable_config() = cell_.config;
    return request;
  }

  Client Greet() {
    Client client = Connect();
    EXPECT_EQ(client.Call(Hello(), reply_), absl::OkStatus());
    return client;
  }

  // Adds a UE with data, and returns the PDSCHs of 40 slots.
  int Serve(Client& client) const {
    v1::Request request;
    v1::Reply reply;
    *request.mutable_change()->mutable_add_ue() = cell_.ues[0];
    EXPECT_EQ(client.Call(request, reply), absl::OkStatus());
    int pdschs = 0;
    for (int slot = 0; slot < 40; ++slot) {
      request = ParseText<v1::Request>(absl::StrCat(
          "slot { indications { dl_buffer { rnti: 100 lcid: 4 bytes: 50 } } slots { slot { sfn: ",
          slot / 20, " index: ", slot % 20, " } } }"));
      EXPECT_EQ(client.Call(request, reply), absl::OkStatus());
      for (const v1::SlotDecision& decision : reply.decisions()) pdschs += decision.pdschs_size();
    }
    return pdschs;
  }

  test::SmallCell cell_;
  Address address_;
  v1::Reply reply_;

 private:
  const Socket stop_{eventfd(0, EFD_CLOEXEC)};
  std::unique_ptr<Server> server_;
  std::thread thread_;
};

TEST_F(ServerTest, SchedulesForSeveralDusAtOnceAndRecordsEach) {
  Start({.address = {.path = "socket"}, .trace_folder = "."});
  std::vector<std::thread> dus;
  dus.reserve(4);
  for (int i = 0; i < 4; ++i) {
    dus.emplace_back([this, client = Greet()]() mutable { EXPECT_GT(Serve(client), 10); });
  }
  for (std::thread& du : dus) du.join();
  Stop();
  for (int i = 1; i <= 4; ++i) {
    const tools::ReplayResult result = *tools::Replay(absl::StrCat(i, ".trace"));
    EXPECT_EQ(result.slots, 40);
    EXPECT_FALSE(result.difference);
  }
}

TEST_F(ServerTest, ItsSocketIsTheOwnersAndGoesWithIt) {
  {
    const Socket crashed = *Socket::Listen({.path = "socket"}, 0666);
  }
  Start();
  struct stat file{};
  ASSERT_EQ(stat("socket", &file), 0);
  EXPECT_EQ(file.st_mode & 0777, 0600);
  ExpectRefusal(Server::Create({.address = address_}).status(), StatusCode::kUnavailable, "in use");
  Client idle = Greet();
  Stop();
  EXPECT_FALSE(std::filesystem::exists("socket"));
  ExpectRefusal(idle.Receive(reply_), StatusCode::kUnavailable, "has closed");

  std::ofstream("socket") << "notes";
  EXPECT_FALSE(Server::Create({.address = address_}).ok());
  EXPECT_EQ(std::filesystem::file_size("socket"), 5);
}

TEST_F(ServerTest, TcpIsOnTheLoopbackUnlessAHostIsGiven) {
  Start({.address = {.tcp = "0"}});
  EXPECT_THAT(address_.tcp, testing::StartsWith("127.0.0.1:"));
  Client client = Greet();
  EXPECT_GT(Serve(client), 10);
  for (const char* bad : {"65536", "port", "127.0.0.1:"}) {
    ExpectRefusal(Server::Create({.address = {.tcp = bad}}).status(), StatusCode::kInvalidArgument,
                  bad);
  }
}

TEST_F(ServerTest, TheHandshakeComesFirstAndOnce) {
  Start();
  Client client = Connect();
  ExpectRefusal(Call(client, "slot {}"), StatusCode::kFailedPrecondition, "a hello first");
  ExpectRefusal(Call(client, "hello {}"), StatusCode::kInvalidArgument,
                "hello.protocol_version is 0");
  ExpectRefusal(Call(client, "hello { protocol_version: 1 config { max_ues: 5000 } }"),
                StatusCode::kInvalidArgument, "max_ues is 5000");
  v1::Request later = Hello();
  later.mutable_hello()->set_protocol_version(7);
  ASSERT_EQ(client.Call(later, reply_), absl::OkStatus());
  EXPECT_EQ(reply_.welcome().protocol_version(), 1);
  ExpectRefusal(client.Call(Hello(), reply_), StatusCode::kFailedPrecondition, "a second hello");
}

TEST_F(ServerTest, ABadRequestChangesNothingAndTheConnectionGoesOn) {
  Start();
  Client client = Greet();
  ASSERT_EQ(client.socket().Send("\3\xff\xff\xff"), absl::OkStatus());
  ExpectRefusal(client.Receive(reply_), StatusCode::kInvalidArgument, "3 bytes that do not parse");
  for (const auto& [request, text] : std::vector<std::pair<std::string, std::string>>{
           {"", "kind is absent"},
           {"change { header {} }", "a header"},
           {"change { remove_ue { rnti: 65636 } }", "remove_ue.rnti is 65636"},
           {"counters { slice_id: 1 }", "only with cell_id"},
           {"slot { indications { dl_buffer { rnti: 9 lcid: 4 } } slots { cell_id: 256 } }",
            "slot.slots[0].cell_id is 256"},
           {"slot { slots {} slots { slot { index: 20 } } }", "slot.slots[1].slot.index is 20"}}) {
    ExpectRefusal(Call(client, request), StatusCode::kInvalidArgument, text);
  }
  EXPECT_GT(Serve(client), 10);
  ASSERT_EQ(Call(client, "counters { cell_id: 0 }"), absl::OkStatus());
  EXPECT_EQ(reply_.counters().input_faults().DebugString(), "");
  EXPECT_GT(reply_.counters().traffic().downlink().first_transmissions(), 10);
}

TEST_F(ServerTest, AFullQueueIsReportedForEachIndication) {
  cell_.config.set_indication_queue_bytes(64 << 10);
  Start();
  Client client = Greet();
  auto request = ParseText<v1::Request>("slot { indications { mac_ce { lcid: 1 } } slots {} }");
  for (int i = 0; i < 5000; ++i)
    request.mutable_slot()->add_indications()->mutable_dl_buffer()->set_lcid(4);
  ASSERT_EQ(client.Call(request, reply_), absl::OkStatus());
  EXPECT_EQ(reply_.decisions_size(), 1);
  // A buffer state takes 16 bytes.
  ASSERT_EQ(reply_.refused_indications_size(), 1 + 5000 - 4096);
  ExpectRefusal(StatusOf(reply_.refused_indications(0).error()), StatusCode::kInvalidArgument,
                "lcid is 1");
  EXPECT_EQ(reply_.refused_indications(1).index(), 4097);
  EXPECT_EQ(StatusOf(reply_.refused_indications(1).error()).code(), StatusCode::kResourceExhausted);
}

TEST_F(ServerTest, ABrokenStreamGetsAnErrorAtOnceAndOthersGoOn) {
  Start({.address = {.path = "socket"}, .patience = std::chrono::minutes(10)});
  Client good = Greet();
  for (const auto& [bytes, text] : std::vector<std::pair<std::string, std::string>>{
           {"\x81\x80\x80\x02", "length is 4194305 bytes; allowed: up to 4194304"},
           {"\xff\xff\xff\xff\xff", "not a varint"}}) {
    Client client = Connect();
    ASSERT_EQ(client.socket().Send(bytes), absl::OkStatus());
    ExpectRefusal(client.Receive(reply_), StatusCode::kInvalidArgument, text);
    ExpectRefusal(client.Receive(reply_), StatusCode::kUnavailable, "has closed");
  }
  Client truncated = Greet();
  ASSERT_EQ(truncated.socket().Send("\x10\x12"), absl::OkStatus());
  shutdown(truncated.socket().descriptor(), SHUT_WR);
  ExpectRefusal(truncated.Receive(reply_), StatusCode::kInvalidArgument, "ends inside a message");
  EXPECT_GT(Serve(good), 10);
}

TEST_F(ServerTest, AClientThatStallsOrVanishesBlocksNobody) {
  Start({.address = {.path = "socket"}, .patience = std::chrono::seconds(1)});
  Client good = Greet();
  Client idle = Greet();
  Client halfway = Greet();
  Client deaf = Greet();
  Client silent = Connect();
  ASSERT_EQ(halfway.socket().Send("\x10\x12"), absl::OkStatus());
  // Each empty request is one byte, and its error many more.
  ASSERT_EQ(Greet().socket().Send(std::string(1000, '\0')), absl::OkStatus());
  std::thread flood([&] {
    absl::Status status;
    while (status.ok()) status = deaf.socket().Send(std::string(50'000, '\0'));
    ExpectRefusal(status, StatusCode::kUnavailable, "cannot send");
  });
  EXPECT_GT(Serve(good), 10);

  ExpectRefusal(silent.Receive(reply_), StatusCode::kDeadlineExceeded,
                "a hello has not come in 1000 ms");
  ExpectRefusal(halfway.Receive(reply_), StatusCode::kDeadlineExceeded, "the rest of a request");
  flood.join();
  EXPECT_GT(Serve(idle), 10);
}

TEST_F(ServerTest, RefusesAConnectionTooManyUntilOneHasGone) {
  Start({.address = {.path = "socket"}, .max_connections = 1});
  {
    const Client first = Greet();
    ExpectRefusal(Connect().Receive(reply_), StatusCode::kResourceExhausted, "has 1 connections");
  }
  absl::Status status = absl::UnknownError("");
  for (int i = 0; i < 1000 && !status.ok(); ++i) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    status = Connect().Call(Hello(), reply_);
  }
  EXPECT_EQ(status, absl::OkStatus());
}

TEST_F(ServerTest, ASecondConnectionChangesUesBesideTheSlots) {
  Start();
  Client slots = Greet();
  const uint64_t key = reply_.welcome().scheduler_key();
  Client rrc = Connect();
  const auto join = [&](uint64_t with) {
    return Call(rrc, absl::StrCat("hello { protocol_version: 1 join: ", with, " }"));
  };
  ExpectRefusal(join(key + 1), StatusCode::kNotFound, "hello.join");
  ASSERT_EQ(join(key), absl::OkStatus());
  std::thread du([&] { EXPECT_GT(Serve(slots), 10); });
  v1::Request request;
  *request.mutable_change()->mutable_add_ue() = cell_.ues[1];
  EXPECT_EQ(rrc.Call(request, reply_), absl::OkStatus());
  for (const char* refused : {"slot {}", "change { add_cell {} }"}) {
    ExpectRefusal(Call(rrc, refused), StatusCode::kFailedPrecondition, "has joined");
  }
  du.join();
  EXPECT_EQ(Call(slots, "counters { rnti: 101 }"), absl::OkStatus());
  ASSERT_EQ(Call(rrc, "counters { rnti: 100 }"), absl::OkStatus());
  EXPECT_GT(reply_.counters().traffic().downlink().first_transmissions(), 10);
}

TEST(Cpus, PinsEachThreadToTheOneWithTheFewest) {
  cpu_set_t usable;
  sched_getaffinity(0, sizeof usable, &usable);
  const std::unique_ptr<Cpus> cpus = *Cpus::Create("");
  const auto pin = [&] {
    int cpu = -1;
    std::thread([&] {
      cpu = cpus->Pin();
      cpu_set_t own;
      sched_getaffinity(0, sizeof own, &own);
      EXPECT_TRUE(CPU_COUNT(&own) == 1 && CPU_ISSET(cpu, &own));
    }).join();
    return cpu;
  };
  std::set<int> taken;
  for (int i = 0; i < CPU_COUNT(&usable); ++i) EXPECT_TRUE(taken.insert(pin()).second);
  cpus->Leave(*taken.rbegin());
  EXPECT_EQ(pin(), *taken.rbegin());
  for (const char* bad : {"1-0", "x", "0,", "0-4000000000", "-1"}) {
    ExpectRefusal(Cpus::Create(bad).status(), StatusCode::kInvalidArgument, bad);
  }
}

}  // namespace
}  // namespace nrsched::server
