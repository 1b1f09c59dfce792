// Runs a small cell for a long time with UEs coming and going, and prints its memory as it goes.
// Exits with status 1 on a violation, or if the heap has grown by over 5% since the first line.
//
//   endurance [MILLIONS_OF_SLOTS]
#include <unistd.h>

#include <cstdint>
#include <fstream>
#include <iostream>

#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "bench/churn.h"

namespace nrsched::bench {
namespace {

int64_t ResidentBytes() {
  int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

absl::Status Endure(int millions) {
  const absl::StatusOr<std::unique_ptr<JudgedCell>> judged = JudgedCell::Create(ChurnWorkload());
  if (!judged.ok()) return judged.status();
  const ue_model::Judge& judge = (*judged)->judge();
  const CellTotals& totals = (*judged)->cell().totals();
  Churn churn(**judged);
  size_t first_heap_bytes = 0;
  std::cout << "slots,arrivals,pdschs,puschs,violations,heap_kb,resident_kb\n";
  for (int million = 0; million < millions; ++million) {
    if (absl::Status status = churn.Run(1'000'000); !status.ok()) return status;
    const size_t heap_bytes = HeapBytesInUse();
    if (million == 0) first_heap_bytes = heap_bytes;
    std::cout << absl::StreamFormat("%d,%d,%d,%d,%d,%d,%d\n", totals.slots, churn.arrivals(),
                                    totals.pdschs, totals.puschs, judge.violation_count(),
                                    heap_bytes / 1000, ResidentBytes() / 1000)
              << std::flush;
    if (judge.violation_count() > 0)
      return absl::InternalError(ToString(judge.violations().front()));
    if (heap_bytes > first_heap_bytes + first_heap_bytes / 20)
      return absl::InternalError("the heap has grown");
  }
  return absl::OkStatus();
}

}  // namespace
}  // namespace nrsched::bench

int main(int argc, char** argv) {
  int millions = 20;
  if (argc > 2 || (argc == 2 && (!absl::SimpleAtoi(argv[1], &millions) || millions < 1))) {
    std::cerr << "usage: endurance [MILLIONS_OF_SLOTS], of 1 or more\n";
    return 2;
  }
  const absl::Status status = nrsched::bench::Endure(millions);
  if (!status.ok()) std::cerr << "endurance: " << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
