#include "tests/scheduler/validation/field_paths.h"

#include <set>

#include "google/protobuf/descriptor.h"
#include "google/protobuf/text_format.h"

namespace nrsched::test {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

bool SetField(Message& message, const std::string& path, const std::string& value) {
  const size_t dot = path.find('.');
  const std::string step = path.substr(0, dot);
  const size_t bracket = step.find('[');
  const int index = bracket == std::string::npos ? -1 : std::stoi(step.substr(bracket + 1));
  const FieldDescriptor* field = message.GetDescriptor()->FindFieldByName(step.substr(0, bracket));
  const Reflection& reflection = *message.GetReflection();
  if (field == nullptr || (index >= 0 && index >= reflection.FieldSize(message, field)))
    return false;
  if (dot != std::string::npos) {
    return SetField(index < 0 ? *reflection.MutableMessage(&message, field)
                              : *reflection.MutableRepeatedMessage(&message, field, index),
                    path.substr(dot + 1), value);
  }
  if (value == "+") {
    const Message& last =
        reflection.GetRepeatedMessage(message, field, reflection.FieldSize(message, field) - 1);
    reflection.AddMessage(&message, field)->CopyFrom(last);
    return true;
  }
  if (!field->is_repeated() || (index < 0 && value.empty())) reflection.ClearField(&message, field);
  if (!value.empty() &&
      !google::protobuf::TextFormat::ParseFieldValueFromString(value, field, &message)) {
    return false;
  }
  if (index >= 0) {
    reflection.SwapElements(&message, field, index, reflection.FieldSize(message, field) - 1);
    reflection.RemoveLast(&message, field);
  }
  return true;
}

std::vector<FieldPath> FieldPaths(const Message& message) {
  std::vector<FieldPath> paths;
  const Reflection& reflection = *message.GetReflection();
  const auto add = [&paths](const std::string& path, const FieldDescriptor* field,
                            const Message* inner) {
    paths.push_back({path, field});
    if (inner == nullptr) return;
    for (const FieldPath& below : FieldPaths(*inner)) {
      paths.push_back({path + "." + below.path, below.field});
    }
  };
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    const bool nested = field->message_type() != nullptr;
    if (!field->is_repeated()) {
      const bool present = nested && reflection.HasField(message, field);
      add(field->name(), field, present ? &reflection.GetMessage(message, field) : nullptr);
    } else if (const int size = reflection.FieldSize(message, field); size > 0) {
      for (const int index : std::set{0, size - 1}) {
        add(field->name() + "[" + std::to_string(index) + "]", field,
            nested ? &reflection.GetRepeatedMessage(message, field, index) : nullptr);
      }
    }
  }
  return paths;
}

}  // namespace nrsched::test
