#include "tools/simulator/scenario/json_form.h"

#include <memory>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "google/protobuf/util/json_util.h"
#include "tools/csv/spelling.h"
#include "tools/simulator/scenario/tokens.h"

namespace nrsched::sim {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::util::JsonStringToMessage;

std::string JsonPath(const std::string& owner, const FieldStep& step) {
  return absl::StrCat(owner, step.field->name(), "[", step.index, "].");
}

std::string Unquoted(const Tokens::Token& token) {
  if (token.type != Tokens::Tokenizer::TYPE_STRING) return token.text;
  std::string text;
  Tokens::Tokenizer::ParseString(token.text, &text);
  return text;
}

const FieldDescriptor* FindJsonField(const Descriptor& type, const std::string& name) {
  for (int i = 0; i < type.field_count(); ++i) {
    if (type.field(i)->name() == name || type.field(i)->json_name() == name) return type.field(i);
  }
  return nullptr;
}

const char* WhatFits(const FieldDescriptor& field) {
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_UINT32:
      return "a whole number from 0 to 4294967295";
    case FieldDescriptor::CPPTYPE_UINT64:
      return "a whole number from 0 to 18446744073709551615";
    case FieldDescriptor::CPPTYPE_INT32:
    case FieldDescriptor::CPPTYPE_INT64:
      return "a whole number";
    case FieldDescriptor::CPPTYPE_BOOL:
      return "true or false";
    case FieldDescriptor::CPPTYPE_STRING:
      return "a string";
    default:
      return "a number";
  }
}

}  // namespace

// It goes only as deep as the messages do. Each step returns false after a fault.
class JsonForm::Walk {
 public:
  // With `tries_values`, it shows each value to the library by itself, which is slow.
  Walk(const std::string& text, bool tries_values, JsonForm& form)
      : tokens_(text), tries_values_(tries_values), form_(form) {}

  std::optional<TextFault> Run(const Descriptor& type) {
    if (Object(type, "") && !tokens_.done()) Expected("the end of the text");
    return fault_;
  }

 private:
  bool Fail(const Tokens::Token& at, std::string message) {
    fault_ = {at.line, at.column, std::move(message)};
    return false;
  }
  bool Expected(const std::string& what) {
    const Tokens::Token& found = tokens_.next();
    return Fail(found, absl::StrCat("expected ", what, ", but found ",
                                    tokens_.done()      ? "the end of the text"
                                    : found.text == "/" ? "\"/\"; JSON has no comments"
                                                        : csv::Quoted(Unquoted(found))));
  }

  bool Object(const Descriptor& type, const std::string& path) {
    if (!tokens_.TakeIf("{")) return Expected("an object for the " + type.name());
    std::set<const FieldDescriptor*> given;
    while (!tokens_.TakeIf("}")) {
      if (!Member(type, path, given)) return false;
      if (!tokens_.TakeIf(",") && tokens_.next().text != "}") return Expected("\",\" or \"}\"");
    }
    return true;
  }

  bool Member(const Descriptor& type, const std::string& path,
              std::set<const FieldDescriptor*>& given) {
    if (tokens_.next().type != Tokens::Tokenizer::TYPE_STRING &&
        tokens_.next().type != Tokens::Tokenizer::TYPE_IDENTIFIER) {
      return Expected("the name of a field");
    }
    const Tokens::Token key = tokens_.Take();
    const FieldDescriptor* field = FindJsonField(type, Unquoted(key));
    if (field == nullptr) return Fail(key, UnknownField(type, Unquoted(key)));
    if (!tokens_.TakeIf(":")) return Expected("\":\"");
    if (tokens_.TakeIf("null")) return true;
    for (const FieldDescriptor* other : given) {
      if (other == field) return Fail(key, field->name() + " is given twice");
      if (field->containing_oneof() != nullptr &&
          field->containing_oneof() == other->containing_oneof()) {
        return Fail(
            key, absl::StrCat(field->name(), " is present; allowed only without ", other->name()));
      }
    }
    given.insert(field);
    if (!field->is_repeated() || !tokens_.TakeIf("[")) {
      return Value({field, field->is_repeated() ? 0 : -1}, key, path);
    }
    for (int index = 0; !tokens_.TakeIf("]"); ++index) {
      if (!Value({field, index}, tokens_.next(), path)) return false;
      if (!tokens_.TakeIf(",") && tokens_.next().text != "]") return Expected("\",\" or \"]\"");
    }
    return true;
  }

  bool Value(const FieldStep& step, const Tokens::Token& at, const std::string& owner) {
    const FieldDescriptor& field = *step.field;
    const std::string path = JsonPath(owner, step);
    form_.places_[path] = {at.line, at.column};
    if (field.message_type() != nullptr) return Object(*field.message_type(), path);
    const Tokens::Token first = tokens_.next();
    const std::string sign = tokens_.TakeIf("-") ? "-" : "";
    if (tokens_.done() || tokens_.next().type == Tokens::Tokenizer::TYPE_SYMBOL) {
      return Expected("a value for " + field.name());
    }
    const Tokens::Token value = tokens_.Take();
    if (!tries_values_ || Fits(field, sign + value.text)) return true;
    if (field.enum_type() != nullptr) return Fail(first, UnknownValue(field, Unquoted(value)));
    return Fail(first, absl::StrCat(field.name(), " is ", csv::Quoted(sign + Unquoted(value)),
                                    "; allowed: ", WhatFits(field)));
  }

  static bool Fits(const FieldDescriptor& field, const std::string& value) {
    const std::unique_ptr<google::protobuf::Message> message(
        google::protobuf::MessageFactory::generated_factory()
            ->GetPrototype(field.containing_type())
            ->New());
    return JsonStringToMessage(absl::StrCat("{\"", field.name(), "\":", value, "}"), message.get())
        .ok();
  }

  Tokens tokens_;
  bool tries_values_;
  JsonForm& form_;
  std::optional<TextFault> fault_;
};

bool LooksLikeJson(const std::string& text) {
  const size_t first = text.find_first_not_of(" \t\n");
  return first != std::string::npos &&
         (text[first] == '{' || text[first] == '[' || text[first] == '/');
}

std::optional<TextFault> JsonForm::Parse(const std::string& text,
                                         google::protobuf::Message& message) {
  const auto status = JsonStringToMessage(text, &message);
  std::optional<TextFault> fault = Walk(text, !status.ok(), *this).Run(*message.GetDescriptor());
  if (status.ok()) return fault;
  google::protobuf::util::JsonParseOptions lenient;
  lenient.ignore_unknown_fields = true;
  if (!JsonStringToMessage(text, &message, lenient).ok()) message.Clear();
  return fault.value_or(TextFault{.message = "this is not JSON: " + status.message().ToString()});
}

google::protobuf::TextFormat::ParseLocation JsonForm::Locate(
    std::span<const FieldStep> path) const {
  google::protobuf::TextFormat::ParseLocation location;
  std::string key;
  for (const FieldStep& step : path) {
    key = JsonPath(key, step);
    const auto found = places_.find(key);
    if (found == places_.end()) break;
    location = found->second;
  }
  return location;
}

}  // namespace nrsched::sim
