// From the path of a field to its place in a file in text format.
#pragma once

#include "absl/strings/string_view.h"
#include "google/protobuf/text_format.h"

namespace nrsched::sim {

// Where the field stands that an error is about, or the nearest message around it that the text
// has. `error` starts with a path, such as "a[0].b is 5", or with several, as in "a[0]: B.c is 5".
// The line is -1 if the text has none of it.
google::protobuf::TextFormat::ParseLocation LocateField(
    absl::string_view error, const google::protobuf::Descriptor* type,
    const google::protobuf::TextFormat::ParseInfoTree* tree);

}  // namespace nrsched::sim
