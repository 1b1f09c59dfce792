// How two TRPs share the occasions and resource blocks of one grant (TS 38.214 5.1.2.1, 5.1.2.3 and
// 6.1.2.1). The second TRP is that of the second TCI state, or of the second SRS resource set.
//
//   const RepetitionMask second = SecondTrpRepetitions(BeamMapping::kCyclic, 4);
//   for (const Occasion& occasion : CountVersionsApart(ExpandRepetitionTypeA(...), second)) ...
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>

#include "phy_procs/repetition/occasion.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

enum class BeamMapping : uint8_t { kCyclic, kSequential };

// Bit n stands for the nominal repetition n, be it omitted or not.
using RepetitionMask = uint32_t;

// For 1 to 32 repetitions.
constexpr RepetitionMask SecondTrpRepetitions(BeamMapping mapping, int repetitions) {
  const bool in_pairs = mapping == BeamMapping::kSequential && repetitions > 2;
  return (in_pairs ? 0xccccccccU : 0xaaaaaaaaU) & (~0U >> (32 - repetitions));
}

// For repetition slot by slot: each TRP goes through the redundancy versions by itself.
constexpr OccasionList CountVersionsApart(const OccasionList& occasions, RepetitionMask second,
                                          int rv = 0) {
  OccasionList counted;
  for (Occasion occasion : occasions) {
    const RepetitionMask alike = (second >> occasion.repetition & 1) != 0 ? second : ~second;
    occasion.rv_index = std::popcount(alike & ((1U << occasion.repetition) - 1)) & 3;
    occasion.rv = RedundancyVersion(occasion, rv);
    counted.push_back(occasion);
  }
  return counted;
}

// The second TRP's version under sequenceOffsetForRV (Tables 5.1.2.1-3 and 6.1.2.1-3).
constexpr uint8_t ShiftedVersion(int rv, int sequence_offset) { return (rv + sequence_offset) & 3; }

// The two occasions of FDM scheme B, which have the same symbols.
constexpr OccasionList ExpandFdmSchemeB(SymbolInterval symbols, int rv = 0) {
  OccasionList occasions;
  for (uint8_t n = 0; n < 2; ++n)
    occasions.push_back({0, kRepetitionRvCycle[rv][n], symbols, n, n});
  return occasions;
}

// Nothing if the second occasion would pass the end of the slot.
constexpr std::optional<OccasionList> ExpandTdmSchemeA(SymbolInterval first,
                                                       int starting_symbol_offset_k, int rv = 0) {
  const SymbolInterval second = {static_cast<uint8_t>(first.end() + starting_symbol_offset_k),
                                 first.length};
  if (second.end() > kSymbolsPerSlot) return std::nullopt;
  OccasionList occasions;
  occasions.push_back({0, kRepetitionRvCycle[rv][0], first, 0, 0});
  occasions.push_back({0, kRepetitionRvCycle[rv][1], second, 1, 1});
  return occasions;
}

// The second TRP's part in the FDM schemes. `bundle_size` is 2 or 4, or 0 for wideband, whose
// resource blocks are one run.
constexpr PrbSet SecondTrpPrbs(const PrbSet& prbs, int bundle_size) {
  if (bundle_size == 0) {
    const PrbInterval run = prbs.NextRun(0);
    return PrbSet(PrbInterval::Of(run.end() - run.length / 2, run.length / 2));
  }
  PrbSet second;
  bool odd = false;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; odd = !odd) {
    const PrbInterval bundle = PrbInterval::Of(run.start / bundle_size * bundle_size, bundle_size);
    if (odd) second |= PrbSet(bundle);
    run = prbs.NextRun(bundle.end());
  }
  return second & prbs;
}

// Two code blocks of base graph 2 with their CRCs (TS 38.212 5.2.2): a size up to which one layer
// of FDM scheme B is legal at every code rate.
inline constexpr uint32_t kFdmSchemeBBits = 2 * (3840 - 24) - 24;

}  // namespace nrsched::phy
