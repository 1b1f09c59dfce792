#include "tools/csv/dates.h"

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/civil_time.h"
#include "tools/csv/spelling.h"

namespace nrsched::csv {
namespace {

constexpr size_t kLongestMoment = 80;

constexpr std::array<std::string_view, 12> kMonths = {
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> kWeekdays = {
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
constexpr std::array<std::string_view, 10> kFillers = {"t",  "at", "of", "st",  "nd",
                                                       "rd", "th", "z",  "utc", "gmt"};

// A run of digits, or the name of a month.
struct Part {
  std::string digits;
  char before = ' ';  // The character that it follows.
  int month = 0;

  int value() const {
    int number = -1;
    return absl::SimpleAtoi(digits, &number) ? number : -1;
  }
  bool IsFraction() const { return month == 0 && (before == '.' || before == ','); }
};

struct Parts {
  std::vector<Part> list;
  std::string half_of_day;  // "am", "pm" or empty.
  std::string zone;
};

// From 1; 0 if the word is not at least the first three letters of any.
int PlaceAmong(std::span<const std::string_view> names, const std::string& word) {
  for (size_t i = 0; i < names.size() && word.size() >= 3; ++i) {
    if (names[i].starts_with(word)) return static_cast<int>(i) + 1;
  }
  return 0;
}

bool AddWord(const std::string& word, Parts& parts) {
  if (const int month = PlaceAmong(kMonths, word)) {
    parts.list.push_back({.month = month});
  } else if (word == "am" || word == "pm") {
    parts.half_of_day = word;
  } else if (PlaceAmong(kWeekdays, word) == 0 && std::ranges::count(kFillers, word) == 0) {
    if (!parts.zone.empty() || parts.list.size() < 3 || word.size() > 5) return false;
    parts.zone = word;
  }
  return true;
}

// 20200116, 20200116072643 and the 072643 after a date are taken apart.
void AddDigits(const std::string& digits, char before, std::vector<Part>& list) {
  size_t first = digits.size();
  if (list.empty() && (first == 8 || first == 14)) first = 4;
  if (list.size() == 3 && first == 6 && list.back().before != ':') first = 2;
  list.push_back({digits.substr(0, first), before});
  for (size_t at = first; at < digits.size(); at += 2) list.push_back({digits.substr(at, 2)});
}

std::optional<Parts> TakeApart(const std::string& cell) {
  const std::string text =
      absl::StrReplaceAll(absl::AsciiStrToLower(Plain(cell)), {{"a.m.", "am"}, {"p.m.", "pm"}});
  Parts parts;
  for (size_t at = 0, end = 0; at < text.size(); at = std::max(end, at + 1)) {
    const auto alike = absl::ascii_isdigit(text[at]) ? absl::ascii_isdigit : absl::ascii_isalpha;
    end = std::find_if_not(text.begin() + static_cast<ptrdiff_t>(at), text.end(), alike) -
          text.begin();
    const std::string run = text.substr(at, end - at);
    if (run.empty()) {
      if (std::string_view(" -+/.,:_'").find(text[at]) == std::string_view::npos) return {};
    } else if (absl::ascii_isdigit(run[0])) {
      AddDigits(run, at == 0 ? ' ' : text[at - 1], parts.list);
    } else if (!AddWord(run, parts)) {
      return {};
    }
  }
  return parts;
}

// The hours stand before the first colon, or else after the date.
size_t FindClock(const std::vector<Part>& list) {
  for (size_t i = 0; i + 1 < list.size(); ++i) {
    if (list[i + 1].before == ':' && list[i].digits.size() <= 2) return i;
    if (i == 3) break;
  }
  return std::min<size_t>(3, list.size());
}

// Takes +01, +0100 or +01:00 off the front.
std::optional<int> TakeOffsetMinutes(std::span<const Part>& rest) {
  if (rest.empty() || (rest[0].before != '+' && rest[0].before != '-')) return 0;
  const Part& first = rest[0];
  const bool joined = first.digits.size() == 4;
  const bool split = !joined && rest.size() > 1 && rest[1].before == ':';
  const int hours = joined ? first.value() / 100 : first.value();
  const int minutes = joined ? first.value() % 100 : split ? rest[1].value() : 0;
  rest = rest.subspan(split ? 2 : 1);
  if (hours < 0 || hours > 14 || minutes < 0 || minutes > 59) return {};
  return (first.before == '-' ? -1 : 1) * (60 * hours + minutes);
}

// Takes the time of day off the front. Without a date, the hours may go on past a day.
bool TakeClock(std::span<const Part>& rest, const std::string& half_of_day, Moment& moment) {
  if (rest.size() < 2) return false;
  const bool has_seconds = rest.size() > 2 && rest[2].before == rest[1].before;
  std::array<int, 3> clock = {rest[0].value(), rest[1].value(), has_seconds ? rest[2].value() : 0};
  rest = rest.subspan(has_seconds ? 3 : 2);
  double fraction = 0;
  if (!rest.empty() && (rest[0].IsFraction() || (has_seconds && rest[0].before == ':'))) {
    if (!absl::SimpleAtod("0." + rest[0].digits, &fraction)) return false;
    rest = rest.subspan(1);
    if (!has_seconds && moment.has_date) return false;
    if (!has_seconds) clock = {clock[0] / 60, clock[0] % 60, clock[1]};
  } else {
    moment.has_two_parts_only = !has_seconds && !moment.has_date && half_of_day.empty();
  }
  if (std::ranges::min(clock) < 0 || clock[1] > 59 || clock[2] > 60) return false;
  if (clock[0] > (half_of_day.empty() ? (moment.has_date ? 24 : 9999) : 12)) return false;
  if (!half_of_day.empty()) clock[0] = clock[0] % 12 + (half_of_day == "pm" ? 12 : 0);
  const std::optional<int> offset = TakeOffsetMinutes(rest);
  moment.seconds = 60.0 * (60 * clock[0] + clock[1] - offset.value_or(0)) + clock[2] + fraction;
  return offset.has_value();
}

bool ReadDate(const std::vector<Part>& date, Moment& moment) {
  if (date.size() != 3 || date[2].month != 0) return false;
  for (size_t i = 0; i < 3; ++i) {
    if (date[i].digits.size() == 3 || date[i].digits.size() > 4) return false;
    moment.date[i] = date[i].month != 0 ? date[i].month : date[i].value();
  }
  if (date[0].digits.size() == 4) {
    moment.shown_order = DateOrder::kYearFirst;
  } else if (date[0].month != 0) {
    moment.shown_order = DateOrder::kMonthFirst;
  } else if (date[1].month != 0) {
    moment.shown_order = DateOrder::kDayFirst;
  }
  return std::ranges::any_of(
      std::array{DateOrder::kDayFirst, DateOrder::kMonthFirst, DateOrder::kYearFirst},
      [&](DateOrder order) { return moment.Day(order).has_value(); });
}

}  // namespace

std::optional<int64_t> Moment::Day(DateOrder order) const {
  order = shown_order.value_or(order);
  auto [day, month, year] = date;
  if (order == DateOrder::kMonthFirst) std::swap(day, month);
  if (order == DateOrder::kYearFirst) std::swap(day, year);
  if (year < 100) year += year < 69 ? 2000 : 1900;  // As POSIX has it.
  const absl::CivilDay civil(year, month, day);
  if (civil.month() != month || civil.day() != day) return std::nullopt;
  return civil - absl::CivilDay(1970, 1, 1);
}

std::optional<Moment> ParseMoment(const std::string& cell) {
  const std::optional<Parts> parts = cell.size() > kLongestMoment ? std::nullopt : TakeApart(cell);
  if (!parts || parts->list.empty()) return std::nullopt;
  const std::span<const Part> all = parts->list;
  const size_t clock = FindClock(parts->list);
  std::span<const Part> rest = all.subspan(clock);
  Moment moment{.has_date = clock > 0 || all.size() >= 6, .zone = parts->zone};
  if (!rest.empty() && !TakeClock(rest, parts->half_of_day, moment)) return std::nullopt;

  // The year, or all of the date, may follow the time.
  std::vector<Part> date(all.begin(), all.begin() + static_cast<ptrdiff_t>(clock));
  date.insert(date.end(), rest.begin(), rest.end());
  moment.has_date = !date.empty();
  if (moment.has_date && !ReadDate(date, moment)) return std::nullopt;
  return moment;
}

}  // namespace nrsched::csv
