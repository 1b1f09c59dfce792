#include "tests/scheduler/codec/random_message.h"

#include <vector>

#include "gtest/gtest.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

const v1::SchedulerConfig& CodecConfig() {
  static const auto kConfig = ParseText<v1::SchedulerConfig>(
      "cells { cell_id: 3 serving_cell_config_common { downlink_config_common { frequency_info_dl {"
      "  scs_specific_carrier { subcarrier_spacing: 30 } } } } }");
  return kConfig;
}

namespace {

void FillValue(Message& message, const FieldDescriptor* field, std::mt19937& random) {
  const auto& reflection = *message.GetReflection();
  const bool repeated = field->is_repeated();
  const int number = field->name() == "cell_id" ? 3 : 1 + random() % 19;
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return FillAtRandom(repeated ? *reflection.AddMessage(&message, field)
                                   : *reflection.MutableMessage(&message, field),
                          random);
    case FieldDescriptor::CPPTYPE_ENUM: {
      const int value = 1 + random() % (field->enum_type()->value_count() - 1);
      return repeated ? reflection.AddEnumValue(&message, field, value)
                      : reflection.SetEnumValue(&message, field, value);
    }
    case FieldDescriptor::CPPTYPE_FLOAT:
      if (!repeated) return reflection.SetFloat(&message, field, number - 9.5F);
      reflection.AddFloat(&message, field, number);
      return reflection.AddFloat(&message, field, random() % 99);
    case FieldDescriptor::CPPTYPE_BOOL:
      return reflection.SetBool(&message, field, random() % 2 == 0);
    case FieldDescriptor::CPPTYPE_UINT32:
      return repeated ? reflection.AddUInt32(&message, field, number)
                      : reflection.SetUInt32(&message, field, number);
    case FieldDescriptor::CPPTYPE_INT32:
      return reflection.SetInt32(&message, field, number - 10);
    case FieldDescriptor::CPPTYPE_UINT64:
      return reflection.SetUInt64(&message, field, uint64_t{random()} << 16 | number);
    default:
      EXPECT_EQ(field->cpp_type(), FieldDescriptor::CPPTYPE_STRING) << field->full_name();
  }
}

}  // namespace

void FillAtRandom(Message& message, std::mt19937& random) {
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->real_containing_oneof() != nullptr) {
      // Each alternative is as likely to be the last that is set.
      if (random() % (field->index_in_oneof() + 1) != 0) continue;
    } else if (field->has_optional_keyword() && random() % 2 == 0) {
      continue;
    }
    for (int count = field->is_repeated() ? random() % 3 : 1; count > 0; --count) {
      FillValue(message, field, random);
    }
  }
}

void ForEachNumber(Message& message,
                   const std::function<void(Message&, const FieldDescriptor*)>& visit) {
  std::vector<const FieldDescriptor*> fields;
  const auto& reflection = *message.GetReflection();
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->type() == FieldDescriptor::TYPE_UINT32 && !field->is_repeated())
      visit(message, field);
    if (field->message_type() == nullptr) continue;
    ForEachNumber(field->is_repeated() ? *reflection.MutableRepeatedMessage(&message, field, 0)
                                       : *reflection.MutableMessage(&message, field),
                  visit);
  }
}

}  // namespace nrsched::test
