#include "tools/csv/times.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "tools/csv/spelling.h"

namespace nrsched::csv {
namespace {

using Times = absl::StatusOr<std::vector<double>>;

constexpr std::pair<const char*, double> kTimeUnits[] = {
    {"s", 1},     {"sec", 1},      {"secs", 1},      {"seconds", 1},
    {"ms", 1e-3}, {"msec", 1e-3},  {"millis", 1e-3}, {"milliseconds", 1e-3},
    {"us", 1e-6}, {"usec", 1e-6},  {"micros", 1e-6}, {"microseconds", 1e-6},
    {"ns", 1e-9}, {"nsec", 1e-9},  {"nanos", 1e-9},  {"nanoseconds", 1e-9},
    {"min", 60},  {"minutes", 60}, {"h", 3600},      {"hours", 3600}};

absl::Status RefuseCell(Table& table, size_t row, const std::string& column,
                        const std::string& expected) {
  RowReader reader(table, row);
  reader.Refuse(column, expected);
  return reader.status();
}

// By the name's last word, which a capital or any punctuation begins.
std::optional<double> UnitOfName(const std::string& name) {
  const size_t end = name.find_last_not_of(" )]") + 1;
  size_t start = end;
  const auto in_word = [](char c) { return absl::ascii_isalpha(c) || !absl::ascii_isascii(c); };
  while (start > 0 && in_word(name[start - 1])) {
    --start;
    if (start > 0 && absl::ascii_isupper(name[start]) && absl::ascii_islower(name[start - 1]))
      break;
  }
  const std::string word = Letters(name.substr(start, end - start));
  for (const auto& [unit, seconds] : kTimeUnits) {
    if (word == unit) return seconds;
  }
  return std::nullopt;
}

// 10^11 seconds are 3,000 years, and 10^11 milliseconds after 1970 are in 1973.
double UnitOfSize(double time) {
  return time < 1e11 ? 1 : time < 1e14 ? 1e-3 : time < 1e17 ? 1e-6 : 1e-9;
}

Times ReadNumbers(Table& table, const TimeColumn& column) {
  std::vector<double> times;
  for (size_t i = 0; i < table.size(); ++i) {
    RowReader row(table, i);
    times.push_back(row.Number(column.name, -1e19, 1e19));
    if (!row.status().ok()) return row.status();
  }
  const auto [least, most] = std::ranges::minmax(times);
  const std::optional<double> given =
      column.unit_seconds ? column.unit_seconds : UnitOfName(column.name);
  // Spreadsheets count the days since 1900, and these are from 1982 to 2064.
  if (!given && least > 30000 && most < 60000 && most > least && most - least < 10) {
    return RefuseCell(table, 0, column.name,
                      "a time that reads only one way: these may be seconds or a spreadsheet's "
                      "days, so set time_unit");
  }
  const double unit = given.value_or(UnitOfSize(least));
  const double first = times[0];
  for (double& time : times) time = (time - first) * unit;
  return times;
}

absl::StatusOr<std::vector<Moment>> ReadMoments(Table& table, const TimeColumn& column) {
  std::vector<Moment> moments;
  for (size_t i = 0; i < table.size(); ++i) {
    RowReader row(table, i);
    std::optional<Moment> moment = ParseMoment(row.Text(column.name));
    if (moment && !moment->has_date && !column.date_name.empty()) {
      moment = ParseMoment(row.Text(column.date_name) + " " + row.Text(column.name));
      if (!moment) row.Refuse(column.date_name, "a date, such as 2020-01-16");
    }
    if (!moment) {
      row.Refuse(column.name, absl::StrCat(i == 0 ? "a number, or " : "",
                                           "a time such as 2020-01-16 07:26:43 or 07:26:43.5"));
    } else if (moment->has_two_parts_only) {
      row.Refuse(column.name, "a time that reads only one way: write hours, minutes and seconds");
    } else if (i > 0 && moment->has_date != moments[0].has_date) {
      row.Refuse(column.name, "a date in all rows or in none");
    } else if (i > 0 && moment->zone != moments[0].zone) {
      row.Refuse(column.name, "the first row's time zone, or offsets such as +01:00");
    }
    if (!row.status().ok() || !moment) return row.status();
    moments.push_back(*std::move(moment));
  }
  return moments;
}

// A step of more than half a day, from one end of the day to the other, passes midnight.
std::vector<double> TimesOfDay(const std::vector<Moment>& moments) {
  std::vector<double> times = {0};
  double days = 0;
  for (size_t i = 1; i < moments.size(); ++i) {
    const auto [early, late] = std::minmax(moments[i - 1].seconds, moments[i].seconds);
    if (late < kSecondsPerDay && 2 * (late - early) > kSecondsPerDay) {
      days += moments[i].seconds == early ? 1 : -1;
    }
    times.push_back(days * kSecondsPerDay + moments[i].seconds - moments[0].seconds);
  }
  return times;
}

// Up to the first row that has no such day.
std::vector<double> TimesInOrder(const std::vector<Moment>& moments, DateOrder order) {
  std::vector<double> times;
  const int64_t first = moments[0].Day(order).value_or(0);
  for (const Moment& moment : moments) {
    const std::optional<int64_t> day = moment.Day(order);
    if (!day) break;
    times.push_back(static_cast<double>((*day - first) * kSecondsPerDay) +
                    (moment.seconds - moments[0].seconds));
  }
  return times;
}

// Only the intervals count, so the order of a date's parts matters only if the day changes.
Times TimesOfDates(Table& table, const TimeColumn& column, const std::vector<Moment>& moments) {
  const bool apart =
      !column.date_name.empty() &&
      !ParseMoment(RowReader(table, 0).Text(column.name)).value_or(Moment()).has_date;
  const std::string& name = apart ? column.date_name : column.name;
  std::vector<double> best;
  for (const DateOrder order :
       {DateOrder::kDayFirst, DateOrder::kMonthFirst, DateOrder::kYearFirst}) {
    if (column.order.value_or(order) != order) continue;
    std::vector<double> times = TimesInOrder(moments, order);
    if (times.size() == moments.size() && best.size() == moments.size() && times != best) {
      return RefuseCell(table, std::ranges::mismatch(times, best).in1 - times.begin(), name,
                        "a date that reads only one way: the order of day, month and year makes a "
                        "difference, so set date_order");
    }
    if (times.size() > best.size()) best = std::move(times);
  }
  if (best.size() == moments.size()) return best;
  return RefuseCell(table, best.size(), name,
                    column.order ? "a date in the given date_order"
                                 : "a date with day and month in the order of the rows above");
}

// 20200116072643 is a date, although it is a number.
bool IsPlainNumber(const std::string& cell) {
  const std::vector<std::string> words = NumberWords(cell);
  if (words.size() != 1 || !ParseNumber(words[0])) return false;
  return std::min(words[0].find_first_of(".,"), words[0].size()) != 14 || !ParseMoment(cell);
}

Times ReadUnrounded(Table& table, const TimeColumn& column) {
  if (IsPlainNumber(RowReader(table, 0).Text(column.name))) return ReadNumbers(table, column);
  const absl::StatusOr<std::vector<Moment>> moments = ReadMoments(table, column);
  if (!moments.ok()) return moments.status();
  return moments->front().has_date ? TimesOfDates(table, column, *moments) : TimesOfDay(*moments);
}

}  // namespace

std::vector<std::string> UsualTimeNames() {
  std::vector<std::string> names = {"time", "time_ms", "timestamp", "datetime"};
  for (const char* stem : {"time", "timestamp", "t", "elapsed", "arrival", "arrival_time"}) {
    names.emplace_back(stem);
    for (const auto& [unit, seconds] : kTimeUnits) names.push_back(absl::StrCat(stem, "_", unit));
  }
  // The two with a point are Wireshark's.
  names.insert(names.end(), {"frame.time_relative", "frame.time_epoch", "timestamp_utc", "time_utc",
                             "seconds", "date"});
  return names;
}

absl::StatusOr<std::vector<double>> ReadTimes(Table& table, const TimeColumn& column) {
  if (table.size() == 0) return std::vector<double>();
  Times times = ReadUnrounded(table, column);
  if (!times.ok()) return times;
  for (double& time : *times) time = std::round(time * 1e6) / 1e6;
  return times;
}

}  // namespace nrsched::csv
