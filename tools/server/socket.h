// Stream sockets, by path or by TCP.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace nrsched::server {

// One of the two is given.
struct Address {
  std::string path;
  // PORT, HOST:PORT or [HOST]:PORT. The host is a numeric address, and 127.0.0.1 by default.
  std::string tcp;
};

class Socket {
 public:
  // A Unix socket has `mode` from its first moment. It replaces one that nothing listens on.
  static absl::StatusOr<Socket> Listen(const Address& address, mode_t mode);
  static absl::StatusOr<Socket> Connect(const Address& address);

  explicit Socket(int descriptor) : descriptor_(descriptor) {}
  Socket(Socket&& other) noexcept
      : descriptor_(std::exchange(other.descriptor_, -1)),
        patience_(other.patience_),
        spin_(other.spin_) {}
  Socket& operator=(Socket&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    patience_ = other.patience_;
    spin_ = other.spin_;
    return *this;
  }
  ~Socket();

  // Never waits.
  absl::StatusOr<Socket> Accept() const;

  // How long Receive and Send wait.
  void SetPatience(std::chrono::milliseconds patience);

  // For so long, Receive asks again and again before it sleeps. Waking a thread takes longer than a
  // slot takes to decide.
  void SetSpin(std::chrono::microseconds spin) { spin_ = spin; }

  // 0 at the end of the stream, and empty if nothing came in time.
  absl::StatusOr<std::optional<size_t>> Receive(std::span<char> room) const;
  absl::Status Send(std::string_view bytes) const;

  // As Address gives it, with the port that the system has picked for 0.
  std::string LocalName() const;
  int descriptor() const { return descriptor_; }

 private:
  int descriptor_;
  std::chrono::milliseconds patience_ = std::chrono::hours(24);
  std::chrono::microseconds spin_{0};
};

}  // namespace nrsched::server
