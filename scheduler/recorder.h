// Writes all that a scheduler is told and decides to a trace, for `nrsched check` and `replay`.
//
//   auto recorder = Recorder::Create({.path = "du.trace", .policy = "qos"});
//   auto scheduler = (*recorder)->CreateScheduler(config, *MakePolicy("qos"));
//   ...
//   absl::Status status = (*recorder)->Close();
//
// Schedule and Push only copy their structs into a ring, so they still never allocate, lock or call
// the system. A thread of the recorder's writes the file. If that fails or falls behind, the
// recording ends and the scheduler goes on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "scheduler/scheduler.h"

namespace nrsched {

// Later releases add members, so name members in initialisers.
struct RecorderOptions {
  // The file is created or replaced.
  std::string path;
  // The name for the trace's header. `replay` needs that of a built-in policy.
  std::string policy;
  // From 64 KiB to 1 GiB.
  size_t ring_bytes = size_t{32} << 20;
  // The recording ends with the record that reaches this size; 0 for no limit.
  uint64_t max_file_bytes = 0;
};

// Any thread may call it. It and its scheduler may be destroyed in either order.
class Recorder {
 public:
  // The recorder's thread has the caller's CPU affinity, and never a real-time priority.
  static absl::StatusOr<std::unique_ptr<Recorder>> Create(const RecorderOptions& options);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  // Like Scheduler::Create. A trace begins with its scheduler, and has only one.
  absl::StatusOr<std::unique_ptr<Scheduler>> CreateScheduler(const v1::SchedulerConfig& config,
                                                             std::unique_ptr<Policy> policy);

  // Why the recording has ended early: Unavailable for an error of the file, such as a full disk,
  // and ResourceExhausted for a full ring or max_file_bytes. The trace is good up to there.
  absl::Status status() const;

  // Writes what has been decided so far, ends the recording, and returns status().
  absl::Status Close();

 private:
  class Impl;
  explicit Recorder(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace nrsched
