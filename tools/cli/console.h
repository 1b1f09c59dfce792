// The program's output: results on standard output, notices and progress on standard error.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "absl/status/status.h"

namespace nrsched::cli {

class Console {
 public:
  Console();

  void Print(const std::string& text);
  // False once printing has failed, when there is no point in making more output.
  bool writable() const { return write_error_ == 0; }

  // One line on standard error.
  void Notice(const std::string& text);

  // Keeps one line up to date, if standard error is a terminal and the work is long. A `total` of 0
  // is unknown. Any other output erases the line.
  void Progress(int64_t done, int64_t total, const char* unit);

  // Flushes the results. A reader that has closed the pipe wants no more, which is no error.
  absl::Status Finish();

 private:
  using Clock = std::chrono::steady_clock;

  void EraseProgress();

  const bool terminal_;
  const Clock::time_point start_ = Clock::now();
  Clock::time_point last_progress_ = start_;
  bool progress_shown_ = false;
  int write_error_ = 0;
};

}  // namespace nrsched::cli
