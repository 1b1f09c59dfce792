// Changes one field somewhere in a message. Changes of its bytes would seldom parse.
#pragma once

#include <random>

#include "google/protobuf/message.h"

namespace nrsched::fuzz {

void MutateField(google::protobuf::Message& message, std::mt19937& random);

}  // namespace nrsched::fuzz
