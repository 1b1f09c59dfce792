#include "tools/simulator/scenario/log_file.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tools/csv/spelling.h"
#include "tools/csv/table.h"
#include "tools/csv/times.h"

namespace nrsched::sim {
namespace {

// The places among a table's inputs. The filters' columns follow.
enum LogInput { kTimeInput, kValueInput, kDateInput, kFirstFilterInput };

// Own choices: how far a capture may have a row out of order, and the longest log.
constexpr double kToleratedDisorderS = 0.01;
constexpr double kLongestLogS = 1e8;

struct LogRow {
  double seconds;
  double value;
  size_t place;  // In the table.
};

std::vector<csv::Input> InputsOf(const v1::Log& log, const std::vector<LogQuantity>& quantities) {
  std::vector<std::string> values;
  for (const LogQuantity& quantity : quantities) {
    values.insert(values.end(), quantity.usual_names.begin(), quantity.usual_names.end());
  }
  std::vector<csv::Input> inputs = {
      csv::Input(log.time_column().empty() ? csv::UsualTimeNames()
                                           : std::vector{log.time_column()}),
      csv::Input(log.value_column().empty() ? values : std::vector{log.value_column()}),
      csv::Input({"date"}, false)};
  for (const v1::RowFilter& filter : log.only_rows())
    inputs.emplace_back(std::vector{filter.column()});
  return inputs;
}

csv::TimeColumn TimeColumnOf(const v1::Log& log, const csv::Table& table) {
  constexpr double kUnitSeconds[v1::TimeUnit_ARRAYSIZE] = {0,    1,    1e-3,
                                                           1e-6, 1e-9, csv::kSecondsPerDay};
  csv::TimeColumn column{.name = table.NameOf(kTimeInput)};
  if (table.NameOf(kDateInput) != column.name) column.date_name = table.NameOf(kDateInput);
  if (log.time_unit() != v1::TIME_UNIT_UNSPECIFIED)
    column.unit_seconds = kUnitSeconds[log.time_unit()];
  if (log.date_order() != v1::DATE_ORDER_UNSPECIFIED) {
    column.order = static_cast<csv::DateOrder>(log.date_order() - v1::DATE_ORDER_DAY_FIRST);
  }
  return column;
}

bool SameText(const std::string& cell, const std::string& wanted) {
  const std::optional<double> number = csv::ParseNumber(wanted);
  return number ? number == csv::ParseNumber(cell)
                : absl::EqualsIgnoreCase(csv::Plain(cell), wanted);
}

absl::StatusOr<std::vector<LogRow>> ReadValues(csv::Table& table, const v1::Log& log,
                                               const LogQuantity& quantity,
                                               const std::vector<double>& seconds) {
  const std::string& column = table.NameOf(kValueInput);
  std::vector<LogRow> rows;
  for (size_t i = 0; i < table.size(); ++i) {
    csv::RowReader row(table, i);
    bool wanted = quantity.counts || !csv::IsMissing(row.Text(column));
    for (int n = 0; n < log.only_rows_size(); ++n) {
      wanted &= SameText(row.Text(table.NameOf(kFirstFilterInput + n)), log.only_rows(n).equals());
    }
    if (!wanted) continue;
    const double value = quantity.counts ? row.Int(column, static_cast<int>(quantity.lowest),
                                                   static_cast<int>(quantity.highest))
                                         : row.Number(column, quantity.lowest, quantity.highest);
    if (!row.status().ok()) return row.status();
    rows.push_back({seconds[i], value, i});
  }
  return rows;
}

// A log may have its newest row first. One whose time goes both ways may be several logs, or have a
// clock of 12 hours, so it is not sorted.
absl::Status PutInOrder(csv::Table& table, std::vector<LogRow>& rows) {
  const auto [earliest, latest] = std::ranges::minmax(rows, {}, &LogRow::seconds);
  const bool backwards = rows.front().seconds == latest.seconds &&
                         rows.back().seconds == earliest.seconds &&
                         latest.seconds > earliest.seconds;
  if (backwards) std::ranges::reverse(rows);
  const LogRow* newest = rows.data();
  for (const LogRow& row : rows) {
    if (row.seconds >= newest->seconds) newest = &row;
    if (row.seconds >= newest->seconds - kToleratedDisorderS) continue;
    csv::RowReader reader(table, row.place);
    reader.Refuse(table.NameOf(kTimeInput),
                  absl::StrCat("a time no earlier than that of line ",
                               csv::RowReader(table, newest->place).line(),
                               ": sort the rows, or choose one log of several by only_rows"));
    return reader.status();
  }
  std::ranges::stable_sort(rows, {}, &LogRow::seconds);
  return absl::OkStatus();
}

// Counts the times from the earliest.
void MeasureLength(std::vector<double>& seconds, LogRows& log) {
  std::vector<double> distinct = seconds;
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  for (double& time : seconds) time = std::round((time - distinct.front()) * 1e6) / 1e6;
  log.span_s = std::ranges::max(seconds);
  const auto intervals = static_cast<double>(distinct.size() - 1);
  log.length_s = intervals == 0 ? 1 : log.span_s + log.span_s / intervals;
}

}  // namespace

absl::StatusOr<LogRows> ReadLogFile(const std::string& path, const v1::Log& log,
                                    const std::vector<LogQuantity>& quantities) {
  const auto refuse = [&](const auto&... parts) {
    return absl::InvalidArgumentError(absl::StrCat(path, ": ", parts...));
  };
  // A log is read again for each run.
  if (path == "-") return refuse("a log cannot be standard input");
  absl::StatusOr<csv::Table> table = csv::Table::Read(path, InputsOf(log, quantities));
  if (!table.ok()) return absl::InvalidArgumentError(table.status().message());
  if (table->size() == 0) return refuse("there is no row below the header");
  absl::StatusOr<std::vector<double>> seconds = csv::ReadTimes(*table, TimeColumnOf(log, *table));
  if (!seconds.ok()) return seconds.status();

  LogRows result;
  MeasureLength(*seconds, result);
  if (result.span_s > kLongestLogS) {
    return refuse("the rows span ", result.span_s, " s; allowed: up to ", kLongestLogS,
                  ", so check time_unit");
  }
  const std::string& column = table->NameOf(kValueInput);
  for (size_t i = 0; i < quantities.size(); ++i) {
    if (std::ranges::count(quantities[i].usual_names, column) > 0) result.quantity = i;
  }
  auto rows = ReadValues(*table, log, quantities[result.quantity], *seconds);
  if (!rows.ok()) return rows.status();
  if (rows->empty()) {
    return refuse("no row", log.only_rows().empty() ? "" : " passes only_rows and",
                  " has a value in column ", column);
  }
  if (absl::Status status = PutInOrder(*table, *rows); !status.ok()) return status;
  for (const LogRow& row : *rows) {
    result.seconds.push_back(row.seconds);
    result.values.push_back(row.value);
  }
  return result;
}

}  // namespace nrsched::sim
