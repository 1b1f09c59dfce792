#include "scheduler/builder/prach_choice.h"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>
#include <set>

#include "phy_procs/prach/msg_a.h"
#include "phy_procs/timing/symbol_time.h"
#include "phy_procs/types/slot.h"
#include "scheduler/builder/broadcast_plan.h"

namespace nrsched::config {
namespace {

constexpr int kPrachIndexes = 263;
constexpr int kLongestMsgAOffset = 32;
// Two responses and a back-off indicator.
constexpr int kLeastResponseBytes = 17;

// In FR1 up to four beams share an occasion, which keeps the wait short. Analogue beams cannot
// share a symbol. A quarter of the preambles are for two-step access, and one for Msg3 repetition.
phy::PreambleConfig PreamblesFor(const PrachDemand& demand, const CellPlan& plan) {
  phy::PreambleConfig preambles;
  if (plan.AnalogueBeams() > 1) {
    preambles.occasions_per_ssb = demand.fdm;
  } else {
    preambles.ssbs_per_occasion =
        static_cast<int>(std::clamp<size_t>(std::bit_floor(plan.beams.size() / demand.fdm), 1, 4));
  }
  const int share = preambles.total / preambles.ssbs_per_occasion;
  preambles.shared_msg_a = demand.msg_a_symbols.length > 0 ? share / 4 : 0;
  preambles.contention_based =
      share - preambles.shared_msg_a - (demand.msg3_repetition ? share / 4 : 0);
  return preambles;
}

class PrachChooser {
 public:
  PrachChooser(const PrachDemand& demand, const CellPlan& plan)
      : demand_(demand), plan_(plan), frame_(plan.frame) {
    const phy::SsbBurst burst = ToSsbBurst(plan.cell);
    for (int slot = 0; slot < std::ssize(plan.slot_uses); ++slot) {
      can_respond_.push_back(BroadcastRoom(plan, plan.times.pdsch, slot) >= kLeastResponseBytes);
      if (frame_.paired) continue;
      unpaired_.push_back({frame_.formats[slot % frame_.period()], phy::SsbSymbols(burst, slot)});
    }
  }

  // All that can be told without mapping the beams.
  std::optional<PrachChoice> Rate(int index) const {
    PrachChoice choice{.config = ConfigOf(index), .preambles = PreamblesFor(demand_, plan_)};
    const phy::PrachTableEntry* entry = phy::FindPrachEntry(choice.config.table, index);
    if (entry == nullptr || !phy::IsValidPrachConfig(choice.config, demand_.rbs)) return {};
    // One PUSCH occasion serves a whole PRACH slot, so that must have one beam.
    if (two_step() && plan_.AnalogueBeams() > 1 && entry->occasions_per_slot > 1) return {};
    const std::vector<phy::PrachOccasion> valid = ValidOccasions(choice.config);
    const int period = PeriodOf(choice.config);
    std::map<int, SymbolMask> touched;
    for (const phy::PrachOccasion& occasion : valid) {
      for (int symbol = occasion.first_symbol; symbol < occasion.end_symbol; ++symbol) {
        touched[symbol / kSymbolsPerSlot % period] |= 1 << symbol % kSymbolsPerSlot;
      }
    }
    for (const auto& [slot, symbols] : touched) {
      if ((symbols & ~frame_.formats[slot % frame_.period()].uplink) != 0) return {};
      choice.occasions.push_back({period, slot, symbols});
    }
    if (valid.empty()) return {};
    choice.cost = CostOf(choice, *entry, valid);
    return choice;
  }

  // Adds the rest, if it can be had.
  bool Complete(PrachChoice& choice) const {
    const std::optional<phy::PrachPlan> mapped = phy::MakePrachPlan(
        choice.config, choice.preambles, ToSsbBurst(plan_.cell).transmitted, unpaired_);
    const std::vector<phy::PrachOccasion> valid = ValidOccasions(choice.config);
    return mapped && FindResponseSlots(valid, choice) &&
           (!two_step() || FindMsgAOffset(*mapped, valid, choice));
  }

 private:
  bool two_step() const { return demand_.msg_a_symbols.length > 0; }

  phy::PrachConfig ConfigOf(int index) const {
    phy::PrachConfig config{.table = frame_.fr2()    ? phy::PrachTable::kFr2
                                     : frame_.paired ? phy::PrachTable::kFr1Paired
                                                     : phy::PrachTable::kFr1Unpaired,
                            .index = index,
                            .numerology = frame_.numerology,
                            .fdm = demand_.fdm};
    const phy::PrachTableEntry* entry = phy::FindPrachEntry(config.table, index);
    if (entry != nullptr && !phy::IsLongPreamble(entry->format)) {
      config.preamble_numerology = frame_.numerology;
    }
    return config;
  }

  // The slots after which the valid occasions repeat.
  int PeriodOf(const phy::PrachConfig& config) const {
    return std::max<int>(phy::FindPrachEntry(config.table, config.index)->x, 2) *
           SlotsPerFrame(frame_.numerology);
  }

  std::vector<phy::PrachOccasion> ValidOccasions(const phy::PrachConfig& config) const {
    std::vector<phy::PrachOccasion> valid;
    for (int sfn = 0; sfn < PeriodOf(config) / SlotsPerFrame(frame_.numerology); ++sfn) {
      for (const phy::PrachOccasion& occasion : phy::PrachOccasionsOfFrame(config, sfn)) {
        if (phy::IsValidPrachOccasion(config, occasion, unpaired_)) valid.push_back(occasion);
      }
    }
    return valid;
  }

  // Own choice: 10 ms more between a beam's occasions, once they are 10 ms apart, is as bad as 5%
  // of the uplink, or as a cyclic prefix that is too short for the cell.
  double CostOf(const PrachChoice& choice, const phy::PrachTableEntry& entry,
                const std::vector<phy::PrachOccasion>& valid) const {
    const int period = PeriodOf(choice.config);
    const double places = static_cast<double>(valid.size()) * demand_.fdm *
                          choice.preambles.ssbs_per_occasion / choice.preambles.occasions_per_ssb;
    const double cycles = std::min(places / static_cast<double>(plan_.beams.size()),
                                   static_cast<double>(choice.occasions.size()));
    const double wait_ms = std::max(10.0, (period >> frame_.numerology) / cycles);

    const double band =
        plan_.AnalogueBeams() > 1
            ? 1.0
            : 1.0 * demand_.fdm * phy::PrachRbs(choice.config) / plan_.active_bwp.length;
    const double slots = static_cast<double>(choice.occasions.size()) * (two_step() ? 2 : 1) /
                         static_cast<double>(frame_.UplinkSlots(period, 1).size());
    // The timing advance less the usual N_TA,offset of 13 us is the round trip.
    const int prefix = phy::kPreambleFormats[static_cast<int>(valid.back().format)].n_cp * 64 >>
                       choice.config.preamble_numerology;
    const bool short_prefix =
        prefix < phy::TcFromMicroseconds(plan_.times.demand.timing_advance_us - 13);
    // Of two that are otherwise alike, the one with fewer occasions to search.
    return wait_ms / 10 + 20 * band * slots + (short_prefix ? 1 : 0) +
           0.01 * entry.occasions_per_slot;
  }

  bool FindResponseSlots(const std::vector<phy::PrachOccasion>& valid, PrachChoice& choice) const {
    std::set<int> slots;
    for (const phy::PrachOccasion& occasion : valid) {
      const int last = (occasion.end_symbol - 1) / kSymbolsPerSlot;
      bool answered = false;
      // The PHY takes a while to report a preamble.
      for (int slot = last + 3; slot <= last + frame_.SlotsIn(10); ++slot) {
        if (!can_respond_[slot % can_respond_.size()]) continue;
        slots.insert(slot % static_cast<int>(can_respond_.size()));
        answered = true;
      }
      if (!answered) return false;
    }
    choice.response_slots.assign(slots.begin(), slots.end());
    return true;
  }

  // The shortest that leads from each occasion to a full uplink slot without PRACH.
  bool FindMsgAOffset(const phy::PrachPlan& mapped, const std::vector<phy::PrachOccasion>& valid,
                      PrachChoice& choice) const {
    const int period = PeriodOf(choice.config);
    phy::MsgAConfig msg_a{.symbols = demand_.msg_a_symbols};
    for (; msg_a.time_offset <= kLongestMsgAOffset; ++msg_a.time_offset) {
      std::set<int> slots;
      for (const phy::PrachOccasion& occasion : valid) {
        slots.insert(phy::MsgASlotOf(choice.config, msg_a, occasion) % period);
      }
      const auto is_free = [&](int slot) {
        return frame_.UplinkSymbols(slot) == frame_.symbols() &&
               !EverMeets({period, slot}, choice.occasions);
      };
      if (!std::ranges::all_of(slots, is_free) ||
          !phy::AreMsgAOccasionsValid(mapped, msg_a, unpaired_)) {
        continue;
      }
      for (const int slot : slots) choice.occasions.push_back({period, slot, msg_a.symbols.mask()});
      choice.msg_a_offset = msg_a.time_offset;
      return true;
    }
    return false;
  }

  const PrachDemand& demand_;
  const CellPlan& plan_;
  const Frame& frame_;
  // For the slots of 20 ms. The second is empty in paired spectrum.
  std::vector<bool> can_respond_;
  std::vector<phy::UnpairedSlot> unpaired_;
};

}  // namespace

std::optional<PrachChoice> ChoosePrach(const PrachDemand& demand, const CellPlan& plan) {
  const PrachChooser chooser(demand, plan);
  std::vector<PrachChoice> choices;
  for (int index = demand.index.value_or(0); index <= demand.index.value_or(kPrachIndexes - 1);
       ++index) {
    if (std::optional<PrachChoice> choice = chooser.Rate(index))
      choices.push_back(*std::move(choice));
  }
  std::ranges::stable_sort(choices, {}, &PrachChoice::cost);
  for (PrachChoice& choice : choices) {
    if (chooser.Complete(choice)) return std::move(choice);
  }
  return std::nullopt;
}

}  // namespace nrsched::config
