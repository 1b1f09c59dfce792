// The TDD pattern, and what must keep to the directions of its symbols.

#include <bit>
#include <numeric>

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

void CheckTddPattern(const Check& check, const v1::TddUlDlPattern& pattern, int numerology) {
  std::vector<float> periods;
  for (const float period : {0.5F, 0.625F, 1.0F, 1.25F, 2.0F, 2.5F, 3.0F, 4.0F, 5.0F, 10.0F}) {
    if (phy::TddPeriodSlots(numerology, period) > 0) periods.push_back(period);
  }
  const float period = pattern.dl_ul_transmission_periodicity();
  if (!check.OneOfReals("dl_ul_transmission_periodicity", period, periods)) return;
  const int64_t slots = phy::TddPeriodSlots(numerology, period);
  check.Range("nrof_downlink_slots", pattern.nrof_downlink_slots(), 0, slots);
  check.Range("nrof_uplink_slots", pattern.nrof_uplink_slots(), 0,
              slots - pattern.nrof_downlink_slots());
  const int64_t left =
      kSymbolsPerSlot * (slots - pattern.nrof_downlink_slots() - pattern.nrof_uplink_slots());
  constexpr int64_t kMost = kSymbolsPerSlot - 1;
  check.Range("nrof_downlink_symbols", pattern.nrof_downlink_symbols(), 0, std::min(left, kMost));
  check.Range("nrof_uplink_symbols", pattern.nrof_uplink_symbols(), 0,
              std::min(left - pattern.nrof_downlink_symbols(), kMost));
}

// The first occasion with one of `symbols` outside `direction`; -1 if there is none.
int FirstStrayOccasion(int period, int offset, SymbolMask symbols,
                       const std::vector<phy::SlotFormat>& formats,
                       SymbolMask phy::SlotFormat::* direction) {
  const int slots = static_cast<int>(formats.size());
  for (int slot = offset; slot < std::lcm(period, slots); slot += period) {
    if ((symbols & ~(formats[slot % slots].*direction)) != 0) return slot;
  }
  return -1;
}

std::string OccasionText(SymbolMask symbols, int slot) {
  return absl::StrCat("on ", RunText("symbol", std::countr_zero(symbols), std::popcount(symbols)),
                      " of slot ", slot);
}

void CheckOccasions(const Check& check, const v1::PeriodicityAndOffset& timing, SymbolMask symbols,
                    const v1::CellConfig& cell, SymbolMask phy::SlotFormat::* direction,
                    const char* name) {
  const int slot = FirstStrayOccasion(timing.periodicity(), timing.offset(), symbols,
                                      SlotFormats(cell), direction);
  if (slot < 0) return;
  check.Unimplemented(
      "",
      absl::StrCat(OccasionText(symbols, slot), " (periodicity ", timing.periodicity(), ", offset ",
                   timing.offset(), ")"),
      absl::StrCat("a resource with every occasion in ", name, " symbols (TS 38.213 11.1)"));
}

}  // namespace

void CheckTdd(const Check& check, const v1::TddUlDlConfigCommon& tdd, int numerology) {
  CheckTddPattern(check.In("pattern1"), tdd.pattern1(), numerology);
  if (tdd.has_pattern2()) CheckTddPattern(check.In("pattern2"), tdd.pattern2(), numerology);
  if (!check.ok() || phy::IsValidTddPeriod(numerology, ToTddPattern(tdd.pattern1(), numerology),
                                           ToTddPattern(tdd.pattern2(), numerology))) {
    return;
  }
  const float first = tdd.pattern1().dl_ul_transmission_periodicity();
  if (!tdd.has_pattern2()) {
    check.Fail("pattern1.dl_ul_transmission_periodicity", first, "a divisor of 20 ms");
    return;
  }
  check.Fail("pattern2.dl_ul_transmission_periodicity",
             tdd.pattern2().dl_ul_transmission_periodicity(),
             absl::StrCat("such that its sum with the ", first, " ms of pattern1 divides 20 ms"));
}

void CheckSsb(const Check& check, const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::FrequencyInfoDl& info = common.downlink_config_common().frequency_info_dl();
  const Check in_info = check.In("downlink_config_common.frequency_info_dl", "TS 38.213 4.1");
  const char* field = "ssb_positions_in_burst";
  const std::string& positions = common.ssb_positions_in_burst();
  const uint32_t period_ms = common.ssb_periodicity_serving_cell();
  if (positions.empty()) {
    const char* when = "without ssb_positions_in_burst";
    check.Absent("ssb_periodicity_serving_cell", period_ms != 0, when);
    in_info.Absent("ssb_pattern", info.ssb_pattern() != 0, when);
    in_info.Absent("ssb_first_subcarrier", info.ssb_first_subcarrier() != 0, when);
    if (IsFr2(cell)) check.Unimplemented(field, "absent", "a cell of FR2 with SSBs");
    return;
  }
  const int numerology = Numerology(cell);
  const size_t bits = positions.size();
  if ((IsFr2(cell) ? bits != 64 : bits != 4 && bits != 8) || LeftmostFirst(positions) == 0) {
    check.Fail(field, Quoted(positions),
               absl::StrCat(IsFr2(cell) ? "64" : "4 or 8", " bits, of which at least one is 1"));
  }
  check.Bits(field, positions, 4, 64);
  if (numerology == 2) {
    check.Unimplemented(field, Quoted(positions),
                        "an SSB of the carrier's numerology, which cannot be 60 kHz,");
  }
  if (period_ms != 0) {
    check.OneOf("ssb_periodicity_serving_cell", period_ms, {5, 10, 20, 40, 80, 160});
  }
  v1::SsbPattern only = IsFr2(cell) ? v1::SSB_PATTERN_CASE_D : v1::SSB_PATTERN_CASE_A;
  if (IsFr2Part2(cell)) only = numerology == 5 ? v1::SSB_PATTERN_CASE_F : v1::SSB_PATTERN_CASE_G;
  in_info.Enum("ssb_pattern", info.ssb_pattern(), numerology == 1 ? v1::SSB_PATTERN_CASE_B : only,
               numerology == 1 ? v1::SSB_PATTERN_CASE_C : only);
  const int highest = DownlinkCarrier(cell).length * kSubcarriersPerPrb - phy::kSsbSubcarriers;
  if (highest < 0) check.Fail(field, Quoted(positions), "absent in a carrier of fewer than 20 RBs");
  in_info.Range("ssb_first_subcarrier", info.ssb_first_subcarrier(), 0, highest,
                "within the carrier; TS 38.211 7.4.3.1");
  if (!check.ok()) return;

  const std::vector<phy::SlotFormat> formats = SlotFormats(cell);
  const phy::SsbBurst burst = ToSsbBurst(cell);
  for (size_t index = 0; index < positions.size(); ++index) {
    if (positions[index] != '1') continue;
    const phy::SsbCandidate block = phy::SsbCandidateOf(burst.pattern, static_cast<int>(index));
    const SymbolMask symbols = block.symbols.mask();
    const int slot = FirstStrayOccasion(burst.period_ms << numerology, block.slot, symbols, formats,
                                        &phy::SlotFormat::downlink);
    if (slot < 0) continue;
    const std::string value = absl::StrCat(Quoted(positions), ", which puts SSB ", index, " ",
                                           OccasionText(symbols, slot));
    if ((formats[slot % formats.size()].uplink & symbols) != 0) {
      check.Fail(field, value, "clear of uplink symbols", "TS 38.213 11.1");
    }
    check.Unimplemented(field, value, "an SSB in downlink symbols");
  }
}

void CheckSsbIndex(const Check& check, uint32_t index, const v1::CellConfig& cell) {
  const std::string& positions = cell.serving_cell_config_common().ssb_positions_in_burst();
  if (index < positions.size() && positions[index] == '1') return;
  check.Fail("ssb_index", index,
             absl::StrCat("a block of ssb_positions_in_burst, ", Quoted(positions)),
             "TS 38.213 4.1");
}

void CheckUplinkOccasions(const Check& check, const v1::PeriodicityAndOffset& timing,
                          SymbolMask symbols, const v1::CellConfig& cell) {
  CheckOccasions(check, timing, symbols, cell, &phy::SlotFormat::uplink, "uplink");
}

void CheckDownlinkOccasions(const Check& check, const v1::PeriodicityAndOffset& timing,
                            SymbolMask symbols, const v1::CellConfig& cell) {
  CheckOccasions(check, timing, symbols, cell, &phy::SlotFormat::downlink, "downlink");
}

}  // namespace nrsched::config
