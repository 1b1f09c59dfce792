// SIB1, its CORESET and search space, and the windows of SI messages.

#include <numeric>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/downlink_room.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSib1NeedsIt = "with pdcch_config_sib1; TS 38.213 13";
constexpr const char* kSiWindowClause = "TS 38.331 5.2.2.3.2";

// Takes the check of PdcchConfigSib1.
void CheckSib1Coreset(const Check& check, const v1::CellConfig& cell) {
  const phy::Type0Config type0 = *Type0Of(cell);
  if (type0.wide_channel_band && type0.numerology != 1) {
    check.Fail("wide_channel_band", "true", "false unless subcarrier_spacing is 30");
    return;
  }
  const char* field = "control_resource_set_zero";
  const int index = type0.control_resource_set_zero;
  const std::optional<phy::CoresetZeroShape> shape = phy::CoresetZeroShapeOf(type0);
  if (!shape) {
    check.Fail(
        field, index,
        absl::StrCat("a row of Table 13-", phy::CoresetZeroTable(type0), " that is not reserved"));
    return;
  }
  if (shape->multiplexing_pattern != 1) {
    check.Unimplemented(field, index, "a row of multiplexing pattern 1 (TS 38.213 13)");
    return;
  }
  const auto text = [](int start, int rbs, int symbols) {
    return absl::StrCat(RunText("RB", start, rbs), " with duration ", symbols);
  };
  const v1::ControlResourceSetZero& zero =
      InitialDownlinkBwp(cell).pdcch_config_common().control_resource_set_zero();
  const std::string derived = text(SsbPrbs(cell).start - shape->offset, shape->rbs, shape->symbols);
  const std::string given = text(zero.start_rb(), zero.nrof_rbs(), zero.duration());
  if (derived == given) return;
  check.Fail(field, absl::StrCat(index, ", which with ssb_first_subcarrier gives ", derived),
             absl::StrCat("one that gives pdcch_config_common.control_resource_set_zero, ", given));
}

// Takes the check of search_space_zero.
void CheckSib1Occasions(const Check& check, const v1::CellConfig& cell) {
  const phy::Type0Config type0 = *Type0Of(cell);
  const DownlinkRoom room(cell);
  const std::vector<Signal> signals = DownlinkSignals(cell);
  std::vector<TimeRow> rows;
  for (const phy::TimeAllocation& allocation :
       phy::DefaultPdschTimeAllocations(cell.serving_cell_config_common().dmrs_type_a_position())) {
    rows.push_back({allocation});
  }
  std::set<int> taken;
  for (const int ssb : SsbIndices(cell)) {
    const std::optional<phy::Type0Occasion> occasion = phy::Type0OccasionOf(type0, ssb);
    if (!occasion) {
      check.Fail("", type0.search_space_zero, "a row of Table 13-11 or 13-12 that is not reserved");
      return;
    }
    const SymbolInterval symbols = occasion->symbols;
    const std::string value =
        absl::StrCat(type0.search_space_zero, ", which puts the PDCCH of SSB ", ssb, " on ",
                     RunText("symbol", symbols.start, symbols.length), " of ",
                     RunText("slot", occasion->offset, 2));
    const SearchSpace always{.symbols = symbols};
    if (!room.HasOccasion(always, occasion->offset) ||
        !room.HasOccasion(always, occasion->offset + 1)) {
      check.Fail("", value, "clear of the uplink symbols of tdd_ul_dl_configuration_common",
                 "TS 38.213 11.1");
    }
    if (symbols.end() > 3) check.Unimplemented("", value, "an occasion within symbols 0 to 2");
    CheckClearOfSignals(check, Type0Signal(cell, ssb), 0, signals);
    // The blocks' slots ascend, so taking the earlier of two leaves most to the blocks after it.
    const auto take = [&](int offset) {
      for (int slot = offset; slot < room.period(); slot += occasion->period) {
        if (!room.CanGrantAny(slot, symbols, rows, ssb)) return false;
      }
      return !IsFr2(cell) || taken.insert(offset % occasion->period).second;
    };
    if (!take(occasion->offset) && !take(occasion->offset + 1)) {
      check.Unimplemented("", value,
                          "a search space that gives each SSB a slot with downlink symbols for a "
                          "PDSCH, in FR2 free of other beams,");
    }
    if (!check.ok()) return;
  }
}

// These two take the check of SiSchedulingInfo.
void CheckSiOccasions(const Check& check, const phy::SiWindow& window, const SearchSpace& space,
                      const v1::CellConfig& cell) {
  const DownlinkRoom room(cell);
  const std::vector<TimeRow> rows = CommonPdschRows(cell, space);
  const std::vector<int> ssbs = SsbIndices(cell);
  const int period = window.period_frames * SlotsPerFrame(Numerology(cell));
  const int end = std::lcm(period, std::lcm(space.period, room.period()));
  for (int start = phy::SiWindowStart(window); start < end; start += period) {
    const int ssb = room.FirstSsbLeftOut(space, rows, ssbs, start, window.length);
    if (ssb < 0) continue;
    check.Fail("si_window_length",
               absl::StrCat(window.length, ", which gives SSB ", ssb, " no usable occasion in ",
                            RunText("slot", start, window.length)),
               "long enough for a PDCCH of search_space_other_system_information and its PDSCH on "
               "each beam",
               kSiWindowClause);
    return;
  }
}

void CheckSiWindows(const Check& check, const v1::CellConfig& cell) {
  const v1::SiSchedulingInfo& info = cell.serving_cell_config_common().si_scheduling_info();
  const char* field = "scheduling_info_list";
  check.OneOf("si_window_length", info.si_window_length(),
              {5, 10, 20, 40, 80, 160, 320, 640, 1280});
  check.Size(field, info.scheduling_info_list_size(), 1, 32);
  for (int i = 0; i < info.scheduling_info_list_size() && check.ok(); ++i) {
    check.At(field, i).OneOf("si_periodicity", info.scheduling_info_list(i).si_periodicity(),
                             {8, 16, 32, 64, 128, 256, 512});
  }
  if (!check.ok()) return;
  const int numerology = Numerology(cell);
  const SearchSpace space = *CommonSearchSpace(
      cell, InitialDownlinkBwp(cell).pdcch_config_common().search_space_other_system_information());
  const std::vector<phy::SiWindow> windows = SiWindowsOf(cell);
  for (int i = 0; i < std::ssize(windows) && check.ok(); ++i) {
    const phy::SiWindow& window = windows[i];
    const Check inner = check.At(field, i, kSiWindowClause);
    if (!phy::IsValidSiWindow(numerology, window)) {
      inner.Fail("si_periodicity", window.period_frames,
                 absl::StrCat("long enough for ", window.position,
                              " times the si_window_length of ", window.length));
      return;
    }
    for (int j = 0; j < i; ++j) {
      if (!phy::SiWindowsOverlap(numerology, window, windows[j])) continue;
      inner.Fail("", absl::StrCat("in the window of ", field, "[", j, "]"),
                 absl::StrCat("in its own, with an si_window_length of ", window.length),
                 "TS 38.331 5.2.1");
    }
    CheckSiOccasions(check, window, space, cell);
  }
}

void CheckSiSizes(const Check& check, const v1::SystemInformation& sizes, int messages) {
  check.Range("sib1_bytes", sizes.sib1_bytes(), 1, kMaxSiBytes);
  if (sizes.sib1_repetition_ms() != 0) {
    check.OneOf("sib1_repetition_ms", sizes.sib1_repetition_ms(), {20, 40, 80, 160});
  }
  check.Size("si_message_bytes", sizes.si_message_bytes_size(), messages, messages,
             "one for each entry of scheduling_info_list");
  for (int i = 0; i < sizes.si_message_bytes_size() && check.ok(); ++i) {
    check.At("si_message_bytes", i).Range("", sizes.si_message_bytes(i), 1, kMaxSiBytes);
  }
}

}  // namespace

void CheckSystemInformation(const Check& check, const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const Check in_common = check.In("serving_cell_config_common");
  if (!common.has_pdcch_config_sib1()) {
    const char* when = "without pdcch_config_sib1";
    check.Absent("system_information", cell.has_system_information(), when, "TS 38.331 5.2.1");
    in_common.Absent("si_scheduling_info", common.has_si_scheduling_info(), when, "TS 38.331 SIB1");
    return;
  }
  const v1::PdcchConfigCommon& pdcch = InitialDownlinkBwp(cell).pdcch_config_common();
  const Check in_pdcch = in_common.In(kInitialPdcchPath);
  check.Present("system_information", cell.has_system_information(), kSib1NeedsIt);
  in_common.Present("ssb_positions_in_burst", !common.ssb_positions_in_burst().empty(),
                    kSib1NeedsIt);
  in_pdcch.Present("control_resource_set_zero", pdcch.has_control_resource_set_zero(),
                   kSib1NeedsIt);
  const v1::PdcchConfigSib1& sib1 = common.pdcch_config_sib1();
  const Check in_sib1 = in_common.In("pdcch_config_sib1", "TS 38.213 13");
  in_sib1.Range("control_resource_set_zero", sib1.control_resource_set_zero(), 0, 15);
  in_sib1.Range("search_space_zero", sib1.search_space_zero(), 0, 15);
  if (check.ok()) CheckSib1Coreset(in_sib1, cell);
  if (check.ok()) CheckSib1Occasions(in_sib1.In("search_space_zero"), cell);

  if (common.has_si_scheduling_info()) {
    in_pdcch.Present("search_space_other_system_information",
                     pdcch.search_space_other_system_information() != 0,
                     "with si_scheduling_info; TS 38.213 10.1");
    CheckSiWindows(in_common.In("si_scheduling_info", "TS 38.331 SI-SchedulingInfo"), cell);
  }
  CheckSiSizes(check.In("system_information", "TS 38.331 5.2.1"), cell.system_information(),
               common.si_scheduling_info().scheduling_info_list_size());
}

}  // namespace nrsched::config
