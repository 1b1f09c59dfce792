#include "tools/trace/trace_reader.h"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "google/protobuf/stubs/logging.h"

namespace nrsched::tools {

absl::StatusOr<TraceReader> TraceReader::Open(const std::string& path) {
  recording::TraceFile file(std::fopen(path.c_str(), "rb"));
  if (file == nullptr) {
    return absl::NotFoundError(absl::StrCat(path, ": cannot open: ", std::strerror(errno)));
  }
  TraceReader reader(path, std::move(file));
  if (reader.Next(reader.header_)) return reader;
  if (!reader.status_.ok()) return reader.status_;
  if (!reader.cut_off_) return absl::InvalidArgumentError(path + ": empty, so not a trace");
  return absl::InvalidArgumentError(reader.Where() +
                                    ": the file ends inside the header, or is not a trace");
}

bool TraceReader::Next(v1::TraceRecord& record) {
  if (!status_.ok() || cut_off_) return false;
  const std::optional<uint64_t> bytes = ReadLength();
  if (!bytes) return false;
  if (*bytes > recording::kMaxTraceRecordBytes) {
    Fail(absl::StrCat("its length is ", *bytes, " bytes; the limit is ",
                      recording::kMaxTraceRecordBytes));
    return false;
  }
  buffer_.resize(*bytes);
  if (std::fread(buffer_.data(), 1, *bytes, file_.get()) != *bytes) {
    EndInsideRecord();
    return false;
  }
  offset_ += *bytes;
  // Protobuf would log a string that is not UTF-8 as well as refuse it.
  const google::protobuf::LogSilencer silencer;
  if (!record.ParseFromString(buffer_)) {
    Fail("not a nrsched.v1.TraceRecord; the file is damaged, or is not a trace");
  } else if (const absl::Status fit = recording::CheckTraceRecord(record, record_number_ == 1);
             !fit.ok()) {
    Fail(std::string(fit.message()));
  }
  return status_.ok();
}

std::string TraceReader::Where() const {
  return absl::StrCat(path_, ": record ", record_number_, " at byte ", record_offset_);
}

std::optional<uint64_t> TraceReader::ReadLength() {
  int byte = std::getc(file_.get());
  if (byte == EOF && std::ferror(file_.get()) == 0) return std::nullopt;
  ++record_number_;
  record_offset_ = offset_;
  uint64_t length = 0;
  for (int shift = 0; byte != EOF; shift += 7, byte = std::getc(file_.get())) {
    ++offset_;
    length |= static_cast<uint64_t>(byte & 0x7F) << shift;
    if ((byte & 0x80) == 0) return length;
    if (shift == 28) {
      Fail("its length is not a varint of at most 5 bytes");
      return std::nullopt;
    }
  }
  EndInsideRecord();
  return std::nullopt;
}

void TraceReader::Fail(const std::string& reason) {
  status_ = absl::InvalidArgumentError(absl::StrCat(Where(), ": ", reason));
}

void TraceReader::EndInsideRecord() {
  if (std::ferror(file_.get()) != 0) {
    Fail(absl::StrCat("cannot read: ", std::strerror(errno)));
  } else {
    cut_off_ = absl::StrCat(Where(), ": the trace is cut off; it was read up to record ",
                            record_number_ - 1);
  }
}

}  // namespace nrsched::tools
