// Refuses settings of a profile that rule each other out.
#pragma once

#include <initializer_list>

#include "scheduler/validation/check.h"

namespace nrsched::config {

// A setting, by the name of the field that turns it on.
struct Setting {
  const char* field;
  bool on;
};

inline void RefuseWith(const Check& check, Setting cause, std::initializer_list<Setting> settings,
                       const char* clause = nullptr) {
  for (const Setting setting : settings) {
    if (!cause.on || !setting.on) continue;
    check.Fail(setting.field, "present", absl::StrCat("absent with ", cause.field), clause);
  }
}

// Of a field whose 0 stands for its absence.
inline void OneOfIfGiven(const Check& check, const char* field, uint32_t value,
                         absl::Span<const int> allowed, const char* clause) {
  if (value != 0) check.OneOf(field, value, allowed, clause);
}

}  // namespace nrsched::config
