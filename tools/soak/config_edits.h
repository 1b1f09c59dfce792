// Configurations that the builder never makes, but that a DU with its own RRC might.
#pragma once

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

// Replaces the scenario's profiles by the configurations that the builder makes of them, with a
// group for each UE.
absl::Status MakeExplicit(v1::Scenario& scenario);

using Edit = void (*)(sim::Random&, v1::Scenario&);

// Makes the scenario explicit and tries random edits. It keeps those that the scheduler accepts.
void EditConfigurations(sim::Random& random, bool mimo, v1::Scenario& scenario);

// Each is '1' by that chance.
inline std::string RandomBits(sim::Random& random, int size, double chance) {
  std::string bits;
  for (int i = 0; i < size; ++i) bits += random.Chance(chance) ? '1' : '0';
  return bits;
}

// Visits every message of a type within `root`, at any depth.
void ForEachMessage(google::protobuf::Message& root, const google::protobuf::Descriptor* type,
                    absl::FunctionRef<void(google::protobuf::Message&)> visit);

template <typename Message, typename Visit>
void ForEach(google::protobuf::Message& root, Visit visit) {
  ForEachMessage(root, Message::descriptor(),
                 [&](google::protobuf::Message& found) { visit(static_cast<Message&>(found)); });
}

}  // namespace nrsched::soak
