#include "tests/fuzz/mutate_field.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace nrsched::fuzz {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

void ListMessages(Message& message, std::vector<Message*>& all) {
  all.push_back(&message);
  const Reflection& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) continue;
    if (!field->is_repeated()) ListMessages(*reflection.MutableMessage(&message, field), all);
    const int size = field->is_repeated() ? reflection.FieldSize(message, field) : 0;
    // The ends of a long list stand for all of it.
    for (int i = 0; i < size; i = i == 2 && size > 4 ? size - 1 : i + 1)
      ListMessages(*reflection.MutableRepeatedMessage(&message, field, i), all);
  }
}

int64_t NearbyInteger(int64_t value, std::mt19937& random) {
  const auto old = static_cast<uint64_t>(value);
  const std::array<uint64_t, 8> values = {old + 1,
                                          old - 1,
                                          old * 2,
                                          old / 2,
                                          random() % 17,
                                          random() % 300,
                                          (uint64_t{1} << random() % 34) - random() % 2,
                                          old + random() % 9 - 4};
  return static_cast<int64_t>(values[random() % values.size()]);
}

float NearbyFloat(float value, std::mt19937& random) {
  using Limits = std::numeric_limits<float>;
  const std::array<float, 10> values = {0,
                                        -value,
                                        value * 1e6F,
                                        value / 1e6F,
                                        value + 1,
                                        static_cast<float>(random() % 120) - 50,
                                        Limits::max(),
                                        Limits::denorm_min(),
                                        Limits::infinity(),
                                        Limits::quiet_NaN()};
  return values[random() % values.size()];
}

// Strings are mostly of bits.
std::string NearbyText(std::string text, std::mt19937& random) {
  if (text.empty() || random() % 4 == 0) {
    text.resize(static_cast<size_t>(NearbyInteger(std::ssize(text), random)) % 2048,
                static_cast<char>('0' + random() % 2));
    return text;
  }
  text[random() % text.size()] = static_cast<char>(random() % 16 == 0 ? 'x' : '0' + random() % 2);
  return text;
}

// `index` is -1 for a field that is no list.
void MutateValue(Message& message, const FieldDescriptor* field, int index, std::mt19937& random) {
  const Reflection& reflection = *message.GetReflection();
  const auto change = [&](auto get, auto set, auto get_entry, auto set_entry, auto nearby) {
    if (index < 0)
      return (reflection.*set)(&message, field, nearby((reflection.*get)(message, field), random));
    (reflection.*set_entry)(&message, field, index,
                            nearby((reflection.*get_entry)(message, field, index), random));
  };
  using R = Reflection;
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_UINT32:
      return change(&R::GetUInt32, &R::SetUInt32, &R::GetRepeatedUInt32, &R::SetRepeatedUInt32,
                    NearbyInteger);
    case FieldDescriptor::CPPTYPE_INT32:
      return change(&R::GetInt32, &R::SetInt32, &R::GetRepeatedInt32, &R::SetRepeatedInt32,
                    NearbyInteger);
    case FieldDescriptor::CPPTYPE_UINT64:
      return change(&R::GetUInt64, &R::SetUInt64, &R::GetRepeatedUInt64, &R::SetRepeatedUInt64,
                    NearbyInteger);
    case FieldDescriptor::CPPTYPE_ENUM:
      return change(
          &R::GetEnumValue, &R::SetEnumValue, &R::GetRepeatedEnumValue, &R::SetRepeatedEnumValue,
          [&](int, std::mt19937&) { return random() % (field->enum_type()->value_count() + 1); });
    case FieldDescriptor::CPPTYPE_FLOAT:
      return change(&R::GetFloat, &R::SetFloat, &R::GetRepeatedFloat, &R::SetRepeatedFloat,
                    NearbyFloat);
    case FieldDescriptor::CPPTYPE_BOOL:
      return change(&R::GetBool, &R::SetBool, &R::GetRepeatedBool, &R::SetRepeatedBool,
                    [](bool value, std::mt19937&) { return !value; });
    case FieldDescriptor::CPPTYPE_STRING:
      if (index >= 0) return;
      return reflection.SetString(&message, field,
                                  NearbyText(reflection.GetString(message, field), random));
    default:
      return;
  }
}

// With a copy of the last entry, if there is one.
void Lengthen(Message& message, const FieldDescriptor* field) {
  const Reflection& reflection = *message.GetReflection();
  const int size = reflection.FieldSize(message, field);
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE: {
      Message* added = reflection.AddMessage(&message, field);
      if (size > 0) added->CopyFrom(reflection.GetRepeatedMessage(message, field, size - 1));
      return;
    }
    case FieldDescriptor::CPPTYPE_UINT32:
      return reflection.AddUInt32(
          &message, field, size > 0 ? reflection.GetRepeatedUInt32(message, field, size - 1) : 0);
    case FieldDescriptor::CPPTYPE_ENUM:
      return reflection.AddEnumValue(&message, field, 1);
    case FieldDescriptor::CPPTYPE_FLOAT:
      return reflection.AddFloat(&message, field, 1);
    default:
      return;
  }
}

}  // namespace

void MutateField(Message& message, std::mt19937& random) {
  std::vector<Message*> all;
  ListMessages(message, all);
  Message& chosen = *all[random() % all.size()];
  const google::protobuf::Descriptor& type = *chosen.GetDescriptor();
  if (type.field_count() == 0) return;
  const FieldDescriptor* field = type.field(static_cast<int>(random() % type.field_count()));
  const Reflection& reflection = *chosen.GetReflection();
  if (random() % 10 == 0) return reflection.ClearField(&chosen, field);
  if (!field->is_repeated()) {
    if (field->message_type() != nullptr)
      return MutateField(*reflection.MutableMessage(&chosen, field), random);
    return MutateValue(chosen, field, -1, random);
  }
  const int size = reflection.FieldSize(chosen, field);
  const auto index = static_cast<int>(random() % std::max(size, 1));
  const unsigned how = size == 0 ? 0 : random() % 5;
  if (how == 0) return Lengthen(chosen, field);
  if (how == 1) return reflection.RemoveLast(&chosen, field);
  if (how == 2 || field->message_type() != nullptr)
    return reflection.SwapElements(&chosen, field, index, size - 1);
  MutateValue(chosen, field, index, random);
}

}  // namespace nrsched::fuzz
