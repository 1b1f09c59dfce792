#include "tools/simulator/scenario/names.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tools/csv/spelling.h"
#include "tools/simulator/scenario/tokens.h"

namespace nrsched::sim {

std::string UnknownField(const google::protobuf::Descriptor& type, const std::string& name) {
  const std::string unknown = absl::StrCat(type.name(), " has no field ", csv::Quoted(name));
  if (type.field_count() == 0) return unknown + ", nor any other";
  std::vector<std::string> names;
  std::string misplaced;
  for (int i = 0; i < type.field_count(); ++i) {
    names.push_back(type.field(i)->name());
    const google::protobuf::Descriptor* inner = type.field(i)->message_type();
    if (misplaced.empty() && inner != nullptr && inner->FindFieldByName(name) != nullptr) {
      misplaced = absl::StrCat(", but ", names.back(), " has");
    }
  }
  return absl::StrCat(unknown, misplaced, "; the nearest is ",
                      names[csv::NearestName(name, names)]);
}

// People leave out what all the names begin with, so each is also compared without it.
std::string UnknownValue(const google::protobuf::FieldDescriptor& field, const std::string& name) {
  const google::protobuf::EnumDescriptor& type = *field.enum_type();
  const size_t prefix = type.value(0)->name().rfind('_') + 1;
  std::vector<std::string> names;
  for (int i = 0; i < type.value_count(); ++i) {
    const std::string& whole = type.value(i)->name();
    names.insert(names.end(), {whole, whole.substr(std::min(prefix, whole.size()))});
  }
  return absl::StrCat(field.name(), " is ", csv::Quoted(name), ", which is no ", type.name(),
                      "; the nearest is ", names[csv::NearestName(name, names) / 2 * 2]);
}

std::optional<TextFault> FindUnknownName(const std::string& text,
                                         const google::protobuf::Descriptor& type) {
  // The fields of the messages that are open, and then the latest of the innermost.
  std::vector<const google::protobuf::FieldDescriptor*> fields = {nullptr};
  std::string before;
  for (Tokens tokens(text); !tokens.done();) {
    const Tokens::Token token = tokens.Take();
    const google::protobuf::FieldDescriptor*& field = fields.back();
    const std::string& after = tokens.next().text;
    const bool follows_colon = std::exchange(before, token.text) == ":";
    if (token.text == "{" || token.text == "<") {
      if (field == nullptr || field->message_type() == nullptr) break;
      fields.push_back(nullptr);
    } else if (token.text == "}" || token.text == ">") {
      if (fields.size() == 1) break;
      fields.pop_back();
    } else if (token.type != Tokens::Tokenizer::TYPE_IDENTIFIER) {
      continue;
    } else if (!follows_colon && after != "," && after != "]") {
      const auto& owner = fields.size() == 1 ? type : *fields[fields.size() - 2]->message_type();
      field = owner.FindFieldByName(token.text);
      if (field == nullptr)
        return TextFault{token.line, token.column, UnknownField(owner, token.text)};
    } else if (field != nullptr && field->enum_type() != nullptr &&
               field->enum_type()->FindValueByName(token.text) == nullptr) {
      return TextFault{token.line, token.column, UnknownValue(*field, token.text)};
    }
  }
  return std::nullopt;
}

}  // namespace nrsched::sim
