// Shares out CPUs among the threads that schedule.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "absl/status/statusor.h"

namespace nrsched::server {

class Cpus {
 public:
  // From a list such as "2,4-7", or all that the process may use if it is empty.
  static absl::StatusOr<std::unique_ptr<Cpus>> Create(const std::string& list);

  // Pins the calling thread to the one that has the fewest, and returns it for Leave.
  int Pin();
  void Leave(int cpu);

 private:
  std::mutex mutex_;
  std::map<int, int> threads_by_cpu_;
};

}  // namespace nrsched::server
