#include "scheduler/config/compile_timings.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/tables/ue_processing.h"
#include "phy_procs/timing/processing_time.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/config/compile_codebook.h"
#include "scheduler/config/compile_occasions.h"

namespace nrsched::mac {
namespace {

// A bundle of a standing grant spans no more slots.
constexpr int kLongestBundle = 32;

// What the first symbol of each half subframe has more than the others.
constexpr int64_t kLongerSymbolTc = int64_t{16} * 64;

// The end of a downlink channel, and what the UE needs after it.
struct Wait {
  Time slot = 0;
  SymbolInterval symbols;
  phy::ProcessingTime time;
  int64_t extra_tc = 0;
  // For a UE with SCells: the channel's cell, and the numerology of the time.
  const CellTables* cell = nullptr;
  int numerology = 0;
  // The channels that are multiplexed may be of any of the UE's cells.
  bool multiplexing = false;
};

// The same wait, as if it began with the first symbol of a slot of `cell`.
Wait AsSeenFrom(const CellTables& cell, const Wait& wait) {
  const CellTables& from = *wait.cell;
  const auto end_tc = [](const CellTables& of, Time slot, int symbol) {
    return phy::SymbolEndTc(of.numerology, (slot + of.frame_offset) * kSymbolsPerSlot + symbol);
  };
  const Time slot = FirstSlotIn(cell, from, wait.slot);
  return {.slot = slot,
          .symbols = {0, 1},
          .extra_tc = end_tc(from, wait.slot, wait.symbols.end() - 1) - end_tc(cell, slot, 0) +
                      wait.time.half_symbols * (phy::SymbolDurationTc(wait.numerology) / 2) +
                      (from.numerology != cell.numerology ? kLongerSymbolTc : 0),
          .multiplexing = wait.multiplexing};
}

phy::Capability CapabilityOf(const TimingContext& context) {
  return context.has_capability_2() ? phy::Capability::k2 : phy::Capability::k1;
}

// The first symbol of `uplink_slot` after the wait; 14 if there is none.
uint8_t ReadySymbol(const TimingContext& context, const CellTables& cell, const Wait& wait,
                    Time uplink_slot) {
  if (wait.cell != nullptr && (wait.cell != &cell || wait.numerology != cell.numerology)) {
    return ReadySymbol(context, cell, AsSeenFrom(cell, wait), uplink_slot);
  }
  int64_t ready = 0;
  // From 60 kHz on some slots are longer, and a period need not keep in step with them.
  const int half_ms = std::max(2, cell.SlotsIn(1) / 2);
  const int step = half_ms <= 4 ? 1 : std::gcd(cell.period(), half_ms);
  for (int shift = 0; shift < half_ms; shift += step) {
    const int64_t earliest = phy::EarliestUplinkSymbol(
        cell.numerology, (wait.slot + shift) * kSymbolsPerSlot + wait.symbols.end() - 1, wait.time,
        std::max<int64_t>(cell.timing_advance_tc,
                          wait.multiplexing ? context.leg.timing_advance_tc : 0) +
            wait.extra_tc,
        cell.cyclic_prefix);
    ready = std::max(ready, earliest - (uplink_slot + shift) * kSymbolsPerSlot);
  }
  return std::min<int64_t>(ready, kSymbolsPerSlot);
}

Wait Multiplexing(Wait wait) {
  wait.time = phy::WithMultiplexing(wait.time);
  wait.multiplexing = true;
  return wait;
}

int FirstUplinkSymbol(const CellTables& cell, Time slot) {
  return std::countr_zero(cell.FormatOf(slot).uplink);
}

// For the timelines of TS 38.213 9.2.3 and 9.2.5, which go by the slowest channel that takes part.
int SlowestNumerology(const TimingContext& context) {
  return context.leg.sp_cell != nullptr ? context.leg.slowest : context.cell.numerology;
}

// After the route's PDCCH that starts with this slot.
Wait AfterDci(const TimingContext& context, Time slot, int numerology, phy::ProcessingTime time) {
  const CellTables& cell = context.dci_cell();
  return {FirstSlotIn(cell, context.cell, slot),
          context.route.space->occasion,
          time,
          0,
          &cell,
          numerology};
}

// TS 38.214 5.5.
bool LeavesTimeAcrossCells(const TimingContext& context, int k0, const Occasion& first) {
  const int mu = context.dci_cell().numerology;
  if (mu == context.cell.numerology) return true;
  const int ticks = TicksPerSlot(context.cell.numerology);
  const int start = k0 * kSymbolsPerSlot + (mu < context.cell.numerology ? 0 : first.symbols.start);
  return start * ticks >=
         (context.route.space->symbols.end() + phy::kNPdsch[mu]) * TicksPerSlot(mu);
}

bool HasDciIn(const TimingContext& context, Time slot) {
  const CellTables& cell = context.dci_cell();
  if (context.cross_carrier) {
    const Tick start = StartOf(context.cell, slot);
    slot = SlotAt(cell, start);
    if (StartOf(cell, slot) != start) return false;
  }
  const SearchSpaceTables& space = *context.route.space;
  return phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                               static_cast<int>(slot)) &&
         cell.CanReceive(slot, space.occasion);
}

bool HasAdditionalDmrs(const TimingContext& context, MappingType type) {
  bool additional = DmrsOf(context, type).additional_position != 0;
  for (const DciFormat format : {DciFormat::kFormat1_1, DciFormat::kFormat1_2}) {
    const config::FormatParameters parameters = context.view.Parameters(format);
    for (const v1::DmrsConfig* dmrs : {parameters.dmrs_a, parameters.dmrs_b}) {
      additional |= dmrs != nullptr && config::AdditionalPosition(*dmrs) != 0;
    }
  }
  return additional;
}

// Whether the DCI can name that value of K1, and the codebook has a bit for it.
bool IsUsableK1(const TimingContext& context, int k1, size_t field) {
  const int bits = context.route.layout.bits(phy::DciField::kPdschToHarqFeedbackTimingIndicator);
  if (field >> bits != 0) return false;
  return !HasType1Codebook(context.view) || (Type1K1s(context.view) >> k1 & 1) != 0;
}

Wait WaitAfterPdsch(const TimingContext& context, const Timing& timing, Time slot, int k0) {
  const Occasion& last = timing.occasions.back();
  const SymbolInterval pdcch = context.route.space->occasion;
  const bool with_pdcch = k0 + last.slot_offset == 0 && !context.cross_carrier;
  // TS 38.214 5.3: of two occasions in a slot, the first gives d_1,1.
  const SymbolMask symbols =
      context.route.scheme == TrpScheme::kTdmA ? timing.first().mask : last.mask;
  const phy::PdschTiming pdsch = {
      .mapping_type = last.mapping_type,
      .symbols = last.symbols,
      .additional_dmrs = HasAdditionalDmrs(context, last.mapping_type),
      .pdcch_overlap = with_pdcch ? std::popcount<SymbolMask>(pdcch.mask() & symbols) : 0,
      .dmrs_on_symbol_12 =
          last.mapping_type == MappingType::kTypeA && (last.dmrs_symbols >> 12 & 1) != 0,
      .starts_with_long_coreset =
          with_pdcch && pdcch.length == 3 && pdcch.start == last.symbols.start};
  const int numerology = std::min(context.cell.numerology, context.ack_cell().numerology);
  Wait wait = {slot + last.slot_offset,
               last.symbols,
               phy::PdschProcessingTime(numerology, CapabilityOf(context), pdsch),
               0,
               &context.cell,
               numerology};
  if (context.before_configuration) {
    wait.time = std::max(wait.time, {2 * phy::ResponseProcessingSymbols(numerology)});
    wait.extra_tc = phy::kTcPerMillisecond / 2;
  }
  return wait;
}

// For what starts in `slot`, after a DCI in `dci`. K1 counts from `nominal_span` slots later.
void FillAcks(const TimingContext& context, const Wait& wait, Time dci, Time slot, int nominal_span,
              Timing& timing) {
  const CellTables& cell = context.ack_cell();
  const int slowest = SlowestNumerology(context);
  const bool fast_uplink = context.view.serving_cell()
                               .uplink_config()
                               .pusch_serving_cell_config()
                               .processing_type2_enabled();
  const Wait after_pdcch = Multiplexing(
      AfterDci(context, dci, slowest,
               phy::PuschPreparationTime(
                   slowest, fast_uplink ? CapabilityOf(context) : phy::Capability::k1, false)));
  const Wait overriding =
      AfterDci(context, dci, slowest, phy::PucchOverrideTime(slowest, CapabilityOf(context)));
  // From here on, slots are those of the PUCCH's cell.
  const Time last = LastSlotIn(cell, context.cell, slot + nominal_span);
  slot = FirstSlotIn(cell, context.cell, slot);
  dci = FirstSlotIn(cell, context.cell, dci);
  const std::vector<int>& values = context.parameters.k1;
  std::vector<AckTiming> acks;
  for (size_t field = 0; field < values.size(); ++field) {
    const Time ack_slot = last + values[field] + cell.koffset;
    if (!IsUsableK1(context, values[field], field) || ack_slot - dci > cell.max_lookahead() ||
        cell.FormatOf(ack_slot).uplink == 0) {
      continue;
    }
    ReadyFrom ready = {ReadySymbol(context, cell, wait, ack_slot)};
    if (slowest < cell.numerology)
      ready.alone = std::max(ready.alone, ReadySymbol(context, cell, overriding, ack_slot));
    ready.multiplexed = context.before_configuration
                            ? ready.alone
                            : std::max(ReadySymbol(context, cell, Multiplexing(wait), ack_slot),
                                       ReadySymbol(context, cell, after_pdcch, ack_slot));
    const auto fits = [&](const PucchTables& resource) {
      return (resource.mask & ~cell.FormatOf(ack_slot).uplink) == 0 &&
             resource.start() >= ready.alone;
    };
    if (std::ranges::any_of(context.acks->sets[0], fits)) {
      acks.push_back({static_cast<uint16_t>(ack_slot - slot), static_cast<uint8_t>(field), ready});
    }
  }
  // A HARQ-ACK that comes too early for multiplexing keeps the UE's PUSCH out of its slot, and SPS
  // could not keep clear of one.
  const auto hurried = [&](const AckTiming& ack) {
    return ack.ready.multiplexed > FirstUplinkSymbol(cell, slot + ack.slots);
  };
  if (timing.standing || (!context.before_configuration && !std::ranges::all_of(acks, hurried))) {
    std::erase_if(acks, hurried);
  }
  std::ranges::stable_sort(acks, {}, &AckTiming::slots);
  for (const AckTiming& ack : acks) {
    if (!timing.standing || ack.slots < context.process_period) {
      timing.acks[timing.ack_count++] = ack;
    }
  }
}

bool FillDownlink(const TimingContext& context, Time slot, int k0, Timing& timing) {
  // TS 38.214 5.1.2.1.
  const SymbolInterval pdcch = context.route.space->occasion;
  const Occasion& first = timing.first();
  const SearchSpaceTables& space = *context.route.space;
  const int start = std::max(space.symbols.start,
                             (space.linked != nullptr ? *space.linked : space).symbols.start);
  if (context.least_gap > 0 &&
      k0 * kSymbolsPerSlot + first.symbols.start - pdcch.end() < context.least_gap)
    return false;
  if (k0 == 0 &&
      (first.mapping_type == MappingType::kTypeB ? start > first.symbols.start : pdcch.end() > 3)) {
    return false;
  }
  if (!LeavesTimeAcrossCells(context, k0, first)) return false;
  if (context.acks == nullptr) return true;
  const config::TimeRow& row = context.rows[timing.row];
  FillAcks(context, WaitAfterPdsch(context, timing, slot, k0), slot - k0, slot,
           row.last().slot_offset - k0 + row.repetitions - 1, timing);
  return timing.ack_count > 0;
}

bool FillUplink(const TimingContext& context, Time slot, int lead, Timing& timing) {
  const CellTables& cell = context.cell;
  const Occasion& first = timing.first();
  // The time counts up to the row's start, even if Type B omits that symbol (TS 38.214 6.4).
  const int start = context.rows[timing.row].allocation.symbols.start;
  const bool dmrs_first = (first.dmrs_symbols >> start & 1) != 0 &&
                          timing.cdm_groups > context.route.layering.shape.type;
  const auto wait = [&](int numerology) {
    return AfterDci(context, slot - lead, numerology,
                    phy::PuschPreparationTime(numerology, CapabilityOf(context), dmrs_first));
  };
  timing.ready = {ReadySymbol(context, cell,
                              wait(std::min(cell.numerology, context.dci_cell().numerology)), slot),
                  ReadySymbol(context, cell, Multiplexing(wait(SlowestNumerology(context))), slot)};
  return std::min(start, int{first.symbols.start}) >= timing.ready.alone &&
         lead + timing.span <= cell.max_lookahead();
}

// TS 38.214 5.4 and 6.1.2.1, TS 38.213 9.2.5.
bool LeavesTimeForCsi(const TimingContext& context, Time slot, int lead, Timing& timing) {
  constexpr int kRowsWithoutUlSch = 16;
  const CellTables& cell = context.cell;
  const config::TimeRow& row = context.rows[timing.row];
  const Occasion& first = timing.first();
  // On two SRS resource sets there are two whole occasions.
  const int count = context.route.scheme == TrpScheme::kRepetition ? 2 : 1;
  if (timing.row >= kRowsWithoutUlSch || row.repetitions > count || row.tboms_slots > 1 ||
      std::ssize(timing.occasions) != count || timing.span >= count ||
      timing.occasions.back().symbols.length != first.symbols.length || timing.allocations > 1 ||
      first.symbols != row.allocation.symbols) {
    return false;
  }
  for (int periods = 1; periods < cell.period(); ++periods) {
    const Time later = slot + Time{periods} * context.csi_period;
    if ((first.mask & ~cell.FormatOf(later).uplink) != 0) return false;
  }
  const auto ready = [&](int symbols) {
    return ReadySymbol(context, cell, {slot - lead, context.route.space->occasion, {2 * symbols}},
                       slot);
  };
  const int d = context.csi_period == 0 ? std::clamp(cell.numerology + 1, 2, 4) : 0;
  timing.ready.alone = std::max(timing.ready.alone, ready(context.csi_symbols));
  timing.ready.multiplexed = std::max(timing.ready.multiplexed, ready(context.csi_symbols + d));
  return first.symbols.start >= timing.ready.alone;
}

bool CanName(const TimingContext& context, int index) {
  const int k = context.rows[index].allocation.slot_offset;
  const int row_bits = context.route.layout.bits(phy::DciField::kTimeDomainResourceAssignment);
  return k >= context.least_lead && k <= context.most_lead && index >> row_bits == 0;
}

}  // namespace

std::optional<Timing> CompileTiming(const TimingContext& context, int index, Time slot) {
  const int lead =
      context.cell.LeastLead(context.direction) + context.rows[index].allocation.slot_offset;
  if (!CanName(context, index) || !HasDciIn(context, slot - lead)) return std::nullopt;
  std::optional<Timing> timing = CompileOccasions(context, index, slot);
  if (!timing) return timing;
  // SPS leaves a slot for other DCIs, such as that of its release.
  const int room = context.standing_period - (context.downlink() ? 1 : 0);
  const bool fits_period =
      timing->allocations == 1 &&
      std::max<int>(timing->span,
                    timing->type_b ? 0 : timing->repetitions * timing->tboms_slots - 1) <
          std::min(room, kLongestBundle);
  if ((timing->standing && !fits_period) ||
      !(context.downlink() ? FillDownlink : FillUplink)(context, slot, lead, *timing)) {
    return std::nullopt;
  }
  if (context.csi_symbols > 0 && !LeavesTimeForCsi(context, slot, lead, *timing))
    return std::nullopt;
  return timing;
}

std::optional<Timing> CompileRelease(const TimingContext& context, Time slot) {
  Timing timing;
  while (timing.row < context.rows.size() &&
         (!CanName(context, timing.row) || !context.rows[timing.row].further.empty())) {
    ++timing.row;
  }
  if (timing.row == context.rows.size() || !HasDciIn(context, slot)) return std::nullopt;
  if (!context.downlink()) return timing;
  const Wait wait = {slot, context.route.space->occasion,
                     phy::SpsReleaseTime(context.cell.numerology, CapabilityOf(context))};
  FillAcks(context, wait, slot, slot, 0, timing);
  return timing.ack_count > 0 ? std::optional(timing) : std::nullopt;
}

bool AllowsMultiplexing(const TimingContext& context, const Timing& timing, Time slot) {
  return context.downlink() || timing.ready.multiplexed <= FirstUplinkSymbol(context.cell, slot);
}

}  // namespace nrsched::mac
