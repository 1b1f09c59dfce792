// Dates and times of day, as loggers, people and spreadsheets spell them.
//
//   2020-01-16T07:26:43.5+01:00   2020.01.16_07.26.43   16/01/20 7:26 pm   Thu Jan 16 07:26:43 2020
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace nrsched::csv {

enum class DateOrder { kDayFirst, kMonthFirst, kYearFirst };

inline constexpr int64_t kSecondsPerDay = 86400;

struct Moment {
  // Days since 1970; absent if there is no such day in that order. A date that shows its order
  // ignores `order`.
  std::optional<int64_t> Day(DateOrder order) const;

  bool has_date = false;
  std::array<int, 3> date{};  // As written.
  std::optional<DateOrder> shown_order;
  double seconds = 0;  // Since midnight, less any offset from UTC.
  std::string zone;    // A name whose offset is not known, such as "cet".
  // The text is like 7:26, which may be hours and minutes, or minutes and seconds.
  bool has_two_parts_only = false;
};

std::optional<Moment> ParseMoment(const std::string& cell);

}  // namespace nrsched::csv
