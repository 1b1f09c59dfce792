#include "phy_procs/ssb/ssb.h"

#include <array>

namespace nrsched::phy {

SsbCandidate SsbCandidateOf(SsbCase pattern, int index) {
  // The first symbols in each pair of slots.
  constexpr std::array<int, 4> kCaseB = {4, 8, 16, 20};
  constexpr std::array<int, 4> kCasesAAndC = {2, 8, 16, 22};
  const int first = (pattern == SsbCase::kB ? kCaseB : kCasesAAndC)[index % 4] + 28 * (index / 4);
  return {first / kSymbolsPerSlot, {static_cast<uint8_t>(first % kSymbolsPerSlot), 4}};
}

SymbolMask SsbSymbols(const SsbBurst& burst, int slot) {
  SymbolMask symbols = 0;
  for (int index = 0; burst.transmitted >> index != 0; ++index) {
    const SsbCandidate candidate = SsbCandidateOf(burst.pattern, index);
    if ((burst.transmitted >> index & 1) != 0 &&
        slot % (burst.period_ms << SsbNumerology(burst.pattern)) == candidate.slot) {
      symbols |= candidate.symbols.mask();
    }
  }
  return symbols;
}

PrbInterval SsbPrbs(int first_subcarrier) {
  const int first = first_subcarrier / kSubcarriersPerPrb;
  const int last = (first_subcarrier + kSsbSubcarriers - 1) / kSubcarriersPerPrb;
  return PrbInterval::Of(first, last - first + 1);
}

}  // namespace nrsched::phy
