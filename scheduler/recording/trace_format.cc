#include "scheduler/recording/trace_format.h"

#include "absl/strings/str_cat.h"

namespace nrsched::recording {

absl::Status CheckTraceRecord(const v1::TraceRecord& record, bool first) {
  if (first && !record.has_header()) {
    return absl::InvalidArgumentError("not a header, which a trace must begin with");
  }
  if (first && record.header().format_version() != kTraceFormatVersion) {
    return absl::InvalidArgumentError(absl::StrCat("header.format_version is ",
                                                   record.header().format_version(),
                                                   "; supported: ", kTraceFormatVersion));
  }
  if (!first && record.has_header()) {
    return absl::InvalidArgumentError("a second header; a trace has one");
  }
  if (record.kind_case() == v1::TraceRecord::KIND_NOT_SET) {
    return absl::InvalidArgumentError("empty, or of a kind that this version does not know");
  }
  return absl::OkStatus();
}

}  // namespace nrsched::recording
