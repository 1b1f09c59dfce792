#include "scheduler/config/compile_occasions.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/repetition/dmrs_bundling.h"
#include "phy_procs/repetition/multi_block.h"
#include "phy_procs/repetition/type_a.h"
#include "phy_procs/repetition/type_b.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/config/compile_broadcast.h"
#include "scheduler/config/compile_schemes.h"

namespace nrsched::mac {
namespace {

// Own choice: a row with fewer REs in a resource block is not worth a DCI.
constexpr int kLeastResPerPrb = 6;
// Nor is one to which the CORESETs leave less than this part of the band.
constexpr int kLeastBandPart = 4;

// The symbols of the other direction. SS/PBCH blocks lie in downlink symbols.
SymbolMask BlockedSymbols(const TimingContext& context, Time slot) {
  const phy::SlotFormat& format = context.cell.FormatOf(slot);
  if (!context.cell.tdd) return 0;
  return context.downlink() ? format.uplink : format.downlink;
}

phy::InvalidSymbolPattern InvalidPatternOf(const v1::PuschConfig& pusch) {
  const v1::InvalidSymbolPattern& message = pusch.invalid_symbol_pattern();
  const uint64_t symbols = config::LeftmostFirst(message.symbols());
  phy::InvalidSymbolPattern pattern = {
      .symbols = {static_cast<SymbolMask>(symbols & kAllSymbols),
                  static_cast<SymbolMask>(symbols >> kSymbolsPerSlot)},
      .unit_slots = message.symbols().size() > kSymbolsPerSlot ? 2 : 1};
  if (!message.periodicity_and_pattern().empty()) {
    pattern.pattern = config::LeftmostFirst(message.periodicity_and_pattern());
    pattern.units = static_cast<int>(message.periodicity_and_pattern().size());
  }
  return pattern;
}

// Those that make symbols invalid which are not downlink anyway.
std::vector<config::SearchSpace> IntrudingType0Spaces(const TimingContext& context) {
  if (!context.cell.tdd) return {};
  std::vector<config::SearchSpace> spaces = Type0Spaces(context.view.cell());
  std::erase_if(spaces, [&](const config::SearchSpace& space) {
    for (int n = 0; n < space.duration; ++n) {
      if ((space.symbols.mask() & ~BlockedSymbols(context, space.offset + n)) != 0) return false;
    }
    return true;
  });
  return spaces;
}

std::optional<phy::OccasionList> ExpandTypeB(const TimingContext& context,
                                             const config::TimeRow& row, Time slot) {
  const v1::PuschConfig& pusch = context.view.pusch();
  const phy::InvalidSymbolPattern pattern = InvalidPatternOf(pusch);
  const std::vector<config::SearchSpace> type0 = IntrudingType0Spaces(context);
  return phy::ExpandRepetitionTypeB(
      row.allocation.symbols, row.repetitions, 0,
      [&](int offset) {
        const int n = static_cast<int>(slot) + offset;
        const SymbolMask downlink = BlockedSymbols(context, n);
        SymbolMask invalid =
            downlink | phy::InvalidSymbols(pattern, n) |
            phy::SwitchingSymbols(
                BlockedSymbols(context, n + context.cell.period() - 1), downlink,
                static_cast<int>(pusch.number_of_invalid_symbols_for_dl_ul_switching()));
        for (const config::SearchSpace& space : type0) {
          if (phy::IsMonitoringSlot(space.period, space.offset, space.duration, n)) {
            invalid |= space.symbols.mask();
          }
        }
        return invalid;
      },
      SecondTrpRepetitions(context, row));
}

bool CountsSlots(const TimingContext& context, const config::TimeRow& row) {
  return !context.downlink() && !row.type_b &&
         phy::CountsAvailableSlots(context.counts_available_slots, row.repetitions,
                                   row.tboms_slots);
}

std::optional<phy::OccasionList> ExpandBlock(const TimingContext& context,
                                             const config::TimeRow& row, Time slot) {
  if (row.type_b) return ExpandTypeB(context, row, slot);
  const auto blocked = [&](int offset) { return BlockedSymbols(context, slot + offset); };
  const SymbolInterval symbols = row.allocation.symbols;
  if (!CountsSlots(context, row)) {
    return phy::ExpandRepetitionTypeA(symbols, row.repetitions, 0, blocked);
  }
  if (row.repetitions * row.tboms_slots > phy::OccasionList::kCapacity) return std::nullopt;
  return phy::ExpandOverAvailableSlots(symbols, row.repetitions, row.tboms_slots, 0, blocked);
}

int HoppingInterval(const v1::PuschConfig& pusch) {
  const v1::DmrsBundlingPuschConfig& bundling = pusch.dmrs_bundling_pusch_config();
  return std::max<int>(bundling.pusch_frequency_hopping_interval() != 0
                           ? bundling.pusch_frequency_hopping_interval()
                           : bundling.pusch_time_domain_window_length(),
                       1);
}

// The occasions of one block.
void ListRepetitions(const TimingContext& context, const config::TimeRow& row, Time slot,
                     Timing& timing) {
  std::optional<phy::OccasionList> list = ExpandBlock(context, row, slot);
  if (list && context.route.scheme != TrpScheme::kOne) list = ExpandForTwoTrps(context, row, *list);
  if (!list) return;
  const v1::PuschConfig& pusch = context.view.pusch();
  const Slot start = Slot::FromCount(context.cell.numerology, slot);
  const phy::OccasionMask second_hop =
      phy::SecondHopOccasions(context.hopping, start, *list, HoppingInterval(pusch));
  phy::OccasionMask continuing = 0;
  if (!context.downlink() && pusch.has_dmrs_bundling_pusch_config()) {
    const phy::DmrsBundling bundling = {
        static_cast<int>(pusch.dmrs_bundling_pusch_config().pusch_time_domain_window_length()),
        CountsSlots(context, row), context.cell.cyclic_prefix};
    continuing = phy::PhaseContinuingOccasions(bundling, *list, context.hopping, second_hop);
  }
  for (int i = 0; i < list->size(); ++i) {
    const phy::Occasion& occasion = (*list)[i];
    const bool second_trp = (SecondTrpRepetitions(context, row) >> occasion.repetition & 1) != 0;
    timing.occasions.push_back(
        {.slot_offset = occasion.slot_offset,
         .rv_step = occasion.rv_index,
         .tboms_slot = occasion.tboms_slot,
         .continues_phase = (continuing >> i & 1) != 0,
         .trp = static_cast<uint8_t>(second_trp ? 1 : 0),
         .rv_offset = second_trp ? SecondTrpRvOffset(context) : uint8_t{0},
         .mapping_type = row.allocation.mapping_type,
         .symbols = occasion.symbols,
         .hopped = (second_hop >> i & 1) != 0 ? occasion.symbols.mask() : SymbolMask{0}});
  }
}

void ListBlocks(const TimingContext& context, const config::TimeRow& row, Time slot,
                Timing& timing) {
  std::vector<phy::TimeAllocation> all = {row.allocation};
  all.insert(all.end(), row.further.begin(), row.further.end());
  const int first = row.allocation.slot_offset;
  const phy::BlockMask valid =
      phy::ValidBlocks(all, [&](int k) { return BlockedSymbols(context, slot + k - first); });
  for (size_t i = 0; i < all.size(); ++i) {
    if ((valid >> i & 1) == 0) continue;
    timing.occasions.push_back({.slot_offset = static_cast<uint8_t>(all[i].slot_offset - first),
                                .block = static_cast<uint8_t>(timing.occasions.size()),
                                .allocation = static_cast<uint8_t>(i),
                                .mapping_type = all[i].mapping_type,
                                .symbols = all[i].symbols});
  }
  timing.allocations = all.size();
  timing.blocks = timing.occasions.size();
}

int CdmGroupsOf(const TimingContext& context, SymbolInterval symbols) {
  const Route& route = context.route;
  if (context.cdm_groups) return *context.cdm_groups;
  if (route.fallback) {
    return context.downlink() ? phy::FallbackPdschCdmGroups(symbols)
                              : phy::FallbackPuschCdmGroups(symbols, route.transform_precoding);
  }
  return route.has_antenna_ports ? phy::kCdmGroupsWithoutData
                                 : phy::CdmGroupsWithoutPortsField(route.transform_precoding);
}

// Fills in what follows from the symbols. Returns false if they have no DM-RS.
bool FillRes(const TimingContext& context, int cdm_groups, Occasion& occasion) {
  const phy::DmrsConfig dmrs = DmrsOf(context, occasion.mapping_type);
  const bool hops = context.hopping == phy::Hopping::kIntraSlot;
  const auto positions = context.downlink() ? phy::PdschDmrsSymbols
                         : hops             ? phy::HoppingPuschDmrsSymbols
                                            : phy::PuschDmrsSymbols;
  occasion.mask = occasion.symbols.mask();
  if (hops) occasion.hopped = phy::IntraSlotHop(occasion.symbols, 1).mask();
  occasion.dmrs_symbols = positions(occasion.mapping_type, occasion.symbols, dmrs);
  if (occasion.dmrs_symbols == 0) return false;
  occasion.data_res = phy::RePerPrb(
      occasion.symbols.length,
      phy::DmrsResPerPrb(occasion.dmrs_symbols, cdm_groups, context.route.layering.shape.type), 0);
  occasion.tbs_res = std::max(0, occasion.data_res - context.route.x_overhead);
  occasion.uci_symbols = phy::UciSymbolsOf(occasion.symbols, occasion.dmrs_symbols);
  return true;
}

// Own choice: flexible symbols stay empty, as the guard between the directions.
bool LiesInOwnSymbols(const TimingContext& context, Time slot, const Occasion& occasion) {
  slot += occasion.slot_offset;
  return context.downlink() ? context.cell.CanReceive(slot, occasion.symbols)
                            : (occasion.mask & ~context.cell.FormatOf(slot).uplink) == 0;
}

bool HopsAsItShould(const TimingContext& context, const Timing& timing) {
  if (context.hopping == phy::Hopping::kNone) return true;
  // A grant of Type 1 has no other way to be sent.
  if (context.route.space == nullptr) return true;
  const auto on = [&](bool second) {
    return std::ranges::any_of(timing.occasions, [&](const Occasion& occasion) {
      return occasion.hopped != (second ? 0 : occasion.mask);
    });
  };
  return on(false) && on(true);
}

void ChooseDownlinkPrbs(const TimingContext& context, Timing& timing) {
  timing.dynamic_rate_matching = context.route.pdcch.format == DciFormat::kFormat1_1 &&
                                 !context.route.multi_cell && !context.switches_bwp &&
                                 !timing.standing && timing.occasions.size() == 1;
  const CoresetHole* hole = context.hole;
  const bool spans_hole =
      hole != nullptr && (hole->indicator == 0 || timing.dynamic_rate_matching) &&
      std::ranges::all_of(timing.occasions, [&](const Occasion& occasion) {
        return occasion.mapping_type == MappingType::kTypeA &&
               (hole->symbols & occasion.mask) != 0 && (hole->symbols & occasion.dmrs_symbols) == 0;
      });
  if (spans_hole) timing.hole = hole;
  SymbolMask symbols = 0;
  for (const Occasion& occasion : timing.occasions) symbols |= occasion.mask;
  // Own choice, which spares rate matching around single PDCCHs and moving the DM-RS.
  for (const SearchSpaceTables& space : context.spaces) {
    if ((space.symbols.mask() & symbols) == 0) continue;
    if (spans_hole && space.coreset_id == hole->coreset_id) continue;
    timing.usable = timing.usable.Without(space.coreset_prbs);
  }
}

float PilotDb(const TimingContext& context, const Timing& timing) {
  // Own choice: the channel holds still for no more occasions.
  constexpr float kMostBundled = 4;
  const auto windows = std::ranges::count(timing.occasions, false, &Occasion::continues_phase);
  const float bundled = static_cast<float>(timing.occasions.size()) / static_cast<float>(windows);
  const int hops = context.hopping == phy::Hopping::kIntraSlot ? 2 : 1;
  const int res = phy::DmrsResPerPrb(timing.first().dmrs_symbols, timing.cdm_groups,
                                     context.route.layering.shape.type) /
                  hops;
  return 10 * std::log10(static_cast<float>(res) * std::min(bundled, kMostBundled));
}

// What follows from all occasions together. Returns false if the row is of no use.
bool SumUp(const TimingContext& context, const Occasion& nominal, Timing& timing) {
  timing.length = nominal.symbols.length;
  timing.tbs_res = nominal.tbs_res;
  timing.data_res = nominal.data_res;
  timing.nominal_uci_symbols = nominal.uci_symbols;
  timing.span = timing.occasions.back().slot_offset;
  int data_res = 0;
  int tbs_res = 0;
  // TS 38.214 5.1.3: this capability bounds the rate of every PDSCH, on each of the UE's cells.
  const bool beside_multicast =
      context.downlink() && context.view.ue().capability().multicast().fdm_multicast_unicast();
  for (const Occasion& occasion : timing.occasions) {
    if (!timing.type_b && occasion.tbs_res < kLeastResPerPrb) return false;
    data_res += occasion.data_res;
    tbs_res += occasion.tbs_res;
    timing.all_symbols += occasion.symbols.length;
    if (timing.type_b || context.has_capability_2() || beside_multicast) {
      timing.rate_symbols = std::min(timing.rate_symbols, occasion.symbols.length);
    }
  }
  if (timing.tbs_res < kLeastResPerPrb || (timing.blocks == 1 && data_res < timing.data_res)) {
    return false;
  }
  if (timing.blocks > 1) {
    timing.block_factor = static_cast<float>(tbs_res) / static_cast<float>(timing.tbs_res);
  } else {
    timing.gain_db = 10 * std::log10(static_cast<float>(data_res) /
                                     static_cast<float>(timing.data_res * timing.tboms_slots));
  }
  if (!context.downlink()) timing.pilot_db = PilotDb(context, timing);
  timing.simple = timing.occasions.size() == 1 && context.hopping == phy::Hopping::kNone &&
                  timing.rate_symbols == kSymbolsPerSlot && !timing.type_b;
  return kLeastBandPart * timing.usable.size() >= context.addressable.length;
}

}  // namespace

phy::DmrsConfig DmrsOf(const TimingContext& context, MappingType type) {
  const config::UeView& view = context.view;
  const int position = view.cell().serving_cell_config_common().dmrs_type_a_position();
  phy::DmrsConfig result = phy::FallbackDmrsConfig(position);
  result.double_symbol = context.front_load_symbols == 2;
  if (context.downlink()) {
    result.avoids_lte_crs = view.AvoidsLteCrs();
    result.lte_crs_symbols = view.LteCrsSymbols();
  }
  const v1::DmrsConfig* dmrs =
      type == MappingType::kTypeA ? context.parameters.dmrs_a : context.parameters.dmrs_b;
  if (dmrs != nullptr) result.additional_position = config::AdditionalPosition(*dmrs);
  return result;
}

int OccasionPeriod(const TimingContext& context) {
  const v1::PuschConfig& pusch = context.view.pusch();
  int period = context.cell.period();
  if (const CellTables* sp_cell = context.leg.sp_cell; sp_cell != nullptr) {
    const int dcis = context.cross_carrier ? context.route.space->slots.period : 1;
    period = std::lcm(period, PeriodIn(context.cell, *sp_cell, std::lcm(sp_cell->period(), dcis)));
  }
  if (context.hopping == phy::Hopping::kInterSlot) {
    period = std::lcm(period, HoppingInterval(pusch) == 1 ? 2 : context.cell.SlotsIn(10));
  }
  if (!std::ranges::any_of(context.rows, &config::TimeRow::type_b)) return period;
  const phy::InvalidSymbolPattern pattern = InvalidPatternOf(pusch);
  period = std::lcm(period, pattern.unit_slots * pattern.units);
  for (const config::SearchSpace& space : IntrudingType0Spaces(context)) {
    period = std::lcm(period, space.period);
  }
  return period;
}

std::optional<Timing> CompileOccasions(const TimingContext& context, int index, Time slot) {
  const config::TimeRow& row = context.rows[index];
  Timing timing = {.row = static_cast<uint8_t>(index),
                   .cdm_groups = static_cast<uint8_t>(CdmGroupsOf(context, row.allocation.symbols)),
                   .front_load_symbols = static_cast<uint8_t>(context.front_load_symbols),
                   .type_b = row.type_b,
                   .repetitions = static_cast<uint8_t>(row.repetitions),
                   .tboms_slots = static_cast<uint8_t>(row.tboms_slots),
                   .standing = context.standing_period != 0,
                   .usable = PrbSet(context.addressable)};
  timing.single_layer = row.repetitions > 1 || row.tboms_slots > 1 ||
                        (row.type_b && context.view.pusch().has_dmrs_bundling_pusch_config());
  (row.further.empty() ? ListRepetitions : ListBlocks)(context, row, slot, timing);
  if (timing.occasions.empty() || timing.first().slot_offset != 0 ||
      (timing.allocations > 1 && timing.blocks == 1)) {
    return std::nullopt;
  }
  for (Occasion& occasion : timing.occasions) {
    if (!FillRes(context, timing.cdm_groups, occasion) ||
        !LiesInOwnSymbols(context, slot, occasion)) {
      return std::nullopt;
    }
  }
  Occasion nominal = timing.first();
  if (row.type_b) {
    nominal.symbols = {0, row.allocation.symbols.length};
    FillRes(context, timing.cdm_groups, nominal);
  }
  if (context.downlink()) ChooseDownlinkPrbs(context, timing);
  if (const FrequencyRule& rule = context.route.frequency; rule.hop_offset != 0) {
    timing.hop = {rule.bwp, rule.hop_offset};
    // No run may lie across the place where the second hop starts over from the BWP's edge.
    timing.usable =
        timing.usable.Without(PrbSet(PrbInterval::Of(rule.bwp.end() - rule.hop_offset - 1, 1)));
  }
  if (!HopsAsItShould(context, timing) || !SumUp(context, nominal, timing)) return std::nullopt;
  if (!SumUpForTwoTrps(context, timing)) return std::nullopt;
  return timing;
}

}  // namespace nrsched::mac
