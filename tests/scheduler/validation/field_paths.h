// Reaches the fields of a message by the paths that refusals give, such as "cells[0].cell_id".
#pragma once

#include <string>
#include <vector>

#include "google/protobuf/message.h"

namespace nrsched::test {

// Sets a field to a value in the text format, or clears it if that is empty. A list given without
// an index gains the value, or with "+" a copy of its last entry. Returns false if either does not
// parse.
bool SetField(google::protobuf::Message& message, const std::string& path,
              const std::string& value);

struct FieldPath {
  std::string path;
  const google::protobuf::FieldDescriptor* field;
};

// Every field of the message and of the submessages that it has; of a list, the first and last
// entry.
std::vector<FieldPath> FieldPaths(const google::protobuf::Message& message);

}  // namespace nrsched::test
