#include "tools/server/schedulers.h"

#include <unistd.h>

#include <cstdio>
#include <random>

#include "absl/strings/str_cat.h"

namespace nrsched::server {

std::string Schedulers::NextTracePath() {
  const std::lock_guard lock(mutex_);
  std::string path;
  do {
    path = absl::StrCat(trace_folder_, "/", ++traces_, ".trace");
  } while (access(path.c_str(), F_OK) == 0);
  return path;
}

absl::StatusOr<std::shared_ptr<Hosted>> Schedulers::Create(const v1::Hello& hello) {
  std::unique_ptr<Recorder> recorder;
  const std::string path = trace_folder_.empty() ? "" : NextTracePath();
  if (!path.empty()) {
    absl::StatusOr<std::unique_ptr<Recorder>> created = Recorder::Create(
        {.path = path, .policy = hello.policy(), .max_file_bytes = max_trace_bytes_});
    if (created.ok()) {
      recorder = *std::move(created);
    } else {
      on_trace_error(created.status());
    }
  }
  v1::TraceHeader header;
  *header.mutable_config() = hello.config();
  header.set_policy(hello.policy());
  absl::StatusOr<tools::Driver> driver = tools::Driver::Create(header, recorder.get());
  if (!driver.ok()) {
    if (recorder != nullptr) std::remove(path.c_str());
    return driver.status();
  }
  // So that no connection joins another DU's scheduler by mistake.
  std::random_device random;
  const uint64_t key = uint64_t{random()} << 32 | random();
  auto hosted = std::make_shared<Hosted>(Hosted{key, std::move(recorder), *std::move(driver)});
  const std::lock_guard lock(mutex_);
  std::erase_if(by_key_, [](const auto& entry) { return entry.second.hosted.expired(); });
  by_key_[key] = {hosted, hosted->recorder != nullptr};
  return hosted;
}

absl::StatusOr<std::shared_ptr<Hosted>> Schedulers::Join(uint64_t key) {
  const std::lock_guard lock(mutex_);
  if (const auto found = by_key_.find(key); found != by_key_.end()) {
    if (std::shared_ptr<Hosted> hosted = found->second.hosted.lock()) return hosted;
  }
  return absl::NotFoundError(absl::StrCat(
      "hello.join is ", key, "; allowed: the scheduler_key of a connection that is open"));
}

void Schedulers::WatchRecordings() {
  const std::lock_guard lock(mutex_);
  for (auto& [key, entry] : by_key_) {
    const std::shared_ptr<Hosted> hosted = entry.watched ? entry.hosted.lock() : nullptr;
    if (hosted == nullptr) continue;
    const absl::Status status = hosted->recorder->status();
    entry.watched = status.ok();
    if (!status.ok()) on_trace_error(status);
  }
}

}  // namespace nrsched::server
