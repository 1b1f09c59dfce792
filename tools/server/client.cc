#include "tools/server/client.h"

#include <optional>
#include <string_view>

namespace nrsched::server {

absl::Status StatusOf(const v1::Error& error) {
  const bool known =
      error.code() > 0 && error.code() <= static_cast<uint32_t>(absl::StatusCode::kUnauthenticated);
  return {known ? static_cast<absl::StatusCode>(error.code()) : absl::StatusCode::kUnknown,
          error.message()};
}

absl::StatusOr<Client> Client::Connect(const Address& address, std::chrono::milliseconds patience) {
  absl::StatusOr<Socket> socket = Socket::Connect(address);
  if (!socket.ok()) return socket.status();
  socket->SetPatience(patience);
  socket->SetSpin(std::chrono::microseconds(500));
  return Client(*std::move(socket));
}

absl::Status Client::Call(const v1::Request& request, v1::Reply& reply) {
  framed_.clear();
  AppendVarint(request.ByteSizeLong(), framed_);
  request.AppendToString(&framed_);
  const absl::Status sent = socket_.Send(framed_);
  // A server that has closed the connection may have said why.
  return absl::IsDeadlineExceeded(sent) ? sent : Receive(reply);
}

absl::Status Client::Receive(v1::Reply& reply) {
  while (true) {
    const absl::StatusOr<std::optional<std::string_view>> message = framer_.Next();
    if (!message.ok()) return message.status();
    if (const std::optional<std::string_view> whole = *message) {
      if (!reply.ParseFromArray(whole->data(), static_cast<int>(whole->size()))) {
        return absl::DataLossError("the server's reply is not a nrsched.v1.Reply");
      }
      return reply.has_error() ? StatusOf(reply.error()) : absl::OkStatus();
    }
    const absl::StatusOr<std::optional<size_t>> bytes = socket_.Receive(framer_.Room());
    if (!bytes.ok()) return bytes.status();
    if (!*bytes) return absl::DeadlineExceededError("the server has not replied in time");
    if (**bytes == 0) return absl::UnavailableError("the server has closed the connection");
    framer_.Filled(**bytes);
  }
}

}  // namespace nrsched::server
