#include "tools/csv/times.h"

#include <gtest/gtest.h>

#include <array>
#include <ctime>
#include <fstream>
#include <optional>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace nrsched::csv {
namespace {

// The seconds with spaces between them, or the error after the path. Cells end at semicolons.
std::string TimesOf(const std::string& header, const std::vector<std::string>& rows,
                    TimeColumn column = {}) {
  const std::string path = testing::TempDir() + "/times.csv";
  std::ofstream(path) << header << ";x\n" << absl::StrJoin(rows, ";1\n") << ";1\n";
  absl::StatusOr<Table> table =
      Table::Read(path, {Input(UsualTimeNames()), Input({"date"}, false), "x"});
  absl::StatusOr<std::vector<double>> times = std::vector<double>();
  if (table.ok()) {
    column.name = table->NameOf(0);
    if (table->NameOf(1) != column.name) column.date_name = table->NameOf(1);
    times = ReadTimes(*table, column);
  }
  const absl::Status status = table.ok() ? times.status() : table.status();
  if (!status.ok()) return absl::StrReplaceAll(status.message(), {{path + ": ", ""}});
  return absl::StrJoin(*times, " ", [](std::string* out, double time) {
    absl::StrAppendFormat(out, "%.12g", time);
  });
}

// The C library spells the dates. Its first is a 30th or 31st, which shows the order.
TEST(Times, AreTheSameInEverySpelling) {
  std::mt19937 random(1);
  for (const char* format : {"%Y-%m-%dT%H:%M:%SZ",
                             "%Y-%m-%d %H:%M:%S+00:00",
                             "%Y.%m.%d_%H.%M.%S",
                             "%Y/%m/%d %H:%M:%S",
                             "%Y-%m-%d-%H-%M-%S",
                             "%d.%m.%Y %H:%M:%S",
                             "%d/%m/%Y %H:%M:%S,000",
                             "%m/%d/%Y %I:%M:%S %p",
                             "%-m/%-d/%Y, %-I:%M:%S %P",
                             "%d-%b-%Y %H:%M:%S",
                             "%d-%b-%y %H:%M:%S.0",
                             "%B %-d, %Y at %H:%M:%S",
                             "%a, %d %b %Y %H:%M:%S GMT",
                             "%a %b %e %H:%M:%S %Y",
                             "%a %b %e %H:%M:%S CET %Y",
                             "%d/%b/%Y:%H:%M:%S -0000",
                             "%H:%M:%S %d.%m.%Y",
                             "%Y%m%dT%H%M%S",
                             "%Y%m%d_%H%M%S",
                             "%Y%m%d%H%M%S",
                             "%s",
                             "%s000",
                             "%s000000",
                             "%s.0"}) {
    std::vector<std::string> rows;
    std::vector<time_t> expected;
    constexpr time_t kFirst = 1577750400;  // 2019-12-31
    for (time_t since = 0; since < 70000000; since += static_cast<time_t>(random() % 2000000)) {
      const time_t time = kFirst + since;
      std::tm parts{};
      std::array<char, 80> text{};
      std::strftime(text.data(), text.size(), format, gmtime_r(&time, &parts));
      rows.emplace_back(text.data());
      expected.push_back(since);
    }
    EXPECT_EQ(TimesOf("Timestamp", rows), absl::StrJoin(expected, " ")) << format;
  }
}

TEST(Times, TakeTheirUnitFromTheHeaderOrTheCaller) {
  for (const char* header : {"time_ms", "Time (ms)", "TIME [MS]", "timeMs", "t/ms"}) {
    EXPECT_EQ(TimesOf(header, {"5", "1505,5"}), "0 1.5005") << header;
  }
  EXPECT_EQ(TimesOf("Time (\u00b5s)", {"0", "250"}), "0 0.00025");
  EXPECT_EQ(TimesOf("Time (min)", {"0", "0,5"}), "0 30");
  EXPECT_EQ(TimesOf("timens", {"0", "3000"}), "0 3e-06");
  EXPECT_EQ(TimesOf("Time", {"-1", "0.5"}), "0 1.5");
  EXPECT_EQ(TimesOf("time_ms", {"0", "2"}, {.unit_seconds = 1}), "0 2");
  EXPECT_EQ(TimesOf("Time", {"43846.5", "43846.75"}, {.unit_seconds = 86400}), "0 21600");
}

TEST(Times, FollowClocksAndZones) {
  EXPECT_EQ(TimesOf("time", {"23:59:59.5", "00:00:01"}), "0 1.5");
  EXPECT_EQ(TimesOf("time", {"0:00:01", "23:59:59"}), "0 -2");
  EXPECT_EQ(TimesOf("time", {"11:59:59 AM", "12:00:01 p.m."}), "0 2");
  EXPECT_EQ(TimesOf("time", {"26:43.5", "61:00.0"}), "0 2056.5");
  EXPECT_EQ(TimesOf("time", {"2020-03-29T01:59:59+01:00", "2020-03-29T03:00:00+02"}), "0 1");
  EXPECT_EQ(TimesOf("time", {"2020-01-01 00:00-05:30", "2020-01-01 05:31Z"}), "0 60");
  EXPECT_EQ(TimesOf("Date;Time", {"28.02.2020;23:00:00", "01.03.2020;01:00:00"}), "0 93600");
  EXPECT_EQ(TimesOf("Date", {"1st March 2020", "2nd March 2020"}), "0 86400");
  // Within a day the order makes no difference.
  EXPECT_EQ(TimesOf("time", {"01/02/03 10:00", "01/02/03 10:01"}), "0 60");
  const std::vector<std::string> days = {"01/02/20 10:00", "02/02/20 10:00"};
  EXPECT_EQ(TimesOf("time", days, {.order = DateOrder::kDayFirst}), "0 86400");
  EXPECT_EQ(TimesOf("time", days, {.order = DateOrder::kMonthFirst}), "0 2678400");
  EXPECT_EQ(TimesOf("time", days, {.order = DateOrder::kYearFirst}), "0 31536000");
}

TEST(Times, NameTheLineAndTheCause) {
  const std::pair<std::string, std::vector<std::string>> cases[] = {
      {TimesOf("time", {"01/02/2020 23:59", "01/02/2020 23:59", "02/02/2020 00:00"}),
       {"line 4: column time is \"02/02/2020 00:00\"", "set date_order"}},
      {TimesOf("date;time", {"01/02/2020;23:59:00", "02/02/2020;00:00:00"}),
       {"line 3: column date is \"02/02/2020\"", "set date_order"}},
      {TimesOf("time", {"13/01/2020 1:00", "14/01/2020 1:00", "01/15/2020 1:00"}),
       {"line 4: ", "in the order of the rows above"}},
      {TimesOf("time", {"13/01/2020 1:00"}, {.order = DateOrder::kMonthFirst}),
       {"line 2: ", "given date_order"}},
      {TimesOf("time", {"43846.31022", "43846.31023"}), {"line 2: ", "set time_unit"}},
      {TimesOf("time", {"0", "1.250"}), {"line 3: ", "reads only one way"}},
      {TimesOf("time", {"7:26", "7:27"}), {"line 2: ", "hours, minutes and seconds"}},
      {TimesOf("time", {"2020-02-30 1:00"}), {"line 2: ", "a number, or a time such as"}},
      {TimesOf("time", {"1:00:00", "1:60:00"}), {"line 3: ", "a time such as"}},
      {TimesOf("time", {"1", ""}), {"line 3: column time is empty"}},
      {TimesOf("time", {"2020-01-01 1:00:00", "1:00:01"}), {"line 3: ", "in all rows or in none"}},
      {TimesOf("time", {"2020-01-01 1:00 CET", "2020-04-01 1:00 CEST"}), {"line 3: ", "time zone"}},
      {TimesOf("date;time", {"soon;1:00:00"}), {"line 2: column date is \"soon\""}},
      {TimesOf("tmie", {"1"}), {"line 1: the header lacks a column such as time", "\"tmie\""}},
  };
  for (const auto& [error, parts] : cases) {
    for (const std::string& part : parts) EXPECT_NE(error.find(part), std::string::npos) << error;
  }
}

TEST(Times, AnyTextIsRefusedOrGivesATimeWithinBounds) {
  std::mt19937 random(2);
  const std::array pieces = {"1", "12", "2020", "99999999999", "123456", ":",  ":", "-",
                             ".", "/",  " ",    "+",           "jan",    "pm", "T", "cet"};
  int accepted = 0;
  for (int trial = 0; trial < 100000; ++trial) {
    std::string text;
    for (size_t n = random() % 14; n > 0; --n) text += pieces[random() % pieces.size()];
    const std::optional<Moment> moment = ParseMoment(text);
    if (!moment) continue;
    ++accepted;
    ASSERT_GE(moment->seconds, -15 * 3600) << text;
    ASSERT_LT(moment->seconds, moment->has_date ? 40 * 3600 : 10015 * 3600) << text;
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace nrsched::csv
