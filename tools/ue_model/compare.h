// Compares lists of PDUs field by field.
#pragma once

#include <type_traits>
#include <vector>

#include "google/protobuf/message.h"
#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {

using Messages = std::vector<const google::protobuf::Message*>;

// The lists may differ in order only.
void CompareLists(Rule rule, Messages derived, Messages told, Findings& findings);

template <typename List>
Messages Pointers(const List& list) {
  Messages pointers;
  for (const auto& element : list) {
    if constexpr (std::is_pointer_v<typename List::value_type>) {
      pointers.push_back(element);
    } else {
      pointers.push_back(&element);
    }
  }
  return pointers;
}

// A copy whose adjacent intervals are joined, without an empty PT-RS, and with one occasion if it
// names no number, since those mean the same either way.
template <typename Pdu>
Pdu WithJoinedPrbs(Pdu pdu) {
  if constexpr (requires { pdu.occasion(); }) {
    if (pdu.nrof_occasions() == 0) pdu.set_nrof_occasions(1);
  }
  auto& prbs = *pdu.mutable_prbs();
  for (int i = prbs.size() - 1; i > 0; --i) {
    if (prbs[i - 1].start() + prbs[i - 1].length() != prbs[i].start()) continue;
    prbs[i - 1].set_length(prbs[i - 1].length() + prbs[i].length());
    prbs.DeleteSubrange(i, 1);
  }
  if (pdu.has_ptrs() && pdu.ptrs().ByteSizeLong() == 0) pdu.clear_ptrs();
  if constexpr (requires { pdu.second_beam(); }) {
    // Only a beam that has layers of its own counts them.
    if (pdu.second_beam().use() == v1::SecondBeam::USE_UNSPECIFIED) pdu.clear_second_beam();
    if (pdu.has_second_beam() && pdu.second_beam().use() != v1::SecondBeam::USE_LAYERS)
      pdu.mutable_second_beam()->clear_nrof_layers();
  }
  return pdu;
}

}  // namespace nrsched::ue_model
