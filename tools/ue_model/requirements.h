// What a configuration must satisfy before the model computes with it.
#pragma once

#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "nrsched/v1/common.pb.h"
#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

// Keeps the first requirement that fails. Each call tells whether all have held so far.
class Requirements {
 public:
  bool That(bool holds, absl::string_view complaint) {
    if (!holds && status_.ok()) status_ = absl::InvalidArgumentError(complaint);
    return status_.ok();
  }

  bool InRange(absl::string_view field, int64_t value, int64_t min, int64_t max) {
    if (value >= min && value <= max) return status_.ok();
    return That(false, absl::StrCat(field, " is ", value, "; allowed: ", min, " to ", max));
  }

  Periodic Period(absl::string_view field, const v1::PeriodicityAndOffset& config) {
    if (!InRange(absl::StrCat(field, ".periodicity"), config.periodicity(), 1, 81920) ||
        !InRange(absl::StrCat(field, ".offset"), config.offset(), 0, config.periodicity() - 1)) {
      return {};
    }
    return {static_cast<int>(config.periodicity()), static_cast<int>(config.offset())};
  }

  Band Bwp(const v1::Bwp& bwp, int carrier_rbs) {
    if (!InRange("generic_parameters.start_rb", bwp.start_rb(), 0, carrier_rbs - 1) ||
        !InRange("generic_parameters.nrof_rbs", bwp.nrof_rbs(), 1, carrier_rbs - bwp.start_rb())) {
      return {0, 1};
    }
    return {static_cast<int>(bwp.start_rb()), static_cast<int>(bwp.nrof_rbs())};
  }

  bool ok() const { return status_.ok(); }
  const absl::Status& status() const { return status_; }

 private:
  absl::Status status_;
};

// The element of `list` whose `id` is `wanted`, or null.
template <typename List, typename Message>
const Message* FindById(const List& list, uint32_t (Message::*id)() const, uint32_t wanted) {
  for (const Message& message : list) {
    if ((message.*id)() == wanted) return &message;
  }
  return nullptr;
}

}  // namespace nrsched::ue_model
