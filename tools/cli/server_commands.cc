// nrsched serve, and nrsched replay
#include <sys/signalfd.h>

#include <charconv>
#include <csignal>
#include <mutex>
#include <optional>
#include <string>

#include "absl/strings/str_cat.h"
#include "tools/cli/arguments.h"
#include "tools/cli/command.h"
#include "tools/cli/console.h"
#include "tools/cli/json.h"
#include "tools/replay/replay.h"
#include "tools/server/server.h"

namespace nrsched::cli {
namespace {

absl::StatusOr<std::optional<server::Address>> AddressOf(const Arguments& arguments) {
  if (!arguments.Has("socket") && !arguments.Has("tcp")) return std::nullopt;
  if (arguments.Has("socket") && arguments.Has("tcp")) {
    return absl::InvalidArgumentError("--socket and --tcp are both given; allowed: one of them");
  }
  return server::Address{arguments.Text("socket").value_or(""), arguments.Text("tcp").value_or("")};
}

absl::StatusOr<server::ServerOptions> ServerOptionsOf(Arguments& arguments) {
  const absl::StatusOr<std::optional<server::Address>> address = AddressOf(arguments);
  if (!address.ok()) return address.status();
  if (!*address) return absl::InvalidArgumentError("serve needs --socket PATH or --tcp PORT");
  server::ServerOptions options = {.address = **address,
                                   .cpus = arguments.Text("cpus").value_or(""),
                                   .trace_folder = arguments.Text("record").value_or("")};
  if (const auto count = arguments.Integer("max_connections", 1, 1000))
    options.max_connections = *count;
  if (const auto ms = arguments.Integer("timeout_ms", 10, 600'000))
    options.patience = std::chrono::milliseconds(*ms);
  if (const auto us = arguments.Integer("spin_us", 0, 10'000))
    options.spin = std::chrono::microseconds(*us);
  options.max_trace_bytes =
      arguments.Integer("max_trace_mb", 1, uint64_t{1} << 30).value_or(0) * 1'000'000;
  if (const std::optional<std::string> mode = arguments.Text("socket_mode")) {
    const char* end = mode->data() + mode->size();
    const auto [last, error] = std::from_chars(mode->data(), end, options.socket_mode, 8);
    if (error != std::errc() || last != end || options.socket_mode > 0777 ||
        !arguments.Has("socket")) {
      return absl::InvalidArgumentError(absl::StrCat(
          "--socket_mode is \"", *mode, "\"; allowed: with --socket, an octal mode such as 660"));
    }
  }
  if (!arguments.status().ok()) return arguments.status();
  return options;
}

// The threads that start later leave these signals to the descriptor too.
server::Socket DescriptorOfStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGTERM, SIGINT}) sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return server::Socket(signalfd(-1, &signals, SFD_CLOEXEC));
}

absl::StatusOr<ExitStatus> RunServe(Arguments& arguments, Console& console) {
  absl::StatusOr<server::ServerOptions> options = ServerOptionsOf(arguments);
  if (!options.ok()) return options.status();
  std::mutex logging;
  options->log = [&](const std::string& line) {
    const std::lock_guard lock(logging);
    console.Notice(line);
  };
  const server::Socket stop = DescriptorOfStopSignals();
  const absl::StatusOr<std::unique_ptr<server::Server>> server = server::Server::Create(*options);
  if (!server.ok()) return server.status();
  console.Notice("listening on " + (*server)->name());
  (*server)->Run(stop.descriptor());
  return ExitStatus::kGood;
}

absl::StatusOr<ExitStatus> RunReplay(Arguments& arguments, Console& console) {
  const absl::StatusOr<std::optional<server::Address>> address = AddressOf(arguments);
  if (!address.ok()) return address.status();
  const absl::StatusOr<tools::ReplayResult> result =
      tools::Replay(*arguments.operand(),
                    {*address, [&](int64_t slots) { console.Progress(slots, 0, "slots"); }});
  if (!result.ok()) return result.status();
  if (result->cut_off) console.Notice(*result->cut_off);
  if (arguments.Has("json")) {
    JsonObject json;
    json.Add("slots", result->slots)
        .Add("identical", !result->difference)
        .Add("cut_off", result->cut_off.has_value());
    if (result->difference) json.Add("difference", *result->difference);
    console.Print(json.ToString() + "\n");
  } else {
    console.Print(absl::StrCat("Slots decided alike: ", result->slots, "\n",
                               result->difference.value_or("No difference."), "\n"));
  }
  return result->difference ? ExitStatus::kViolations : ExitStatus::kGood;
}

}  // namespace

Command ServeCommand() {
  return {
      .name = "serve",
      .operand = nullptr,
      .summary = "Schedule for DUs in other processes, until SIGTERM.",
      .details = "There is no authentication: whoever can connect can schedule.\n",
      .flags = {{"socket", "PATH", "Listen on this Unix socket."},
                {"socket_mode", "MODE", "Its permissions, in octal (default: 600)."},
                {"tcp", "[HOST:]PORT", "Or on this port (default host: 127.0.0.1)."},
                {"cpus", "LIST", "Pin schedulers to these, such as 2,4-7 (default: all)."},
                {"max_connections", "N", "Refuse more (default: 64)."},
                {"timeout_ms", "N", "Close a connection that stalls so long (default: 5000)."},
                {"spin_us", "N", "Poll so long for a slot's request, then sleep (default: 1000)."},
                {"record", "FOLDER", "Write a trace of each scheduler there."},
                {"max_trace_mb", "N", "End each trace at this size (default: none)."}},
      .run = RunServe};
}

Command ReplayCommand() {
  return {.name = "replay",
          .operand = "TRACE",
          .summary = "Feed a trace's inputs to a new scheduler, and compare the decisions.",
          .flags = {{"socket", "PATH", "Use the server on this Unix socket."},
                    {"tcp", "[HOST:]PORT", "Or that on this port."},
                    kJsonFlag},
          .run = RunReplay};
}

}  // namespace nrsched::cli
