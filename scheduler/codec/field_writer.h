// Writes the fields that decisions and indications have in common.
#pragma once

#include <complex>
#include <cstdint>
#include <span>

#include "google/protobuf/repeated_field.h"
#include "nrsched/v1/slot.pb.h"

namespace nrsched::codec {

template <class Struct, class Message>
void WriteCellAndSlot(const Struct& in, Message& out) {
  out.set_cell_id(static_cast<uint32_t>(in.cell_id));
  out.mutable_slot()->set_sfn(in.slot.sfn());
  out.mutable_slot()->set_index(in.slot.index());
}

// The messages' enumerations have the structs' order, after an UNSPECIFIED.
template <class ProtoEnum, class Enum>
ProtoEnum ToProtoEnum(Enum value) {
  return static_cast<ProtoEnum>(static_cast<int>(value) + 1);
}

template <class Interval, class Message>
void WriteInterval(Interval in, Message& out) {
  out.set_start(in.start);
  out.set_length(in.length);
}

// Real and imaginary parts in turn.
inline void WriteComplex(std::span<const std::complex<float>> values,
                         google::protobuf::RepeatedField<float>& out) {
  const auto* parts = reinterpret_cast<const float*>(values.data());
  out.Assign(parts, parts + 2 * values.size());
}

}  // namespace nrsched::codec
