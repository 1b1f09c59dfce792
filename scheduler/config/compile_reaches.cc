#include "scheduler/config/compile_reaches.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <tuple>

#include "scheduler/config/compile_layering.h"
#include "scheduler/config/compile_occasions.h"

namespace nrsched::mac {
namespace {

// The rows of one lead that can fill a slot.
struct LeadOption {
  std::vector<Timing> timings;
  // What makes one lead better than another, in order: time for multiplexing, REs, occasions.
  std::tuple<bool, int, int> merit;
};

using LeadOptions = std::map<int, LeadOption>;

int ResOf(const Timing& timing) {
  const int res = timing.tbs_res * timing.usable.size();
  if (timing.hole == nullptr) return res;
  return res - kSubcarriersPerPrb *
                   std::popcount<SymbolMask>(timing.hole->symbols & timing.first().mask) *
                   (timing.hole->prbs & timing.usable).size();
}

void Order(std::vector<Timing>& timings) {
  const auto key = [](const Timing& timing) {
    return std::tuple(timing.blocks, timing.tboms_slots, timing.gain_db, timing.single_layer,
                      -ResOf(timing), timing.repetitions);
  };
  std::stable_sort(timings.begin(), timings.end(),
                   [&](const Timing& a, const Timing& b) { return key(a) < key(b); });
}

LeadOptions OptionsFor(const TimingContext& context, Time slot) {
  LeadOptions options;
  for (size_t row = 0; row < context.rows.size(); ++row) {
    std::optional<Timing> timing = CompileTiming(context, static_cast<int>(row), slot);
    if (!timing) continue;
    AddWiderTimings(context, slot, *timing);
    LeadOption& option = options[context.cell.LeastLead(context.direction) +
                                 context.rows[row].allocation.slot_offset];
    option.timings.push_back(*timing);
    auto& [multiplexes, res, occasions] = option.merit;
    multiplexes |= AllowsMultiplexing(context, *timing, slot);
    res = std::max(res, ResOf(*timing));
    occasions = std::max<int>(occasions, std::ssize(timing->occasions));
  }
  return options;
}

// A short row that is repeated would keep a weak UE from the rest of those slots.
void DropShortRepetitions(std::vector<Reach>& reaches) {
  const auto repeated = [](const Timing& timing) {
    return timing.span > 0 && timing.blocks == 1 && !timing.type_b;
  };
  int most = 0;
  for (const Reach& reach : reaches) {
    for (const Timing& timing : reach.timings) {
      if (repeated(timing)) most = std::max<int>(most, timing.length);
    }
  }
  for (Reach& reach : reaches) {
    std::erase_if(reach.timings, [&](const Timing& timing) {
      return repeated(timing) && 2 * timing.length < most;
    });
    if (reach.timings.empty()) reach.lead = Reach::kNever;
  }
}

void CountTurns(const TimingContext& context, std::vector<Reach>& reaches) {
  const CellTables& cell = context.cell;
  const auto symbols_in = [&](int slot) {
    return std::popcount(context.downlink() ? cell.FormatOf(slot).downlink
                                            : cell.FormatOf(slot).uplink);
  };
  int all_symbols = 0;
  for (int slot = 0; slot < cell.period(); ++slot) all_symbols += symbols_in(slot);
  const int dci_gap = cell.MaxDcisPerSlot(context.direction) > 1 ? 0 : 1;
  const int period = static_cast<int>(reaches.size());
  for (int slot = 0; slot < period; ++slot) {
    for (Timing& timing : reaches[slot].timings) {
      const auto can_follow = [&](int next) {
        const int lead = reaches[next % period].lead;
        return next > slot + timing.span && lead != Reach::kNever &&
               next - lead >= slot - reaches[slot].lead + dci_gap;
      };
      int symbols = 0;
      for (int next = slot; !can_follow(next); ++next) symbols += symbols_in(next);
      timing.turn_slots =
          static_cast<float>(symbols * cell.period()) / static_cast<float>(all_symbols);
    }
  }
}

std::vector<Reach> ReachesOf(const TimingContext& context) {
  const int period = std::lcm(OccasionPeriod(context), context.route.space->slots.period);
  // Far enough from 0 for any lead, and for the walk below to settle.
  const int margin = ((context.cell.koffset + kMaxLead) / period + 1) * period;
  std::vector<LeadOptions> options;
  options.reserve(period);
  for (int phase = 0; phase < period; ++phase)
    options.push_back(OptionsFor(context, margin + phase));

  // Walking back in time, each slot takes the latest of its best leads that lets one UE be granted
  // this slot and the later ones: their DCIs in order, and not too many in one slot.
  const int max_dcis = context.cross_carrier && !context.route.multi_cell
                           ? 1
                           : context.cell.MaxDcisPerSlot(context.direction);
  std::vector<Reach> reaches(period);
  Time next_dci = Time{3} * margin + period;
  int dcis = 0;
  for (Time slot = next_dci - 1; slot >= margin; --slot) {
    const LeadOptions& leads = options[slot % period];
    const auto rank = [&](const LeadOptions::value_type& option) {
      const Time dci = slot - option.first;
      const bool in_order = dci < next_dci || (dci == next_dci && dcis < max_dcis);
      return std::tuple(option.second.merit, in_order, -option.first);
    };
    const auto best =
        std::max_element(leads.begin(), leads.end(),
                         [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
    if (best == leads.end()) continue;
    dcis = slot - best->first == next_dci ? dcis + 1 : 1;
    next_dci = slot - best->first;
    if (slot >= margin + period) continue;
    reaches[slot % period] = {best->first, best->second.timings};
    Order(reaches[slot % period].timings);
  }
  if (!context.downlink()) DropShortRepetitions(reaches);
  CountTurns(context, reaches);
  return reaches;
}

}  // namespace

bool CompileReaches(const TimingContext& context, Route& route) {
  route.reaches = ReachesOf(context);
  route.by_phase = std::ssize(route.reaches) == context.cell.period();
  for (const Reach& reach : route.reaches) {
    route.longest_lead = std::max(route.longest_lead, reach.lead);
    for (const Timing& timing : reach.timings) {
      route.best_gain_db = std::max(route.best_gain_db, timing.gain_db);
      route.longest_occasion = std::max<int>(route.longest_occasion, timing.length);
      route.res_per_slot = std::max(
          route.res_per_slot,
          ResOf(timing) / (timing.blocks > 1 ? 1 : static_cast<int>(timing.occasions.size())));
    }
  }
  return route.res_per_slot > 0;
}

}  // namespace nrsched::mac
