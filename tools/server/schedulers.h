// The schedulers of a server, which its connections create and join.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "nrsched/v1/server.pb.h"
#include "tools/driver/driver.h"

namespace nrsched::server {

struct Hosted {
  uint64_t key = 0;
  std::unique_ptr<Recorder> recorder;  // May be null.
  tools::Driver driver;
};

// Any thread may call it.
class Schedulers {
 public:
  // With a folder, each scheduler is recorded in a new file there.
  explicit Schedulers(std::string trace_folder = "", uint64_t max_trace_bytes = 0)
      : trace_folder_(std::move(trace_folder)), max_trace_bytes_(max_trace_bytes) {}

  absl::StatusOr<std::shared_ptr<Hosted>> Create(const v1::Hello& hello);
  absl::StatusOr<std::shared_ptr<Hosted>> Join(uint64_t key);

  // Takes why a recording could not begin, or has ended.
  std::function<void(const absl::Status&)> on_trace_error = [](const absl::Status&) {};

  // Tells of each recording that has ended since the last call.
  void WatchRecordings();

 private:
  struct Entry {
    std::weak_ptr<Hosted> hosted;
    bool watched = false;
  };

  std::string NextTracePath();

  const std::string trace_folder_;
  const uint64_t max_trace_bytes_;
  std::mutex mutex_;
  int traces_ = 0;
  std::map<uint64_t, Entry> by_key_;
};

}  // namespace nrsched::server
