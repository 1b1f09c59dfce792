// From the path of a field to its place in a file in text format.
#pragma once

#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "google/protobuf/text_format.h"

namespace nrsched::sim {

struct FieldStep {
  const google::protobuf::FieldDescriptor* field;
  int index;  // -1 if the field is not repeated.
};

// The field that an error is about. `error` starts with a path, such as "a[0].b is 5", or with
// several, as in "a[0]: B.c is 5".
std::vector<FieldStep> PathOfError(absl::string_view error,
                                   const google::protobuf::Descriptor* type);

// Where the field stands, or the nearest message around it that the text has. The line is -1 if the
// text has none of it.
google::protobuf::TextFormat::ParseLocation LocateField(
    std::span<const FieldStep> path, const google::protobuf::TextFormat::ParseInfoTree* tree);

}  // namespace nrsched::sim
