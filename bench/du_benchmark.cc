// Times what a DU needs beside Schedule: encoding a decision, a round trip to the server, and slots
// during which UEs are added. Exits with status 1 if a run is not valid.
#include <sys/eventfd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <string>
#include <thread>
#include <variant>
#include <vector>

#include "bench/loaded_cell.h"
#include "bench/slot_times.h"
#include "benchmark/benchmark.h"
#include "scheduler/codec.h"
#include "tools/server/client.h"
#include "tools/server/server.h"

namespace nrsched::bench {
namespace {

// Only slots with as many PDSCHs as the load gives at most are timed.
void BM_Encode(benchmark::State& state, uint32_t buffer_bytes, size_t pdschs) {
  const auto made = LoadedCell::Create(ReferenceWorkload(32, buffer_bytes));
  if (!made.ok()) return FailRun(state, made.status());
  LoadedCell& cell = **made;
  DecisionEncoder encoder;
  SlotTimes times(state);
  size_t bytes = 0;
  while (state.KeepRunning()) {
    const SlotDecision* decision = nullptr;
    do {
      cell.PushInputs();
      cell.Account(*(decision = &cell.Schedule()));
    } while (decision->pdschs.size() < pdschs);
    const Clock::time_point start = Clock::now();
    bytes += encoder.Encode(*decision).size();
    times.Add(SecondsSince(start));
  }
  times.Report();
  state.counters["bytes"] = static_cast<double>(bytes) / state.iterations();
}

// A server on a thread, with its socket in a new folder.
class LocalServer {
 public:
  LocalServer() : folder_(std::filesystem::temp_directory_path() / "nrsched-XXXXXX") {
    if (mkdtemp(folder_.data()) == nullptr) folder_.clear();
    if (!folder_.empty()) server_ = server::Server::Create({.address = address()});
    if (server_.ok()) thread_ = std::thread([this] { (*server_)->Run(stop_.descriptor()); });
  }
  ~LocalServer() {
    eventfd_write(stop_.descriptor(), 1);
    if (thread_.joinable()) thread_.join();
    std::filesystem::remove_all(folder_);
  }

  absl::StatusOr<server::Client> Connect() const {
    if (!server_.ok()) return server_.status();
    return server::Client::Connect(address());
  }

 private:
  server::Address address() const { return {.path = folder_ + "/socket"}; }

  std::string folder_;
  const server::Socket stop_{eventfd(0, EFD_CLOEXEC)};
  absl::StatusOr<std::unique_ptr<server::Server>> server_;
  std::thread thread_;
};

// From before the request is serialised until the reply is parsed. The cell in this process decides
// the same, and so gives the UEs' answers.
void BM_RoundTrip(benchmark::State& state, uint32_t buffer_bytes) {
  const LocalServer server;
  absl::StatusOr<server::Client> client = server.Connect();
  if (!client.ok()) return FailRun(state, client.status());
  absl::Status status;
  v1::Request request;
  v1::Reply reply;
  const auto greet = [&](const v1::SchedulerConfig& config) {
    request.mutable_hello()->set_protocol_version(1);
    *request.mutable_hello()->mutable_config() = config;
    status.Update(client->Call(request, reply));
  };
  const auto add = [&](const v1::UeConfig& ue) {
    *request.mutable_change()->mutable_add_ue() = ue;
    status.Update(client->Call(request, reply));
  };
  const auto indicate = [&](const AnyIndication& any) {
    std::visit([&](const auto& one) { ToProto(one, *request.mutable_slot()->add_indications()); },
               any);
  };
  const auto made = LoadedCell::Create(ReferenceWorkload(32, buffer_bytes), {greet, add});
  if (!made.ok()) return FailRun(state, made.status());
  LoadedCell& cell = **made;
  SlotTimes times(state);
  std::vector<char> block(size_t{1} << 20);
  while (status.ok() && state.KeepRunning()) {
    request.mutable_slot()->Clear();
    cell.PushInputs(indicate);
    const SlotDecision& decision = cell.Schedule();
    cell.Account(decision);
    v1::Slot& slot = *request.mutable_slot()->add_slots()->mutable_slot();
    slot.set_sfn(decision.slot.sfn());
    slot.set_index(decision.slot.index());

    const Clock::time_point start = Clock::now();
    google::protobuf::Arena arena(block.data(), block.size());
    auto& answer = *google::protobuf::Arena::CreateMessage<v1::Reply>(&arena);
    status = client->Call(request, answer);
    times.Add(SecondsSince(start));
    if (status.ok() && answer.decisions(0).pdschs_size() != std::ssize(decision.pdschs)) {
      status = absl::InternalError("the server has decided otherwise");
    }
  }
  if (!status.ok()) return FailRun(state, status);
  times.Report();
}

double ThreadSeconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

// The thread time of each slot, with all UEs added before the first.
absl::StatusOr<std::vector<double>> TimeJoining(int ues) {
  constexpr int kSlotsOfJoining = 400;
  const auto made = LoadedCell::Create(ReferenceWorkload(ues, kSmallBufferBytes));
  if (!made.ok()) return made.status();
  LoadedCell& cell = **made;
  std::vector<double> seconds(kSlotsOfJoining);
  for (double& own : seconds) {
    cell.PushInputs();
    const double start = ThreadSeconds();
    const SlotDecision& decision = cell.Schedule();
    own = ThreadSeconds() - start;
    cell.Account(decision);
  }
  if (absl::Status valid = cell.Verify(); !valid.ok()) return valid;
  return seconds;
}

// Each iteration gives its longest slot. Interrupts count as thread time too, but all iterations do
// the same work, so `slowest_slot_us` is that of the slot whose median over them is highest.
void BM_AddUes(benchmark::State& state) {
  SlotTimes times(state);
  // The first run brings the program's code into memory.
  absl::StatusOr<std::vector<double>> run = TimeJoining(32);
  std::vector<std::vector<double>> by_slot(run.ok() ? run->size() : 0);
  while (run.ok() && state.KeepRunning()) {
    run = TimeJoining(state.range(0));
    if (!run.ok()) break;
    times.Add(std::ranges::max(*run));
    for (size_t slot = 0; slot < by_slot.size(); ++slot) by_slot[slot].push_back((*run)[slot]);
  }
  if (!run.ok()) return FailRun(state, run.status());
  times.Report();
  std::vector<double> medians;
  for (std::vector<double>& seconds : by_slot) {
    std::ranges::sort(seconds);
    medians.push_back(seconds[seconds.size() / 2]);
  }
  const auto slowest = std::ranges::max_element(medians);
  state.counters["slowest_slot_us"] = 1e6 * *slowest;
  state.counters["slowest_slot"] = static_cast<double>(slowest - medians.begin());
}

void ForManySlots(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(20'000)->UseManualTime()->Unit(benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(BM_Encode, full, kFullBufferBytes, 9)->Apply(ForManySlots);
BENCHMARK_CAPTURE(BM_Encode, small, kSmallBufferBytes, 16)->Apply(ForManySlots);
BENCHMARK_CAPTURE(BM_RoundTrip, full, kFullBufferBytes)->Apply(ForManySlots);
BENCHMARK_CAPTURE(BM_RoundTrip, small, kSmallBufferBytes)->Apply(ForManySlots);
BENCHMARK(BM_AddUes)->Arg(1024)->Iterations(9)->UseManualTime()->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace nrsched::bench

int main(int argc, char** argv) { return nrsched::bench::RunBenchmarks(argc, argv); }
