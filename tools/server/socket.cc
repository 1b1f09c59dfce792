#include "tools/server/socket.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <system_error>
#include <thread>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace nrsched::server {
namespace {

struct Endpoint {
  sockaddr_storage storage{};
  socklen_t size = sizeof storage;

  sockaddr* get() { return reinterpret_cast<sockaddr*>(&storage); }
};

absl::Status SystemError(const std::string& what) {
  const int error = errno;
  return absl::UnavailableError(absl::StrCat(what, ": ", std::generic_category().message(error)));
}

absl::StatusOr<Endpoint> UnixEndpoint(const std::string& path) {
  Endpoint endpoint = {.size = sizeof(sockaddr_un)};
  auto& local = reinterpret_cast<sockaddr_un&>(endpoint.storage);
  if (path.empty() || path.size() >= sizeof local.sun_path) {
    return absl::InvalidArgumentError(absl::StrCat("the socket's path has ", path.size(),
                                                   " bytes; allowed: 1 to ",
                                                   sizeof local.sun_path - 1));
  }
  local.sun_family = AF_UNIX;
  path.copy(local.sun_path, path.size());
  return endpoint;
}

absl::StatusOr<Endpoint> TcpEndpoint(const std::string& text) {
  const size_t colon = text.rfind(':');
  std::string host = colon == std::string::npos ? "127.0.0.1" : text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) host = host.substr(1, host.size() - 2);
  const addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  uint32_t port = 0;
  if (!absl::SimpleAtoi(text.substr(colon + 1), &port) || port > UINT16_MAX ||
      getaddrinfo(host.c_str(), absl::StrCat(port).c_str(), &hints, &found) != 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("the TCP address is \"", text,
                     "\"; allowed: PORT or HOST:PORT, with a numeric host and a port up to 65535"));
  }
  Endpoint endpoint = {.size = found->ai_addrlen};
  std::memcpy(&endpoint.storage, found->ai_addr, found->ai_addrlen);
  freeaddrinfo(found);
  return endpoint;
}

absl::StatusOr<Endpoint> EndpointOf(const Address& address) {
  return address.tcp.empty() ? UnixEndpoint(address.path) : TcpEndpoint(address.tcp);
}

void SetOption(int descriptor, int level, int option, int value) {
  setsockopt(descriptor, level, option, &value, sizeof value);
}

// A peer whose host has gone is noticed in half a minute. A Unix socket passes these over.
void TuneTcp(int descriptor) {
  SetOption(descriptor, IPPROTO_TCP, TCP_NODELAY, 1);
  SetOption(descriptor, SOL_SOCKET, SO_KEEPALIVE, 1);
  SetOption(descriptor, IPPROTO_TCP, TCP_KEEPIDLE, 15);
  SetOption(descriptor, IPPROTO_TCP, TCP_KEEPINTVL, 5);
  SetOption(descriptor, IPPROTO_TCP, TCP_KEEPCNT, 3);
}

bool IsAbandoned(const std::string& path, Endpoint endpoint) {
  struct stat file{};
  const Socket probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  return lstat(path.c_str(), &file) == 0 && S_ISSOCK(file.st_mode) &&
         connect(probe.descriptor(), endpoint.get(), endpoint.size) != 0 && errno == ECONNREFUSED;
}

}  // namespace

absl::StatusOr<Socket> Socket::Listen(const Address& address, mode_t mode) {
  absl::StatusOr<Endpoint> endpoint = EndpointOf(address);
  if (!endpoint.ok()) return endpoint.status();
  Socket listener(
      socket(endpoint->storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  const int descriptor = listener.descriptor_;
  const bool local = address.tcp.empty();
  if (local && IsAbandoned(address.path, *endpoint)) unlink(address.path.c_str());
  if (!local) SetOption(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
  // The file takes the mode of the socket less the umask, so it is never wider than asked for.
  if ((local && fchmod(descriptor, mode) != 0) ||
      bind(descriptor, endpoint->get(), endpoint->size) != 0 ||
      (local && chmod(address.path.c_str(), mode) != 0) || listen(descriptor, SOMAXCONN) != 0) {
    return SystemError("cannot listen on " + address.path + address.tcp);
  }
  return listener;
}

absl::StatusOr<Socket> Socket::Connect(const Address& address) {
  absl::StatusOr<Endpoint> endpoint = EndpointOf(address);
  if (!endpoint.ok()) return endpoint.status();
  Socket client(socket(endpoint->storage.ss_family, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (connect(client.descriptor_, endpoint->get(), endpoint->size) != 0) {
    return SystemError("cannot connect to " + address.path + address.tcp);
  }
  TuneTcp(client.descriptor_);
  return client;
}

Socket::~Socket() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::StatusOr<Socket> Socket::Accept() const {
  Socket accepted(accept4(descriptor_, nullptr, nullptr, SOCK_CLOEXEC));
  if (accepted.descriptor_ < 0) return SystemError("cannot accept a connection");
  TuneTcp(accepted.descriptor_);
  return accepted;
}

void Socket::SetPatience(std::chrono::milliseconds patience) {
  patience_ = patience;
  const timeval time = {patience.count() / 1000, patience.count() % 1000 * 1000};
  setsockopt(descriptor_, SOL_SOCKET, SO_RCVTIMEO, &time, sizeof time);
}

absl::StatusOr<std::optional<size_t>> Socket::Receive(std::span<char> room) const {
  const auto sleep_from = std::chrono::steady_clock::now() + spin_;
  ssize_t bytes = 0;
  for (bool spins = spin_.count() > 0;; spins = std::chrono::steady_clock::now() < sleep_from) {
    bytes = recv(descriptor_, room.data(), room.size(), spins ? MSG_DONTWAIT : 0);
    if (bytes >= 0 || (errno != EINTR && (errno != EAGAIN || !spins))) break;
    // The peer may need this CPU.
    std::this_thread::yield();
  }
  if (bytes >= 0) return static_cast<size_t>(bytes);
  if (errno == EAGAIN) return std::nullopt;
  return SystemError("cannot receive");
}

absl::Status Socket::Send(std::string_view bytes) const {
  const auto deadline = std::chrono::steady_clock::now() + patience_;
  while (true) {
    const ssize_t sent = send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent < 0 && errno != EINTR && errno != EAGAIN) return SystemError("cannot send");
    if (sent > 0) bytes.remove_prefix(sent);
    if (bytes.empty()) return absl::OkStatus();
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
    pollfd writable = {descriptor_, POLLOUT, 0};
    if (left.count() <= 0 || poll(&writable, 1, static_cast<int>(left.count())) == 0) {
      return absl::DeadlineExceededError(
          absl::StrCat("the peer has not taken a message in ", patience_.count(), " ms"));
    }
  }
}

std::string Socket::LocalName() const {
  Endpoint endpoint;
  getsockname(descriptor_, endpoint.get(), &endpoint.size);
  if (endpoint.storage.ss_family == AF_UNIX)
    return reinterpret_cast<const sockaddr_un&>(endpoint.storage).sun_path;
  char host[NI_MAXHOST] = "";
  char port[NI_MAXSERV] = "";
  getnameinfo(endpoint.get(), endpoint.size, host, sizeof host, port, sizeof port,
              NI_NUMERICHOST | NI_NUMERICSERV);
  return endpoint.storage.ss_family == AF_INET6 ? absl::StrCat("[", host, "]:", port)
                                                : absl::StrCat(host, ":", port);
}

}  // namespace nrsched::server
