#include "phy_procs/timing/processing_time.h"

#include <algorithm>
#include <array>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::phy {
namespace {

int N1(int numerology, const PdschTiming& pdsch) {
  if (!pdsch.additional_dmrs) return kN1FrontLoadedDmrs[numerology];
  return kN1AdditionalDmrs[numerology] + (numerology == 0 && pdsch.dmrs_on_symbol_12 ? 1 : 0);
}

// d_1,1. With mapping type A, the clause's i is the index of the last symbol, counted from 0; of
// its two readings this gives the UE the more time.
int ShortPdschDelay(const PdschTiming& pdsch) {
  if (pdsch.mapping_type == MappingType::kTypeA) return std::max(7 - (pdsch.symbols.end() - 1), 0);
  const int length = pdsch.symbols.length;
  if (length >= 4) return std::max(7 - length, 0);
  return 3 + (length == 3 ? std::min(pdsch.pdcch_overlap, 1) : pdsch.pdcch_overlap);
}

int ShortPdschDelayOfCapability2(const PdschTiming& pdsch) {
  if (pdsch.mapping_type == MappingType::kTypeA) return ShortPdschDelay(pdsch);
  if (pdsch.symbols.length >= 7) return 0;
  return pdsch.symbols.length == 2 && pdsch.starts_with_long_coreset ? 3 : pdsch.pdcch_overlap;
}

}  // namespace

ProcessingTime PdschProcessingTime(int numerology, Capability capability,
                                   const PdschTiming& pdsch) {
  if (capability == Capability::k1 || pdsch.additional_dmrs)
    return {2 * (N1(numerology, pdsch) + ShortPdschDelay(pdsch))};
  return {kN1Capability2Halves[numerology] + 2 * ShortPdschDelayOfCapability2(pdsch)};
}

ProcessingTime PuschPreparationTime(int numerology, Capability capability,
                                    bool first_symbol_is_dmrs_only) {
  const int n2 =
      capability == Capability::k1 ? 2 * kN2[numerology] : kN2Capability2Halves[numerology];
  return {n2 + (first_symbol_is_dmrs_only ? 0 : 2)};
}

ProcessingTime ConfiguredGrantOverrideTime(int numerology, Capability capability) {
  return PuschPreparationTime(numerology, capability, /*first_symbol_is_dmrs_only=*/true);
}

ProcessingTime SpsReleaseTime(int numerology, Capability capability) {
  constexpr std::array<int, 7> kSymbols = {10, 12, 22, 25, 0, 100, 200};
  constexpr std::array<int, 3> kCapability2Halves = {10, 11, 22};
  return {capability == Capability::k1 ? 2 * kSymbols[numerology] : kCapability2Halves[numerology]};
}

ProcessingTime PucchOverrideTime(int numerology, Capability capability) {
  constexpr std::array<int, 3> kCapability2Halves = {6, 9, 18};
  return {capability == Capability::k1 ? 2 * PucchOverrideSymbols(numerology)
                                       : kCapability2Halves[numerology]};
}

int PucchOverrideSymbols(int numerology) {
  constexpr std::array<int, 7> kN3 = {8, 10, 17, 20, 0, 80, 160};
  return kN3[numerology];
}

}  // namespace nrsched::phy
