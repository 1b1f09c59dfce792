// Listens for DUs, and gives each connection a thread of its own.
//
//   absl::StatusOr<std::unique_ptr<Server>> server = Server::Create({.address = {.path = "du"}});
//   (*server)->Run(stop);  // Until that descriptor can be read.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <string>
#include <thread>
#include <utility>

#include "absl/status/statusor.h"
#include "tools/server/cpus.h"
#include "tools/server/schedulers.h"
#include "tools/server/socket.h"

namespace nrsched::server {

struct ServerOptions {
  Address address;
  mode_t socket_mode = 0600;
  std::string cpus;  // As for Cpus::Create.
  size_t max_connections = 64;
  // For the hello, for the rest of a request that has begun, and for a reply to be taken.
  std::chrono::milliseconds patience{5000};
  // How long the thread of a scheduler polls for the next request before it sleeps.
  std::chrono::microseconds spin{1000};
  std::string trace_folder;  // As for Schedulers.
  uint64_t max_trace_bytes = 0;
  // Takes a line for the operator, on any thread.
  std::function<void(const std::string&)> log = [](const std::string&) {};
};

class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Create(ServerOptions options);
  // Removes the socket's file.
  ~Server();

  std::string name() const { return listener_.LocalName(); }

  // At the end each connection finishes the request that it is at, and its trace.
  void Run(int stop_descriptor);

 private:
  struct Connection {
    Connection(Socket accepted, int64_t count) : socket(std::move(accepted)), number(count) {}

    Socket socket;
    int64_t number;
    std::atomic<bool> finished{false};
    std::thread thread;
  };

  Server(ServerOptions options, std::unique_ptr<Cpus> cpus, Socket listener);
  void Admit(Socket socket);
  void Serve(Connection& connection);
  // Why it has ended, unless the DU or the server has closed it between requests.
  absl::Status Converse(Socket& socket);

  const ServerOptions options_;
  const std::unique_ptr<Cpus> cpus_;
  const Socket listener_;
  Schedulers schedulers_;
  std::atomic<bool> stopping_{false};
  int64_t accepted_ = 0;
  std::list<Connection> connections_;
};

}  // namespace nrsched::server
