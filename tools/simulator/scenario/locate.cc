#include "tools/simulator/scenario/locate.h"

#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "google/protobuf/descriptor.h"

namespace nrsched::sim {

using google::protobuf::TextFormat;

std::vector<FieldStep> PathOfError(absl::string_view error,
                                   const google::protobuf::Descriptor* type) {
  std::vector<FieldStep> steps;
  for (absl::string_view clause : absl::StrSplit(error, ": ")) {
    const absl::string_view path = clause.substr(0, clause.find(' '));
    for (absl::string_view step : absl::StrSplit(path, '.')) {
      if (type == nullptr) return steps;
      const std::pair<std::string, absl::string_view> parts =
          absl::StrSplit(absl::StripSuffix(step, "]"), '[');
      const google::protobuf::FieldDescriptor* field = type->FindFieldByName(parts.first);
      if (field == nullptr) continue;  // Such as the name of a message.
      int index = 0;
      if (!absl::SimpleAtoi(parts.second, &index) || index < 0) index = 0;
      steps.push_back({field, field->is_repeated() ? index : -1});
      type = field->message_type();
    }
  }
  return steps;
}

TextFormat::ParseLocation LocateField(std::span<const FieldStep> path,
                                      const TextFormat::ParseInfoTree* tree) {
  TextFormat::ParseLocation location;
  for (const auto& [field, index] : path) {
    if (tree == nullptr) break;
    // A list in brackets has one location.
    TextFormat::ParseLocation found = tree->GetLocation(field, index);
    if (found.line < 0 && index > 0) found = tree->GetLocation(field, 0);
    if (found.line < 0) break;
    location = found;
    tree = field->message_type() == nullptr ? nullptr : tree->GetTreeForNested(field, index);
  }
  return location;
}

}  // namespace nrsched::sim
