// The time and the processing units that a UE's CSI reports need.

#include <algorithm>
#include <bit>
#include <numeric>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"
#include "scheduler/validation/triggers.h"

namespace nrsched::config {
namespace {

constexpr const char* kOffsetList = "report_slot_offset_list";
constexpr const char* kUnitsField = "capability.simultaneous_csi_reports_per_cc";
// TS 38.214 6.1.2.1, for a PUSCH without a transport block.
constexpr int kCsiOnlyRows = 16;

std::vector<Signal> MeasuredSignals(const ReportSetting& report, const UeView& view) {
  std::vector<Signal> signals;
  signals.reserve(report.beams.size() + 1);
  const PrbInterval bwp = view.downlink().prbs;
  for (const v1::NzpCsiRsResource* channel : report.channels) {
    signals.push_back(PeriodicSignal(ToRePattern(channel->resource_mapping(), bwp),
                                     channel->periodicity_and_offset()));
  }
  if (report.interference != nullptr) {
    signals.push_back(PeriodicSignal(ToRePattern(*report.interference, bwp),
                                     report.interference->periodicity_and_offset()));
  }
  if (!report.channels.empty()) return signals;
  for (const Signal& block : SsbSignals(view.cell())) {
    if (std::ranges::count(report.beams, block.index) > 0) signals.push_back(block);
  }
  return signals;
}

// The CSI processing units that are occupied in each symbol (TS 38.214 5.2.1.6). Every report here
// takes one, also where the times of its occasions overlap. Symbols count from slot 0, and may be
// negative.
class ProcessingUnits {
 public:
  ProcessingUnits(const std::vector<ReportSetting>& reports, const Triggers& triggers,
                  const UeView& view)
      : view_(view), triggers_(triggers), slots_(triggers.tdd_period()) {
    for (const ReportSetting& report : reports) {
      if (report.period == 0) continue;
      slots_ = std::lcm(slots_, report.period);
      for (const Signal& signal : MeasuredSignals(report, view)) {
        slots_ = std::lcm(slots_, signal.period);
      }
    }
    occupied_.resize(static_cast<size_t>(slots_) * kSymbolsPerSlot);
  }

  int period() const { return slots_; }

  // Where a periodic or semi-persistent report in `slot` starts to take its unit.
  int FirstSymbol(const ReportSetting& report, const std::vector<Signal>& measured,
                  int slot) const {
    int reference =
        slot - Koffset(view_.cell()) -
        phy::PeriodicCsiReferenceSlots(Numerology(view_.cell()), report.config.resources);
    // The report's resources lie in downlink symbols, so some slot has them.
    while (!triggers_.HasDownlink(Modulo(reference, slots_))) --reference;
    int first = slot * kSymbolsPerSlot;
    for (const Signal& signal : measured) {
      const int latest = reference - Modulo(reference - signal.offsets[0], signal.period);
      first = std::min(first, latest * kSymbolsPerSlot + std::countr_zero(signal.res.symbols));
    }
    return first;
  }

  // For a report on the PUCCH.
  void Occupy(const ReportSetting& report) {
    const std::vector<Signal> measured = MeasuredSignals(report, view_);
    std::vector<bool> busy(occupied_.size());
    int done = std::numeric_limits<int>::min();
    for (int slot = static_cast<int>(report.timing->offset()); slot < slots_;
         slot += report.period) {
      const int end = slot * kSymbolsPerSlot + report.resource.symbols.end();
      for (int i = std::max(FirstSymbol(report, measured, slot), done); i < end; ++i) {
        busy[Index(i)] = true;
      }
      done = end;
    }
    for (size_t i = 0; i < busy.size(); ++i) occupied_[i] += busy[i] ? 1 : 0;
  }

  int Most(int first, int end) const {
    int most = 0;
    for (int i = first; i < end; ++i) most = std::max<int>(most, occupied_[Index(i)]);
    return most;
  }

 private:
  static int Modulo(int value, int period) { return (value % period + period) % period; }
  size_t Index(int symbol) const { return Modulo(symbol, slots_ * kSymbolsPerSlot); }

  const UeView& view_;
  const Triggers& triggers_;
  int slots_;
  std::vector<uint8_t> occupied_;
};

void CheckOffsetList(const Check& check, const v1::CsiReportConfig& report,
                     const std::vector<TimeRow>& rows) {
  const auto& offsets = report.has_aperiodic()
                            ? report.aperiodic().report_slot_offset_list()
                            : report.semi_persistent_on_pusch().report_slot_offset_list();
  const int size = static_cast<int>(rows.size());
  check.Size(kOffsetList, offsets.size(), size, size,
             "the rows of DCI format 0_1; TS 38.331 CSI-ReportConfig");
  for (int i = 0; i < size && check.ok(); ++i) {
    const Check inner = check.At(kOffsetList, i);
    inner.Range("", offsets[i], 0, kMaxK0OrK2);
    if (const uint32_t k2 = rows[i].allocation.slot_offset; offsets[i] != k2) {
      inner.Unimplemented("", offsets[i], absl::StrCat("the k2 of that row, ", k2, ","));
    }
  }
}

// Looks for a DCI that can ask for some reports on a PUSCH.
class RequestSearch {
 public:
  RequestSearch(const Triggers& triggers, const ProcessingUnits& units, const UeView& view)
      : triggers_(triggers),
        units_(units),
        view_(view),
        capability_(ToCsiCapability(view.ue().capability())),
        rows_(MonitoredRows(view, DciFormat::kFormat0_1)) {
    if (std::ssize(rows_) > kCsiOnlyRows) rows_.resize(kCsiOnlyRows);
    std::erase_if(rows_, [](const TimeRow& row) {
      return row.repetitions > 1 || row.tboms_slots > 1 ||
             row.allocation.symbols.end() > kSymbolsPerSlot;
    });
  }

  // `check` is that of a trigger state, or of the type of a semi-persistent report.
  void Require(const Check& check, const std::vector<const ReportSetting*>& reports) const {
    int z = 0;
    for (const ReportSetting* report : reports) {
      z = std::max(z, phy::CsiLoadOf(phy::CsiLayout::Compile(report->config).value(),
                                     Numerology(view_.cell()), capability_, /*alone=*/false)
                          .delay.z);
    }
    const int period = reports[0]->period;
    bool timely = false;
    for (const Triggers::Occasion pdcch : triggers_.Occasions(units_.period())) {
      for (const TimeRow& row : rows_) {
        const int slot = pdcch.slot + row.allocation.slot_offset;
        const SymbolInterval symbols = row.allocation.symbols;
        if (!triggers_.IsAlwaysUplink(slot, period > 0 ? period : triggers_.tdd_period(),
                                      symbols.mask()) ||
            !triggers_.Leaves(pdcch, {2 * z}, slot, symbols.start)) {
          continue;
        }
        timely = true;
        if (HasUnits(reports, pdcch, slot, symbols.end())) return;
      }
    }
    if (timely) {
      check.Fail("", "never free of the reports on the PUCCH",
                 absl::StrCat("within the ", capability_.processing_units, " of ", kUnitsField),
                 "TS 38.214 5.2.1.6");
    }
    check.Unimplemented(
        "", absl::StrCat("one that needs a Z of ", z, " symbols and max_timing_advance_us"),
        absl::StrCat(
            "a report that one of the first ", kCsiOnlyRows,
            " rows of DCI format 0_1 leaves this time, with one occasion in uplink symbols",
            period > 0 ? " in every period of report_slot_config," : ","));
  }

 private:
  bool HasUnits(const std::vector<const ReportSetting*>& reports, Triggers::Occasion pdcch,
                int slot, int end_symbol) const {
    const int spare = capability_.processing_units - static_cast<int>(reports.size());
    const auto fits = [&](int first, int in_slot) {
      return units_.Most(first, in_slot * kSymbolsPerSlot + end_symbol) <= spare;
    };
    if (!fits(pdcch.slot * kSymbolsPerSlot + pdcch.last_symbol + 1, slot)) return false;
    const ReportSetting& report = *reports[0];
    if (report.period == 0) return true;
    const std::vector<Signal> measured = MeasuredSignals(report, view_);
    for (int later = slot + report.period; later <= slot + units_.period();
         later += report.period) {
      if (!fits(units_.FirstSymbol(report, measured, later), later)) return false;
    }
    return true;
  }

  const Triggers& triggers_;
  const ProcessingUnits& units_;
  const UeView& view_;
  phy::CsiUeCapability capability_;
  std::vector<TimeRow> rows_;
};

}  // namespace

void CheckCsiTiming(const Check& check, const UeView& view) {
  const std::vector<ReportSetting> reports = view.CsiReports();
  if (reports.empty() || (reports.size() == 1 && reports[0].on_pucch())) return;
  const Triggers triggers(view);
  ProcessingUnits units(reports, triggers, view);
  const int limit = ToCsiCapability(view.ue().capability()).processing_units;
  const auto in_report = [&](int i) {
    const auto& all = view.serving_cell().csi_meas_config().csi_report_config_to_add_mod_list();
    const auto place = std::ranges::find(all, reports[i].message->report_config_id(),
                                         &v1::CsiReportConfig::report_config_id);
    return check
        .At(kCsiReports, static_cast<int>(place - all.begin()), "TS 38.331 CSI-ReportConfig")
        .In(ReportTypeField(*reports[i].message));
  };
  for (int i = 0; i < std::ssize(reports); ++i) {
    if (!reports[i].on_pucch()) {
      CheckOffsetList(in_report(i), *reports[i].message,
                      MonitoredRows(view, DciFormat::kFormat0_1));
      continue;
    }
    units.Occupy(reports[i]);
    if (const int most = units.Most(0, units.period() * kSymbolsPerSlot); most > limit) {
      in_report(i).Fail("", absl::StrCat("one of ", most, " reports that are computed at once"),
                        absl::StrCat("within the ", limit, " of ", kUnitsField),
                        "TS 38.214 5.2.1.6");
    }
  }

  const RequestSearch search(triggers, units, view);
  for (int i = 0; i < std::ssize(reports) && check.ok(); ++i) {
    if (reports[i].type != phy::CsiReportType::kSemiPersistentOnPusch) continue;
    search.Require(in_report(i), {&reports[i]});
  }
  const std::vector<std::vector<int>> states = view.CsiTriggerStates();
  for (int i = 0; i < std::ssize(states) && check.ok(); ++i) {
    std::vector<const ReportSetting*> members;
    for (const int position : states[i]) members.push_back(&reports[position]);
    search.Require(check.At(kAperiodicStates, i), members);
  }
}

}  // namespace nrsched::config
