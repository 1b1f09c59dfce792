// A recorded run whose indications, slots and calls are changed, lost, doubled and moved.
#include <cstdint>

#include "tests/fuzz/records.h"

namespace nrsched::fuzz {

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const Records records = ParseRecords({data, size});
  std::optional<tools::Driver> driver = StartScheduler(records);
  if (!driver) return 0;
  for (const v1::TraceRecord& record : std::span(records).subspan(1)) Play(record, *driver);
  return 0;
}

// A run takes long, so it gets several changes at once.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  return MutateRecords({data, room}, size, seed, 1 + seed % 16, [](const v1::TraceRecord& record) {
    return !record.has_header() && !record.has_add_ue();
  });
}

}  // namespace nrsched::fuzz
