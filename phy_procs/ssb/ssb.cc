#include "phy_procs/ssb/ssb.h"

#include <array>
#include <bit>

namespace nrsched::phy {

SsbCandidate SsbCandidateOf(SsbCase pattern, int index) {
  if (pattern >= SsbCase::kF) return {index / 2, {static_cast<uint8_t>(2 + index % 2 * 7), 4}};
  // The first symbols in each pair of slots.
  constexpr std::array<int, 4> kCasesBAndD = {4, 8, 16, 20};
  constexpr std::array<int, 4> kCasesAAndC = {2, 8, 16, 22};
  const bool b_or_d = pattern == SsbCase::kB || pattern == SsbCase::kD;
  // Case D, the only one to get that far, leaves out every fifth pair.
  const int pair = index / 4 + index / 16;
  const int first = (b_or_d ? kCasesBAndD : kCasesAAndC)[index % 4] + 28 * pair;
  return {first / kSymbolsPerSlot, {static_cast<uint8_t>(first % kSymbolsPerSlot), 4}};
}

uint64_t SsbsInSlot(const SsbBurst& burst, int slot) {
  const int n = slot % (burst.period_ms << SsbNumerology(burst.pattern));
  if (burst.pattern >= SsbCase::kF) {
    return n < 0 || n >= 32 ? 0 : burst.transmitted & uint64_t{3} << 2 * n;
  }
  if (n < 0 || n >= 40 || n % 10 >= 8) return 0;
  return burst.transmitted & uint64_t{3} << 2 * (n - n / 10 * 2);
}

SymbolMask SsbSymbols(const SsbBurst& burst, int slot) {
  SymbolMask symbols = 0;
  for (uint64_t blocks = SsbsInSlot(burst, slot); blocks != 0; blocks &= blocks - 1) {
    symbols |= SsbCandidateOf(burst.pattern, std::countr_zero(blocks)).symbols.mask();
  }
  return symbols;
}

PrbInterval SsbPrbs(int first_subcarrier) {
  const int first = first_subcarrier / kSubcarriersPerPrb;
  const int last = (first_subcarrier + kSsbSubcarriers - 1) / kSubcarriersPerPrb;
  return PrbInterval::Of(first, last - first + 1);
}

}  // namespace nrsched::phy
