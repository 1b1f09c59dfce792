#include "tools/replay/replay.h"

#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/util/message_differencer.h"
#include "scheduler/codec.h"
#include "tools/driver/driver.h"
#include "tools/server/client.h"
#include "tools/server/conversation.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::tools {
namespace {

constexpr size_t kMostDifferenceBytes = 2000;

class LocalScheduler {
 public:
  absl::Status Begin(const v1::TraceHeader& header) {
    driver_ = Driver::Create(header);
    return driver_.status();
  }

  absl::Status Apply(const v1::TraceRecord& record) { return driver_->Apply(record); }

  absl::Status Decide(const v1::SlotDecision& recorded, v1::SlotDecision& decided) {
    const absl::StatusOr<Slot> slot = driver_->SlotOf(recorded.cell_id(), recorded.slot());
    if (!slot.ok()) return slot.status();
    ToProto(driver_->scheduler().Schedule(static_cast<CellId>(recorded.cell_id()), *slot), decided);
    return absl::OkStatus();
  }

  static bool connected() { return true; }

 private:
  absl::StatusOr<Driver> driver_;
};

// As a DU would, it sends the indications with the slot that follows them.
class RemoteScheduler {
 public:
  explicit RemoteScheduler(server::Client client) : client_(std::move(client)) {}

  absl::Status Begin(const v1::TraceHeader& header) {
    v1::Request request;
    request.mutable_hello()->set_protocol_version(server::kProtocolVersion);
    request.mutable_hello()->set_policy(header.policy());
    *request.mutable_hello()->mutable_config() = header.config();
    return Call(request);
  }

  absl::Status Apply(const v1::TraceRecord& record) {
    const size_t bytes = record.ByteSizeLong();
    if (waiting_bytes_ > 0 && (!record.has_indication() || waiting_bytes_ + bytes > kBatchBytes)) {
      if (absl::Status status = SendSlot(); !status.ok()) return status;
    }
    if (record.has_indication()) {
      *slot_.mutable_slot()->add_indications() = record.indication();
      waiting_bytes_ += bytes;
      return absl::OkStatus();
    }
    v1::Request request;
    *request.mutable_change() = record;
    return Call(request);
  }

  absl::Status Decide(const v1::SlotDecision& recorded, v1::SlotDecision& decided) {
    v1::CellSlot& slot = *slot_.mutable_slot()->add_slots();
    slot.set_cell_id(recorded.cell_id());
    *slot.mutable_slot() = recorded.slot();
    if (absl::Status status = SendSlot(); !status.ok()) return status;
    if (reply_.decisions_size() != 1) return absl::DataLossError("the reply has not one decision");
    decided.Swap(reply_.mutable_decisions(0));
    return absl::OkStatus();
  }

  bool connected() const { return connected_; }

 private:
  // It keeps a request within both of the server's limits.
  static constexpr size_t kBatchBytes = server::kMaxRequestParts;

  absl::Status Call(const v1::Request& request) {
    reply_.clear_error();
    absl::Status status = client_.Call(request, reply_);
    connected_ = status.ok() || reply_.has_error();
    return status;
  }

  absl::Status SendSlot() {
    absl::Status status = Call(slot_);
    slot_.mutable_slot()->Clear();
    waiting_bytes_ = 0;
    if (!status.ok() || reply_.refused_indications().empty()) return status;
    return server::StatusOf(reply_.refused_indications(0).error());
  }

  server::Client client_;
  v1::Request slot_;
  size_t waiting_bytes_ = 0;
  v1::Reply reply_;
  bool connected_ = true;
};

// Empty if there is none.
std::string DifferenceOf(const v1::SlotDecision& recorded, const v1::SlotDecision& decided) {
  if (recorded.SerializeAsString() == decided.SerializeAsString()) return "";
  std::string report;
  {
    google::protobuf::util::MessageDifferencer differencer;
    differencer.set_message_field_comparison(
        google::protobuf::util::MessageDifferencer::EQUIVALENT);
    differencer.ReportDifferencesToString(&report);
    if (differencer.Compare(recorded, decided)) return "";
  }
  return absl::StrCat("cell ", recorded.cell_id(), ", SFN ", recorded.slot().sfn(), ", slot ",
                      recorded.slot().index(), ", from the trace's decision to the new one:\n",
                      absl::StripTrailingAsciiWhitespace(report).substr(0, kMostDifferenceBytes));
}

template <class Target>
absl::StatusOr<ReplayResult> ReplayOn(Target target, TraceReader& reader,
                                      const ReplayOptions& options) {
  if (const absl::Status status = target.Begin(reader.header()); !status.ok()) {
    return absl::Status(status.code(), absl::StrCat(reader.Where(), ": ", status.message()));
  }
  ReplayResult result;
  v1::SlotDecision decided;
  for (v1::TraceRecord record; reader.Next(record);) {
    absl::Status status =
        record.has_decision() ? target.Decide(record.decision(), decided) : target.Apply(record);
    if (!target.connected()) return status;
    std::string difference = status.ok() ? "" : absl::StrCat("refused: ", status.message());
    if (status.ok() && record.has_decision()) difference = DifferenceOf(record.decision(), decided);
    if (!difference.empty()) {
      result.difference = absl::StrCat(reader.Where(), ": ", difference);
      return result;
    }
    if (record.has_decision()) options.progress(++result.slots);
  }
  if (!reader.status().ok()) return reader.status();
  result.cut_off = reader.cut_off();
  return result;
}

}  // namespace

absl::StatusOr<ReplayResult> Replay(const std::string& path, const ReplayOptions& options) {
  absl::StatusOr<TraceReader> reader = TraceReader::Open(path);
  if (!reader.ok()) return reader.status();
  if (!options.server) return ReplayOn(LocalScheduler(), *reader, options);
  absl::StatusOr<server::Client> client = server::Client::Connect(*options.server);
  if (!client.ok()) return client.status();
  return ReplayOn(RemoteScheduler(*std::move(client)), *reader, options);
}

}  // namespace nrsched::tools
