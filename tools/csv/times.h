// The column of a table that says when each row was logged.
//
//   absl::StatusOr<Table> table = Table::Read(path, {Input(UsualTimeNames()), "snr"});
//   absl::StatusOr<std::vector<double>> seconds = ReadTimes(*table, {.name = table->NameOf(0)});
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "tools/csv/dates.h"
#include "tools/csv/table.h"

namespace nrsched::csv {

// In order of preference, with and without units.
std::vector<std::string> UsualTimeNames();

struct TimeColumn {
  std::string name;
  // A column that has the dates, if this one has only times of day; or empty.
  std::string date_name;
  // Of plain numbers. If absent, that of the name, or else of the numbers' size.
  std::optional<double> unit_seconds;
  std::optional<DateOrder> order;
};

// For each row, the seconds since the first, to a microsecond. The rows hold numbers, dates with
// times, or times of day, which may pass midnight. What could be read in two ways is refused, with
// the advice to set time_unit or date_order.
absl::StatusOr<std::vector<double>> ReadTimes(Table& table, const TimeColumn& column);

}  // namespace nrsched::csv
