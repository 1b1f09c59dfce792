// Checks that a call was refused, and how.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "gtest/gtest.h"

namespace nrsched::test {

inline void ExpectRefusal(const absl::Status& status, absl::StatusCode code,
                          const std::string& text) {
  EXPECT_EQ(status.code(), code) << status;
  EXPECT_NE(status.message().find(text), std::string::npos) << status;
}

}  // namespace nrsched::test
