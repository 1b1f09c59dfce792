#include "tools/server/framing.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/wire_format_lite.h"

namespace nrsched::server {
namespace {

using google::protobuf::internal::WireFormatLite;
using google::protobuf::io::CodedInputStream;

constexpr size_t kLeastRoom = size_t{32} << 10;
constexpr size_t kMaxLengthBytes = 5;

// Counts messages, and unknown fields, which are kept too. It stops early at too many, and at what
// the parser will refuse. No message of nrsched.v1 contains itself, which bounds the depth.
bool CountParts(CodedInputStream& in, const google::protobuf::Descriptor& type, size_t& parts) {
  for (uint32_t tag = in.ReadTag(); tag != 0 && parts <= kMaxRequestParts; tag = in.ReadTag()) {
    const auto* field = type.FindFieldByNumber(WireFormatLite::GetTagFieldNumber(tag));
    const WireFormatLite::WireType wire_type = WireFormatLite::GetTagWireType(tag);
    if (wire_type == WireFormatLite::WIRETYPE_START_GROUP) return false;
    if (field == nullptr || wire_type == WireFormatLite::WIRETYPE_LENGTH_DELIMITED) ++parts;
    if (field == nullptr || field->message_type() == nullptr ||
        wire_type != WireFormatLite::WIRETYPE_LENGTH_DELIMITED) {
      if (!WireFormatLite::SkipField(&in, tag)) return false;
      continue;
    }
    const CodedInputStream::Limit outer = in.ReadLengthAndPushLimit();
    if (!CountParts(in, *field->message_type(), parts)) return false;
    in.PopLimit(outer);
  }
  return parts <= kMaxRequestParts;
}

}  // namespace

void AppendVarint(size_t value, std::string& out) {
  uint8_t bytes[10];
  out.append(bytes, google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(value, bytes));
}

std::span<char> Framer::Room() {
  if (begin_ > 0) {
    std::copy(buffer_.data() + begin_, buffer_.data() + end_, buffer_.data());
    end_ -= begin_;
    begin_ = 0;
  }
  if (buffer_.size() < end_ + kLeastRoom) buffer_.resize(end_ + std::max(end_ / 2, kLeastRoom));
  return std::span(buffer_).subspan(end_);
}

absl::StatusOr<std::optional<std::string_view>> Framer::Next() {
  uint64_t length = 0;
  size_t at = begin_;
  for (bool more = true; more; more = (buffer_[at++] & 0x80) != 0) {
    if (at - begin_ == kMaxLengthBytes) {
      return absl::InvalidArgumentError("a message's length is not a varint of at most 5 bytes");
    }
    if (at == end_) return std::nullopt;
    length |= static_cast<uint64_t>(buffer_[at] & 0x7f) << (7 * (at - begin_));
  }
  if (length > max_bytes_) {
    return absl::InvalidArgumentError(
        absl::StrCat("a message's length is ", length, " bytes; allowed: up to ", max_bytes_));
  }
  if (end_ - at < length) return std::nullopt;
  begin_ = at + length;
  return std::string_view(buffer_.data() + at, length);
}

absl::Status ParseBounded(std::string_view bytes, google::protobuf::Message& message) {
  const int size = static_cast<int>(bytes.size());
  size_t parts = 0;
  CodedInputStream in(reinterpret_cast<const uint8_t*>(bytes.data()), size);
  // A part has at least two bytes.
  if (bytes.size() <= 2 * kMaxRequestParts || CountParts(in, *message.GetDescriptor(), parts)) {
    // Protobuf would log a string that is not UTF-8 as well as refuse it.
    const google::protobuf::LogSilencer silencer;
    if (message.ParseFromArray(bytes.data(), size)) return absl::OkStatus();
  }
  if (parts > kMaxRequestParts) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the message has too many messages and lists in it; allowed: up to ", kMaxRequestParts));
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "the message is ", size, " bytes that do not parse; allowed: a ", message.GetTypeName()));
}

}  // namespace nrsched::server
