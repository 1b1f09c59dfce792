// Any bytes as a trace file, whose decisions are then turned into structs and back.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <string>

#include "scheduler/codec.h"
#include "tests/fuzz/records.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::fuzz {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const int file = memfd_create("trace", MFD_CLOEXEC);
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) != static_cast<ssize_t>(size))
    std::abort();
  absl::StatusOr<tools::TraceReader> reader =
      tools::TraceReader::Open("/proc/self/fd/" + std::to_string(file));
  if (!reader.ok()) return 0;
  for (v1::TraceRecord record; reader->Next(record);) {
    if (!record.has_decision()) continue;
    const absl::StatusOr<OwnedSlotDecision> owned =
        OwnedSlotDecision::FromProto(record.decision(), reader->header().config());
    if (owned.ok()) CheckEncoding(owned->decision());
  }
  if (!reader->status().ok() && reader->cut_off()) std::abort();
  return 0;
}

}  // namespace nrsched::fuzz
