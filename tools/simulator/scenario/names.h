// What to say about a name that a scenario has and its messages lack.
#pragma once

#include <optional>
#include <string>

#include "google/protobuf/descriptor.h"

namespace nrsched::sim {

// A fault in a text. Lines and columns count from 0, and are -1 if they are not known.
struct TextFault {
  int line = -1;
  int column = -1;
  std::string message;
};

// Each names the nearest that there is.
std::string UnknownField(const google::protobuf::Descriptor& type, const std::string& name);
std::string UnknownValue(const google::protobuf::FieldDescriptor& field, const std::string& name);

// The first field or value of an enum that is unknown, in a message in text format.
std::optional<TextFault> FindUnknownName(const std::string& text,
                                         const google::protobuf::Descriptor& type);

}  // namespace nrsched::sim
