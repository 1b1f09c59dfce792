// Checks the fields of a scenario, and words the errors.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/repeated_field.h"

namespace nrsched::sim {

inline constexpr double kMaxSlots = 100'000'000;

// The fields of one message. The first fault stays in the status that all share.
class Fields {
 public:
  Fields(std::string path, absl::Status& status) : path_(std::move(path)), status_(status) {}

  Fields In(const char* field) const { return {absl::StrCat(path_, field, "."), status_}; }
  Fields In(const char* field, int i) const {
    return {absl::StrCat(path_, field, "[", i, "]."), status_};
  }

  void Require(bool holds, absl::string_view field, absl::string_view complaint) const {
    if (!holds) status_.Update(absl::InvalidArgumentError(absl::StrCat(path_, field, complaint)));
  }

  // NaN is in no range.
  void Range(absl::string_view field, double value, double low, double high,
             absl::string_view why = "") const {
    // Fields are floats, so a bound must be met by the float nearest to it.
    const auto rounded = [](double x) { return static_cast<double>(static_cast<float>(x)); };
    if (value >= std::min(low, rounded(low)) && value <= high) return;
    Require(false, field,
            absl::StrCat(" is ", Text(value), "; allowed: ", Text(low), " to ", Text(high), why));
  }

  void RangeIf(bool present, const char* field, double value, double low, double high) const {
    if (present) Range(field, value, low, high);
  }

  void OneOf(const char* field, uint32_t value, std::initializer_list<uint32_t> allowed) const {
    Require(std::ranges::count(allowed, value) > 0, field,
            absl::StrCat(" is ", value, "; allowed: ", absl::StrJoin(allowed, ", ")));
  }

  // The slot of steps[i], in a list that is in order of time from `earliest` on.
  template <typename Steps>
  void StepSlot(const Steps& steps, int i, double earliest = 0) const {
    Range("slot", steps[i].slot(), i == 0 ? earliest : steps[i - 1].slot() + 1.0, kMaxSlots,
          i == 0 ? "" : ", after the step before");
  }

  void Enum(const char* field, int value, int highest) const {
    Range(field, value, 0, highest, ", or their names");
  }

  // One value for a group, or those of its first and last UE.
  void Ends(const char* field, const google::protobuf::RepeatedField<float>& values, double low,
            double high) const {
    Require(values.size() <= 2, field,
            absl::StrCat(" has ", values.size(),
                         " values; allowed: one, or those of the first and last UE"));
    for (int i = 0; i < values.size(); ++i) {
      Range(absl::StrCat(field, "[", i, "]"), values[i], low, high);
    }
  }

 private:
  static std::string Text(double x) {
    return x == std::floor(x) && std::abs(x) < 1e15 ? absl::StrFormat("%.0f", x) : absl::StrCat(x);
  }

  std::string path_;
  absl::Status& status_;
};

}  // namespace nrsched::sim
