#include "tools/cli/console.h"

#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>

#include "absl/strings/str_format.h"

namespace nrsched::cli {

Console::Console() : terminal_(isatty(STDERR_FILENO) != 0) { std::signal(SIGPIPE, SIG_IGN); }

void Console::Print(const std::string& text) {
  EraseProgress();
  if (writable() && std::fwrite(text.data(), 1, text.size(), stdout) != text.size()) {
    write_error_ = errno;
  }
}

void Console::Notice(const std::string& text) {
  EraseProgress();
  if (writable() && std::fflush(stdout) != 0) write_error_ = errno;
  absl::FPrintF(stderr, "nrsched: %s\n", text);
}

void Console::Progress(int64_t done, int64_t total, const char* unit) {
  if (!terminal_) return;
  const Clock::time_point now = Clock::now();
  if (now - last_progress_ < std::chrono::milliseconds(200) || done == 0) return;
  last_progress_ = now;
  progress_shown_ = true;
  if (total == 0) {
    absl::FPrintF(stderr, "\r%d %s\x1b[K", done, unit);
    return;
  }
  const double seconds = std::chrono::duration<double>(now - start_).count();
  absl::FPrintF(stderr, "\r%d of %d %s (%d%%), %.0f s left\x1b[K", done, total, unit,
                100 * done / total, seconds * (total - done) / done);
}

absl::Status Console::Finish() {
  EraseProgress();
  if (writable() && std::fflush(stdout) != 0) write_error_ = errno;
  if (writable() || write_error_ == EPIPE) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrFormat("standard output: cannot write: %s", std::strerror(write_error_)));
}

void Console::EraseProgress() {
  if (progress_shown_) std::fputs("\r\x1b[K", stderr);
  progress_shown_ = false;
}

}  // namespace nrsched::cli
