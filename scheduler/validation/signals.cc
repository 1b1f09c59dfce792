#include "scheduler/validation/signals.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "scheduler/validation/reserved.h"

namespace nrsched::config {
namespace {

constexpr const char* kSsbName = "SSB";

// Gathers the slots of occasions that have the same symbols and beam into one signal.
class OccasionGroups {
 public:
  OccasionGroups(const char* name, const PrbSet& prbs, const phy::PrachPlan& plan)
      : name_(name), prbs_(prbs), plan_(plan) {}

  void Add(int slot, SymbolMask symbols, const phy::MappedOccasion& occasion) {
    const int beam = plan_.config.table == phy::PrachTable::kFr2
                         ? phy::OwnerOfPreamble(plan_, occasion, 0, 0)->ssb_index
                         : kAnyBeam;
    slots_[{symbols, beam}].push_back(slot % period());
  }

  std::vector<Signal> signals(const v1::CellConfig& cell) const {
    std::vector<Signal> signals;
    signals.reserve(slots_.size());
    for (const auto& [kind, slots] : slots_) {
      signals.push_back({name_, -1, WholePrbs(prbs_, kind.first), period(), slots});
      SetBeam(signals.back(), kind.second, cell);
    }
    return signals;
  }

 private:
  int period() const { return static_cast<int>(plan_.symbols.size()); }

  const char* name_;
  PrbSet prbs_;
  const phy::PrachPlan& plan_;
  std::map<std::pair<SymbolMask, int>, std::vector<int>> slots_;
};

PrbSet CrbsOfInitialUplink(PrbInterval prbs, const v1::CellConfig& cell) {
  const int start = static_cast<int>(InitialUplinkBwp(cell).generic_parameters().start_rb());
  return PrbSet(PrbInterval::Of(start + prbs.start, prbs.length));
}

}  // namespace

std::string Signal::Name() const {
  if (std::string_view(field) == kSsbName) return absl::StrCat(field, " ", index);
  return index < 0 ? field : absl::StrCat(field, "[", index, "]");
}

bool Signal::OccursIn(int slot) const { return std::ranges::count(offsets, slot % period) > 0; }

void SetBeam(Signal& signal, int ssb_index, const v1::CellConfig& cell) {
  if (!IsFr2(cell) || ssb_index == kAnyBeam) return;
  signal.beam = ssb_index;
  signal.place = PlaceOnTrp(cell, ssb_index);
}

phy::RePattern WholePrbs(const PrbSet& prbs, SymbolMask symbols) {
  return {prbs, symbols, (1 << kSubcarriersPerPrb) - 1};
}

Signal PeriodicSignal(const phy::RePattern& res, const v1::PeriodicityAndOffset& timing) {
  return {.res = res,
          .period = static_cast<int>(timing.periodicity()),
          .offsets = {static_cast<int>(timing.offset())}};
}

Signal SignalOf(const SearchSpace& space) {
  Signal signal{.field = "a search space",
                .res = WholePrbs(phy::CoresetPrbs(space.coreset), space.symbols.mask()),
                .period = space.period,
                .offsets = {}};
  for (int n = 0; n < space.duration; ++n) {
    signal.offsets.push_back((space.offset + n) % space.period);
  }
  return signal;
}

Signal Type0Signal(const v1::CellConfig& cell, int ssb_index) {
  const phy::Type0Occasion occasion = *phy::Type0OccasionOf(*Type0Of(cell), ssb_index);
  Signal signal = SignalOf({.coreset = *CoresetZero(cell),
                            .symbols = occasion.symbols,
                            .period = occasion.period,
                            .offset = occasion.offset,
                            .duration = occasion.duration});
  signal.field = "search_space_zero";
  return signal;
}

std::vector<Signal> SsbSignals(const v1::CellConfig& cell) {
  std::vector<Signal> signals;
  const phy::SsbBurst burst = ToSsbBurst(cell);
  const PrbSet prbs(SsbPrbs(cell));
  for (const int index : SsbIndices(cell)) {
    const phy::SsbCandidate block = phy::SsbCandidateOf(burst.pattern, index);
    signals.push_back({kSsbName,
                       index,
                       WholePrbs(prbs, block.symbols.mask()),
                       burst.period_ms << Numerology(cell),
                       {block.slot}});
    SetBeam(signals.back(), index, cell);
  }
  return signals;
}

std::vector<Signal> ReservedSignals(const v1::CellConfig& cell) {
  std::vector<Signal> signals;
  for (const phy::RePattern& res : LteCrsOf(cell)) {
    signals.push_back({.field = "serving_cell_config_common.lte_crs_to_match_around", .res = res});
  }
  for (int i = 0; i < cell.rate_match_patterns_size(); ++i) {
    for (const ReservedPattern& entry :
         ToReserved(cell.rate_match_patterns(i).bitmaps(), 0, cell)) {
      Signal signal{"rate_match_patterns", i, entry.pattern, entry.period, {}};
      for (int slot = 0; slot < entry.period; ++slot) {
        if (entry.slots[slot]) signal.offsets.push_back(slot);
      }
      signals.push_back(std::move(signal));
    }
  }
  return signals;
}

std::vector<Signal> DownlinkSignals(const v1::CellConfig& cell) {
  std::vector<Signal> signals = SsbSignals(cell);
  for (Signal& reserved : ReservedSignals(cell)) signals.push_back(std::move(reserved));
  const auto add = [&](const char* field, int index, const auto& resource, int beam) {
    Signal& signal = signals.emplace_back(
        PeriodicSignal(ToRePattern(resource.resource_mapping(), DownlinkCarrier(cell)),
                       resource.periodicity_and_offset()));
    signal.field = field;
    signal.index = index;
    SetBeam(signal, beam, cell);
  };
  for (int i = 0; i < cell.nzp_csi_rs_resources_size(); ++i) {
    const v1::NzpCsiRsResource& resource = cell.nzp_csi_rs_resources(i);
    add("nzp_csi_rs_resources", i, resource, BeamOf(resource, cell));
  }
  for (int i = 0; i < cell.zp_csi_rs_resources_size(); ++i) {
    add("zp_csi_rs_resources", i, cell.zp_csi_rs_resources(i), kAnyBeam);
  }
  return signals;
}

std::vector<Signal> PrachSignals(const phy::PrachPlan& plan, const v1::CellConfig& cell) {
  OccasionGroups prach("a PRACH occasion of rach_config_generic",
                       CrbsOfInitialUplink(phy::PrachPrbs(plan.config, 0, plan.config.fdm), cell),
                       plan);
  for (const phy::MappedOccasion& occasion : plan.occasions) {
    const phy::PrachOccasion& time = occasion.time;
    for (int symbol = time.first_symbol; symbol < time.end_symbol;) {
      const int start = symbol % kSymbolsPerSlot;
      const int length = std::min(time.end_symbol - symbol, kSymbolsPerSlot - start);
      prach.Add(symbol / kSymbolsPerSlot, SymbolsFrom(start, length).mask(), occasion);
      symbol += length;
    }
  }
  return prach.signals(cell);
}

std::vector<Signal> MsgASignals(const phy::PrachPlan& plan, const v1::CellConfig& cell) {
  const std::optional<phy::MsgAConfig> msg_a = MsgAOf(cell);
  if (!msg_a) return {};
  PrbSet prbs;
  for (int f = 0; f < msg_a->fdm; ++f) prbs |= CrbsOfInitialUplink(phy::MsgAPrbs(*msg_a, f), cell);
  OccasionGroups pusch("a PUSCH occasion of msg_a_config_common", prbs, plan);
  for (const phy::MappedOccasion& occasion : plan.occasions) {
    pusch.Add(phy::MsgASlotOf(plan.config, *msg_a, occasion.time), msg_a->symbols.mask(), occasion);
  }
  return pusch.signals(cell);
}

std::vector<Signal> AccessSignalsOf(const phy::PrachPlan& plan, const v1::CellConfig& cell) {
  std::vector<Signal> signals = PrachSignals(plan, cell);
  for (Signal& pusch : MsgASignals(plan, cell)) signals.push_back(std::move(pusch));
  return signals;
}

bool EverFollows(const Signal& a, const Signal& b, int slots) {
  const int step = std::gcd(a.period, b.period);
  for (const int first : a.offsets) {
    for (const int second : b.offsets) {
      if ((first + slots - second) % step == 0) return true;
    }
  }
  return false;
}

bool SignalsMeet(const Signal& a, const Signal& b) {
  return phy::Overlap(a.res, b.res) && EverFollows(a, b, 0);
}

bool BeamsClash(const Signal& a, const Signal& b) {
  return a.beam != kAnyBeam && b.beam != kAnyBeam && a.place != b.place &&
         (a.res.symbols & b.res.symbols) != 0 && EverFollows(a, b, 0);
}

}  // namespace nrsched::config
