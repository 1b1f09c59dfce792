// What the writer and the reader of traces agree on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>

#include "absl/status/status.h"
#include "nrsched/v1/trace.pb.h"

namespace nrsched::recording {

inline constexpr uint32_t kTraceFormatVersion = 1;

// Own choice: far above any real record, and small enough that a damaged length does no harm.
inline constexpr size_t kMaxTraceRecordBytes = size_t{16} << 20;

// Whether `record` may stand first in a trace, or later in one.
absl::Status CheckTraceRecord(const v1::TraceRecord& record, bool first);

struct TraceFileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using TraceFile = std::unique_ptr<std::FILE, TraceFileCloser>;

}  // namespace nrsched::recording
