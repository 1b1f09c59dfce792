#include "tools/server/cpus.h"

#include <sched.h>

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace nrsched::server {

absl::StatusOr<std::unique_ptr<Cpus>> Cpus::Create(const std::string& list) {
  cpu_set_t usable;
  CPU_ZERO(&usable);
  sched_getaffinity(0, sizeof usable, &usable);
  std::vector<uint32_t> all;
  for (uint32_t cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &usable)) all.push_back(cpu);
  }
  const std::string wanted = list.empty() ? absl::StrJoin(all, ",") : list;
  auto cpus = std::make_unique<Cpus>();
  for (const absl::string_view range : absl::StrSplit(wanted, ',')) {
    const size_t dash = range.find('-');
    uint32_t cpu = 0;
    uint32_t last = 0;
    bool good = absl::SimpleAtoi(range.substr(0, dash), &cpu) &&
                absl::SimpleAtoi(range.substr(dash + 1), &last) && cpu <= last;
    for (; good && cpu <= last; ++cpu) {
      good = std::ranges::binary_search(all, cpu);
      cpus->threads_by_cpu_[static_cast<int>(cpu)] = 0;
    }
    if (!good) {
      return absl::InvalidArgumentError(absl::StrCat(
          "cpus is \"", list,
          "\"; allowed: a list such as 2,4-7 of those that the process may use, which are ",
          absl::StrJoin(all, ",")));
    }
  }
  return cpus;
}

int Cpus::Pin() {
  const std::lock_guard lock(mutex_);
  auto& [cpu, threads] = *std::ranges::min_element(threads_by_cpu_, {},
                                                   [](const auto& entry) { return entry.second; });
  ++threads;
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(cpu, &one);
  sched_setaffinity(0, sizeof one, &one);
  return cpu;
}

void Cpus::Leave(int cpu) {
  const std::lock_guard lock(mutex_);
  --threads_by_cpu_[cpu];
}

}  // namespace nrsched::server
