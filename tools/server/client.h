// The DU's end of a connection.
#pragma once

#include <chrono>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "nrsched/v1/server.pb.h"
#include "tools/server/framing.h"
#include "tools/server/socket.h"

namespace nrsched::server {

absl::Status StatusOf(const v1::Error& error);

class Client {
 public:
  static absl::StatusOr<Client> Connect(
      const Address& address, std::chrono::milliseconds patience = std::chrono::minutes(1));

  // The error of the connection, or that of the reply.
  absl::Status Call(const v1::Request& request, v1::Reply& reply);
  // Its second half.
  absl::Status Receive(v1::Reply& reply);

  const Socket& socket() const { return socket_; }

 private:
  explicit Client(Socket socket) : socket_(std::move(socket)) {}

  static constexpr size_t kMaxReplyBytes = size_t{256} << 20;

  Socket socket_;
  Framer framer_{kMaxReplyBytes};
  std::string framed_;
};

}  // namespace nrsched::server
