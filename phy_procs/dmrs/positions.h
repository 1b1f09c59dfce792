// Where the DM-RS of a PDSCH or PUSCH lie, and what they cost (TS 38.211 7.4.1.1.2
// and 6.4.1.1.3; TS 38.214 5.1.6.2 and 6.2.2). Masks count from the start of the slot. Both cyclic
// prefixes have the same positions, for the allocations that allocation/time_domain.h allows them.
#pragma once

#include <cstdint>

#include "phy_procs/tables/power_control.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

struct DmrsConfig {
  uint8_t type_a_position = 2;      // dmrs-TypeA-Position: 2 or 3.
  uint8_t additional_position = 2;  // dmrs-AdditionalPosition: 0 to 3.
  // PDSCH only: LTE CRS are configured and the UE has additionalDMRS-DL-Alt.
  bool avoids_lte_crs = false;
  // PDSCH only: those of the LTE CRS that the UE is configured with, whatever its capabilities.
  SymbolMask lte_crs_symbols = 0;
  // The grant has two front-load symbols. The masks then have both symbols of each pair.
  bool double_symbol = false;
};

// Formats 0_0 and 1_0 use pos2 (pos1 with hopping), whatever the UE is configured with.
constexpr DmrsConfig FallbackDmrsConfig(int type_a_position) {
  return {.type_a_position = static_cast<uint8_t>(type_a_position), .additional_position = 2};
}

// 0 if the combination is not allowed. With mapping type B, the caller keeps the first symbol clear
// of the UE's CORESETs, which would move the DM-RS.
SymbolMask PdschDmrsSymbols(MappingType type, SymbolInterval symbols, const DmrsConfig& config);

// Without intra-slot hopping. 0 if the combination is not allowed. An actual repetition of Type B
// has those of mapping type B for its own symbols; the block's size, those for {0, L}.
SymbolMask PuschDmrsSymbols(MappingType type, SymbolInterval symbols, const DmrsConfig& config);

// With intra-slot hopping, of both hops. Every additional position but pos0 counts as pos1, and
// double symbols are not allowed.
SymbolMask HoppingPuschDmrsSymbols(MappingType type, SymbolInterval symbols,
                                   const DmrsConfig& config);

// The CDM groups without data under format 1_0, and under format 0_0. The port is 0.
constexpr int FallbackPdschCdmGroups(SymbolInterval symbols) { return symbols.length == 2 ? 1 : 2; }
constexpr int FallbackPuschCdmGroups(SymbolInterval symbols, bool transform_precoding) {
  return symbols.length <= 2 && !transform_precoding ? 1 : 2;
}

// N_DMRS^PRB of TS 38.214 5.1.3.2, for DM-RS configuration type 1 or 2.
int DmrsResPerPrb(SymbolMask dmrs_symbols, int cdm_groups_without_data, int dmrs_type = 1);

// The EPRE of the DM-RS over that of the data (TS 38.214 Tables 4.1-1 and 6.2.2-1), to the nearest
// dB: 0, 3 or 5.
constexpr uint8_t DmrsBoostDb(int cdm_groups_without_data) {
  return static_cast<int>(2 * kPdschDmrsBoostDb[cdm_groups_without_data - 1] + 1) / 2;
}

}  // namespace nrsched::phy
