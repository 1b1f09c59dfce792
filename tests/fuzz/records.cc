#include "tests/fuzz/records.h"

#include <algorithm>
#include <cstdlib>
#include <random>
#include <utility>

#include "google/protobuf/io/coded_stream.h"
#include "google/protobuf/io/zero_copy_stream_impl_lite.h"
#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/util/delimited_message_util.h"
#include "scheduler/codec.h"
#include "tests/fuzz/mutate_field.h"

namespace nrsched::fuzz {

Records ParseRecords(std::span<const uint8_t> bytes) {
  const google::protobuf::LogSilencer silencer;
  google::protobuf::io::CodedInputStream in(bytes.data(), static_cast<int>(bytes.size()));
  Records records;
  for (v1::TraceRecord record;
       google::protobuf::util::ParseDelimitedFromCodedStream(&record, &in, nullptr);) {
    records.push_back(std::exchange(record, {}));
  }
  return records;
}

void AppendDelimited(const google::protobuf::Message& message, std::string& out) {
  google::protobuf::io::StringOutputStream stream(&out);
  google::protobuf::util::SerializeDelimitedToZeroCopyStream(message, &stream);
}

namespace {

void MutateOne(Records& records, std::mt19937& random, bool (*wanted)(const v1::TraceRecord&)) {
  std::vector<int> places;
  for (int i = 0; i < std::ssize(records); ++i) {
    if (wanted(records[i])) places.push_back(i);
  }
  if (places.empty()) return;
  const int place = places[random() % places.size()];
  const auto other = static_cast<int>(1 + random() % records.size());
  const unsigned how = place == 0 ? 3 : random() % 12;
  if (how <= 1) records.insert(records.begin() + other, v1::TraceRecord(records[place]));
  if (how == 1 || how == 2)
    records.erase(records.begin() + place + (how == 1 && other <= place ? 1 : 0));
  if (how > 2) MutateField(records[place], random);
}

}  // namespace

size_t MutateRecords(std::span<uint8_t> room, size_t size, unsigned seed, unsigned changes,
                     bool (*wanted)(const v1::TraceRecord&)) {
  std::mt19937 random(seed);
  Records records = ParseRecords(room.first(size));
  for (unsigned i = 0; i < changes; ++i) MutateOne(records, random, wanted);
  std::string bytes;
  for (const v1::TraceRecord& record : records) AppendDelimited(record, bytes);
  if (bytes.size() > room.size()) return size;
  std::ranges::copy(bytes, room.begin());
  return bytes.size();
}

std::optional<tools::Driver> StartScheduler(const Records& records) {
  if (records.empty() || !records.front().has_header()) return std::nullopt;
  v1::TraceHeader header = records.front().header();
  v1::SchedulerConfig& config = *header.mutable_config();
  if (config.max_ues() == 0 || config.max_ues() > 64) config.set_max_ues(64);
  if (config.indication_queue_bytes() == 0 || config.indication_queue_bytes() > 1 << 18)
    config.set_indication_queue_bytes(1 << 18);
  absl::StatusOr<tools::Driver> driver = tools::Driver::Create(header);
  if (!driver.ok()) return std::nullopt;
  return *std::move(driver);
}

void CheckEncoding(const SlotDecision& decision) {
  static DecisionEncoder encoder;
  const std::string_view bytes = encoder.Encode(decision);
  v1::SlotDecision message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())) ||
      message.pdschs_size() != std::ssize(decision.pdschs) ||
      message.puschs_size() != std::ssize(decision.puschs)) {
    std::abort();
  }
}

void Play(const v1::TraceRecord& record, tools::Driver& driver) {
  if (!record.has_decision()) return driver.Apply(record).IgnoreError();
  const uint32_t cell = record.decision().cell_id();
  if (const absl::StatusOr<Slot> slot = driver.SlotOf(cell, record.decision().slot()); slot.ok())
    CheckEncoding(driver.scheduler().Schedule(static_cast<CellId>(cell), *slot));
}

}  // namespace nrsched::fuzz
