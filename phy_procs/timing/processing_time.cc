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

}  // namespace

int PdschProcessingSymbols(int numerology, const PdschTiming& pdsch) {
  return N1(numerology, pdsch) + ShortPdschDelay(pdsch);
}

int PuschPreparationSymbols(int numerology, bool first_symbol_is_dmrs_only) {
  return kN2[numerology] + (first_symbol_is_dmrs_only ? 0 : 1);
}

int MultiplexingSymbolsAfterPdsch(int numerology, const PdschTiming& pdsch) {
  return PdschProcessingSymbols(numerology, pdsch) + 1;
}

int MultiplexingSymbolsAfterPdcch(int numerology, bool first_pusch_symbol_is_dmrs_only) {
  return PuschPreparationSymbols(numerology, first_pusch_symbol_is_dmrs_only) + 1;
}

int PucchMultiplexingSymbolsAfterPdcch(int numerology) { return kN2[numerology] + 1; }

int PucchOverrideSymbols(int numerology) {
  constexpr std::array<int, 4> kN3 = {8, 10, 17, 20};
  return kN3[numerology];
}

}  // namespace nrsched::phy
