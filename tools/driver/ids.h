// Identifiers that come as the wider numbers of a message.
#pragma once

#include <cstdint>
#include <limits>
#include <type_traits>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace nrsched::tools {

inline absl::Status OutOfRange(const char* field, uint32_t value, uint32_t most) {
  return absl::InvalidArgumentError(absl::StrCat(field, " is ", value, "; allowed: 0 to ", most));
}

// Calls `use` with the value as an Id, unless that would truncate it.
template <class Id, class Use>
absl::Status WithId(const char* field, uint32_t value, const Use& use) {
  constexpr uint32_t kMost = std::numeric_limits<std::underlying_type_t<Id>>::max();
  return value <= kMost ? use(static_cast<Id>(value)) : OutOfRange(field, value, kMost);
}

}  // namespace nrsched::tools
