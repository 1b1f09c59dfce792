#include "tools/ue_model/repetition.h"

namespace nrsched::ue_model {
namespace {

// Gives each occasion, sent or omitted, its SRS set and its redundancy version (Tables 6.1.2.1-2
// and -3).
struct Turns {
  Occasion Take(Occasion occasion, int nominal, int tboms_slots) {
    occasion.srs_set =
        repetition.first_set ^
        (repetition.two_sets ? TurnOf(nominal, repetition.count, repetition.mapping) : 0);
    if (occasion.index == 0) leading_set = occasion.srs_set;
    const int offset = occasion.srs_set == leading_set ? 0 : repetition.rv_offset;
    occasion.rv = (repetition.rvs[counts[occasion.srs_set]++ / tboms_slots % 4] + offset) % 4;
    return occasion;
  }

  const Repetition& repetition;
  std::array<int, 2> counts{};
  int leading_set = 0;
};

std::vector<Occasion> ExpandTypeA(const UeSetup& ue, const Allocation& allocation,
                                  const Repetition& repetition) {
  const TimeRow& row = allocation.row;
  // A slot that is not open within this time never is.
  const int64_t horizon = allocation.slot + (320 << ue.cell->mu);
  std::vector<Occasion> occasions;
  Turns turns = {repetition};
  int n = 0;
  for (int64_t slot = allocation.slot; n < repetition.count * row.tboms_slots; ++slot) {
    const bool open = (row.symbols() & ue.NoTransmission(slot)) == 0;
    if (open || !repetition.available_slots) {
      const Occasion occasion = turns.Take({slot, row.start, row.length, n}, n, row.tboms_slots);
      if (open) occasions.push_back(occasion);
      ++n;
    }
    if (occasions.empty() && slot > horizon) break;
  }
  return occasions;
}

std::vector<Occasion> ExpandTypeB(const UeSetup& ue, const Allocation& allocation,
                                  const Repetition& repetition) {
  const int length = allocation.row.length;
  const auto valid = [&](int64_t symbol) {
    const int64_t slot = symbol / kSymbols;
    return !Has(ue.NoTransmission(slot) | ue.invalid_symbols[slot % ue.invalid_symbols.size()],
                symbol % kSymbols);
  };
  std::vector<Occasion> occasions;
  Turns turns = {repetition};
  int n = 0;
  int64_t symbol = allocation.slot * kSymbols + allocation.row.start;
  for (int nominal = 0; nominal < repetition.count; ++nominal) {
    for (const int64_t end = symbol + length; symbol < end;) {
      const int64_t start = symbol++;
      if (!valid(start)) continue;
      while (symbol < end && symbol % kSymbols != 0 && valid(symbol)) ++symbol;
      const Occasion occasion = turns.Take(
          {start / kSymbols, static_cast<int>(start % kSymbols), static_cast<int>(symbol - start),
           n++, 0,
           repetition.hopping == v1::FREQUENCY_HOPPING_INTER_REPETITION && nominal % 2 == 1},
          nominal, 1);
      if (symbol - start > 1 || length == 1) occasions.push_back(occasion);
    }
  }
  return occasions;
}

// No UE has dmrs-BundlingNonBackToBackTX, so any gap ends an actual window, and all other events
// of 6.1.7 but hopping come with one.
void MarkWindows(const Cell& cell, int64_t first_slot, const Repetition& repetition,
                 std::vector<Occasion>& occasions) {
  if (repetition.window == 0 || repetition.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT) return;
  int64_t window_end = first_slot;
  for (size_t n = 0; n < occasions.size(); ++n) {
    Occasion& occasion = occasions[n];
    if (occasion.slot >= window_end) {
      if (repetition.available_slots) window_end = occasion.slot;
      while (occasion.slot >= window_end) window_end += repetition.window;
      continue;
    }
    const Occasion& previous = occasions[n - 1];
    occasion.continues_phase = previous.hopped == occasion.hopped &&
                               cell.Time(previous.end()) == cell.Time(occasion.start());
  }
}

}  // namespace

std::vector<Occasion> Expand(const UeSetup& ue, const Allocation& allocation,
                             const Repetition& repetition) {
  std::vector<Occasion> occasions = repetition.type_b ? ExpandTypeB(ue, allocation, repetition)
                                                      : ExpandTypeA(ue, allocation, repetition);
  if (repetition.hopping == v1::FREQUENCY_HOPPING_INTER_SLOT) {
    for (Occasion& occasion : occasions) {
      occasion.hopped =
          occasion.slot % ue.cell->slots_per_frame() / repetition.hop_interval % 2 == 1;
    }
  }
  MarkWindows(*ue.cell, allocation.slot, repetition, occasions);
  return occasions;
}

int HopPrb(const UeSetup& ue, const Allocation& allocation) {
  const Band bwp = ue.ul.bwp;
  return bwp.start +
         (FirstPrb(allocation.frequency.prbs) - bwp.start + allocation.hop_offset.value_or(0)) %
             bwp.size;
}

}  // namespace nrsched::ue_model
