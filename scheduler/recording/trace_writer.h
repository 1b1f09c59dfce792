// Writes a trace file: the records of nrsched/v1/trace.proto, each after its length as a varint.
//
//   absl::StatusOr<TraceWriter> writer = TraceWriter::Create(path);
//   status = writer->Write(record);
//   status = writer->Close();
#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/trace.pb.h"
#include "scheduler/recording/trace_format.h"

namespace nrsched::recording {

class TraceWriter {
 public:
  // Creates or replaces the file. The caller writes the header as the first record.
  static absl::StatusOr<TraceWriter> Create(const std::string& path);

  // The first record, and no other, must be a header of version kTraceFormatVersion. After a
  // failure of the file, every later call gives that error.
  absl::Status Write(const v1::TraceRecord& record);

  // Hands what is buffered to the system, so that it outlives a crash of the process.
  absl::Status Flush();

  uint64_t bytes() const { return bytes_; }

  // Writes what is buffered. Only this call's success says that the trace is whole.
  absl::Status Close();

 private:
  TraceWriter(std::string path, TraceFile file) : path_(std::move(path)), file_(std::move(file)) {}

  std::string path_;
  TraceFile file_;
  uint64_t bytes_ = 0;
  absl::Status failure_;
  std::string buffer_;
};

}  // namespace nrsched::recording
