#include "tools/simulator/scenario/locate.h"

#include <string>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "google/protobuf/descriptor.h"

namespace nrsched::sim {

using google::protobuf::TextFormat;

TextFormat::ParseLocation LocateField(absl::string_view error,
                                      const google::protobuf::Descriptor* type,
                                      const TextFormat::ParseInfoTree* tree) {
  TextFormat::ParseLocation location;
  for (absl::string_view clause : absl::StrSplit(error, ": ")) {
    const absl::string_view path = clause.substr(0, clause.find(' '));
    for (absl::string_view step : absl::StrSplit(path, '.')) {
      if (type == nullptr || tree == nullptr) return location;
      const std::pair<std::string, absl::string_view> parts =
          absl::StrSplit(absl::StripSuffix(step, "]"), '[');
      const google::protobuf::FieldDescriptor* field = type->FindFieldByName(parts.first);
      if (field == nullptr) continue;  // Such as the name of a message.
      int index = 0;
      if (!absl::SimpleAtoi(parts.second, &index) || index < 0) index = 0;
      if (!field->is_repeated()) index = -1;
      // A list in brackets has one location.
      TextFormat::ParseLocation found = tree->GetLocation(field, index);
      if (found.line < 0 && index > 0) found = tree->GetLocation(field, 0);
      if (found.line < 0) return location;
      location = found;
      type = field->message_type();
      tree = type == nullptr ? nullptr : tree->GetTreeForNested(field, index);
    }
  }
  return location;
}

}  // namespace nrsched::sim
