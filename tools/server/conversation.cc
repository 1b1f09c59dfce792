#include "tools/server/conversation.h"

#include <array>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/stubs/common.h"
#include "tools/server/framing.h"
#include "tools/server/read_counters.h"

namespace nrsched::server {
namespace {

constexpr int kMaxSlotsOfRequest = 32;
constexpr size_t kFirstBlockBytes = size_t{1} << 20;
constexpr size_t kMaxErrorBytes = 2048;
constexpr char kDecisionsTag = v1::Reply::kDecisionsFieldNumber << 3 | 2;

// A message may quote bytes of the request, and a string field must be UTF-8.
void WriteError(const absl::Status& status, v1::Error& out) {
  const absl::string_view text = status.message().substr(0, kMaxErrorBytes);
  const bool valid = google::protobuf::internal::IsStructurallyValidUTF8(
      text.data(), static_cast<int>(text.size()));
  out.set_code(static_cast<uint32_t>(status.code()));
  out.set_message(valid ? std::string(text) : absl::CHexEscape(text));
}

void Frame(const v1::Reply& reply, std::string_view more_fields, std::string& out) {
  out.clear();
  AppendVarint(reply.ByteSizeLong() + more_fields.size(), out);
  reply.AppendToString(&out);
  out += more_fields;
}

absl::Status NotForGuests(const char* what) {
  return absl::FailedPreconditionError(
      absl::StrCat("the request is ", what,
                   "; allowed: on a connection that has joined a scheduler, changes of "
                   "UEs and slices, and counters"));
}

}  // namespace

std::string ErrorReply(const absl::Status& status) {
  v1::Reply reply;
  WriteError(status, *reply.mutable_error());
  std::string framed;
  Frame(reply, "", framed);
  return framed;
}

Conversation::Conversation(Schedulers& schedulers)
    : schedulers_(schedulers), first_block_(kFirstBlockBytes) {}

std::string_view Conversation::Answer(std::string_view bytes) {
  google::protobuf::Arena arena(first_block_.data(), first_block_.size());
  auto& request = *google::protobuf::Arena::CreateMessage<v1::Request>(&arena);
  auto& reply = *google::protobuf::Arena::CreateMessage<v1::Reply>(&arena);
  decisions_.clear();
  absl::Status status = ParseBounded(bytes, request);
  if (status.ok()) status = Dispatch(request, reply);
  if (!status.ok()) return framed_ = ErrorReply(status);
  Frame(reply, decisions_, framed_);
  return framed_;
}

absl::Status Conversation::Dispatch(const v1::Request& request, v1::Reply& reply) {
  if (request.has_hello() == greeted()) {
    return absl::FailedPreconditionError(
        greeted() ? "the request is a second hello; allowed: one on each connection"
                  : "the request is no hello; allowed: a hello first");
  }
  switch (request.kind_case()) {
    case v1::Request::kHello:
      return Greet(request.hello(), *reply.mutable_welcome());
    case v1::Request::kSlot:
      return schedules_ ? Decide(request.slot(), reply) : NotForGuests("a slot");
    case v1::Request::kChange:
      return Change(request.change());
    case v1::Request::kCounters:
      return ReadCounters(hosted_->driver.scheduler(), request.counters(),
                          *reply.mutable_counters());
    case v1::Request::KIND_NOT_SET:
      break;
  }
  return absl::InvalidArgumentError("kind is absent; allowed: hello, slot, change, counters");
}

absl::Status Conversation::Greet(const v1::Hello& hello, v1::Welcome& welcome) {
  if (hello.protocol_version() == 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "hello.protocol_version is 0; allowed: 1 or more, of which this server speaks up to ",
        kProtocolVersion));
  }
  absl::StatusOr<std::shared_ptr<Hosted>> hosted =
      hello.has_join() ? schedulers_.Join(hello.join()) : schedulers_.Create(hello);
  if (!hosted.ok()) return hosted.status();
  hosted_ = *std::move(hosted);
  schedules_ = !hello.has_join();
  welcome.set_protocol_version(std::min(hello.protocol_version(), kProtocolVersion));
  welcome.set_scheduler_key(hosted_->key);
  return absl::OkStatus();
}

absl::Status Conversation::Change(const v1::TraceRecord& change) {
  if (!schedules_ &&
      (change.has_add_cell() || change.has_change_cell() || change.has_indication())) {
    return NotForGuests("an indication or a change of a cell");
  }
  return hosted_->driver.Apply(change);
}

absl::Status Conversation::Decide(const v1::SlotRequest& request, v1::Reply& reply) {
  tools::Driver& driver = hosted_->driver;
  if (request.slots_size() > kMaxSlotsOfRequest) {
    return absl::InvalidArgumentError(absl::StrCat(
        "slot.slots has ", request.slots_size(), " entries; allowed: up to ", kMaxSlotsOfRequest));
  }
  std::array<Slot, kMaxSlotsOfRequest> slots;
  for (int i = 0; i < request.slots_size(); ++i) {
    const absl::StatusOr<Slot> slot =
        driver.SlotOf(request.slots(i).cell_id(), request.slots(i).slot());
    if (!slot.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat("slot.slots[", i, "].", slot.status().message()));
    }
    slots[i] = *slot;
  }
  for (int i = 0; i < request.indications_size(); ++i) {
    const absl::Status status = driver.Push(request.indications(i));
    if (status.ok()) continue;
    v1::RefusedIndication& refused = *reply.add_refused_indications();
    refused.set_index(i);
    WriteError(status, *refused.mutable_error());
  }
  for (int i = 0; i < request.slots_size(); ++i) {
    const auto cell = static_cast<CellId>(request.slots(i).cell_id());
    const std::string_view decision = encoder_.Encode(driver.scheduler().Schedule(cell, slots[i]));
    decisions_ += kDecisionsTag;
    AppendVarint(decision.size(), decisions_);
    decisions_ += decision;
  }
  return absl::OkStatus();
}

}  // namespace nrsched::server
