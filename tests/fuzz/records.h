// The input of the fuzzers that drive a scheduler: TraceRecords, each after its length.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "nrsched/v1/trace.pb.h"
#include "tools/driver/driver.h"

namespace nrsched::fuzz {

using Records = std::vector<v1::TraceRecord>;

// Up to the first that does not parse.
Records ParseRecords(std::span<const uint8_t> bytes);
void AppendDelimited(const google::protobuf::Message& message, std::string& out);

// Changes records for which `wanted` holds, or drops, doubles or moves them. Returns the size of
// the new input.
size_t MutateRecords(std::span<uint8_t> room, size_t size, unsigned seed, unsigned changes,
                     bool (*wanted)(const v1::TraceRecord&));

// The scheduler of the first record, if that is a header which it accepts. Its storage is cut down,
// which makes runs many times as fast.
std::optional<tools::Driver> StartScheduler(const Records& records);

// Schedules the slot of a decision, and makes the call that any other record stands for. Aborts if
// a decision does not survive the codec.
void Play(const v1::TraceRecord& record, tools::Driver& driver);
void CheckEncoding(const SlotDecision& decision);

}  // namespace nrsched::fuzz
