#include "tools/server/server.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <exception>
#include <filesystem>
#include <optional>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "tools/server/conversation.h"
#include "tools/server/framing.h"

namespace nrsched::server {
namespace {

using Clock = std::chrono::steady_clock;

// How often finished threads are joined and recordings looked at.
constexpr int kRoundMs = 200;

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Create(ServerOptions options) {
  absl::StatusOr<std::unique_ptr<Cpus>> cpus = Cpus::Create(options.cpus);
  if (!cpus.ok()) return cpus.status();
  const std::string& folder = options.trace_folder;
  if (std::error_code error; !folder.empty() && (!std::filesystem::is_directory(folder, error) ||
                                                 access(folder.c_str(), W_OK) != 0)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the folder for traces is \"", folder, "\"; allowed: one that exists and can be written"));
  }
  absl::StatusOr<Socket> listener = Socket::Listen(options.address, options.socket_mode);
  if (!listener.ok()) return listener.status();
  return std::unique_ptr<Server>(
      new Server(std::move(options), *std::move(cpus), *std::move(listener)));
}

Server::Server(ServerOptions options, std::unique_ptr<Cpus> cpus, Socket listener)
    : options_(std::move(options)),
      cpus_(std::move(cpus)),
      listener_(std::move(listener)),
      schedulers_(options_.trace_folder, options_.max_trace_bytes) {
  schedulers_.on_trace_error = [this](const absl::Status& status) {
    options_.log(std::string(status.message()));
  };
}

Server::~Server() {
  if (options_.address.tcp.empty()) unlink(options_.address.path.c_str());
}

void Server::Run(int stop_descriptor) {
  while (true) {
    pollfd watched[] = {{stop_descriptor, POLLIN, 0}, {listener_.descriptor(), POLLIN, 0}};
    poll(watched, std::size(watched), kRoundMs);
    if (watched[0].revents != 0) break;
    connections_.remove_if([](Connection& connection) {
      if (!connection.finished) return false;
      connection.thread.join();
      return true;
    });
    schedulers_.WatchRecordings();
    if (watched[1].revents == 0) continue;
    if (absl::StatusOr<Socket> socket = listener_.Accept(); socket.ok()) {
      Admit(*std::move(socket));
    } else {
      // Descriptors may have run out, and the connection then stays in the queue.
      options_.log(std::string(socket.status().message()));
      poll(watched, 1, kRoundMs);
    }
  }
  stopping_ = true;
  for (const Connection& connection : connections_)
    shutdown(connection.socket.descriptor(), SHUT_RD);
  for (Connection& connection : connections_) connection.thread.join();
  connections_.clear();
}

void Server::Admit(Socket socket) {
  socket.SetPatience(options_.patience);
  if (connections_.size() >= options_.max_connections) {
    socket
        .Send(ErrorReply(absl::ResourceExhaustedError(
            absl::StrCat("the server has ", connections_.size(),
                         " connections; allowed: up to its max_connections"))))
        .IgnoreError();
    return;
  }
  Connection& connection = connections_.emplace_back(std::move(socket), ++accepted_);
  try {
    connection.thread = std::thread([this, &connection] { Serve(connection); });
  } catch (const std::system_error& error) {
    options_.log(absl::StrCat("connection ", accepted_, ": no thread: ", error.what()));
    connections_.pop_back();
  }
}

void Server::Serve(Connection& connection) {
  absl::Status status;
  try {
    status = Converse(connection.socket);
  } catch (const std::exception& error) {
    // Such as a scheduler that there is no memory for.
    status = absl::InternalError(error.what());
  }
  if (!status.ok()) {
    options_.log(absl::StrCat("connection ", connection.number, ": ", status.message()));
    const std::string reply = ErrorReply(status);
    send(connection.socket.descriptor(), reply.data(), reply.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
  }
  connection.finished = true;
  shutdown(connection.socket.descriptor(), SHUT_RDWR);
}

absl::Status Server::Converse(Socket& socket) {
  Framer framer(kMaxRequestBytes);
  Conversation conversation(schedulers_);
  std::optional<int> cpu;
  const absl::Cleanup leave = [&] {
    if (cpu) cpus_->Leave(*cpu);
  };
  // While a hello or the rest of a request is awaited.
  constexpr Clock::time_point kNever = Clock::time_point::max();
  Clock::time_point deadline = kNever;
  while (!stopping_) {
    const absl::StatusOr<std::optional<std::string_view>> request = framer.Next();
    if (!request.ok()) return request.status();
    if (*request) {
      const std::string_view reply = conversation.Answer(**request);
      // Only now, so that the thread of its recorder is not pinned too.
      if (conversation.schedules() && !cpu) {
        cpu = cpus_->Pin();
        socket.SetSpin(options_.spin);
      }
      if (absl::Status sent = socket.Send(reply); !sent.ok()) return sent;
      if (conversation.greeted()) deadline = kNever;
      continue;
    }
    if (deadline == kNever && (framer.inside_message() || !conversation.greeted()))
      deadline = Clock::now() + options_.patience;
    if (Clock::now() >= deadline) {
      return absl::DeadlineExceededError(
          absl::StrCat(conversation.greeted() ? "the rest of a request" : "a hello",
                       " has not come in ", options_.patience.count(), " ms"));
    }
    const absl::StatusOr<std::optional<size_t>> bytes = socket.Receive(framer.Room());
    if (!bytes.ok()) return bytes.status();
    if (*bytes == 0U) {
      return framer.inside_message()
                 ? absl::InvalidArgumentError("the stream ends inside a message")
                 : absl::OkStatus();
    }
    framer.Filled(bytes->value_or(0));
  }
  return absl::OkStatus();
}

}  // namespace nrsched::server
