#include "scheduler/recorder.h"

#include <pthread.h>
#include <sched.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/str_cat.h"
#include "scheduler/recording/journal.h"
#include "scheduler/recording/trace_writer.h"

namespace nrsched {
namespace {

constexpr size_t kLeastRingBytes = size_t{64} << 10;
constexpr size_t kMostRingBytes = size_t{1} << 30;
// The scheduler's threads may not wake the writer, so it looks this often.
constexpr std::chrono::milliseconds kWriterPause{2};

// The DU's signals are for its own threads. A closed pipe or a limit on the file's size is then an
// error of the write.
void StayOutOfTheWay() {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  const sched_param normal{};
  pthread_setschedparam(pthread_self(), SCHED_OTHER, &normal);
  pthread_setname_np(pthread_self(), "nrsched-trace");
}

}  // namespace

class Recorder::Impl {
 public:
  Impl(RecorderOptions options, recording::TraceWriter writer)
      : options_(std::move(options)),
        journal_(std::make_shared<recording::Journal>(options_.ring_bytes)),
        writer_(std::move(writer)),
        thread_([this] { Run(); }) {}

  // Null if it has had a scheduler, or is closed.
  std::shared_ptr<recording::Journal> Begin(const v1::SchedulerConfig& config) {
    const std::lock_guard lock(closing_mutex_);
    if (begun_ || closing_) return nullptr;
    header_.mutable_header()->set_format_version(recording::kTraceFormatVersion);
    header_.mutable_header()->set_policy(options_.policy);
    *header_.mutable_header()->mutable_config() = config;
    begun_ = true;
    return journal_;
  }

  absl::Status status() const {
    const std::lock_guard lock(status_mutex_);
    if (!status_.ok() || !journal_->overflowed()) return status_;
    return absl::ResourceExhaustedError(
        absl::StrCat(options_.path, ": the recording has ended, as the file fell behind by ",
                     "ring_bytes, which is ", options_.ring_bytes));
  }

  void Close() {
    const std::lock_guard lock(closing_mutex_);
    journal_->Stop();
    closing_ = true;
    if (thread_.joinable()) thread_.join();
  }

 private:
  void Run() {
    StayOutOfTheWay();
    absl::Status status;
    for (bool last = false; status.ok() && !last; std::this_thread::sleep_for(kWriterPause)) {
      last = closing_ || journal_->overflowed();
      if (begun_) status = WriteWhatIsThere();
    }
    journal_->Stop();
    status.Update(writer_.Close());
    const std::lock_guard lock(status_mutex_);
    status_ = status;
  }

  absl::Status WriteWhatIsThere() {
    absl::Status status = writer_.bytes() == 0 ? writer_.Write(header_) : absl::OkStatus();
    journal_->Read([&](const v1::TraceRecord& record) {
      if (!status.ok()) return;
      status = options_.max_file_bytes == 0 || writer_.bytes() < options_.max_file_bytes
                   ? writer_.Write(record)
                   : absl::ResourceExhaustedError(absl::StrCat(
                         options_.path, ": the recording has ended at max_file_bytes, which is ",
                         options_.max_file_bytes));
    });
    return status.ok() ? writer_.Flush() : status;
  }

  const RecorderOptions options_;
  const std::shared_ptr<recording::Journal> journal_;
  recording::TraceWriter writer_;
  v1::TraceRecord header_;  // Written before begun_ is set.
  std::atomic<bool> begun_{false};
  std::atomic<bool> closing_{false};
  std::mutex closing_mutex_;
  mutable std::mutex status_mutex_;
  absl::Status status_;
  std::thread thread_;
};

absl::StatusOr<std::unique_ptr<Recorder>> Recorder::Create(const RecorderOptions& options) {
  if (options.ring_bytes < kLeastRingBytes || options.ring_bytes > kMostRingBytes) {
    return absl::InvalidArgumentError(absl::StrCat("ring_bytes is ", options.ring_bytes,
                                                   "; allowed: ", kLeastRingBytes, " to ",
                                                   kMostRingBytes));
  }
  absl::StatusOr<recording::TraceWriter> writer = recording::TraceWriter::Create(options.path);
  if (!writer.ok()) return writer.status();
  return std::unique_ptr<Recorder>(
      new Recorder(std::make_unique<Impl>(options, *std::move(writer))));
}

Recorder::Recorder(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Recorder::~Recorder() { impl_->Close(); }

absl::StatusOr<std::unique_ptr<Scheduler>> Recorder::CreateScheduler(
    const v1::SchedulerConfig& config, std::unique_ptr<Policy> policy) {
  absl::StatusOr<std::unique_ptr<Scheduler>> scheduler =
      Scheduler::Create(config, std::move(policy));
  if (!scheduler.ok()) return scheduler;
  std::shared_ptr<recording::Journal> journal = impl_->Begin(config);
  if (journal == nullptr) {
    return absl::FailedPreconditionError(
        "the recorder is closed or has had a scheduler; allowed: one scheduler for each recorder");
  }
  (*scheduler)->Attach(std::move(journal));
  return scheduler;
}

absl::Status Recorder::status() const { return impl_->status(); }

absl::Status Recorder::Close() {
  impl_->Close();
  return impl_->status();
}

}  // namespace nrsched
