// A message in Protobuf's JSON mapping. The library parses it but tells no places, so this finds
// where each field and each fault stands.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "google/protobuf/message.h"
#include "tools/simulator/scenario/locate.h"
#include "tools/simulator/scenario/names.h"

namespace nrsched::sim {

// Text format cannot begin like it.
bool LooksLikeJson(const std::string& text);

class JsonForm {
 public:
  // After a fault the message has what could be made out, if the text is JSON at all.
  std::optional<TextFault> Parse(const std::string& text, google::protobuf::Message& message);

  // As LocateField.
  google::protobuf::TextFormat::ParseLocation Locate(std::span<const FieldStep> path) const;

 private:
  class Walk;

  // By path, such as "a[0].b[-1].".
  std::map<std::string, google::protobuf::TextFormat::ParseLocation> places_;
};

}  // namespace nrsched::sim
