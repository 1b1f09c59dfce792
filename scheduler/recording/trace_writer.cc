#include "scheduler/recording/trace_writer.h"

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "google/protobuf/io/coded_stream.h"

namespace nrsched::recording {
namespace {

absl::Status WriteFailure(const std::string& path) {
  return absl::UnavailableError(absl::StrCat(path, ": cannot write: ", std::strerror(errno)));
}

}  // namespace

absl::StatusOr<TraceWriter> TraceWriter::Create(const std::string& path) {
  TraceFile file(std::fopen(path.c_str(), "wbe"));
  if (file == nullptr) return WriteFailure(path);
  return TraceWriter(path, std::move(file));
}

absl::Status TraceWriter::Write(const v1::TraceRecord& record) {
  using google::protobuf::io::CodedOutputStream;
  if (!failure_.ok()) return failure_;
  if (file_ == nullptr) return absl::FailedPreconditionError(path_ + ": already closed");
  if (const absl::Status status = CheckTraceRecord(record, bytes_ == 0); !status.ok()) {
    return absl::InvalidArgumentError(absl::StrCat(path_, ": record refused: ", status.message()));
  }
  const size_t bytes = record.ByteSizeLong();
  if (bytes > kMaxTraceRecordBytes) {
    return absl::InvalidArgumentError(absl::StrCat(path_, ": record refused: it has ", bytes,
                                                   " bytes; the limit is ", kMaxTraceRecordBytes));
  }
  buffer_.resize(CodedOutputStream::VarintSize32(bytes) + bytes);
  record.SerializeWithCachedSizesToArray(
      CodedOutputStream::WriteVarint32ToArray(bytes, reinterpret_cast<uint8_t*>(buffer_.data())));
  if (std::fwrite(buffer_.data(), 1, buffer_.size(), file_.get()) != buffer_.size()) {
    failure_ = WriteFailure(path_);
  }
  bytes_ += buffer_.size();
  return failure_;
}

absl::Status TraceWriter::Flush() {
  if (file_ != nullptr && std::fflush(file_.get()) != 0) failure_.Update(WriteFailure(path_));
  return failure_;
}

absl::Status TraceWriter::Close() {
  if (file_ != nullptr && std::fclose(file_.release()) != 0) failure_.Update(WriteFailure(path_));
  return failure_;
}

}  // namespace nrsched::recording
