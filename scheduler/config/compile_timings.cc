#include "scheduler/config/compile_timings.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/dmrs/positions.h"
#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/repetition/type_a.h"
#include "phy_procs/tbs/tbs.h"
#include "phy_procs/timing/processing_time.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/config/compile_codebook.h"

namespace nrsched::mac {
namespace {

// Own choice: a row with fewer REs in a resource block is not worth a DCI.
constexpr int kLeastResPerPrb = 6;
// Nor is one to which the CORESETs leave less than this part of the band.
constexpr int kLeastBandPart = 4;

bool IsDownlink(const TimingContext& context) { return context.direction == Direction::kDownlink; }

// The first symbol of `uplink_slot` that is so many symbols after the end of a downlink channel; 14
// if there is none.
uint8_t ReadySymbol(const CellTables& cell, Time slot, SymbolInterval channel, int symbols,
                    Time uplink_slot, int64_t extra_tc = 0) {
  int64_t ready = 0;
  // At 60 kHz every second slot is longer, and a period may be odd.
  for (const int shift : {0, 1}) {
    const int64_t earliest = phy::EarliestUplinkSymbol(
        cell.numerology, (slot + shift) * kSymbolsPerSlot + channel.end() - 1, symbols,
        cell.timing_advance_tc + extra_tc, cell.cyclic_prefix);
    ready = std::max(ready, earliest - (uplink_slot + shift) * kSymbolsPerSlot);
  }
  return std::min<int64_t>(ready, kSymbolsPerSlot);
}

int FirstUplinkSymbol(const CellTables& cell, Time slot) {
  return std::countr_zero(cell.FormatOf(slot).uplink);
}

phy::DmrsConfig DmrsOf(const TimingContext& context, MappingType type) {
  const config::UeView& view = context.view;
  const int position = view.cell().serving_cell_config_common().dmrs_type_a_position();
  phy::DmrsConfig result = phy::FallbackDmrsConfig(position);
  if (IsDownlink(context)) {
    result.avoids_lte_crs = view.AvoidsLteCrs();
    result.lte_crs_symbols = view.LteCrsSymbols();
  }
  if (context.route.fallback) return result;
  const bool type_a = type == MappingType::kTypeA;
  const v1::DmrsConfig& dmrs =
      IsDownlink(context) ? (type_a ? view.pdsch().dmrs_downlink_for_pdsch_mapping_type_a()
                                    : view.pdsch().dmrs_downlink_for_pdsch_mapping_type_b())
                          : (type_a ? view.pusch().dmrs_uplink_for_pusch_mapping_type_a()
                                    : view.pusch().dmrs_uplink_for_pusch_mapping_type_b());
  result.additional_position = config::AdditionalPosition(dmrs);
  return result;
}

bool SpansHole(const TimingContext& context, const Timing& timing) {
  const CoresetHole* hole = context.hole;
  return hole != nullptr && timing.mapping_type == MappingType::kTypeA &&
         (hole->symbols & timing.mask) != 0 && (hole->symbols & timing.dmrs_symbols) == 0 &&
         (hole->indicator == 0 || timing.dynamic_rate_matching);
}

// All that does not depend on the slot. Returns false if the row is of no use.
bool FillShape(const TimingContext& context, Timing& timing) {
  const Route& route = context.route;
  const phy::DmrsConfig dmrs = DmrsOf(context, timing.mapping_type);
  timing.mask = timing.symbols.mask();
  timing.usable = PrbSet(context.addressable);
  timing.cdm_groups = phy::kCdmGroupsWithoutData;
  if (IsDownlink(context)) {
    timing.dmrs_symbols = phy::PdschDmrsSymbols(timing.mapping_type, timing.symbols, dmrs);
    if (route.fallback) timing.cdm_groups = phy::FallbackPdschCdmGroups(timing.symbols);
    timing.dynamic_rate_matching = !route.fallback && !context.switches_bwp;
    if (SpansHole(context, timing)) timing.hole = context.hole;
    // Own choice, which spares rate matching around single PDCCHs and moving the DM-RS.
    for (const SearchSpaceTables& space : context.spaces) {
      if ((space.symbols.mask() & timing.mask) == 0) continue;
      if (timing.hole != nullptr && space.coreset_id == timing.hole->coreset_id) continue;
      timing.usable = timing.usable.Without(space.coreset_prbs);
    }
  } else {
    timing.dmrs_symbols = phy::PuschDmrsSymbols(timing.mapping_type, timing.symbols, dmrs);
    if (route.fallback) {
      timing.cdm_groups = phy::FallbackPuschCdmGroups(timing.symbols, route.transform_precoding);
    }
  }
  if (timing.dmrs_symbols == 0 ||
      kLeastBandPart * timing.usable.size() < context.addressable.length)
    return false;
  const int res = phy::RePerPrb(timing.symbols.length,
                                phy::DmrsResPerPrb(timing.dmrs_symbols, timing.cdm_groups), 0);
  timing.data_res = res;
  timing.tbs_res = std::max(0, res - route.x_overhead);
  return timing.tbs_res >= kLeastResPerPrb;
}

bool HasAdditionalDmrs(const TimingContext& context) {
  const v1::PdschConfig& pdsch = context.view.pdsch();
  const bool has_a = pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a();
  const bool has_b = pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b();
  return (!has_a && !has_b) ||
         (has_a && DmrsOf(context, MappingType::kTypeA).additional_position != 0) ||
         (has_b && DmrsOf(context, MappingType::kTypeB).additional_position != 0);
}

// Whether the DCI can name that value of K1, and the codebook has a bit for it.
bool IsUsableK1(const TimingContext& context, int k1, size_t field) {
  const int bits = context.route.layout.bits(phy::DciField::kPdschToHarqFeedbackTimingIndicator);
  if (field >> bits != 0) return false;
  return !HasType1Codebook(context.view) || (Type1K1s(context.view) >> k1 & 1) != 0;
}

std::vector<int> K1Values(const TimingContext& context) {
  if (context.route.fallback) return {phy::kFallbackK1.begin(), phy::kFallbackK1.end()};
  const auto& list = context.view.pucch().dl_data_to_ul_ack();
  return {list.begin(), list.end()};
}

std::vector<AckTiming> AckTimings(const TimingContext& context, const Timing& timing, Time slot,
                                  int k0) {
  const CellTables& cell = context.cell;
  const SymbolInterval pdcch = context.route.space->symbols;
  const phy::PdschTiming pdsch = {
      .mapping_type = timing.mapping_type,
      .symbols = timing.symbols,
      .additional_dmrs = HasAdditionalDmrs(context),
      .pdcch_overlap = k0 == 0 ? std::popcount<SymbolMask>(pdcch.mask() & timing.mask) : 0,
      .dmrs_on_symbol_12 =
          timing.mapping_type == MappingType::kTypeA && (timing.dmrs_symbols >> 12 & 1) != 0};
  const std::vector<int> values = K1Values(context);
  std::vector<AckTiming> acks;
  for (size_t field = 0; field < values.size(); ++field) {
    if (!IsUsableK1(context, values[field], field)) continue;
    const Time ack_slot = slot + values[field];
    const auto after_pdsch = [&](int symbols) {
      return ReadySymbol(cell, slot, timing.symbols, symbols, ack_slot);
    };
    const int after_pdcch = phy::MultiplexingSymbolsAfterPdcch(cell.numerology, false);
    ReadyFrom ready = {
        after_pdsch(phy::PdschProcessingSymbols(cell.numerology, pdsch)),
        std::max(after_pdsch(phy::MultiplexingSymbolsAfterPdsch(cell.numerology, pdsch)),
                 ReadySymbol(cell, slot - k0, pdcch, after_pdcch, ack_slot))};
    if (context.before_configuration) {
      const int symbols = std::max(phy::PdschProcessingSymbols(cell.numerology, pdsch),
                                   phy::ResponseProcessingSymbols(cell.numerology));
      ready.alone = ready.multiplexed =
          ReadySymbol(cell, slot, timing.symbols, symbols, ack_slot, phy::kTcPerMillisecond / 2);
    }
    const auto fits = [&](const PucchTables& resource) {
      return (resource.mask & ~cell.FormatOf(ack_slot).uplink) == 0 &&
             resource.start() >= ready.alone;
    };
    if (std::ranges::any_of(context.acks->sets[0], fits)) {
      acks.push_back({static_cast<uint8_t>(values[field]), static_cast<uint8_t>(field), ready});
    }
  }
  // A HARQ-ACK that comes too early for multiplexing keeps the UE's PUSCH out of its slot.
  const auto hurried = [&](const AckTiming& ack) {
    return ack.ready.multiplexed > FirstUplinkSymbol(cell, slot + ack.k1);
  };
  if (!context.before_configuration && !std::ranges::all_of(acks, hurried)) {
    std::erase_if(acks, hurried);
  }
  std::stable_sort(acks.begin(), acks.end(),
                   [](const AckTiming& a, const AckTiming& b) { return a.k1 < b.k1; });
  return acks;
}

bool FillDownlink(const TimingContext& context, Time slot, int k0, Timing& timing) {
  if (!context.cell.CanReceive(slot, timing.symbols)) return false;
  // TS 38.214 5.1.2.1.
  if (k0 == 0 && timing.mapping_type == MappingType::kTypeB &&
      context.route.space->symbols.start > timing.symbols.start) {
    return false;
  }
  timing.occasions.push_back({.symbols = timing.symbols});
  if (context.acks == nullptr) return true;
  for (const AckTiming& ack : AckTimings(context, timing, slot, k0)) {
    timing.acks[timing.ack_count++] = ack;
  }
  return timing.ack_count > 0;
}

bool FillUplinkOccasions(const CellTables& cell, Time slot, Timing& timing) {
  timing.occasions = phy::ExpandRepetitionTypeA(timing.symbols, timing.repetitions, 0, [&](int n) {
    return cell.tdd ? cell.FormatOf(slot + n).downlink : 0;
  });
  if (timing.occasions.empty() || timing.occasions[0].slot_offset != 0) return false;
  // Own choice: flexible symbols stay empty, as the guard between the directions.
  for (const phy::Occasion& occasion : timing.occasions) {
    if ((timing.mask & ~cell.FormatOf(slot + occasion.slot_offset).uplink) != 0) return false;
  }
  return true;
}

bool FillUplink(const TimingContext& context, Time slot, int k2, Timing& timing) {
  const CellTables& cell = context.cell;
  if (!FillUplinkOccasions(cell, slot, timing)) return false;
  const bool dmrs_first = (timing.dmrs_symbols >> timing.symbols.start & 1) != 0 &&
                          timing.cdm_groups == phy::kCdmGroupsWithoutData;
  const auto after_pdcch = [&](int symbols) {
    return ReadySymbol(cell, slot - k2, context.route.space->symbols, symbols, slot);
  };
  timing.ready = {after_pdcch(phy::PuschPreparationSymbols(cell.numerology, dmrs_first)),
                  after_pdcch(phy::MultiplexingSymbolsAfterPdcch(cell.numerology, dmrs_first))};
  timing.uci_symbols = phy::UciSymbolsOf(timing.symbols, timing.dmrs_symbols);
  timing.gain_db = 10 * std::log10(static_cast<float>(timing.occasions.size()));
  return timing.symbols.start >= timing.ready.alone;
}

Timing TimingOfRow(const TimingContext& context, int index) {
  const config::TimeRow& row = context.rows[index];
  return {.row = static_cast<uint8_t>(index),
          .mapping_type = row.allocation.mapping_type,
          .symbols = row.allocation.symbols,
          .repetitions = static_cast<uint8_t>(row.repetitions)};
}

}  // namespace

std::optional<Timing> CompileUplinkShape(const TimingContext& context, int index, Time slot) {
  Timing timing = TimingOfRow(context, index);
  if (!FillShape(context, timing) || !FillUplinkOccasions(context.cell, slot, timing)) {
    return std::nullopt;
  }
  return timing;
}

std::optional<Timing> CompileTiming(const TimingContext& context, int index, Time slot) {
  const int lead = context.rows[index].allocation.slot_offset;
  const int row_bits = context.route.layout.bits(phy::DciField::kTimeDomainResourceAssignment);
  if (lead < context.least_lead || lead > context.most_lead || index >> row_bits != 0) {
    return std::nullopt;
  }
  const SearchSpaceTables& space = *context.route.space;
  if (!phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                             static_cast<int>(slot - lead)) ||
      !context.cell.CanReceive(slot - lead, space.symbols)) {
    return std::nullopt;
  }
  Timing timing = TimingOfRow(context, index);
  const auto fill = IsDownlink(context) ? FillDownlink : FillUplink;
  if (!FillShape(context, timing) || !fill(context, slot, lead, timing)) return std::nullopt;
  return timing;
}

bool AllowsMultiplexing(const TimingContext& context, const Timing& timing, Time slot) {
  return IsDownlink(context) || timing.ready.multiplexed <= FirstUplinkSymbol(context.cell, slot);
}

}  // namespace nrsched::mac
