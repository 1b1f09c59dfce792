#include "scheduler/builder/frame.h"

#include <algorithm>
#include <array>
#include <string>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "phy_procs/timing/periodic.h"

namespace nrsched::config {
namespace {

constexpr const char* kTddClause = "TS 38.213 11.1";
// Own choice: a K1 of 127 then reaches an uplink slot from everywhere.
constexpr size_t kLongestFr2Part2Pattern = 80;

// Downlink, guard and uplink symbols.
std::array<uint32_t, 3> ParseSpecialSlot(const Check& check, const std::string& text, bool fr2) {
  if (text.empty() && fr2) return {10, 2, 2};
  if (text.empty()) return {6, 4, 4};
  const std::vector<std::string> parts = absl::StrSplit(text, absl::MaxSplits(':', 3));
  std::array<uint32_t, 3> symbols{};
  bool valid = parts.size() == symbols.size();
  for (size_t i = 0; valid && i < symbols.size(); ++i) {
    valid = absl::SimpleAtoi(parts[i], &symbols[i]) && symbols[i] <= kSymbolsPerSlot;
  }
  if (valid && symbols[0] + symbols[1] + symbols[2] == kSymbolsPerSlot &&
      std::max(symbols[0], symbols[2]) < kSymbolsPerSlot) {
    return symbols;
  }
  check.Fail("special_slot", Quoted(text),
             "downlink:guard:uplink symbols that add up to 14, with at most 13 of one direction",
             kTddClause);
  return {};
}

// Takes D's, an S and U's from the front of `letters`, and returns the slots taken.
int TakePattern(std::string_view letters, const std::array<uint32_t, 3>& special, int numerology,
                v1::TddUlDlPattern& pattern) {
  int slots = 0;
  const auto take = [&](char letter, size_t most) {
    const size_t count = std::min({letters.find_first_not_of(letter), letters.size(), most});
    letters.remove_prefix(count);
    slots += static_cast<int>(count);
    return static_cast<uint32_t>(count);
  };
  pattern.set_nrof_downlink_slots(take('D', letters.size()));
  if (take('S', 1) > 0) {
    pattern.set_nrof_downlink_symbols(special[0]);
    pattern.set_nrof_uplink_symbols(special[2]);
  }
  pattern.set_nrof_uplink_slots(take('U', letters.size()));
  pattern.set_dl_ul_transmission_periodicity(static_cast<float>(slots) / (1 << numerology));
  return slots;
}

// The first pattern has at most `cut` slots.
void SplitPatterns(const Check& check, const std::string& text, size_t cut,
                   const std::array<uint32_t, 3>& special, int numerology,
                   v1::TddUlDlConfigCommon& tdd) {
  tdd.Clear();
  int slots = TakePattern(std::string_view(text).substr(0, cut), special, numerology,
                          *tdd.mutable_pattern1());
  if (slots < std::ssize(text)) {
    slots += TakePattern(std::string_view(text).substr(slots), special, numerology,
                         *tdd.mutable_pattern2());
  }
  if (slots < std::ssize(text)) {
    check.Fail("pattern", Quoted(text),
               "fdd, or one or two patterns, each of D's, at most one S, and U's", kTddClause);
    return;
  }
  for (const v1::TddUlDlPattern* pattern : {&tdd.pattern1(), &tdd.pattern2()}) {
    const float period_ms = pattern->dl_ul_transmission_periodicity();
    if (period_ms == 0 || phy::TddPeriodSlots(numerology, period_ms) > 0) continue;
    check.Fail("pattern", absl::StrCat(Quoted(text), ", with a pattern of ", period_ms, " ms"),
               "made of patterns of 0.5, 1, 1.25, 2, 2.5, 3, 4, 5 or 10 ms",
               "TS 38.331 TDD-UL-DL-ConfigCommon");
  }
  if ((20 << numerology) % slots != 0) {
    const float period_ms = static_cast<float>(slots) / (1 << numerology);
    check.Fail("pattern", absl::StrCat(Quoted(text), ", which lasts ", period_ms, " ms"),
               "of a length that divides 20 ms", kTddClause);
  }
}

}  // namespace

bool Meet(const Recurring& a, const Recurring& b) {
  return (a.symbols & b.symbols) != 0 && phy::EverCoincide(a.period, a.offset, b.period, b.offset);
}

bool EverMeets(const Recurring& wanted, const std::vector<Recurring>& taken) {
  return std::ranges::any_of(taken, [&](const Recurring& other) { return Meet(wanted, other); });
}

std::vector<int> Frame::UplinkSlots(int slots, int min, int max) const {
  std::vector<int> found;
  for (int slot = 0; slot < slots; ++slot) {
    if (UplinkSymbols(slot) >= min && UplinkSymbols(slot) <= max) found.push_back(slot);
  }
  return found;
}

int Frame::SpecialUplinkSymbols() const {
  const std::vector<int> special = UplinkSlots(period(), 1, symbols() - 1);
  return special.empty() ? 0 : UplinkSymbols(special.front());
}

void SetTddPattern(const Check& check, const v1::CellProfile& profile, int numerology,
                   v1::ServingCellConfigCommon& common) {
  const bool fr2 = numerology >= 3;
  const std::array<uint32_t, 3> special = ParseSpecialSlot(check, profile.special_slot(), fr2);
  if (profile.pattern() == "fdd") {
    if (fr2) check.Fail("pattern", Quoted("fdd"), "a TDD pattern in FR2", "TS 38.104 5.2");
    return;
  }
  std::string text = profile.pattern();
  if (text.empty() && fr2) {
    const size_t fifth = 1U << (numerology - 3);
    text = std::string(4 * fifth - 1, 'D') + 'S' + std::string(fifth, 'U');
  }
  if (text.empty()) text = "DDDDDDDSUU";
  if (numerology > 3 && (text.size() > kLongestFr2Part2Pattern || 320 % text.size() != 0)) {
    check.Fail("pattern", absl::StrCat("of ", text.size(), " slots"),
               "at 480 and 960 kHz up to 80, and a divisor of the longest CSI period of 320",
               "TS 38.331 CSI-ReportConfig");
    return;
  }
  v1::TddUlDlConfigCommon& tdd = *common.mutable_tdd_ul_dl_configuration_common();
  // The first pattern is the longest that leaves both legal.
  for (size_t cut = 10U << numerology; cut > 0; --cut) {
    absl::Status status;
    SplitPatterns(Check(&status), text, cut, special, numerology, tdd);
    if (status.ok()) return;
  }
  SplitPatterns(check, text, text.size(), special, numerology, tdd);
}

std::vector<int> PeriodChoices(const Check& check, const char* field, uint32_t given,
                               absl::Span<const int> allowed, const char* clause, int shortest_ms,
                               const Frame& frame) {
  std::vector<int> periods;
  for (const int period : allowed) {
    if (period % frame.period() == 0) periods.push_back(period);
  }
  if (given != 0) {
    if (check.OneOf(field, given, allowed, clause) &&
        check.OneOf(field, given, periods, "the multiples of the TDD period")) {
      return {static_cast<int>(given)};
    }
    return periods;
  }
  const int shortest = frame.SlotsIn(shortest_ms) / frame.SlotGroup();
  std::erase_if(periods, [shortest](int period) { return period % shortest != 0; });
  return periods;
}

}  // namespace nrsched::config
