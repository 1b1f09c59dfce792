// Messages written in the text format.
//
//   const auto profile = ParseText<v1::CellProfile>("pattern: 'DDDSU'");
#pragma once

#include <string>

#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"

namespace nrsched::test {

// Text that does not parse fails the running test.
template <class Message>
Message ParseText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

}  // namespace nrsched::test
