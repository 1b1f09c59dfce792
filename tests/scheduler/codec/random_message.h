// Makes and walks messages by reflection, so that a field that the codec forgets is noticed.
#pragma once

#include <functional>
#include <random>

#include "google/protobuf/message.h"
#include "nrsched/v1/cell_config.pb.h"

namespace nrsched::test {

// Cell 3, at 30 kHz.
const v1::SchedulerConfig& CodecConfig();

// Every field but strings, with small numbers and a cell_id of 3.
void FillAtRandom(google::protobuf::Message& message, std::mt19937& random);

// Visits the single uint32 fields that are set, in the first element of each list.
void ForEachNumber(google::protobuf::Message& message,
                   const std::function<void(google::protobuf::Message&,
                                            const google::protobuf::FieldDescriptor*)>& visit);

}  // namespace nrsched::test
