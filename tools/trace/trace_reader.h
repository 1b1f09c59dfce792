// Reads a trace file, one record at a time.
//
//   absl::StatusOr<TraceReader> reader = TraceReader::Open(path);
//   for (v1::TraceRecord record; reader->Next(record);) Use(record);
//   if (!reader->status().ok()) ...
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/recording/trace_format.h"

namespace nrsched::tools {

// Errors name the file, the record (the header is record 1) and the byte offset of its length.
class TraceReader {
 public:
  // Reads the header and checks its format version.
  static absl::StatusOr<TraceReader> Open(const std::string& path);

  const v1::TraceHeader& header() const { return header_.header(); }

  // Reads the next record after the header. False at the end and on an error.
  bool Next(v1::TraceRecord& record);

  // Why reading stopped early. A file that ends inside a record is not an error: see cut_off().
  const absl::Status& status() const { return status_; }

  // Once Next has returned false: a notice for the user, if the file ends inside a record.
  const std::optional<std::string>& cut_off() const { return cut_off_; }

  // "FILE: record N at byte M", of the record that was read last.
  std::string Where() const;

 private:
  TraceReader(std::string path, recording::TraceFile file)
      : path_(std::move(path)), file_(std::move(file)) {}

  std::optional<uint64_t> ReadLength();
  void Fail(const std::string& reason);
  void EndInsideRecord();

  std::string path_;
  recording::TraceFile file_;
  v1::TraceRecord header_;
  int64_t record_number_ = 0;
  uint64_t record_offset_ = 0;
  uint64_t offset_ = 0;
  absl::Status status_;
  std::optional<std::string> cut_off_;
  std::string buffer_;
};

}  // namespace nrsched::tools
